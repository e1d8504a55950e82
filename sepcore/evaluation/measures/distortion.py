"""SDR and NSDR as the Ozerov papers define them (notebook 01)."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from sepcore.base.arrays import FloatArray, blocks
from sepcore.base.checks import check_audio, check_integer
from sepcore.errors import SepcoreError, SepcoreWarning

_SEGMENT_SHARE_LIMIT = 1e-6  # of the energy: within ±60 dB, no one segment rules the mean; chosen
_SILENT_SEGMENT = 1e-10  # of the loudest segment's energy, −100 dB: below 16-bit sound; chosen
_BLOCK_SAMPLES = 1 << 13  # they stay in the cache, and BLAS starts no threads for so few
_TINY = 1e-300  # near the smallest float64: keeps a silent segment from dividing by 0
_NO_ERROR = 1e-12  # of the reference's amplitude: a smaller error is the rounding of float64


def sdr(estimate: FloatArray, reference: FloatArray) -> float:
    """Source-to-distortion ratio in dB, blind to the estimate's gain.

    SDR = 10 log₁₀ (⟨v̂, v⟩² / (‖v̂‖²·‖v‖² − ⟨v̂, v⟩²))    (Ozerov 2007, eq. 23; notebook 01)

    It sets the part of the estimate v̂ that is a multiple of the true source v against the rest.

    Parameters
    ----------
    estimate : (samples,) or (channels, samples)
        The separated stem v̂. Its channels are scored together, with one gain.
    reference : the same shape
        The true stem v.

    Returns
    -------
    sdr : float
        In dB; higher is better. A silent estimate gives −∞, and a silent reference gives NaN and
        a `SepcoreWarning`.

    Examples
    --------
    An error of a tenth of the amplitude is 20 dB, however loud the estimate is.

    >>> voice, music = np.array([1.0, 0.0]), np.array([0.0, 1.0])
    >>> round(sdr(voice + music / 10, voice), 1)
    20.0
    >>> round(sdr(5 * (voice + music / 10), voice), 1)
    20.0
    """
    signals = _check_shapes(estimate, reference)
    (_, shared), (_, energy) = inner_products(signals)
    if energy == 0:
        return undefined("SDR")
    gain = shared / energy
    # The residual is formed outright, since the paper's difference of products cancels.
    residuals = (part[0] - gain * part[1] for part in _in_blocks(signals))
    return decibels(gain**2 * energy, sum(float(each @ each) for each in residuals))


def inner_products(signals: Sequence[FloatArray]) -> FloatArray:
    """⟨a, b⟩ for every pair of some signals of one shape, in double precision."""
    return np.asarray(
        sum(np.array([[a @ b for b in part] for a in part]) for part in _in_blocks(signals))
    )


def _in_blocks(signals: Sequence[FloatArray]) -> Iterator[list[FloatArray]]:
    """Short pieces in double precision, since whole copies take longer than the sums do."""
    for block in blocks(signals[0].shape[-1], _BLOCK_SAMPLES):
        yield [y[..., block].astype(float).ravel() for y in signals]


def gain_only_ratios(
    estimate: FloatArray, voice: FloatArray, mixture: FloatArray
) -> dict[str, float]:
    """The NSDR, SDR, SIR and SAR of notebook 01, which forgive a gain and no filter, in dB."""
    products = inner_products([*_check_shapes(estimate, voice), _check_shapes(mixture, voice)[0]])
    if products[1, 1] == 0:
        return dict.fromkeys(("NSDR", "SDR", "SIR", "SAR"), undefined("SDR"))
    target, before = products[1, [0, 2]] ** 2 / products[1, 1]
    # The voice and the mixture span the same signals as the voice and the music do.
    both = float(products[0, 1:] @ np.linalg.lstsq(products[1:, 1:], products[0, 1:])[0])
    ratio = decibels(target, products[0, 0] - target)
    return {
        "NSDR": ratio - decibels(before, products[2, 2] - before),
        "SDR": ratio,
        "SIR": decibels(target, both - target),
        "SAR": decibels(both, products[0, 0] - both),
    }


def nsdr(estimate: FloatArray, reference: FloatArray, mixture: FloatArray) -> float:
    """Normalised SDR: how many dB the estimate's SDR is above the untouched mixture's.

    NSDR = SDR(v̂, v) − SDR(x, v)    (Ozerov 2007, eq. 24; notebook 01)

    A loud voice has a high SDR before anything is done, and this takes that head start away.

    Parameters
    ----------
    estimate : (samples,) or (channels, samples)
        The separated stem v̂.
    reference : the same shape
        The true stem v.
    mixture : the same shape
        The signal x that was separated.

    Returns
    -------
    nsdr : float
        In dB. Doing nothing scores 0. A silent reference gives NaN and a `SepcoreWarning`.

    Examples
    --------
    Here the mixture's SDR is 6 dB and the estimate's 20 dB.

    >>> voice, music = np.array([2.0, 0.0]), np.array([0.0, 1.0])
    >>> round(nsdr(voice + music / 5, voice, voice + music), 1)
    14.0
    """
    return sdr(estimate, reference) - sdr(mixture, reference)


def segment_sdrs(estimate: FloatArray, reference: FloatArray, *, length: int = 512) -> FloatArray:
    """The SDR of each short, half-overlapped stretch (Potamitis and Ozerov, section 4).

    Parameters
    ----------
    estimate : (samples,) or (channels, samples)
        The separated stem.
    reference : the same shape
        The true stem.
    length : int
        The samples in each stretch, rounded down to an even number. The paper has 512.

    Returns
    -------
    sdrs : (stretches,)
        In dB, held within ±60, and NaN where the reference is silent. Samples after the last
        whole stretch are not scored.
    """
    estimate, reference = (np.atleast_2d(signal) for signal in check_pair(estimate, reference))
    half = check_integer("length", length, 2, max(reference.shape[1], 2)) // 2

    def sums(first: FloatArray, second: FloatArray) -> FloatArray:
        products = (first * second).sum(axis=0)
        halves = products[: len(products) // half * half].reshape(-1, half).sum(axis=1)
        return np.asarray(halves[:-1] + halves[1:])

    wanted, energy = sums(estimate, reference) ** 2, sums(reference, reference)
    share = wanted / np.maximum(sums(estimate, estimate) * energy, _TINY)
    share = share.clip(_SEGMENT_SHARE_LIMIT, 1 - _SEGMENT_SHARE_LIMIT)
    return np.where(
        energy > _SILENT_SEGMENT * energy.max(initial=0), 10 * np.log10(share / (1 - share)), np.nan
    )


def segmental_sdr(estimate: FloatArray, reference: FloatArray, *, length: int = 512) -> float:
    """SegSDR: the mean SDR of short stretches, in which quiet ones count as much as loud ones.

    SegSDR = meanₜ SDR(v̂ₜ, vₜ)    (Potamitis and Ozerov, section 4; notebook 04)

    The stretches t overlap by half. Unlike the paper, we leave out those in which the reference is
    silent, and hold each SDR within ±60 dB.

    Parameters
    ----------
    estimate : (samples,) or (channels, samples)
        The separated stem v̂.
    reference : the same shape
        The true stem v.
    length : int
        The samples in each stretch. The paper has 512, which is 46 ms at its 11,025 Hz.

    Returns
    -------
    segsdr : float
        In dB. A reference that is silent throughout gives NaN and a `SepcoreWarning`.
    """
    scores = segment_sdrs(estimate, reference, length=length)
    return undefined("SegSDR") if np.isnan(scores).all() else float(np.nanmean(scores))


def check_pair(estimate: FloatArray, reference: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Two signals of one shape, in float64."""
    estimate, reference = _check_shapes(estimate, reference)
    return np.asarray(estimate, float), np.asarray(reference, float)


def _check_shapes(estimate: FloatArray, reference: FloatArray) -> tuple[FloatArray, FloatArray]:
    estimate = check_audio("the estimate", estimate)
    reference = check_audio("the reference", reference)
    if estimate.shape != reference.shape:
        raise SepcoreError(
            f"the estimate has shape {estimate.shape} but the reference has {reference.shape}"
        )
    return estimate, reference


def decibels(wanted: float, unwanted: float) -> float:
    """A ratio of energies in dB: 10 log₁₀ (wanted / unwanted).

    Parameters
    ----------
    wanted, unwanted : float
        The two energies, in one unit.

    Returns
    -------
    ratio : float
        In dB. It is −∞ if `wanted` is 0 or less, and otherwise ∞ if `unwanted` is.
    """
    if wanted <= 0:
        return -math.inf
    return math.inf if unwanted <= 0 else float(10 * np.log10(wanted / unwanted))


def undefined(measure: str, reason: str = "the reference is silent") -> float:
    """NaN, with a warning that says why."""
    warnings.warn(f"{measure} is undefined: {reason}", SepcoreWarning, stacklevel=3)
    return math.nan


def add_error(reference: FloatArray, error: FloatArray, target_sdr: float) -> FloatArray:
    """Make an estimate with a chosen SDR, to hear what that figure sounds like.

    v̂ = v + e · (‖v‖ / ‖e‖) · 10^(−SDR / 20)    (notebook 01)

    Here e is the error less its part that is a multiple of v, which SDR would not count.

    Parameters
    ----------
    reference : (samples,) or (channels, samples)
        The true stem v, which must not be silent.
    error : the same shape
        The sound to add, such as the music or noise. Its level does not matter.
    target_sdr : float
        The SDR that the result is to have, in dB.

    Returns
    -------
    estimate : the same shape, float64
        The signal v̂, for which `sdr(estimate, reference)` is `target_sdr`.
    """
    error, reference = check_pair(error, reference)
    if not reference.any():
        raise SepcoreError("the reference is silent, so it has no SDR to set")
    error = error - reference * (np.vdot(error, reference) / np.vdot(reference, reference))
    if np.linalg.norm(error) <= _NO_ERROR * np.linalg.norm(reference):
        raise SepcoreError("the error is only a change of gain, which SDR does not see")
    gain = np.linalg.norm(reference) / np.linalg.norm(error) * 10 ** (-target_sdr / 20)
    return np.asarray(reference + gain * error)
