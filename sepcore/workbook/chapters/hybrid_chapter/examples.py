"""The voices and the training pairs of notebook 09."""

from __future__ import annotations

import numpy as np

from sepcore.audio import resample
from sepcore.base.arrays import FloatArray
from sepcore.network import SAMPLE_RATE, studio

_MAJOR_THIRD = 4  # semitones
_HALL_SECONDS = 2.0  # for the reverberation to fall by 60 dB
_OCTAVES = (-0.5, 0.8)  # the range by which a remix transposes each source


def harder_voices(voice: FloatArray) -> dict[str, FloatArray]:
    """One voice, and three others that are made from it and that one melody cannot hold.

    Parameters
    ----------
    voice : (samples,)
        Solo singing at 16 kHz.

    Returns
    -------
    voices : dict of str to (samples,)
        "solo", "in harmony", "in a hall" and "whispered", all equally loud.
    """
    from scipy.signal import fftconvolve

    rng = np.random.default_rng(0)
    time = np.arange(round(_HALL_SECONDS * SAMPLE_RATE)) / SAMPLE_RATE
    hall = rng.standard_normal(len(time)) * 10 ** (-3 * time / _HALL_SECONDS)
    voices = {
        "solo": voice,
        "in harmony": voice + studio.transposed(voice[None], _MAJOR_THIRD, same_vowels=True)[0],
        "in a hall": voice + fftconvolve(voice, hall / np.linalg.norm(hall))[: len(voice)],
        "whispered": studio.whispered(voice[None], rng)[0],
    }
    return {name: (y * (voice.std() / y.std())).astype(np.float32) for name, y in voices.items()}


def transposed(y: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A recording played at a random speed, and so at another pitch, from a random start.

    Parameters
    ----------
    y : (samples,)
        The recording, at any rate.
    rng : numpy.random.Generator
        Draws the speed, from half an octave down to nearly an octave up, and the start.

    Returns
    -------
    changed : (samples,)
        As long as `y`, since it is played in a loop.
    """
    faster = resample(y, round(SAMPLE_RATE * 2 ** rng.uniform(*_OCTAVES)), SAMPLE_RATE)
    return np.resize(np.roll(faster, rng.integers(len(faster))), len(y))
