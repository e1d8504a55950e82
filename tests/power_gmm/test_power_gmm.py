import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from literal import potamitis
from numpy.testing import assert_allclose
from scipy import integrate, stats

from sepcore import SepcoreError, power_gmm
from sepcore.evaluation import sdr, segmental_sdr

seeds, sizes = st.integers(0, 2**31), st.integers(1, 3)


def case(seed=0, n_first=3, n_second=2, n_bins=4):
    rng = np.random.default_rng(seed)

    def model(n):
        means, variances, delta_variances = rng.uniform(0.5, 3, (3, n, n_bins))
        weights, delta_means = rng.dirichlet(np.ones(n)), rng.normal(0, 0.3, (n, n_bins))
        return power_gmm.PowerGMM(weights, means, variances, delta_means, delta_variances)

    return rng.uniform(0, 8, (n_bins, 9)), model(n_first), model(n_second)


@given(seeds, sizes, sizes, st.floats(1, 100))
def test_both_estimators_match_the_equations(seed, n_first, n_second, r):
    power, first, second = case(seed, n_first, n_second)
    static = [potamitis.equation_9(x, *map(potamitis.static, (first, second))) for x in power.T]
    assert_allclose(power_gmm.static_estimate(power, first, second).T, static, atol=1e-10)
    recursive = potamitis.equation_12(power, first, second, r)
    assert_allclose(power_gmm.recursive_estimate(power, first, second, r), recursive, atol=1e-10)


@given(seeds, sizes, sizes, st.floats(1, 100))
def test_the_estimate_from_the_true_previous_frame_matches_the_equations(seed, n_1, n_2, r):
    power, first, second = case(seed, n_1, n_2)
    sources = np.random.default_rng(seed + 1).uniform(0, 4, (2, *power.shape))
    expected = potamitis.equation_12_given_the_truth(power, *sources, first, second, r)
    found = power_gmm.true_previous_estimate(power, sources, first, second, r)
    assert_allclose(found, expected, atol=1e-10)


def test_the_true_sources_must_have_the_mixtures_shape():
    power, first, second = case()
    with pytest.raises(SepcoreError, match="mixture's shape"):
        power_gmm.true_previous_estimate(power, (power, power[:, 1:]), first, second)


def test_conditioned_priors_match_equation_10():
    power, first, _ = case()
    expected = potamitis.equation_10(first, power[:, 0], 7)[1:]
    assert_allclose(power_gmm.conditioned_prior(first, power[:, 0], 7), expected)


def test_the_static_estimate_is_the_posterior_mean_by_numerical_integration():
    _, first, second = case(n_bins=1)

    def prior(model, s):
        return model.weights @ stats.norm.pdf(s, model.means[:, 0], np.sqrt(model.variances[:, 0]))

    def moment(order):
        return integrate.quad(lambda s: s**order * prior(first, s) * prior(second, 5 - s), -20, 25)[
            0
        ]

    found = power_gmm.static_estimate(np.array([[5.0]]), first, second)
    assert found.item() == pytest.approx(moment(1) / moment(0))


@pytest.mark.parametrize("r", [1e12, np.inf])
def test_an_endless_penalty_gives_the_static_estimate(r):
    power, first, second = case()
    static = power_gmm.static_estimate(power, first, second).clip(0, power)
    assert_allclose(power_gmm.recursive_estimate(power, first, second, r), static, atol=1e-9)


def test_the_error_analysis_gives_equation_12_and_its_error_variance():
    power, first, second = case(n_first=1, n_second=1)
    x, previous = power[:, 0], (power[:, 1], power[:, 2])
    priors = [
        potamitis.equation_10(m, s, 3) for m, s in zip((first, second), previous, strict=True)
    ]
    found = power_gmm.error_analysis(x, previous, first, second, delta_penalty=3)
    assert_allclose(found.estimate, potamitis.equation_9(x, *priors))
    v1, v2 = priors[0][2][0], priors[1][2][0]
    assert_allclose(found.error_variance, v1 * v2 / (v1 + v2))


def test_training_recovers_planted_levels_and_deltas(rng):
    levels = np.tile([10.0, 30.0], 1500) + rng.standard_normal((3, 3000))
    model = power_gmm.train_power_gmm(levels, 2)
    order = model.means[:, 0].argsort()
    assert_allclose(model.means[order].T, [[10, 30]] * 3, atol=0.15)
    assert_allclose(model.delta_means[order].T, [[-20, 20]] * 3, atol=0.15)
    assert_allclose(model.variances, 1 + 0.1, rtol=0.12)  # with a thousandth of the bin's variance


def test_segmental_sdr_is_the_mean_over_half_overlapped_segments(rng):
    true = rng.standard_normal(4096) * (np.arange(4096) >= 512)
    found = true + rng.standard_normal(4096) * np.linspace(0.1, 2, 4096)
    each = [sdr(found[n : n + 512], true[n : n + 512]) for n in range(256, 3585, 256)]
    assert segmental_sdr(found, true) == pytest.approx(np.mean(each))
