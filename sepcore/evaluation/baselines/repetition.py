"""REPET-SIM: the music is what repeats (Rafii and Pardo, 2012; notebook 08)."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from sepcore.audio import STFT
from sepcore.base.arrays import BoolArray, FloatArray, IntArray, blocks
from sepcore.modelling.mixture import Mixture

# These four are the settings of the authors' program.
_WINDOW_SECONDS = 0.04  # s, rounded up to a power of two samples: a sound is steady for so long
_GAP_SECONDS = 1.0  # s: nearer frames are alike because a note is held, and not repeated
_MOST_REPEATS = 100  # frames in each median
_LOWEST_VOICE_HZ = 100  # Hz: few singers go lower
_BLOCK_SIMILARITIES = 1 << 21  # held at once, 8 MB; all those of a 5-minute song take 0.7 GB


def repet_sim(y: FloatArray, sr: int) -> FloatArray:
    """The voice as what does not repeat, by Rafii and Pardo's REPET-SIM.

    G = 1 − min(R, |X|) / |X|, and 0 up to 100 Hz    (notebook 08)

    The repeating magnitude R of a frame is the median of up to 100 frames that are like it. They
    are the highest peaks of its similarity to all frames, and lie more than a second apart. Memory
    grows in step with the song's length, and time with the square of it.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The mixture. Its channels share the choice of frames, and each has a mask of its own.
    sr : int
        Its sample rate, in Hz.

    Returns
    -------
    vocals : the shape of `y`
        The estimate of the voice. It is silent if the mixture lasts under a second, since each
        frame is then its own only repeat.
    """
    mixture = Mixture(y, sr)
    n_fft = 1 << math.ceil(math.log2(_WINDOW_SECONDS * mixture.sr))
    transform = STFT(n_fft, n_fft // 2, "hamming")
    magnitude = transform.power(mixture.samples)
    np.sqrt(magnitude, out=magnitude)
    mask = repeating_magnitude(magnitude, round(_GAP_SECONDS * mixture.sr / transform.hop_length))
    np.subtract(magnitude, mask, out=mask)
    np.divide(mask, magnitude, out=mask, where=magnitude > 0)
    del magnitude
    mask[:, : round(_LOWEST_VOICE_HZ * n_fft / mixture.sr) + 1] = 0
    voice = transform.apply_mask(mixture.samples, mask).astype(mixture.original.dtype, copy=False)
    return np.asarray(mixture.scale * voice.reshape(mixture.original.shape))


def repeating_magnitude(magnitude: FloatArray, gap: int, most: int = _MOST_REPEATS) -> FloatArray:
    """The part of a magnitude spectrogram that repeats.

    min(R, |X|), where R(f, t) is the median of |X(f, u)| over the repeats u of frame t

    Parameters
    ----------
    magnitude : (channels, bins, frames)
        |X|. Frames are compared by the cosine of the angle between their means over the channels.
    gap : int
        A repeat of a frame is more like it than any other within so many frames, 1 or more.
    most : int
        The number of repeats that are kept, the most similar first. A frame is one of its own.

    Returns
    -------
    repeating : (channels, bins, frames)
        From 0 to `magnitude`.
    """
    frames = np.ascontiguousarray(magnitude.transpose(2, 0, 1))
    repeating = np.zeros_like(frames)
    for frame, repeats in enumerate(_repeats(frames.mean(axis=1), gap, most)):
        if count := len(repeats):
            # Sorting along the fastest axis is several times quicker than `np.median`.
            ordered = np.ascontiguousarray(frames[repeats].transpose(1, 2, 0))
            ordered.sort()
            repeating[frame] = (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
    np.minimum(repeating, frames, out=repeating)
    return repeating.transpose(1, 2, 0)


def _repeats(spectra: FloatArray, gap: int, most: int) -> Iterator[IntArray]:
    """The repeats of each row of (frames, bins), which is overwritten. Silence has none."""
    norms = np.sqrt(np.einsum("tf,tf->t", spectra, spectra))[:, None]
    np.divide(spectra, norms, out=spectra, where=norms > 0)
    for block in blocks(len(spectra), max(_BLOCK_SIMILARITIES // len(spectra), 1)):
        similarity = spectra[block] @ spectra.T
        for curve, is_peak in zip(similarity, _peaks(similarity, gap), strict=True):
            peaks = np.flatnonzero(is_peak)
            yield peaks[np.argsort(-curve[peaks], kind="stable")[:most]]


def _peaks(curves: FloatArray, gap: int) -> BoolArray:
    """Where each row is positive, and the highest within `gap` places. The first of a tie wins."""
    length = curves.shape[1]
    # Each doubling of `span` leaves highest[:, i] the maximum of `span` padded values from i on.
    highest, span = np.pad(curves, [(0, 0), (gap, gap)]), 1
    while span < gap:
        step = min(span, gap - span)
        highest, span = np.maximum(highest[:, :-step], highest[:, step:]), span + step
    return (curves > highest[:, :length]) & (curves >= highest[:, gap + 1 :])
