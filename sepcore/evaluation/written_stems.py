"""One song's stems from another program, brought to the song's rate, channels and timing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sepcore.audio import load, resample, to_mono
from sepcore.base.arrays import FloatArray
from sepcore.data import Song
from sepcore.data.stems import LOSSLESS_SUFFIXES, align, warn
from sepcore.errors import SepcoreError
from sepcore.evaluation.measures.distortion import decibels

_WHOLE_BAND = ("accompaniment", "no_vocals", "minus_vocals", "instrumental")
_USUAL_PARTS, _EXTRA_PARTS = ("drums", "bass", "other"), ("piano", "guitar")
_CODER_SECONDS = 0.25  # s: MP3's delay and padding stay under this, even at 8 kHz
_MOST_SECONDS_APART = 1.0  # s: beyond a last block that was dropped or padded; chosen
_COMPARED_SECONDS = 20  # s around the loudest sample in which a delay is sought: quick, and ample
_CLEARLY_LATE = 0.9  # correlation as it is, over that at the best delay, below which we shift
_LEAST_CORRELATION = 0.3  # of the stems' sum with the mixture: another song has about 0
_MOST_DIFFERENCE_DB = -14  # dB from the mixture: what lossy coding can explain (docs/datasets.md)


@dataclass(frozen=True)
class WrittenStems:
    """What takes a `Method`'s place for one song, when the stems are on disk already.

    Attributes
    ----------
    name : str
        What the results call the program.
    root : Path
        The folder that was searched.
    files : tuple of Path
        The audio files in the song's folder, or none if it has no folder.
    """

    name: str
    root: Path
    files: tuple[Path, ...]

    def stems(self, song: Song) -> tuple[FloatArray, FloatArray]:
        """The vocals and the accompaniment, in the shape of the song's mixture."""
        if not self.files:
            raise SepcoreError(f"{self.root} has no folder of this name with a vocals file")
        loaded, sr = align(self.name, {file.name: load(file) for file in _choose(self.files)})
        vocals, *band = loaded.values()
        stems = [vocals, sum(band[1:], band[0])] if band else [vocals]
        del loaded, vocals, band
        self._check_length(stems[0].shape[-1] / sr, song.duration)
        # At the files' own rate, a coder's delay is a whole number of samples.
        heard = np.sum([to_mono(y) for y in stems], axis=0)
        if delay := _delay(heard, resample(to_mono(song.mixture), song.sr, sr), sr):
            warn(f"the stems of {self.name} come {1000 * delay / sr:.0f} ms late, and were moved")
        stems = self._in_channels([y[..., delay:] for y in stems], song.mixture)
        stems = [resample(y, sr, song.sr, length=song.mixture.shape[-1]) for y in stems]
        if len(stems) == 1:
            return stems[0], song.mixture - stems[0]
        self._check_sum(stems[0] + stems[1], song.mixture)
        return stems[0], stems[1]

    def _check_length(self, seconds: float, duration: float) -> None:
        cause = f"the stems of {self.name} last {seconds:.2f} s, and the song {duration:.2f} s"
        if abs(seconds - duration) > _MOST_SECONDS_APART:
            raise SepcoreError(cause)
        if abs(seconds - duration) > _CODER_SECONDS:
            warn(f"{cause}; they are {'cut' if seconds > duration else 'padded'} at the end")

    def _in_channels(self, stems: list[FloatArray], mixture: FloatArray) -> list[FloatArray]:
        found, wanted = len(np.atleast_2d(stems[0])), len(np.atleast_2d(mixture))
        if found != wanted:
            cause = f"the stems of {self.name} have {found} channel(s), and the song has {wanted}"
            if min(found, wanted) > 1:
                raise SepcoreError(cause)
            if found == 1:
                warn(f"{cause}; each stem is copied to every channel")
            stems = [np.tile(to_mono(y), (wanted, 1)) for y in stems]
        return [y.reshape(*mixture.shape[:-1], -1) for y in stems]

    def _check_sum(self, total: FloatArray, mixture: FloatArray) -> None:
        whole, found, error = (
            float(np.square(y).sum(dtype=float)) for y in (mixture, total, total - mixture)
        )
        if (whole + found - error) / 2 < _LEAST_CORRELATION * np.sqrt(whole * found):
            raise SepcoreError(
                f"the stems in {self.files[0].parent} are not of this song's mixture"
            )
        if whole and (difference := decibels(error, whole)) > _MOST_DIFFERENCE_DB:
            warn(
                f"the stems of {self.name} do not add up to the mixture (the difference is at "
                f"{difference:.0f} dB): it may have been given another mix, or changed their level"
            )


def _choose(files: Sequence[Path]) -> list[Path]:
    """The vocals, and then the files whose sum is the accompaniment. Lossless copies come first."""
    named: dict[str, Path] = {}
    for file in sorted(files, key=lambda file: file.suffix.lower() not in LOSSLESS_SUFFIXES):
        named.setdefault(file.stem.lower(), file)
    vocals = named.pop("vocals")
    if wholes := [named[name] for name in _WHOLE_BAND if name in named]:
        return [vocals, wholes[0]]
    parts = [named[name] for name in (*_USUAL_PARTS, *_EXTRA_PARTS) if name in named]
    if parts and (missing := [name for name in _USUAL_PARTS if name not in named]):
        raise SepcoreError(f"{vocals.parent} has {parts[0].name} but no {' or '.join(missing)}")
    return [vocals, *parts]


def _delay(heard: FloatArray, mixture: FloatArray, sr: int) -> int:
    """The samples by which stems are clearly late, as an MP3 is that does not state its delay."""
    from scipy.signal import correlate

    start = max(int(abs(mixture).argmax()) - _COMPARED_SECONDS * sr // 2, 0)
    part, most = mixture[start : start + _COMPARED_SECONDS * sr], round(_CODER_SECONDS * sr)
    ahead = resample(heard[start:], sr, sr, length=len(part) + most)
    likeness = correlate(ahead, part, "valid", "fft")
    best, scale = int(likeness.argmax()), np.linalg.norm(ahead) * np.linalg.norm(part)
    is_found = likeness[best] > _LEAST_CORRELATION * scale
    return best if is_found and likeness[0] < _CLEARLY_LATE * likeness[best] else 0
