"""Sounds that notebook 08 adds to a song, to break a method."""

from __future__ import annotations

import numpy as np

from sepcore.audio import resample
from sepcore.base.arrays import FloatArray
from sepcore.data import Song
from sepcore.source_filter import hum


def lead_instrument(song: Song) -> FloatArray:
    """A synthetic reed that plays a tune all through the song, 6 dB above the singer.

    Parameters
    ----------
    song : Song
        It needs true stems.

    Returns
    -------
    (samples,) or (channels, samples)
        A signal to add to the mixture.
    """
    length = song.mixture.shape[-1]
    times = np.arange(0, song.duration, 0.01)
    notes = np.random.default_rng(0).choice([0, 2, 4, 7, 9, 12], len(times))[
        (times / 0.4).astype(int)
    ]
    hz = 330 * 2 ** ((notes + 0.3 * np.sin(2 * np.pi * 5 * times)) / 12)
    reed = np.tanh(3 * hum((times, hz), song.sr, length))
    return np.broadcast_to(2 * song.stems()[0].std() * reed / reed.std(), song.mixture.shape)


def second_voice(song: Song) -> FloatArray:
    """The singer again, played faster and so a fourth higher, as a rival.

    Parameters
    ----------
    song : Song
        It needs true stems.

    Returns
    -------
    (samples,) or (channels, samples)
        A signal to add to the mixture.
    """
    voice = song.stems()[0]
    higher = resample(voice, 4 * song.sr, 3 * song.sr)
    return np.concatenate([higher, higher], axis=-1)[..., : voice.shape[-1]]
