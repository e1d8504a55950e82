"""A panel's choice of song: the chapter's, the user's own, and the examples that suit it."""

from __future__ import annotations

import copy
import threading
import weakref
from collections.abc import Sequence

import ipywidgets as widgets

from sepcore.base.checks import check_choice
from sepcore.data import EXAMPLES, Song, load_example
from sepcore.workbook.songs.user_song import YOUR_SONG, your_song

WITH_STEMS = tuple(name for name in EXAMPLES if name != "fishin")
WITH_PASSAGES = ("vocadito", "strings", "fishin", "synthetic")  # the band is heard alone in these
_SPARE_SECONDS = 10  # an example may outlast the chapter's song by this much before it is cut
_LEAD_IN = 0.2  # of an excerpt, before the singing starts
_LOADED: weakref.WeakKeyDictionary[Song, tuple[tuple[str, int], str]] = weakref.WeakKeyDictionary()
_LOCK = threading.Lock()


class SongMenu(widgets.Dropdown):  # type: ignore[misc]
    """The menu. An example is cut to the length of the chapter's song, to keep the panel quick."""

    def __init__(self, song: Song | None, examples: Sequence[str]) -> None:
        self._examples = [check_choice("an example", name, EXAMPLES) for name in examples]
        names = [song.label if song else "", "your song (notebook 10)"]
        names += [f"example: {name}" for name in examples]
        super().__init__(options=names, tooltip="The song", layout={"width": "250px"})
        self.add_class("sepcore-song").layout.display = None if song else "none"

    def chosen(self, own: Song | None) -> tuple[Song | None, str]:
        """The song, and the line of Python that gives it unless it is the chapter's `own`."""
        index = self.index
        if index == 1:
            return your_song(), YOUR_SONG
        if index == 0 or own is None:
            return own, ""
        return _example(self._examples[index - 2], round(own.duration))


def _example(name: str, seconds: int) -> tuple[Song, str]:
    """The same object for as long as any panel holds it, so that its stages are reused."""
    with _LOCK:
        for song, (key, source) in _LOADED.items():
            if key == (name, seconds):
                return song, source
        song, source = _load(name, seconds)
        _LOADED[song] = (name, seconds), source
        return song, source


def _load(name: str, seconds: int) -> tuple[Song, str]:
    song, source = load_example(name), f'song = load_example("{name}")'
    if song.duration <= seconds + _SPARE_SECONDS:
        return song, source
    singing = song.duration / 4 if song.vocals is None else song.true_segments()[0, 0]
    start = float(min(max(singing - _LEAD_IN * seconds, 0), song.duration - seconds))
    span = round(start, 1), round(start + seconds, 1)
    # A copy, since an excerpt would keep the whole recording in memory.
    return copy.deepcopy(song.excerpt(*span)), f"{source}.excerpt{span}"
