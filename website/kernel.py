"""Runs inside each chapter's kernel, and shows its widgets as the site needs them."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data

from sepcore.workbook import Explorer, ScoreMap
from sepcore.workbook.widgets.markup import small_print
from sepcore.workbook.widgets.still import DrawPlayer, WithStill, still_html
from sepcore.workbook.widgets.still_player import player_html
from website.media import store, store_spectrogram
from website.recordings import Guard
from website.sliders import has_sliders, settled, with_sliders


def prepare(media: str) -> None:
    """Guard the recordings, and have players keep their sound in the folder `media`."""
    shell: Any = get_ipython()
    show = partial(_show, Guard(Path(media)), partial(_whole_player, Path(media)))
    shell.display_formatter.ipython_display_formatter.for_type(WithStill, show)


def _show(guard: Guard, draw_player: DrawPlayer, widget: Any) -> None:
    data = {"text/html": _markup(widget, draw_player)}
    publish_display_data(data, {"credits": guard.credits})  # type: ignore[no-untyped-call]


def _markup(widget: Any, draw_player: DrawPlayer) -> str:
    if not isinstance(widget, Explorer):
        return still_html(widget, draw_player)
    if widget.view is None:  # it waits for Run
        widget.refresh()
    if isinstance(widget, ScoreMap):
        widget.fill()
        note = "This map was filled beforehand. To hear its other cells, run the notebook."
    elif has_sliders(widget):
        return with_sliders(widget, draw_player)
    else:
        note = "This panel shows its default result. To move its controls, run the notebook."
    return small_print(note) + settled(widget, draw_player)


def _whole_player(media: Path, player: Any) -> str:
    """It has the very FLAC that the notebook's player is sent."""
    sources = []
    for slot in range(len(player.playlist["tracks"])):
        flac = getattr(player, f"clip_{slot}")["audio"]
        jpeg = getattr(player, f"image_{slot}")["jpeg"]
        sound = store(media, flac, ".flac") if flac else ""
        sources.append((sound, "" if player._blind else store_spectrogram(media, jpeg)))
    return player_html(player.playlist, sources)
