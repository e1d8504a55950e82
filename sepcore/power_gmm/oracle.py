"""The estimator with deltas when it is told the true previous frame (notebook 04)."""

from __future__ import annotations

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_power
from sepcore.errors import SepcoreError
from sepcore.power_gmm.estimators import recursion_terms, static_estimate
from sepcore.power_gmm.model import PowerGMM


def true_previous_estimate(
    power: FloatArray,
    sources: tuple[FloatArray, FloatArray],
    first: PowerGMM,
    second: PowerGMM,
    delta_penalty: float = 7.0,
) -> FloatArray:
    """The voice's expected power in each frame, given both sources' true power in the one before.

    The derivation of eq. 12 assumes that the last frame was estimated without error (Potamitis and
    Ozerov, section 2.2; notebook 04). Here that is so. It needs the stems, so it is not a method:
    its lead over `recursive_estimate` is what the recursion's own errors cost.

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    sources : pair of (bins, frames)
        The true power of the voice and of the music, divided by the same level as `power`.
    first, second : PowerGMM
        The model of the source to estimate, here called the voice, and that of the other.
    delta_penalty : float
        r, the factor on the deltas' variances.

    Returns
    -------
    estimate : (bins, frames)
        P̂ᵥ, from 0 to `power`. The first frame is static.
    """
    from sepcore.power_gmm.kernel import recurse

    power = check_power(power, first.means.shape[1])
    if [np.shape(source) for source in sources] != 2 * [power.shape]:
        raise SepcoreError(f"sources must be two powers of the mixture's shape, {power.shape}")
    voice, music = (check_power(source).T.astype(float) for source in sources)
    estimate = np.empty(power.shape[::-1], power.dtype)
    estimate[0] = static_estimate(power[:, :1], first, second)[:, 0].clip(0, power[:, 0])
    terms = recursion_terms(first, second, delta_penalty)
    frames, known = np.empty((2, 2, len(power)))
    for t in range(1, len(estimate)):
        # One step of the recursion, which takes the music to be what the voice leaves of a frame.
        frames[0], frames[1], known[0] = voice[t - 1] + music[t - 1], power[:, t], voice[t - 1]
        recurse(frames, *terms, known)
        estimate[t] = known[1]
    return estimate.T
