"""What a panel computes for one choice of settings."""

from __future__ import annotations

import math
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.evaluation import sdr
from sepcore.modelling.mixture import Separation
from sepcore.separation import Separator
from sepcore.workbook.drawing import Picture
from sepcore.workbook.widgets.player import tracks_of

_SEPARATORS: weakref.WeakKeyDictionary[Song, Separator] = weakref.WeakKeyDictionary()
_MIXTURE_SDRS: weakref.WeakKeyDictionary[Song, float] = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class View:
    """A figure, sound, scores and the call that gives them. Any may be left out.

    Attributes
    ----------
    picture : Picture, optional
        The figure, from a function that is decorated with `drawing.picture`.
    tracks : mapping of (samples,) or (channels, samples)
        What the player offers, by name. Pin keeps the second.
    sr : int
        The tracks' sample rate in Hz.
    scores : mapping of (float, str)
        Each score's value and unit, by name.
    call : str
        Python that gives this result, for the reader to copy.
    notes : tuple of str
        Warnings and remarks, shown as plain text.
    files : sequence of Path
        Files to offer for download.
    """

    picture: Picture | None = None
    tracks: Mapping[str, FloatArray] = field(default_factory=dict)
    sr: int = 0
    scores: Mapping[str, tuple[float, str]] = field(default_factory=dict)
    call: str = ""
    notes: tuple[str, ...] = ()
    files: Sequence[Path] = ()


@dataclass(frozen=True)
class Code:
    """An option too large to spell out, and the expression that stands for it in a call."""

    text: str
    value: Any


@dataclass(frozen=True)
class Run:
    """A separation, and the call that reproduces it."""

    song: Song
    result: Separation
    call: str

    def view(self, picture: Picture | None = None, **scores: tuple[float, str]) -> View:
        """The usual view: the tracks, the voice's NSDR where the truth is known, the warnings."""
        song, result = self.song, self.result
        if has_voice(song):
            truth = song.stems()[0]
            if song not in _MIXTURE_SDRS:
                _MIXTURE_SDRS[song] = sdr(song.mixture, truth)
            nsdr = sdr(result.vocals, truth) - _MIXTURE_SDRS[song]
            scores = {"Voice NSDR": (nsdr, "dB")} | scores
        return View(picture, tracks_of(song, result), song.sr, scores, self.call, result.warnings)


def run(
    song: Song,
    method: str,
    progress: ProgressCallback | bool,
    *,
    song_name: str = "song",
    remember: bool = True,
    **options: Any,
) -> Run:
    """Separate a song, reusing the stages that any panel has already computed for it.

    Parameters
    ----------
    song : Song
        What to separate.
    method : str
        The method's name.
    progress : bool or function
        As for `sepcore.separate`.
    song_name : str
        What the song is called in the call that is shown.
    remember : bool
        Whether to keep the stages for later calls.
    **options
        The method's own. Wrap a large one in `Code`, to give it a short name in the call.

    Returns
    -------
    Run
        The `result` and its `call`. Its `view()` is what a panel shows.
    """
    separator = _SEPARATORS.get(song) or Separator(song.mixture, song.sr)
    if remember:
        _SEPARATORS[song] = separator
    values = {name: v.value if isinstance(v, Code) else v for name, v in options.items()}
    result = separator.separate(method, progress=progress, **values)
    spelled = "".join(f", {name}={_source(value)}" for name, value in options.items())
    call = (
        f"sepcore.separate({song_name}.mixture, {song_name}.sr, method={_source(method)}{spelled})"
    )
    return Run(song, result, call)


def run_on_split(song: Song, method: str, progress: ProgressCallback | bool, **options: Any) -> Run:
    """`run` a method that needs training: on one part of the song, having trained on the other."""
    train, test = training_split(song)
    done = run(test, method, progress, song_name="test", train=train, **options)
    return replace(done, call=f"train, test = song.train_and_test()\n{done.call}")


def has_voice(song: Song) -> bool:
    """Whether the song has a true voice to score against."""
    return song.vocals is not None and bool(song.vocals.any())


def forget_stages() -> None:
    """Let go of the stages that `run` has kept, to make room for a large job."""
    _SEPARATORS.clear()


@lru_cache(maxsize=2)
def training_split(song: Song) -> tuple[Code, Song]:
    """`song.train_and_test()`, the same objects each time so that their stages are reused."""
    train, test = song.train_and_test()
    return Code("train", train), test


def _source(value: Any) -> str:
    if isinstance(value, Code):
        return value.text
    return 'float("inf")' if value == math.inf else repr(value).replace("'", '"')
