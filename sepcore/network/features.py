"""What the mask network is shown of a spectrogram (notebook 09).

A frame is 16 ms. The factors only bring each feature to about ±1. The shipped network learned
from exactly these features, so a change to any of them calls for new training.
"""

from __future__ import annotations

import numpy as np

from sepcore.audio import STFT
from sepcore.base.arrays import ComplexArray, FloatArray

SAMPLE_RATE = 16_000  # Hz: that of MIR-1K, which supplies many of the training voices
TRANSFORM = STFT(1024, 256, "sine")  # frames of 64 ms, one every 16 ms

FEATURE_NAMES = (
    "level",
    "novelty",
    "peakiness",
    "phase advance, cosine",
    "phase advance, sine",
    "share of the main axis",
    "frequency",
)
# A row is a bin up to 4 kHz. Higher harmonics are seldom resolved, so four bins make a row there.
_FINE_BINS, _BINS_IN_BAND = 256, 4
_FIRST_BINS = np.r_[:_FINE_BINS, _FINE_BINS : TRANSFORM.n_bins - 1 : _BINS_IN_BAND]
_WIDTHS = np.diff(_FIRST_BINS, append=TRANSFORM.n_bins)
N_ROWS = len(_FIRST_BINS)

_USUAL_FRAMES = 80  # 1.3 s to either side: long enough to hold the notes before and after
REACH = 2 * _USUAL_FRAMES  # the furthest frames that a feature depends on
_NEARBY_ROWS = 8  # 125 Hz to either side: a partial and the valleys beside it
_POWER_FLOOR = 1e-5  # of the usual power (−50 dB), so that the logarithm stays finite
_TYPICAL_LEVEL = -3.5  # nats: most bins lie well under the mean power
_TINY = 1e-20  # stands in for silence in a division


def input_features(spectra: ComplexArray) -> FloatArray:
    """Describe each point of a spectrogram by seven numbers that do not depend on its level.

    In the order of `FEATURE_NAMES` (ours; notebook 09), they are:

    - level: the log power, less that of the whole mixture in the 2.6 s around the frame.
    - novelty: the level less its mean over those 2.6 s, which is high where a sound is new.
    - peakiness: the level less its mean over the nearby rows, which is high on a partial.
    - phase advance (two): how far the phase has turned since the frame before, beyond what the
      bin's own frequency explains. It tells a partial's frequency more finely than the row does.
    - share of the main axis: 1 in mono, and less where a sound comes from beside the singer.
    - frequency: the row's place in the spectrum.

    Parameters
    ----------
    spectra : (axes, frames, bins), complex
        The mixture under `TRANSFORM` at 16 kHz. The first axis is the one that the singer is on,
        such as the sum of two channels. Mono has no other.

    Returns
    -------
    features : (frames, rows, 7), float32
        The network's input.
    """
    powers = to_rows(spectra.real**2 + spectra.imag**2)
    power = powers.sum(axis=0)
    usual = _mean_within(power.mean(axis=1, keepdims=True), _USUAL_FRAMES, axis=0)
    floor = _POWER_FLOOR * usual + _TINY
    level = np.log((power + floor) / (usual + _TINY / _POWER_FLOOR))
    advance = _phase_advance(spectra)
    advance /= abs(advance) + floor
    features = np.empty((*power.shape, len(FEATURE_NAMES)), np.float32)
    features[..., 0] = (level - _TYPICAL_LEVEL) / 3
    features[..., 1] = (level - _mean_within(level, _USUAL_FRAMES, axis=0)) / 1.5
    features[..., 2] = (level - _mean_within(level, _NEARBY_ROWS, axis=1)) / 1.5
    features[..., 3] = advance.real
    features[..., 4] = advance.imag
    features[..., 5] = 3 * (np.sqrt((powers[0] + floor) / (power + floor)) - 1)
    features[..., 6] = np.sqrt(_FIRST_BINS / _FINE_BINS) * 2 - 1.5
    return features


def to_rows(values: FloatArray) -> FloatArray:
    """Average (..., bins) over the bins of each row, to give (..., rows)."""
    sums = np.add.reduceat(values, _FIRST_BINS, axis=-1)
    return np.asarray(sums / _WIDTHS.astype(np.float32))


def to_bins(values: FloatArray) -> FloatArray:
    """Give each bin the value of its row, from (..., rows) to (..., bins)."""
    return np.repeat(values, _WIDTHS, axis=-1)


def _phase_advance(spectra: ComplexArray) -> ComplexArray:
    """X(f, t) · X*(f, t − 1), less the turn of a steady tone at the centre of bin f."""
    turns = np.arange(TRANSFORM.n_bins) * TRANSFORM.hop_length / TRANSFORM.n_fft
    products = np.zeros(spectra.shape[1:], np.complex64)
    products[1:] = (spectra[:, 1:] * spectra[:, :-1].conj()).sum(axis=0)
    products *= np.exp(-2j * np.pi * turns).astype(np.complex64)
    return np.asarray(to_rows(products))


def _mean_within(values: FloatArray, reach: int, axis: int) -> FloatArray:
    """The mean over `reach` places to either side, or over as many as there are."""
    values = values.swapaxes(0, axis)
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=sums[1:], dtype=np.float64)
    places = np.arange(len(values))
    first, last = np.maximum(places - reach, 0), np.minimum(places + reach + 1, len(values))
    means = (sums[last] - sums[first]) / (last - first)[:, None]
    return np.asarray(means.astype(np.float32).swapaxes(0, axis))
