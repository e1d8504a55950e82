"""A panel's answers as the browser needs them, and the settings that will be asked for next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from sepcore.data import Song
from sepcore.workbook.memory.limit import memory_limit
from sepcore.workbook.widgets.clips import Clip
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.look_ahead import LookAhead
from sepcore.workbook.widgets.view import View

Settings = dict[str, Any]
_MOST_BYTES = 130_000_000  # for all of a kernel's panels: ten results for a minute of mono
_MOST_BYTES_UNDER_A_LIMIT = 65_000_000  # on Binder, where all kernels share 2 GB
_ENCODED_SHARE = 0.25  # of a track's samples, as FLAC and JPEG; a little over what we measured


@dataclass(frozen=True)
class Answer:
    """The view of some settings on a song, with its tracks ready for the player."""

    view: View
    song: Song | None
    settings: Settings
    clips: Sequence[Clip]

    def size(self) -> int:
        """The bytes that it holds, without the song's own signals."""
        song = self.song
        shared = {id(y) for y in (song.mixture, song.vocals, song.accompaniment)} if song else set()
        signals = [*self.view.tracks.values(), *(clip.samples for clip in self.clips)]
        sizes = {id(y): y.nbytes for y in signals if id(y) not in shared}
        picture = len(self.view.picture.png) if self.view.picture else 0
        return round((1 + _ENCODED_SHARE) * sum(sizes.values())) + picture


@cache
def kept_answers() -> LookAhead[Answer]:
    """The one store that all of a kernel's panels share."""
    return LookAhead(_MOST_BYTES_UNDER_A_LIMIT if memory_limit() else _MOST_BYTES, Answer.size)


def neighbours(controls: Sequence[Control], now: Settings, before: Settings) -> Iterator[Settings]:
    """The settings a step or two away on one slider, with a step onwards from the last move first.

    Of the other sliders, those that still stand at their defaults have not been tried yet, and
    come first. All step down before they step up, since fewer states are quicker to fit.
    """
    sliders = [control for control in controls if control.is_slider]
    places = {c.name: list(c.values).index(now[c.name]) for c in sliders}
    moved = [
        (control, 1 if places[control.name] > list(control.values).index(was) else -1)
        for control in sliders
        if (was := before[control.name]) != now[control.name]
    ]
    still = [c for c in sliders if now[c.name] == before[c.name] and not c.folded]
    still.sort(key=lambda control: now[control.name] != control.default)
    moves = [*moved, *((control, way) for way in (-1, 1) for control in still)]
    moves += [(control, steps * way) for control, way in moved for steps in (2, -1)]
    for control, steps in moves:
        if 0 <= (place := places[control.name] + steps) < len(control.values):
            yield now | {control.name: list(control.values)[place]}
