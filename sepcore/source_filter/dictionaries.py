"""The model's fixed parts: glottal combs and smooth atoms (Durrieu 2009, 3.1; notebook 06)."""

from __future__ import annotations

import numpy as np

from sepcore.audio import STFT
from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.base.checks import check_integer, check_number

OPEN_QUOTIENT = 0.25  # of a period. The paper gives none, and this gives strong high harmonics.
_QUOTIENT_RANGE = (0.01, 1)  # a glottis that never opens makes no sound
_ROUNDING = 1e-9  # steps: a highest pitch that lies on the grid must not gain a step by rounding
_TINY = 1e-30  # stands in for the power of a comb with no harmonic, in a division


def glottal_pulse(phase: FloatArray, open_quotient: float = OPEN_QUOTIENT) -> FloatArray:
    """The air flow through the glottis, by the KLGLOTT88 model.

    flow = (27/4)(y² − y³) while y = phase / Oq is under 1, and then 0 for the rest of the period
    (Klatt and Klatt 1990, as used in Durrieu 2009, section 3.1; notebook 06)

    Parameters
    ----------
    phase : array
        The time in periods, which is seconds times F0.
    open_quotient : float
        Oq, the share of each period for which the glottis is open, from 0.01 to 1. A smaller one
        gives a brighter sound.

    Returns
    -------
    flow : array, shaped like `phase`
        From 0 to 1.
    """
    open_quotient = check_number("open_quotient", open_quotient, *_QUOTIENT_RANGE)
    y = np.minimum(np.mod(phase, 1) / open_quotient, 1)
    return np.asarray(27 / 4 * (y**2 - y**3))


def glottal_harmonics(count: int, open_quotient: float = OPEN_QUOTIENT) -> ComplexArray:
    """The Fourier coefficients of the air flow's derivative, which is what the lips radiate.

    With z = 2πi·k·Oq, harmonic k has (27/4) · [e⁻ᶻ + 2(1 + 2e⁻ᶻ)/z − 6(1 − e⁻ᶻ)/z²] / z
    (the Fourier series of the derivative of `glottal_pulse`; notebook 06).

    Parameters
    ----------
    count : int
        The number of harmonics.
    open_quotient : float
        Oq, the share of each period for which the glottis is open, from 0.01 to 1. A smaller one
        gives a brighter sound.

    Returns
    -------
    coefficients : (count,), complex
        The amplitude and phase of harmonics 1 to `count`.
    """
    open_quotient = check_number("open_quotient", open_quotient, *_QUOTIENT_RANGE)
    z = 2j * np.pi * np.arange(1, count + 1) * open_quotient
    decay = np.exp(-z)
    return np.asarray(27 / 4 * (decay + 2 * (1 + 2 * decay) / z - 6 * (1 - decay) / z**2) / z)


def glottal_wave(
    f0: float, sr: int, length: int, open_quotient: float = OPEN_QUOTIENT
) -> FloatArray:
    """The air flow's derivative at a steady pitch: the sum of its `glottal_harmonics`.

    Parameters
    ----------
    f0 : float
        The pitch in Hz.
    sr : int
        The sample rate in Hz. Harmonics at or above half of it are left out.
    length : int
        The number of samples.
    open_quotient : float
        Oq, the share of each period for which the glottis is open, from 0.01 to 1. A smaller one
        gives a brighter sound.

    Returns
    -------
    wave : (length,)
        The buzz of the glottis, before any filter.
    """
    count = int(np.ceil(sr / 2 / check_number("f0", f0, 1, sr / 2))) - 1
    # Writing n = width·a + b turns the sum over harmonics into one small matrix product.
    width = int(np.sqrt(length)) + 1
    starts = np.exp(2j * np.pi * f0 / sr * np.outer([width, 1], np.arange(width)))
    coarse, fine = np.broadcast_to(starts[:, None], (2, count, width)).cumprod(axis=1)
    wave = (coarse.T * glottal_harmonics(count, open_quotient)) @ fine
    return np.asarray(2 * wave.real.ravel()[:length])


def pitch_grid(lowest: float, highest: float, per_octave: int) -> FloatArray:
    """The pitches that the voice may take, evenly spaced in octaves.

    F0(u) = lowest · 2^(u / per_octave), for u = 0, 1, …    (Durrieu 2009, section 4.1; notebook 06)

    Parameters
    ----------
    lowest, highest : float
        The range in Hz. The last pitch is the first one that reaches `highest`.
    per_octave : int
        The number of pitches in an octave. The paper has 96.

    Returns
    -------
    f0s : (pitches,)
        In Hz, rising.
    """
    count = int(np.ceil(per_octave * np.log2(highest / lowest) - _ROUNDING)) + 1
    return np.asarray(lowest * 2 ** (np.arange(count) / per_octave))


def glottal_combs(
    f0s: FloatArray, sr: int, transform: STFT, open_quotient: float = OPEN_QUOTIENT
) -> FloatArray:
    """W_F0: the power spectrum of one frame of the glottal source at each pitch.

    W_F0(f, u) ∝ |FFT(window · `glottal_wave` at pitch u)(f)|²
    (Durrieu 2009, section 3.1; notebook 06)

    Parameters
    ----------
    f0s : (pitches,)
        The pitches in Hz, such as `pitch_grid` gives.
    sr : int
        The sample rate in Hz.
    transform : STFT
        The mixture's transform, whose window gives each harmonic its width.
    open_quotient : float
        Oq, the share of each period for which the glottis is open, from 0.01 to 1. A smaller one
        gives a brighter sound.

    Returns
    -------
    combs : (bins, pitches)
        Each column sums to 1.

    Examples
    --------
    With bins 10 Hz apart, a comb at 200 Hz has a tooth in every twentieth bin.

    >>> comb = glottal_combs(np.array([200.0]), 8000, STFT(800, 400, "sine"))[:, 0]
    >>> int(comb[:30].argmax()), 30 + int(comb[30:50].argmax())
    (20, 40)
    """
    waves = np.stack([glottal_wave(f0, sr, transform.n_fft, open_quotient) for f0 in f0s])
    power = abs(np.fft.rfft(waves * transform.taper).T) ** 2
    return np.asarray(power / np.maximum(power.sum(axis=0), _TINY))


def hann_atoms(n_bins: int, n_atoms: int = 30) -> FloatArray:
    """W_Γ: the smooth bumps from which the vocal tract's filters are made.

    They are Hann windows that overlap by 75 %, so four of them cover each bin
    (Durrieu 2009, sections 3.1 and 4.1; notebook 06).

    Parameters
    ----------
    n_bins : int
        The number of bins to cover.
    n_atoms : int
        The number of bumps, from 4 to `n_bins`. More are narrower, and allow sharper filters.

    Returns
    -------
    atoms : (bins, atoms)
        Each column sums to 1.
    """
    spacing = n_bins / (check_integer("n_atoms", n_atoms, 4, n_bins) - 3)
    offsets = (np.arange(n_bins)[:, None] + 0.5) / spacing - (np.arange(n_atoms) - 1)
    atoms = np.where(abs(offsets) < 2, np.cos(np.pi * offsets / 4) ** 2, 0)
    return np.asarray(atoms / atoms.sum(axis=0))
