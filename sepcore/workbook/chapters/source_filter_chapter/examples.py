"""What the plain functions of notebooks 06 and 07 work on."""

from __future__ import annotations

from types import SimpleNamespace

import numpy as np

from sepcore import source_filter as sf
from sepcore.base.arrays import FloatArray

# Each note's pitch in Hz, and the beats on which it is struck: alone, in pairs, and all together.
_SCORE = {262: (0, 3, 4, 6), 330: (1, 3, 5, 6), 392: (2, 4, 5, 6)}
_N_BEATS, _BEAT_SECONDS = 7, 0.7
_HARMONICS = (1, 0.7, 0.5)  # their amplitudes
_RISE_SECONDS, _DECAY_SECONDS = 0.1, 0.25  # a soft attack, with no click to be explained
_HISS = 0.05  # of a fundamental's amplitude: a floor, since the divergence needs P above 0


def three_notes(sr: int) -> FloatArray:
    """The notes C, E and G over a faint hiss: each alone, then in pairs, then all together.

    Parameters
    ----------
    sr : int
        The sample rate in Hz, which must be above 2,400 for the highest harmonic.

    Returns
    -------
    tune : (samples,)
        About five seconds, with a peak under 1.
    """
    time = np.arange(round(_BEAT_SECONDS * sr)) / sr
    fade = np.minimum(np.minimum(time, time[::-1]) / _RISE_SECONDS, 1)
    level = np.sin(np.pi / 2 * fade) ** 2 * np.exp(-time / _DECAY_SECONDS)
    beats = _HISS * np.random.default_rng(0).standard_normal((_N_BEATS, len(time)))
    for pitch, struck in _SCORE.items():
        for k, amplitude in enumerate(_HARMONICS, 1):
            beats[list(struck)] += amplitude * level * np.sin(2 * np.pi * k * pitch * time)
    return np.asarray(beats.ravel() / (len(_SCORE) * sum(_HARMONICS)))


def as_symbols(factors: sf.Factors) -> SimpleNamespace:
    """A copy of a model's matrices, under the names that they have in the equations.

    Parameters
    ----------
    factors : source_filter.Factors
        A model with smooth filters.

    Returns
    -------
    model : SimpleNamespace
        It has `W_F0`, `H_F0`, `W_Gamma`, `H_Gamma`, `H_Phi`, `W_M` and `H_M`, and the pannings
        `alpha2`, (channels, 1, 1), and `beta2`, (channels, components, 1). All are float64.
    """
    matrices = {
        "W_F0": factors.combs,
        "H_F0": factors.dense_pitch_gains(),
        "W_Gamma": factors.atoms,
        "H_Gamma": factors.atom_gains,
        "H_Phi": factors.filter_gains,
        "W_M": factors.music_spectra,
        "H_M": factors.music_gains,
        "alpha2": factors.solo_pan[:, None, None],
        "beta2": factors.music_pan[:, :, None],
    }
    return SimpleNamespace(**{name: np.array(each, float) for name, each in matrices.items()})
