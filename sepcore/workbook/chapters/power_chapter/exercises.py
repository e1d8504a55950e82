"""The coding exercises of notebook 04."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import softmax

from sepcore.base.arrays import FloatArray
from sepcore.modelling.diagonal_gmm import DiagonalGMM
from sepcore.modelling.probability import dense_posterior_step
from sepcore.power_gmm import PowerGMM, conditioned_prior, recursive_estimate
from sepcore.workbook.homework.exercise import Case, Exercise, Homework


def _shared_out(power: FloatArray, means: FloatArray, claims: FloatArray) -> FloatArray:
    return np.asarray(means + claims / claims.sum(axis=0) * (power - means.sum(axis=0)))


def _sources(rng: np.random.Generator) -> Iterator[Case]:
    means, variances = np.array([[2.0], [6], [1]]), np.array([[3.0], [1], [4]])
    yield {"P": np.array([17.0]), "means": means, "variances": variances}
    for shape in ((2, 3), (3, 3), (5, 8)):
        means, variances = rng.uniform(1, 9, (2, *shape)).round(1)
        yield {"P": rng.uniform(5, 40, shape[1]).round(), "means": means, "variances": variances}


POWER_SHARES = Exercise(
    "my_power_shares",
    _shared_out,
    _sources,
    {
        "Only the surprise is shared out, not all of P. Each source starts from its mean.": (
            lambda p, means, variances: _shared_out(p, 0 * means, variances)
        ),
        "The shares go by the variances, not by the means.": (
            lambda p, means, variances: _shared_out(p, means, means)
        ),
        "The least certain source takes the largest share: use variances, not precisions.": (
            lambda p, means, variances: _shared_out(p, means, 1 / variances)
        ),
        "The surprise is P less the sum of all the means, not less one source's own.": (
            lambda p, means, variances: means + variances / variances.sum(axis=0) * (p - means)
        ),
        "Sum over the sources only, with axis=0. Each bin has its own surprise and shares.": (
            lambda p, means, variances: means + variances / variances.sum() * (p - means.sum())
        ),
    },
)


def _moments(power: FloatArray, deltas: FloatArray, ddof: int = 0) -> FloatArray:
    pairs = [(each.mean(axis=1), each.var(axis=1, ddof=ddof)) for each in (power, deltas)]
    return np.concatenate(pairs)


def _one_state(power: FloatArray) -> FloatArray:
    return _moments(power[:, 1:], np.diff(power))


def _recordings(rng: np.random.Generator) -> Iterator[Case]:
    yield {"P": np.array([[1.0, 2, 6]])}
    for shape in ((2, 4), (5, 5), (6, 40)):
        yield {"P": rng.exponential(4, shape).round(1)}


DELTA_STATE = Exercise(
    "my_delta_state",
    _one_state,
    _recordings,
    {
        "The first frame has no delta. Leave it out of the power's mean and variance too.": (
            lambda p: _moments(p, np.diff(p))
        ),
        "Pair each delta with the later of its two frames: drop the first frame, not the last.": (
            lambda p: _moments(p[:, :-1], np.diff(p))
        ),
        "A delta is this frame less the last one. Yours has the opposite sign.": (
            lambda p: _moments(p[:, 1:], -np.diff(p))
        ),
        "Those are standard deviations. The model holds their squares, the variances.": (
            lambda p: _one_state(p) ** np.array([[1], [0.5], [1], [0.5]])
        ),
        "The M step divides by the count of frames, not by one less.": (
            lambda p: _moments(p[:, 1:], np.diff(p), ddof=1)
        ),
    },
)


def _posteriors(
    power: FloatArray, weights: FloatArray, means: FloatArray, variances: FloatArray
) -> FloatArray:
    return dense_posterior_step(DiagonalGMM(weights, means, variances).log_joint(power))[0].T


def _reweighted(
    power: FloatArray, weights: FloatArray, means: FloatArray, variances: FloatArray, by: FloatArray
) -> FloatArray:
    return _posteriors(power, weights * by / (weights @ by), means, variances)


def _without_logarithms(
    power: FloatArray, weights: FloatArray, means: FloatArray, variances: FloatArray
) -> FloatArray:
    joint = np.exp(DiagonalGMM(weights, means, variances).log_joint(power)).T
    return np.asarray(joint / joint.sum(axis=0))


def _over_all_frames(
    power: FloatArray, weights: FloatArray, means: FloatArray, variances: FloatArray
) -> FloatArray:
    return np.asarray(softmax(DiagonalGMM(weights, means, variances).log_joint(power)).T)


def _states(rng: np.random.Generator) -> Iterator[Case]:
    def case(*arrays: FloatArray) -> Case:
        return dict(zip(("P", "weights", "means", "variances"), arrays, strict=True))

    means, variances = np.array([[2.0], [6]]), np.array([[1.0], [4]])
    yield case(np.array([[2.0, 4, 6]]), np.array([0.75, 0.25]), means, variances)
    for n_bins in (2, 4, 600):  # so many bins in the last that a density underflows
        means, variances = rng.uniform(2, 6, (2, 3, n_bins)).round(1)
        power = rng.uniform(0, 9, (n_bins, 5)).round(1)
        yield case(power, np.array([0.5, 0.3, 0.2]), means, variances)


POWER_POSTERIORS = Exercise(
    "my_power_posteriors",
    _posteriors,
    _states,
    {
        "Bayes' rule needs the prior too: add the logarithm of each state's weight.": (
            lambda p, w, m, v: _reweighted(p, w, m, v, 1 / w)
        ),
        "The factor in front of the Gaussian differs between states. Keep its log variance.": (
            lambda p, w, m, v: _reweighted(p, w, m, v, np.exp(np.log(v).sum(axis=1) / 2))
        ),
        "A real Gaussian has a half in front of both sums, unlike the complex one.": (
            lambda p, w, m, v: _reweighted(p, w, m, v / 2, np.exp(-np.log(v).sum(axis=1) / 2))
        ),
        "The scale of scipy's norm is the standard deviation: the root of the variance.": (
            lambda p, w, m, v: _posteriors(p, w, m, v**2)
        ),
        "Each frame's posteriors sum to 1 over the states. Give softmax, or the sum, axis=0.": (
            _over_all_frames
        ),
        "With many bins the densities underflow to 0. Subtract each frame's largest logarithm "
        "before np.exp, or use scipy's softmax.": _without_logarithms,
    },
)


def _model(state: FloatArray) -> PowerGMM:
    return PowerGMM(np.ones(1), *state[:, None])


def _recursion(power: FloatArray, voice: FloatArray, music: FloatArray, r: float) -> FloatArray:
    return recursive_estimate(power, _model(voice), _model(music), r)


def _without_drift(state: FloatArray) -> FloatArray:
    return np.asarray(state * [[1], [1], [0], [1]])


def _flawed_recursion(
    power: FloatArray, voice: FloatArray, music: FloatArray, r: float, *, flaw: str
) -> FloatArray:
    means, variances = np.stack([voice[:2], music[:2]], axis=1)
    estimates = []
    for t, frame in enumerate(power.T):
        found = _shared_out(frame, means, variances)
        estimates.append(found[0].clip(0, frame))
        if flaw != "unclipped":
            found = found.clip(0, frame)
        if flaw == "voice twice":
            found[1] = found[0]
        if flaw == "wrong frame" and t + 1 < power.shape[1]:
            found[1] = power[:, t + 1] - found[0]
        pairs = zip((voice, music), found, strict=True)
        priors = np.array([conditioned_prior(_model(state), last, r) for state, last in pairs])
        means = priors[:, 0, 0]
        if flaw != "static variances":
            variances = priors[:, 1, 0]
    return np.transpose(estimates)


def _mixtures(rng: np.random.Generator) -> Iterator[Case]:
    voice, music = np.array([[2.0], [3], [0], [1]]), np.array([[6.0], [1], [0], [1]])
    yield {"P": np.array([[8.0, 12, 12]]), "voice": voice, "music": music, "r": 1}
    yield {"P": np.array([[2.0, 12, 3, 12]]), "voice": voice, "music": music, "r": 3}  # clips
    for n_bins, n_frames, r in ((2, 5, 2), (6, 30, 7)):
        voice, music = rng.uniform(1, 6, (2, 4, n_bins)).round(1)
        voice[2], music[2] = rng.uniform(-1, 1, (2, n_bins)).round(1)
        power = rng.exponential(8, (n_bins, n_frames)).round(1)
        yield {"P": power, "voice": voice, "music": music, "r": r}


DELTA_RECURSION = Exercise(
    "my_delta_recursion",
    _recursion,
    _mixtures,
    {
        "This is the static estimate. Condition both sources on the last frame's estimates.": (
            lambda p, v, m, r: _recursion(p, v, m, np.inf)
        ),
        "The penalty is missing: multiply both delta variances by r.": (
            lambda p, v, m, r: _recursion(p, v, m, 1)
        ),
        "The prediction is the last estimate plus the mean delta.": (
            lambda p, v, m, r: _recursion(p, _without_drift(v), _without_drift(m), r)
        ),
        "Clip each estimate before it is fed back, not only at the end.": (
            partial(_flawed_recursion, flaw="unclipped")
        ),
        "The music's last power is the last frame of P less the voice's estimate.": (
            partial(_flawed_recursion, flaw="voice twice")
        ),
        "The music's last power comes from the last frame of P, not from this one.": (
            partial(_flawed_recursion, flaw="wrong frame")
        ),
        "Conditioning narrows the variances too. Share the surprise by the narrowed ones.": (
            partial(_flawed_recursion, flaw="static variances")
        ),
    },
)

homework = Homework("04", POWER_SHARES, DELTA_STATE, POWER_POSTERIORS, DELTA_RECURSION)
