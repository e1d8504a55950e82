"""The toy sources of notebook 05."""

from __future__ import annotations

import numpy as np

from sepcore.base.arrays import ComplexArray

TOY_BINS, TOY_FRAMES = 48, 8  # in a spectrum and in a note; few enough to see each one
_TOY_FLOOR = 1e-4  # power between the peaks (−40 dB), so that no bin is silent


def toy_sources(pattern: str, *, seed: int = 0) -> ComplexArray:
    """Make STFTs of two sources that each have two notes, and always change note together.

    Two joint states then describe the mixture, where a factorial GMM has four.

    Parameters
    ----------
    pattern : str
        The notes in order, such as "ABAB". Each is "A" or "B", and lasts 8 frames.
    seed : int
        Fixes the Gaussian noise that each note's spectrum shapes.

    Returns
    -------
    sources : (2, 48, frames), complex
        The voice and the music.
    """
    peaks = {"A": ([10, 30], [16, 38]), "B": ([16, 34], [5, 24])}
    centres = np.array([peaks[note] for note in pattern]).repeat(TOY_FRAMES, axis=0)
    bumps = np.exp(-((np.arange(TOY_BINS) - centres[..., None]) ** 2) / 2).sum(axis=2)
    variances = (bumps + _TOY_FLOOR).transpose(1, 2, 0)
    noise = np.random.default_rng(seed).standard_normal((2, *variances.shape))
    return np.asarray(np.sqrt(variances / 2) * (noise[0] + 1j * noise[1]))
