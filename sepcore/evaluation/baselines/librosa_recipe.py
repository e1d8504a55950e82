"""The simple form of REPET-SIM in librosa's gallery of examples."""

from __future__ import annotations

import numpy as np

from sepcore.audio import STFT, resample
from sepcore.base.arrays import FloatArray

# These are the settings of librosa's vocal separation example.
_REPET_RATE = 22_050  # Hz
_REPET_TRANSFORM = STFT(2048, 512, "hann")
_REPET_GAP_SECONDS = 2  # s: nearer frames are alike because a note is held, and not repeated
_REPET_MARGIN = 10  # times the repeating magnitude: the rest must match it to get half of a bin


def repet_sim_librosa(y: FloatArray, sr: int) -> FloatArray:
    """The voice as what does not repeat, with the settings of librosa's vocal separation example.

    G = (|X| − R)² / ((|X| − R)² + (10·R)²)    (notebook 08)

    The repeating magnitude R of a frame is the median of the frames most like it, two seconds or
    more away, and is at most |X|. This is a simple form of Rafii and Pardo's REPET-SIM, and it
    scores below `repet_sim`, which follows their own program.

    Parameters
    ----------
    y : (samples,) or (channels, samples)
        The mixture. One mask serves all its channels.
    sr : int
        Its sample rate, in Hz.

    Returns
    -------
    vocals : the shape of `y`
        The estimate of the voice, with nothing above 11,025 Hz. It is silent if the mixture has
        only a few frames.
    """
    import librosa

    rate, transform = _REPET_RATE, _REPET_TRANSFORM
    low = resample(y, sr, rate)
    magnitude = np.sqrt(np.atleast_3d(transform.power(low).T).mean(axis=2).T)
    widest = (magnitude.shape[1] - 3) // 2 - 1  # frames: librosa needs some beyond the gap
    width = min(int(_REPET_GAP_SECONDS * rate / transform.hop_length), widest)
    if width < 1 or not magnitude.any():
        return np.zeros_like(y)
    repeating = librosa.decompose.nn_filter(
        magnitude, aggregate=np.median, metric="cosine", width=width
    )
    repeating = np.minimum(magnitude, repeating)
    mask = librosa.util.softmask(magnitude - repeating, _REPET_MARGIN * repeating, power=2)
    return resample(transform.apply_mask(low, mask), rate, sr, length=y.shape[-1])
