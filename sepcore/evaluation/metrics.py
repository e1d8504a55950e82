"""SDR and NSDR as the Ozerov papers define them (notebook 01)."""

import math
import warnings

import numpy as np

from sepcore.arrays import FloatArray
from sepcore.checks import check_audio
from sepcore.errors import SepcoreError, SepcoreWarning


def sdr(estimate: FloatArray, reference: FloatArray) -> float:
    """Source-to-distortion ratio in dB, blind to the estimate's gain (Ozerov 2007, eq. 23).

    Channels are scored together. A silent reference gives NaN and a warning; a silent estimate
    gives −∞.
    """
    estimate, reference = (signal.ravel() for signal in check_pair(estimate, reference))
    energy = float(reference @ reference)
    if energy == 0:
        return undefined("SDR")
    gain = float(estimate @ reference) / energy
    # The residual is formed outright, since the paper's difference of products cancels.
    residual = estimate - gain * reference
    return decibels(gain**2 * energy, float(residual @ residual))


def nsdr(estimate: FloatArray, reference: FloatArray, mixture: FloatArray) -> float:
    """How many dB the estimate's SDR is above the untouched mixture's (2007, eq. 24)."""
    return sdr(estimate, reference) - sdr(mixture, reference)


def check_pair(estimate: FloatArray, reference: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Two signals of one shape, in float64."""
    estimate = check_audio("the estimate", estimate)
    reference = check_audio("the reference", reference)
    if estimate.shape != reference.shape:
        raise SepcoreError(
            f"the estimate has shape {estimate.shape} but the reference has {reference.shape}"
        )
    return np.asarray(estimate, float), np.asarray(reference, float)


def decibels(wanted: float, unwanted: float) -> float:
    """A ratio of energies in dB, infinite where one of them is zero."""
    if wanted <= 0:
        return -math.inf
    return math.inf if unwanted <= 0 else float(10 * np.log10(wanted / unwanted))


def undefined(measure: str, reason: str = "the reference is silent") -> float:
    """NaN, with a warning that says why."""
    warnings.warn(f"{measure} is undefined: {reason}", SepcoreWarning, stacklevel=3)
    return math.nan


def add_error(reference: FloatArray, error: FloatArray, target_sdr: float) -> FloatArray:
    """`reference` plus as much of `error` as brings its SDR to `target_sdr` dB."""
    error, reference = check_pair(error, reference)
    if not reference.any():
        raise SepcoreError("the reference is silent, so it has no SDR to set")
    error = error - reference * (np.vdot(error, reference) / np.vdot(reference, reference))
    if np.linalg.norm(error) <= 1e-12 * np.linalg.norm(reference):
        raise SepcoreError("the error is only a change of gain, which SDR does not see")
    gain = np.linalg.norm(reference) / np.linalg.norm(error) * 10 ** (-target_sdr / 20)
    return np.asarray(reference + gain * error)
