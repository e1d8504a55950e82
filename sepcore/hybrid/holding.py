"""Carrying the mask through a note that is held for longer than any of the networks can see.

The middle of such a note is as steady as an organ, and only its start or its end shows a singer.
A frame is 16 ms. The constants were chosen so that ordinary notes are left alone.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sepcore.base.arrays import FloatArray, IntArray, blocks
from sepcore.hybrid.features import local_mean

_STEADY_FRAMES = 20  # 0.3 s: a note that keeps its pitch for this long may be a held one
_STEADY_OCTAVES = 0.06  # 0.7 semitones: how far it may waver in that time
_MOST_DROP = 0.8  # nats of power, or 3.5 dB: if its partials fall by more, the note has ended
_DROP_FRAMES = 9  # 0.14 s: the fall is averaged over these, so that beats between voices pass
_LEAST_FRAMES = 60  # 1 s: a note must outlast the melody by this much, or nothing is changed
_MOST_FRAMES = 940  # 15 s: about the longest breath
_SEARCH_FRAMES = 64  # that are compared at once, since most notes end within them


def through_held_notes(mask: FloatArray, power: FloatArray, hz: FloatArray) -> FloatArray:
    """Keep a steady note's mask for as long as its partials go on sounding.

    Each steady note of the melody gives a mean mask Ḡ and a mean power P̄. The note lasts,
    forward and backward, while the partials that Ḡ picks have fallen by under 3.5 dB:

    Σ w(f) · max(0, log P̄(f) − log P(f, t)) / Σ w(f) < 0.8, with w = Ḡ² √P̄    (ours; notebook 09)

    If that is a second longer than the melody has it, the mask is at least Ḡ throughout.

    Parameters
    ----------
    mask : (bins, frames)
        The voice's share of each bin.
    power : (bins, frames)
        P, the mixture's power, above 0.
    hz : (frames,)
        The melody in Hz, with 0 for silence.

    Returns
    -------
    mask : (bins, frames)
        The same array, raised in place.
    """
    held = []
    for note in _steady_notes(hz, np.einsum("ft,ft->t", mask, power)):
        shares, usual = mask[:, note].mean(axis=1), power[:, note].mean(axis=1)
        weights = shares**2 * np.sqrt(usual)
        after = np.arange(note.stop, min(note.stop + _MOST_FRAMES, len(hz)))
        before = np.arange(note.start - 1, max(note.start - _MOST_FRAMES, -1), -1)
        for frames in (after, before):
            lasting = frames[: _n_lasting(power, frames, usual, weights)]
            if np.count_nonzero(hz[lasting] == 0) >= _LEAST_FRAMES:
                held.append((lasting, shares))
    for frames, shares in held:
        mask[:, frames] = np.maximum(mask[:, frames], shares[:, None])
    return mask


def _steady_notes(hz: FloatArray, energy: FloatArray) -> Iterator[slice]:
    """Of each stretch in which the pitch keeps still, the 0.3 s that have the most voice."""
    if len(hz) < _STEADY_FRAMES:
        return
    windows = np.lib.stride_tricks.sliding_window_view(np.log2(hz.clip(1)), _STEADY_FRAMES)
    steady = (np.ptp(windows, axis=1) < _STEADY_OCTAVES) & (windows[:, 0] > 0)
    sums = np.convolve(energy, np.ones(_STEADY_FRAMES), "valid")
    for first, last in np.flatnonzero(np.diff(steady, prepend=False, append=False)).reshape(-1, 2):
        start = int(first + sums[first:last].argmax())
        if sums[start] > 0:
            yield slice(start, start + _STEADY_FRAMES)


def _n_lasting(power: FloatArray, frames: IntArray, usual: FloatArray, weights: FloatArray) -> int:
    for part in blocks(len(frames), _SEARCH_FRAMES):
        now = power[:, frames[part]]
        # A partial may drift into the next bin.
        now = np.maximum.reduce([now, np.roll(now, 1, axis=0), np.roll(now, -1, axis=0)])
        drops = weights @ np.log(usual[:, None] / now).clip(0) / weights.sum()
        if (ended := local_mean(drops, _DROP_FRAMES) > _MOST_DROP).any():
            return int(part.start + ended.argmax())
    return len(frames)
