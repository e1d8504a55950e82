"""Signals made ready for the browser: their sound as FLAC, and their spectrogram as a JPEG."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import soundfile
from PIL import Image

from sepcore.audio import STFT, resample, to_mono
from sepcore.base.arrays import FloatArray, blocks
from sepcore.base.checks import check_audio, check_rate
from sepcore.errors import SepcoreError
from sepcore.workbook.drawing import colour_map_of, colour_of
from sepcore.workbook.plots import RANGE_DB, to_db

MAX_TRACKS = 16
TOP_HZ = 5000  # of the picture: the harmonics of a voice lie below
_COLUMNS = 1100  # pixels, about a cell's width
_HEADROOM = 1.25  # an estimate may peak above the mixture without changing the shared gain
_LARGEST_SAMPLE = 32_767  # of 16 bits
_BLOCK_SAMPLES = 1 << 16  # compared at once: they stay in the cache


class Clip:
    """One track at the gain of its playlist. It is encoded when that is first asked for.

    A `remainder` is the first track less the one before it, and the browser works out its sound.
    """

    def __init__(
        self, name: str, samples: FloatArray, rate: int, full_scale: float, remainder: bool
    ) -> None:
        self.name, self.samples, self.rate = name, samples, rate
        self.full_scale, self.remainder = full_scale, remainder
        digest = hashlib.sha256(np.ascontiguousarray(samples).data)
        digest.update(repr((colour_of(name), rate, full_scale, remainder, samples.shape)).encode())
        self.digest = digest.hexdigest()

    @cached_property
    def audio(self) -> bytes | None:
        """The sound, unless it is a remainder."""
        if self.remainder:
            return None
        scaled = self.samples.T * (_LARGEST_SAMPLE / self.full_scale)
        whole, file = np.rint(scaled, out=scaled).astype(np.int16, order="C"), io.BytesIO()
        soundfile.write(file, whole, self.rate, "PCM_16", format="FLAC", compression_level=0.25)
        return file.getvalue()

    @cached_property
    def image(self) -> bytes:
        """The spectrogram, on a scale that all tracks share."""
        y, rate = to_mono(self.samples).astype(np.float32, copy=False), self.rate
        n_fft = 1 << round(np.log2(0.046 * rate))
        transform = STFT(n_fft, n_fft // (2 if len(y) > 10 * rate else 8), "hann")
        n_bins = int((transform.frequencies(rate) <= TOP_HZ).sum())
        power = transform.power(y / self.full_scale, reduce=lambda bins: bins[..., :n_bins])
        times = transform.times(power.shape[1], rate)
        edges = np.searchsorted(times, np.linspace(0, len(y) / rate, _COLUMNS, endpoint=False))
        columns = np.maximum.reduceat(power.T, np.minimum(edges, len(times) - 1)).T
        levels = 1 + to_db(columns / (n_fft / 12) ** 2) / RANGE_DB
        palette = colour_map_of(self.name)(np.arange(256), bytes=True)[:, :3]
        pixels = palette.take((255 * levels[::-1]).clip(0, 255).astype(np.uint8), axis=0)
        file = io.BytesIO()
        Image.fromarray(pixels).save(file, "JPEG", quality=80)
        return file.getvalue()


def make_clips(tracks: Mapping[str, FloatArray], sr: int, known: Iterable[Clip] = ()) -> list[Clip]:
    """The clips of a playlist. A `known` one is reused for the very array that it was made from."""
    if not 0 < len(tracks) <= MAX_TRACKS:
        raise SepcoreError(f"the player takes 1 to {MAX_TRACKS} tracks, not {len(tracks)}")
    rate = min(max(check_rate(sr), 8000), 48_000)  # what every browser plays
    signals = [_playable(check_audio(name, y), sr, rate) for name, y in tracks.items()]
    if len({y.shape[-1] for y in signals}) > 1:
        raise SepcoreError("the player's tracks must all have the same length")
    peaks = [float(max(y.max(), -y.min())) for y in signals]
    full_scale = max(_HEADROOM * peaks[0], *peaks) or 1.0
    earlier = {(c.name, id(c.samples), c.rate, c.full_scale, c.remainder): c for c in known}
    clips = []
    for slot, (name, y) in enumerate(zip(tracks, signals, strict=True)):
        remainder = slot > 1 and _sum_to(y, signals[slot - 1], signals[0], full_scale)
        same = earlier.get((name, id(y), rate, full_scale, remainder))
        clips.append(same or Clip(name, y, rate, full_scale, remainder))
    return clips


def _playable(y: FloatArray, sr: int, rate: int) -> FloatArray:
    return resample(y if y.ndim == 2 and len(y) == 2 else to_mono(y), sr, rate)


def _sum_to(first: FloatArray, second: FloatArray, total: FloatArray, full_scale: float) -> bool:
    return first.shape == second.shape == total.shape and all(
        abs(first[..., part] + second[..., part] - total[..., part]).max() < 1e-5 * full_scale
        for part in blocks(total.shape[-1], _BLOCK_SAMPLES)
    )
