"""A panel's figure, redrawn without its axes for as long as they stay the same."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from sepcore.workbook.drawing import LOCK, Picture, as_picture, recycling

Arguments = ParamSpec("Arguments")
_MOST_FRAMES = 4  # of about 1 MB each


def live_picture(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Picture]:
    """Like `picture`, but several times as fast when only the data change.

    Making the axes and drawing their ticks is most of a figure's cost. So `panels` hands `draw` its
    last figure again with the data taken out, and the new data are drawn over the kept pixels.

    Parameters
    ----------
    draw : function
        Returns a figure made by `panels`. It adds no axes, such as a colour bar's, and sets the
        same labels, ticks and scales on every call, though it may set them to other values.

    Returns
    -------
    function
        Takes the same arguments, and returns the figure as a PNG, described by its titles.
    """
    figures: dict[Hashable, Any] = {}
    frames: dict[Hashable, tuple[Any, list[Any]]] = {}

    @functools.wraps(draw)
    def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Picture:
        with LOCK:
            try:
                with recycling(figures):
                    figure = draw(*args, **kwargs)
                canvas: Any = figure.canvas
                if not isinstance(canvas, FigureCanvasAgg):
                    canvas = FigureCanvasAgg(figure)
                _draw_frame(figure, canvas, frames)
                for ax in figure.axes:
                    for artist in sorted([*_data(ax), *ax.spines.values()], key=_depth):
                        ax.draw_artist(artist)
                return as_picture(figure, canvas)
            finally:
                for _, axes in figures.values():
                    for ax in axes:
                        _empty(ax)

    return render


def _depth(artist: Any) -> float:
    return float(artist.get_zorder())


def _data(ax: Any) -> list[Any]:
    drawn = {*ax.images, *ax.collections, *ax.patches, *ax.lines, *ax.texts, ax.get_legend()}
    return [artist for artist in ax.get_children() if artist in drawn]


def _empty(ax: Any) -> None:
    for artist in _data(ax):
        artist.remove()
    ax.containers.clear()
    ax.set_prop_cycle(None)
    ax.relim()
    ax.set_autoscale_on(True)


def _draw_frame(figure: Figure, canvas: Any, frames: dict[Hashable, tuple[Any, list[Any]]]) -> None:
    """Put all but the data on the canvas, and the axes in their places."""
    key = (id(figure), *map(_appearance, figure.axes))
    if key not in frames:
        hidden = [artist for ax in figure.axes for artist in (*_data(ax), *ax.spines.values())]
        hidden = [artist for artist in hidden if artist.get_visible()]
        for artist in hidden:
            artist.set_visible(False)
        for ax in figure.axes:  # so that the margins do not depend on the last figure's
            ax.set_position(ax.get_subplotspec().get_position(figure))  # type: ignore[union-attr]
            ax.set_in_layout(True)
        canvas.draw()
        for artist in hidden:
            artist.set_visible(True)
        if len(frames) == _MOST_FRAMES:
            del frames[next(iter(frames))]
        frames[key] = canvas.copy_from_bbox(figure.bbox), [a.get_position() for a in figure.axes]
    pixels, places = frames[key]
    canvas.restore_region(pixels)
    for ax, place in zip(figure.axes, places, strict=True):
        ax.set_position(place)


def _appearance(ax: Any) -> Hashable:
    limits = ax.get_xlim(), ax.get_ylim()
    ticks = [
        (*places, *axis.get_major_formatter().format_ticks(places), axis.get_label_text())
        for axis in (ax.xaxis, ax.yaxis)
        for places in [axis.get_majorticklocs()]
    ]
    return (*limits, *ticks, ax.get_title(loc="left"), ax.get_xscale(), ax.get_yscale())
