"""A sweep as a curve or a heat map. This needs matplotlib, so it is imported on first use."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from sepcore.base.arrays import FloatArray
from sepcore.evaluation.sweeps.axes import Axis

_INK, _BEST, _PAPER, _GAP = "#444444", "#D55E00", "#000000", "#E4E4E4"
_WIDTH, _DPI = 8, 110  # inches, and dots in each
_MOST_TICKS = 20  # on an axis; with more values, some go unlabelled
_MOST_NUMBERED = (24, 14)  # rows and columns of a map whose cells have room for their means
_LABEL_LETTERS = 32  # of a value's label, beyond which its start is cut
_AXIS_LETTERS = 70  # of all the labels below a plot, beyond which they slant
_CAPTION_LETTERS = 115  # in a line
_PLAIN: dict[str, Any] = {"parse_math": False}  # a dollar sign in a name is a dollar sign


class SweepFigure(Figure):
    """A figure that shows in a notebook, although pyplot knows nothing of it."""

    def as_bytes(self, kind: str) -> bytes:
        """The contents of a file of this format."""
        file = io.BytesIO()
        self.savefig(file, format=kind)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        return self.as_bytes("png")


def draw(
    axes: Sequence[Axis],
    means: FloatArray,
    gaps: NDArray[np.str_],
    *,
    unit: str,
    title: str,
    caption: str,
) -> SweepFigure:
    """Plot `means`, which has a dimension for each axis. Where it is NaN, `gaps` has a word."""
    height = 4.4 if len(axes) == 1 else float(np.clip(2.6 + 0.4 * len(means), 4, 9))
    figure = SweepFigure(figsize=(_WIDTH, height), dpi=_DPI, layout="constrained")
    ax = figure.subplots()
    orders = [_order(axis) for axis in axes]

    def placed(indices: Sequence[Any]) -> list[int]:
        return [order.index(index) for order, index in zip(orders, indices, strict=True)]

    best = paper = None
    if np.isfinite(means).any():
        best = placed(np.unravel_index(np.nanargmax(means), means.shape))
    if all(axis.paper is not None for axis in axes):
        paper = placed([axis.paper for axis in axes])
    means, gaps = means[np.ix_(*orders)], gaps[np.ix_(*orders)]
    if len(axes) == 1:
        _curve(ax, means, gaps, best, paper, joined=_is_numeric(axes[0]))
        ax.set_ylabel(unit)
    else:
        _heat_map(ax, means, gaps, best, paper, unit)
        _name_axis(ax.yaxis, axes[0], orders[0])
    _name_axis(ax.xaxis, axes[-1], orders[-1])
    if best or paper:
        figure.legend(loc="outside upper right", ncols=2, frameon=False, fontsize=9)
    ax.set_title(title, loc="left", fontsize=10, wrap=True, **_PLAIN)
    lines = textwrap.fill(caption, _CAPTION_LETTERS, break_on_hyphens=False)
    figure.supxlabel(lines, x=0.01, ha="left", fontsize=8.5, color=_INK, **_PLAIN)
    return figure


def _is_numeric(axis: Axis) -> bool:
    values = [value for value in axis.values if value is not None]
    return all(isinstance(value, Real) and not isinstance(value, bool) for value in values)


def _order(axis: Axis) -> list[int]:
    """Numbers rise, with None after them. Anything else stays in the order given."""
    indices, values = range(len(axis.values)), axis.values
    if not _is_numeric(axis):
        return list(indices)
    return sorted(indices, key=lambda index: (values[index] is None, values[index] or 0))


def _name_axis(side: Any, axis: Axis, order: list[int]) -> None:
    """Values stand at equal steps, which gives 0, infinity and None a place."""
    step = math.ceil(len(order) / _MOST_TICKS)
    first = 0 if axis.paper is None else order.index(axis.paper) % step
    places = range(first, len(order), step)
    labels = [axis.labels[order[place]] for place in places]
    labels = [t if len(t) <= _LABEL_LETTERS else f"…{t[-_LABEL_LETTERS:]}" for t in labels]
    is_crowded = side.axis_name == "x" and max(map(len, labels)) * len(labels) > _AXIS_LETTERS
    slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    gap = "\n" if side.axis_name == "x" and not is_crowded else " "
    labels = [
        f"{label}{gap}(paper)" if order[place] == axis.paper else label
        for place, label in zip(places, labels, strict=True)
    ]
    side.set_ticks(places, labels, fontsize=9, **slant, **_PLAIN)
    side.set_label_text(axis.title, **_PLAIN)


def _curve(
    ax: Any,
    means: FloatArray,
    gaps: NDArray[np.str_],
    best: list[int] | None,
    paper: list[int] | None,
    *,
    joined: bool,
) -> None:
    ax.plot(means, "o-" if joined else "o", color=_INK, markersize=5)
    ring = {"marker": "s", "fillstyle": "none", "linestyle": "none"}
    if best:
        ax.plot(best, means[best], color=_BEST, markersize=13, mew=2.5, label="best", **ring)
    if paper:
        ax.axvline(paper[0], color=_PAPER, linestyle="--", linewidth=1, zorder=1, label="paper")
    for place in np.flatnonzero(np.isnan(means)):
        ax.axvspan(place - 0.5, place + 0.5, color=_GAP, linewidth=0, zorder=0)
        middle = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "center"}
        ax.text(place, 0.5, gaps[place], rotation=90, fontsize=9, backgroundcolor=_GAP, **middle)
    ax.set_xlim(-0.5, len(means) - 0.5)
    ax.margins(y=0.1)
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(axis="y", alpha=0.3)
    ax.spines[["top", "right"]].set_visible(False)
    if not best:
        ax.set_yticks([])


def _heat_map(
    ax: Any,
    means: FloatArray,
    gaps: NDArray[np.str_],
    best: list[int] | None,
    paper: list[int] | None,
    unit: str,
) -> None:
    n_rows, n_columns = means.shape
    edges = np.arange(n_columns + 1) - 0.5, np.arange(n_rows + 1) - 0.5
    mesh = ax.pcolormesh(*edges, np.ma.masked_invalid(means), cmap=colormaps["viridis"])
    if best:
        ax.figure.colorbar(mesh, label=unit).formatter.set_useOffset(False)
    has_room = n_rows <= _MOST_NUMBERED[0] and n_columns <= _MOST_NUMBERED[1]
    text = {"ha": "center", "va": "center", "fontsize": 9 if n_columns < 10 else 7}
    for (row, column), mean in np.ndenumerate(means):
        if np.isnan(mean):
            ax.add_patch(_cell([row, column], 0, facecolor=_GAP, edgecolor="white", hatch="//"))
            ax.text(column, row, gaps[row, column] if has_room else "×", **text)
        elif has_room:
            colour = (
                "black" if mesh.norm(mean) > 0.5 else "white"
            )  # the map runs from dark to light
            ax.text(column, row, f"{mean:.2f}", color=colour, **text)
    outline = {"fill": False, "clip_on": False, "zorder": 3}
    if best:
        ax.add_patch(_cell(best, 0, edgecolor=_BEST, linewidth=3, label="best", **outline))
    if paper:  # black dashes on white show on any colour, and inside the outline of the best
        ax.add_patch(_cell(paper, 0.1, edgecolor="white", linewidth=2, **outline))
        dashes = {"edgecolor": _PAPER, "linewidth": 1.5, "linestyle": "--"}
        ax.add_patch(_cell(paper, 0.1, label="paper", **dashes, **outline))


def _cell(place: list[int], inset: float, **style: Any) -> Rectangle:
    row, column = place
    side = 1 - 2 * inset
    return Rectangle((column - side / 2, row - side / 2), side, side, **style)
