"""MIR-1K and iKala: clips in a `Wavfile` folder, with the music left and the voice right.

The two share their folders' names, and other sets use them too. So the names of the clips, their
channels, their rate and the number of their labels decide how a song is read.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sepcore.audio import frames_to_segments, load
from sepcore.audio.labels.frames import (
    IKALA_CLIP,
    IKALA_GRID,
    MIR1K_CLIP,
    MIR1K_GRID,
    FrameGrid,
    midi_to_hz,
)
from sepcore.audio.labels.sheet import read_text
from sepcore.base.arrays import FloatArray
from sepcore.data.song import Song, from_stems
from sepcore.data.stems import warn
from sepcore.errors import SepcoreError

MIR1K_CREDIT = "MIR-1K, recorded and labelled by Chao-Ling Hsu and Jyh-Shing Roger Jang."
_MOST_CORRELATION = 0.5  # between channels: a voice and its band have none, a stereo mix has most
_SPARE_FRAMES = 3  # by which labels may fall short of their clip, for the windows at its ends
_CLEARLY = 4  # times in energy, 6 dB: the labels follow one channel and not the other
_HIGHEST_MIDI = 127  # the highest note number that MIDI has
_POWER_FLOOR = 1e-12  # of full scale's power, −120 dB: keeps digital silence from dividing by 0


class _DataSet(NamedTuple):
    clip_name: re.Pattern[str]
    sr: int
    grid: FrameGrid
    credit: str


class _Labels(NamedTuple):
    times: FloatArray
    values: FloatArray
    grid: FrameGrid


_MIR1K = _DataSet(MIR1K_CLIP, 16_000, MIR1K_GRID, MIR1K_CREDIT)
_IKALA = _DataSet(IKALA_CLIP, 44_100, IKALA_GRID, "iKala, by Tak-Shing Chan and others.")


def group_clips(clips: Sequence[Path], *, apart: bool = False) -> dict[str, list[Path]]:
    """The clips of each song in order. Only numbered clips, such as amy_1_02, follow each other.

    With `apart`, every clip is a song of its own.
    """
    songs = defaultdict(list)
    for clip in clips:
        numbered = None if apart else re.fullmatch(r"(.+)_(\d+)", clip.stem)
        name, number = (numbered[1], int(numbered[2])) if numbered else (clip.stem, 0)
        songs[name].append((number, clip))
    return {name: [clip for _, clip in sorted(found)] for name, found in songs.items()}


def join_mir1k_clips(name: str, clips: Sequence[Path]) -> Song:
    """One song from its clips. MIR-1K's stems are mixed at 0 dB, and iKala's as they are.

    Parameters
    ----------
    name : str
        The title that the song gets.
    clips : sequence of Path
        Its files in `Wavfile`, in order. Each has the music on the left and the voice on the right.

    Returns
    -------
    song : Song
        In mono, with its true stems. It has a melody if every clip has a file in `PitchLabel`,
        and vocal segments if every clip has one in `vocal-nonvocalLabel`.
    """
    audio, sr = _load_clips(clips)
    music, voice = np.hstack(audio)
    norms = float(np.linalg.norm(music)), float(np.linalg.norm(voice))
    if abs(music @ voice) > _MOST_CORRELATION * norms[0] * norms[1]:
        raise SepcoreError(
            f"{clips[0]} is not a MIR-1K clip: its channels are alike, as a stereo mix's are, "
            "and not the music and the voice"
        )
    durations = [y.shape[1] / sr for y in audio]
    pitch = _labels(clips, durations, "PitchLabel", ".pv", largest=_HIGHEST_MIDI)
    vocal = _labels(clips, durations, "vocal-nonvocalLabel", ".vocal", largest=1)
    source = _identify(clips[0], sr, labels := pitch or vocal)
    if source is None:
        warn(
            f"{name}: its clips' names, rate or labels are not MIR-1K's or iKala's; "
            "the left channel was taken for the music and the right for the voice, mixed at 0 dB"
        )
    if labels and _contrast(music, sr, labels) > _CLEARLY * max(_contrast(voice, sr, labels), 1):
        warn(f"{name}: its labels follow the left channel, but the right was taken for the voice")
    if source is not _IKALA and all(norms):
        voice *= norms[0] / norms[1]
    melody = pitch and (pitch.times, midi_to_hz(pitch.values))
    segments = vocal and frames_to_segments(vocal.values > 0, vocal.times, sum(durations))
    credit = source.credit if source else ""
    return from_stems(name, voice, music, sr, segments=segments, melody=melody, credit=credit)


def _load_clips(clips: Sequence[Path]) -> tuple[list[FloatArray], int]:
    audio, rates = zip(*map(load, clips), strict=True)
    if len({clip.stem for clip in clips}) < len(clips):
        raise SepcoreError(f"{clips[0].parent} holds a clip of {clips[0].stem}'s song twice")
    for clip, y, sr in zip(clips, audio, rates, strict=True):
        if y.ndim != 2 or len(y) != 2:
            raise SepcoreError(f"{clip} is not a MIR-1K clip: it does not have two channels")
        if sr != rates[0]:
            raise SepcoreError(f"{clip} is at {sr} Hz, but {clips[0].name} is at {rates[0]} Hz")
    return list(audio), rates[0]


def _identify(clip: Path, sr: int, labels: _Labels | None) -> _DataSet | None:
    """The data set that a clip is named after, if its labels or else its rate agree."""
    for source in (_MIR1K, _IKALA):
        agrees = labels.grid == source.grid if labels else sr == source.sr
        if source.clip_name.fullmatch(clip.stem) and agrees:
            return source
    return None


def _labels(
    clips: Sequence[Path], durations: Sequence[float], folder: str, suffix: str, *, largest: int
) -> _Labels | None:
    """A song's labels, on the frames that make them as long as their clips."""
    times, values, start = [], [], 0.0
    for clip, duration in zip(clips, durations, strict=True):
        path = clip.parents[1] / folder / (clip.stem + suffix)
        if not path.is_file():
            return None
        try:
            values.append(np.array(read_text(path).split(), float))
        except ValueError as error:
            raise SepcoreError(f"cannot read the labels in {path}: {error}") from error
        count = len(values[-1])
        grid = min(MIR1K_GRID, IKALA_GRID, key=lambda each: abs(duration / each.hop - count))
        if abs(duration / grid.hop - count) > _SPARE_FRAMES or not (values[-1] <= largest).all():
            warn(
                f"{path} is left out: its {count} values for {duration:.1f} s are not numbers "
                f"from 0 to {largest}, one every 20 ms (MIR-1K) or 32 ms (iKala)"
            )
            return None
        times.append(start + grid.times(count))
        start += duration
    # A clip's last label may lie just beyond its end, and so after the next clip's first.
    return _Labels(np.maximum.accumulate(np.concatenate(times)), np.concatenate(values), grid)


def _contrast(y: FloatArray, sr: int, labels: _Labels) -> float:
    """How many times more power a channel has in the sung frames than in the others."""
    sung = np.interp(np.arange(len(y)) / sr, labels.times, labels.values > 0) > 0.5
    if sung.all() or not sung.any():
        return 1.0
    return float(np.mean(y[sung] ** 2) / (np.mean(y[~sung] ** 2) + _POWER_FLOOR))
