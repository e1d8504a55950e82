"""The estimators of Potamitis and Ozerov (notebook 04)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sepcore.base.arrays import FloatArray, blocks
from sepcore.base.checks import check_number, check_power
from sepcore.errors import SepcoreError
from sepcore.modelling.diagonal_gmm import DiagonalGMM
from sepcore.modelling.probability import dense_posterior_step, log_weights
from sepcore.power_gmm.model import PowerGMM

# The lowest r, a plain factor. At 0 the conditioned variances would vanish. The paper takes r > 1,
# so this limit is only a round figure far below that.
SMALLEST_PENALTY = 1e-3
_BLOCK_FRAMES = 1024  # estimated at once; a round figure that bounds the memory
_SMALLEST_POWER = 1e-30  # negligible, yet within float32; it saves a silent bin from 0 / 0


def static_estimate(power: FloatArray, first: PowerGMM, second: PowerGMM) -> FloatArray:
    """The voice's expected power in each frame, given the mixture's power in that frame alone.

    Each pair of states starts from the voice's mean, and adds a share of what the two means leave
    unexplained. The pairs' posteriors weigh these estimates.

    P̂ᵥ(t) = Σᵢⱼ γᵢⱼ(t) · (μᵥᵢ + Σᵥᵢ / (Σᵥᵢ + Σₘⱼ) · (P(t) − μᵥᵢ − μₘⱼ))
    γᵢⱼ(t) ∝ ωᵥᵢ ωₘⱼ N(P(t); μᵥᵢ + μₘⱼ, Σᵥᵢ + Σₘⱼ), where N is a Gaussian
    (Potamitis and Ozerov, eq. 5 and 9; notebook 04)

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    first : PowerGMM
        The model of the source to estimate, here called the voice.
    second : PowerGMM
        The model of the other source. The deltas of neither are used.

    Returns
    -------
    estimate : (bins, frames)
        P̂ᵥ, at the level of `power`. It is not clipped, so it can be negative or exceed P.

    Examples
    --------
    The means 2 and 6 leave 2 of a power of 10 unexplained, and equal variances split that evenly.

    >>> import numpy as np
    >>> from sepcore.power_gmm import PowerGMM, static_estimate
    >>> one = np.ones((1, 1))
    >>> voice, music = (PowerGMM(np.ones(1), mean * one, one, 0 * one, one) for mean in (2, 6))
    >>> static_estimate(10 * one, voice, music).round(2).tolist()
    [[3.0]]
    """
    power = _check(power, first, second)
    n_bins = len(power)
    pairs = DiagonalGMM(
        np.outer(first.weights, second.weights).ravel(),
        (first.means[:, None] + second.means).reshape(-1, n_bins),
        (first.variances[:, None] + second.variances).reshape(-1, n_bins),
    )
    # Each pair's estimate is a straight line in the mixture's power.
    slopes = np.repeat(first.variances, len(second.weights), axis=0) / pairs.variances
    intercepts = np.repeat(first.means, len(second.weights), axis=0) - slopes * pairs.means
    estimate = np.empty_like(power)
    for block in blocks(power.shape[1], _BLOCK_FRAMES):
        gamma, _ = dense_posterior_step(pairs.log_joint(power[:, block]))
        estimate[:, block] = (gamma @ slopes).T * power[:, block] + (gamma @ intercepts).T
    return estimate


def conditioned_prior(
    model: PowerGMM, previous: FloatArray, delta_penalty: float = 1.0
) -> tuple[FloatArray, FloatArray]:
    """Each state's mean and variance, once the source's power in the last frame is known.

    The last frame plus the mean delta predicts this one, and the mean moves toward that prediction
    by the share b.

    b = Σ / (Σ + r Σ_Δ),  μ̃ = μ + b · (previous + μ_Δ − μ),  Σ̃ = (1 − b) · Σ
    (Potamitis and Ozerov, eq. 10 and 11 with the penalty r; notebook 04)

    Parameters
    ----------
    model : PowerGMM
        The source's model.
    previous : (bins,)
        The source's power in the last frame, at the model's level.
    delta_penalty : float
        r, the factor on the deltas' variances. 1 gives eq. 10 as printed, and infinity ignores the
        last frame.

    Returns
    -------
    means, variances : (states, bins)
        μ̃ and the diagonal of Σ̃.
    """
    weight = _prediction_weight(model, delta_penalty)
    means = model.means + weight * (previous + model.delta_means - model.means)
    return means, (1 - weight) * model.variances


def recursive_estimate(
    power: FloatArray, first: PowerGMM, second: PowerGMM, delta_penalty: float = 7.0
) -> FloatArray:
    """The voice's expected power in each frame, given also the estimate of the frame before.

    This is the formula of `static_estimate`, with the means and variances of `conditioned_prior`
    (Potamitis and Ozerov, eq. 12; notebook 04). The first frame is static. Each estimate is clipped
    to [0, P] before it is fed back, and the music's is the rest of P.

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    first : PowerGMM
        The model of the source to estimate, here called the voice.
    second : PowerGMM
        The model of the other source.
    delta_penalty : float
        r, the factor on the deltas' variances: the larger, the less the last frame is trusted. The
        paper found 7 best.

    Returns
    -------
    estimate : (bins, frames)
        P̂ᵥ, from 0 to `power`.

    Examples
    --------
    In the second frame the static estimate would be 5. The first frame holds it back.

    >>> import numpy as np
    >>> from sepcore.power_gmm import PowerGMM, recursive_estimate
    >>> one = np.ones((1, 1))
    >>> steady = PowerGMM(np.ones(1), 2 * one, one, 0 * one, one / 9)
    >>> restless = PowerGMM(np.ones(1), 6 * one, one, 0 * one, 9 * one)
    >>> recursive_estimate(np.array([[8.0, 14.0]]), steady, restless, 1).round(2).tolist()
    [[2.0, 2.6]]
    """
    from sepcore.power_gmm.kernel import recurse

    power = _check(power, first, second)
    terms = recursion_terms(first, second, delta_penalty)
    estimate = np.empty(power.shape[::-1], power.dtype)
    estimate[0] = static_estimate(power[:, :1], first, second)[:, 0].clip(0, power[:, 0])
    recurse(np.ascontiguousarray(power.T), *terms, estimate)
    return estimate.T


def recursion_terms(
    first: PowerGMM, second: PowerGMM, delta_penalty: float
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The four arguments of `kernel.recurse` that are the same for any audio."""
    priors = [conditioned_prior(model, np.zeros(1), delta_penalty) for model in (first, second)]
    # Only the means depend on the previous frame, so the variances are combined once.
    precisions = 1 / (priors[0][1][:, None] + priors[1][1]).astype(float)
    constants = (
        log_weights(np.outer(first.weights, second.weights)) + np.log(precisions).sum(axis=2) / 2
    )
    of_first, of_second = (
        np.array([means, _prediction_weight(model, delta_penalty), variances], float)
        for model, (means, variances) in zip((first, second), priors, strict=True)
    )
    return of_first, of_second, np.ascontiguousarray(precisions), constants


def power_mask(estimate: FloatArray, power: FloatArray) -> FloatArray:
    """The mask that gives the voice its estimated power, and the mixture's phase.

    G(f, t) = √(P̂ᵥ(f, t) / P(f, t))    (Potamitis and Ozerov, section 4; notebook 04)

    Parameters
    ----------
    estimate : (bins, frames)
        P̂ᵥ, the voice's power. Values outside [0, P] are clipped.
    power : (bins, frames)
        P, the mixture's power at the same level.

    Returns
    -------
    mask : (bins, frames)
        G, from 0 to 1.
    """
    return np.asarray(np.sqrt((estimate / np.maximum(power, _SMALLEST_POWER)).clip(0, 1)))


@dataclass(frozen=True)
class ErrorAnalysis:
    """Four Gaussian estimates of the voice's power, and their combination, for one pair of states.

    Each counts in inverse proportion to its variance (Potamitis and Ozerov, section 3; notebook 04,
    which calls them opinions).

    Attributes
    ----------
    targets : (4, bins)
        The four estimates: the voice's static mean, its prediction from the last frame, the mixture
        less the music's static mean, and the mixture less the music's prediction.
    variances : (4, bins)
        The variance of each: Σᵥ, r Σ_Δᵥ, Σₘ and r Σ_Δₘ.
    """

    targets: FloatArray
    variances: FloatArray

    @property
    def error_variance(self) -> FloatArray:
        """The variance of the combined estimate, (bins,). Its inverse is the sum of theirs."""
        return np.asarray(1 / (1 / self.variances).sum(axis=0))

    @property
    def weights(self) -> FloatArray:
        """The share of each estimate in the combination, (4, bins). They sum to 1."""
        return np.asarray(self.error_variance / self.variances)

    @property
    def estimate(self) -> FloatArray:
        """P̂ᵥ, the weighted mean of the four estimates, (bins,)."""
        return np.asarray((self.weights * self.targets).sum(axis=0))


def error_analysis(
    x: FloatArray,
    previous: tuple[FloatArray, FloatArray],
    first: PowerGMM,
    second: PowerGMM,
    *,
    states: tuple[int, int] = (0, 0),
    delta_penalty: float = 1.0,
) -> ErrorAnalysis:
    """Take the recursive estimate of one frame apart, for one pair of states.

    P̂ᵥ = Σ̂ · (μᵥ / Σᵥ + pᵥ / (r Σ_Δᵥ) + (P − μₘ) / Σₘ + (P − pₘ) / (r Σ_Δₘ))
    1 / Σ̂ = 1 / Σᵥ + 1 / (r Σ_Δᵥ) + 1 / Σₘ + 1 / (r Σ_Δₘ)
    (Potamitis and Ozerov, section 3; notebook 04)

    A source's prediction p is its previous power plus μ_Δ, and Σ̂ is the variance of the error.

    Parameters
    ----------
    x : (bins,)
        P, the mixture's power in this frame.
    previous : ((bins,), (bins,))
        The power of the first source and of the second in the last frame.
    first, second : PowerGMM
        The model of the source to estimate, here called the voice, and that of the other.
    states : (int, int)
        i and j, the state of each model, counted from 0.
    delta_penalty : float
        r, the factor on the deltas' variances. The paper's analysis has 1.

    Returns
    -------
    ErrorAnalysis
        The four terms, with their weights, P̂ᵥ and Σ̂.

    Examples
    --------
    With equal variances, the estimate is the plain mean of the four.

    >>> import numpy as np
    >>> from sepcore.power_gmm import PowerGMM, error_analysis
    >>> one = np.ones((1, 1))
    >>> voice, music = (PowerGMM(np.ones(1), mean * one, one, 0 * one, one) for mean in (2, 6))
    >>> found = error_analysis(np.array([10.0]), (np.array([8.0]), np.array([4.0])), voice, music)
    >>> found.targets.ravel().tolist(), found.estimate.tolist(), found.error_variance.tolist()
    ([2.0, 8.0, 4.0, 6.0], [5.0], [0.25])
    """
    (i, j), r = states, check_number("delta_penalty", delta_penalty, SMALLEST_PENALTY)
    targets = [
        first.means[i],
        previous[0] + first.delta_means[i],
        x - second.means[j],
        x - previous[1] - second.delta_means[j],
    ]
    variances = [
        first.variances[i],
        r * first.delta_variances[i],
        second.variances[j],
        r * second.delta_variances[j],
    ]
    return ErrorAnalysis(np.array(targets), np.array(variances))


def _prediction_weight(model: PowerGMM, delta_penalty: float) -> FloatArray:
    """The prediction's share of the conditioned mean, Σ / (Σ + rΣ_Δ)."""
    r = check_number("delta_penalty", delta_penalty, SMALLEST_PENALTY, math.inf)
    return np.asarray((model.variances / r) / (model.variances / r + model.delta_variances))


def _check(power: FloatArray, first: PowerGMM, second: PowerGMM) -> FloatArray:
    if first.means.shape[1] != second.means.shape[1]:
        raise SepcoreError("the two models must have the same number of bins")
    return check_power(power, first.means.shape[1])


# The released names.
Pulls = ErrorAnalysis
pulls = error_analysis
