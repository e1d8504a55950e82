"""The cells of a map of scores, as buttons that the browser draws."""

from __future__ import annotations

import html
import itertools
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets
from matplotlib import colormaps
from matplotlib.colors import to_hex

from sepcore.workbook.widgets.controls import Control, format_value
from sepcore.workbook.widgets.markup import plain

_SIGNS = {"paper": "◆", "best": "★"}  # as in map_grid.js
_LIGHT_LEVEL = 0.45  # of viridis: above it, black text reads better than white
_LEAST_RANGE = 1.0  # dB or %: smaller differences are not stretched over all the colours


class MapGrid(anywidget.AnyWidget):
    """A heat map over two sliders, or a curve over one. `choose` is given a clicked cell's number.

    Cells are numbered along the first slider, and then up the second.
    """

    _esm = Path(__file__).with_name("map_grid.js")
    _css = Path(__file__).with_name("map_grid.css")
    axes: Any = traitlets.List().tag(sync=True)
    cells: Any = traitlets.List().tag(sync=True)
    marks = traitlets.Dict().tag(sync=True)  # a cell's number for "paper", "best" and "present"

    def __init__(self, controls: Sequence[Control], choose: Callable[[int], None]) -> None:
        axes = [
            {"name": f"{c.symbol} {c.meaning}".strip(), "values": list(map(format_value, c.values))}
            for c in controls
        ]
        super().__init__(axes=axes)
        self.on_msg(lambda _, message, __: choose(message["cell"]))

    def show(self, scores: Sequence[float | str | None], **marks: int | None) -> None:
        """Draw each cell: a score, the reason why it has none, or None if it is still to come."""
        known = [each for each in scores if isinstance(each, float) and math.isfinite(each)]
        top = max(known, default=0)
        span = max(top - min(known, default=0), _LEAST_RANGE)
        with self.hold_sync():
            self.cells = [None if each is None else _cell(each, top, span) for each in scores]
            self.marks = marks

    def _still(self, _: object) -> str:
        across, *up = self.axes
        columns, rows = across["values"], up[0]["values"] if up else [""]
        lines = [
            _heading(row) + "".join(map(self._still_cell, range(first, first + len(columns))))
            for row, first in zip(rows, itertools.count(0, len(columns)))
        ]
        lines = ["<td></td>" + "".join(map(_heading, columns)), *reversed(lines)]
        ways = zip(("Across", "Up"), self.axes, strict=False)
        caption = plain(" ".join(f"{way}: {axis['name']}." for way, axis in ways))
        table = "".join(f"<tr>{line}</tr>" for line in lines)
        return f'{caption}<div style="overflow-x: auto"><table>{table}</table></div>'

    def _still_cell(self, number: int) -> str:
        cell = (self.cells[number] if self.cells else None) or {"text": ""}
        signs = [sign for role, sign in _SIGNS.items() if self.marks.get(role) == number]
        colours = f"background-color: {cell['fill']}; color: {cell['ink']}" if "ink" in cell else ""
        text = "&nbsp;".join([*signs, cell["text"]])
        return f'<td style="text-align: right; {colours}">{text}</td>'


def _heading(text: str) -> str:
    return f'<th style="text-align: right">{html.escape(text)}</th>'


def _cell(score: float | str, top: float, span: float) -> dict[str, Any]:
    if isinstance(score, str):
        return {"text": "failed", "note": score}
    if not math.isfinite(score):
        return {"text": "n/a", "note": "a signal is silent, or has none of this kind of error"}
    level = 1 - (top - score) / span
    return {
        "text": f"{score:z.1f}".replace("-", "−"),
        "level": level,
        "fill": to_hex(colormaps["viridis"](level)),
        "ink": "black" if level > _LIGHT_LEVEL else "white",
    }
