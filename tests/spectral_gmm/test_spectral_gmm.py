from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from literal import ozerov
from numpy.testing import assert_allclose
from planted import assert_never_falls, draw, plain, random_gmm
from sklearn.cluster import KMeans

from sepcore import SepcoreError
from sepcore import spectral_gmm as gmm
from sepcore.modelling.probability import kmeans
from sepcore.spectral_gmm.adaptation import PARAMETERS

SUBSETS = [subset for size in range(5) for subset in combinations(PARAMETERS, size)]
seeds, sizes = st.integers(0, 2**31), st.integers(1, 4)


def small_case(seed=0, n_voice=3, n_music=2, n_bins=5, n_frames=30):
    rng = np.random.default_rng(seed)
    voice, music = random_gmm(rng, n_voice, n_bins), random_gmm(rng, n_music, n_bins)
    X = draw(rng, voice, n_frames) + draw(rng, music, n_frames)
    return X, abs(X) ** 2, voice, music


@given(seeds, sizes, sizes)
def test_mask_and_posteriors_match_the_equations(seed, n_voice, n_music):
    X, power, voice, music = small_case(seed, n_voice, n_music, n_frames=6)
    gamma = [ozerov.pair_posteriors(x, plain(voice), plain(music)).ravel() for x in X.T]
    assert_allclose(gmm.posteriors(power, gmm.combine(voice, music)).T, gamma, atol=1e-12)
    assert_allclose(
        gmm.wiener_mask(power, voice, music), ozerov.mask(X, plain(voice), plain(music))
    )


def test_log_likelihood_matches_the_density():
    X, power, voice, _ = small_case()
    assert gmm.log_likelihood(power, voice) == pytest.approx(ozerov.log_likelihood(X, plain(voice)))


@given(seeds, sizes, sizes)
def test_the_two_masks_sum_to_one_in_float32(seed, n_voice, n_music):
    _, power, voice, music = small_case(seed, n_voice, n_music, n_bins=200)
    power = power.astype(np.float32)
    mask = gmm.wiener_mask(power, voice, music)
    assert mask.dtype == np.float32
    assert 0 <= mask.min() <= mask.max() <= 1
    assert_allclose(mask + gmm.wiener_mask(power, music, voice), 1, atol=1e-3)


def test_decoding_in_blocks_leaves_frames_independent():
    _, power, voice, music = small_case(n_voice=40, n_music=40, n_frames=1500)
    whole = gmm.wiener_mask(power, voice, music)
    assert_allclose(whole[:, 1400:], gmm.wiener_mask(power[:, 1400:], voice, music))


@given(seeds, sizes, sizes)
def test_algorithm_1_matches_the_equations(seed, n_voice, n_music):
    X, power, voice, music = small_case(seed, n_voice, n_music, n_frames=6)
    statistics = gmm.mixture_statistics(power, voice, music)
    for found, pair in zip(statistics, [(voice, music), (music, voice)], strict=True):
        counts, energies = ozerov.algorithm_1(X, *map(plain, pair))
        assert_allclose(found.counts, counts, atol=1e-12)
        assert_allclose(found.energies, energies, atol=1e-12)


@pytest.mark.parametrize("adapt", SUBSETS, ids="+".join)
def test_algorithm_2_matches_the_equations_and_climbs(adapt):
    X, power, voice, music = small_case()
    fit = gmm.adapt_filters_and_gains(power, voice, music, adapt=adapt, n_iter=4, n_inner=2)
    models = {"voice": plain(voice), "music": plain(music)}
    filters, gains = ozerov.algorithm_2(X, models, adapt, n_iter=4, n_inner=2)
    for source, found in zip(models, fit.model, strict=True):
        assert_allclose(found.filter, filters[source])
        assert_allclose(found.gains, gains[source])
    if adapt:
        assert_never_falls(fit.history)


def test_full_voice_adaptation_and_mllr_match_the_equations():
    X, power, voice, music = small_case()
    counts, energies = ozerov.algorithm_1(X, plain(voice), plain(music))
    adapted = gmm.adapt_voice(power, voice, music, n_iter=1).model
    assert_allclose(adapted.weights, counts / X.shape[1])
    assert_allclose(adapted.psds, energies / counts[:, None])
    response = gmm.adapt_filter(power, voice, music, n_iter=1).model
    assert_allclose(response, (energies / voice.psds).sum(axis=0) / X.shape[1])


@pytest.mark.parametrize("tau", [0, 0.5, 20])
def test_em_and_map_match_the_equations(tau):
    X, power, general, _ = small_case()
    expected = plain(general if tau else gmm.kmeans_gmm(power, 3))
    for _ in range(2):
        expected = ozerov.map_step(X, expected, plain(general), tau)
    found = gmm.adapt_music(power, general, tau=tau, n_iter=2).model
    assert_allclose(found.weights, expected[0])
    assert_allclose(found.psds, expected[1])


def test_the_map_update_takes_both_ends_of_tau_and_nothing_below():
    X, power, general, _ = small_case()
    statistics = gmm.source_statistics(power, general)
    weights, psds = ozerov.map_step(X, plain(general), plain(general), 0)
    assert_allclose(gmm.map_update(statistics, general, 0).weights, weights)
    assert_allclose(gmm.map_update(statistics, general, 0).psds, psds)
    assert gmm.map_update(statistics, general, np.inf) is general
    for tau in (-1, np.nan):
        with pytest.raises(SepcoreError, match="tau"):
            gmm.map_update(statistics, general, tau)


def test_filter_adapted_training_matches_the_equations(rng):
    start = random_gmm(rng, 3, 5)
    recordings = [draw(rng, start.filtered(rng.uniform(0.3, 3, 5)), n) for n in (20, 31)]
    model, filters = plain(start), np.ones((2, 5))
    for _ in range(2):
        model, filters = ozerov.filter_adapted_step(recordings, model, filters)
    fit = gmm.train_filter_adapted([abs(V) ** 2 for V in recordings], start, n_iter=2)
    assert_allclose(fit.model[0].weights, model[0])
    assert_allclose(fit.model[0].psds, model[1])
    assert_allclose(fit.model[1], filters)


@given(seeds, st.floats(1e-3, 1e3))
def test_no_em_step_lowers_its_objective(seed, tau):
    _, power, voice, music = small_case(seed, n_frames=60)
    assert_never_falls(gmm.train_gmm(power, 4, n_iter=8).history)
    assert_never_falls(gmm.adapt_music(power, music, tau=tau, n_iter=8).history)
    assert_never_falls(gmm.adapt_voice(power, voice, music).history)
    assert_never_falls(gmm.adapt_filters_and_gains(power, voice, music, adapt=PARAMETERS).history)
    assert_never_falls(gmm.train_filter_adapted(np.hsplit(power, 2), voice, n_iter=5).history)


def test_training_recovers_planted_states(rng):
    truth = random_gmm(rng, 3, 40, spread=1.5)
    found = gmm.train_gmm(abs(draw(rng, truth, 6000)) ** 2, 3).model
    order = [abs(np.log(found.psds / psd)).sum(axis=1).argmin() for psd in truth.psds]
    assert_allclose(found.psds[order], truth.psds, rtol=0.15)
    assert_allclose(found.weights[order], truth.weights, atol=0.03)


@pytest.mark.parametrize("planted", [("filter",), ("gains",), ("filter", "gains")], ids="+".join)
def test_a_planted_filter_and_planted_gains_are_recovered(rng, planted):
    voice, music = random_gmm(rng, 4, 40), random_gmm(rng, 3, 40).filtered(0.3)
    response = np.exp(np.sin(np.arange(40) / 4) * ("filter" in planted))
    gains = np.array([0.5, 1, 2, 3]) ** ("gains" in planted)
    X = draw(rng, voice.filtered(response).with_gains(gains), 8000) + draw(rng, music, 8000)
    adapt = [f"voice_{name}" for name in planted]
    found, _ = gmm.adapt_filters_and_gains(abs(X) ** 2, voice, music, adapt=adapt, n_iter=60).model
    assert_allclose(np.outer(found.gains, found.filter), np.outer(gains, response), rtol=0.15)


def test_filter_adapted_training_recovers_the_ratio_of_planted_filters(rng):
    truth, tilt = random_gmm(rng, 3, 30, spread=1.5), np.geomspace(0.4, 2.5, 30)
    powers = [abs(draw(rng, truth.filtered(h), 4000)) ** 2 for h in (1, tilt)]
    _, filters = gmm.train_filter_adapted(powers, gmm.train_gmm(np.hstack(powers), 3).model).model
    assert_allclose(filters[1] / filters[0], tilt, rtol=0.1)


def test_tau_zero_forgets_the_general_model(rng):
    _, power, general, _ = small_case()
    retrained = gmm.train_gmm(power, 3).model
    for start in (general, random_gmm(rng, 3, 5)):
        assert_allclose(gmm.adapt_music(power, start, tau=0).model.psds, retrained.psds)


def test_growing_tau_ends_at_the_general_model():
    _, power, general, _ = small_case()
    assert gmm.adapt_music(power, general, tau=np.inf).model is general
    models = [gmm.adapt_music(power, general, tau=tau).model for tau in (1, 30, 1e4, 1e308)]
    distances = [abs(np.log(model.psds / general.psds)).mean() for model in models]
    assert distances == sorted(distances, reverse=True)
    assert distances[-1] < 1e-12


def test_kmeans_clusters_as_tightly_as_scikit_learns(song):
    points = np.log(gmm.analyse(song.mixture, song.sr).power.T)
    labels = kmeans(points, 16)
    inertia = sum(points[labels == k].var(axis=0).sum() * (labels == k).sum() for k in range(16))
    assert inertia < 1.03 * KMeans(16, random_state=0).fit(points).inertia_


@pytest.mark.parametrize("n_iter", [0, -1, 2.5])
def test_kmeans_refuses_a_count_of_rounds_that_assigns_no_point(n_iter):
    with pytest.raises(SepcoreError, match="n_iter"):
        kmeans(np.eye(3), 2, n_iter=n_iter)


def test_identical_frames_leave_spare_states_finite():
    model = gmm.train_gmm(np.ones((8, 20)), 4).model
    assert_allclose(model.psds, 1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda X, P, v, m: gmm.wiener_mask(X, v, m), "power spectrogram"),
        (lambda X, P, v, m: gmm.wiener_mask(P.T, v, m), "30 bins"),
        (lambda X, P, v, m: gmm.wiener_mask(-P, v, m), "negative"),
        (lambda X, P, v, m: gmm.train_gmm(P, 31), "31 frames"),
        (lambda X, P, v, m: gmm.adapt_music(P, m, tau=-1), "tau"),
        (lambda X, P, v, m: gmm.adapt_filters_and_gains(P, v, m, adapt=["gain"]), "'gain'"),
        (lambda X, P, v, m: gmm.SpectralGMM(v.weights, 0 * v.psds), "positive"),
    ],
)
def test_steps_refuse_bad_input(call, cause):
    with pytest.raises(SepcoreError, match=cause):
        call(*small_case())
