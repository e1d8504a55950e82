"""A panel's figure, redrawn without its axes for as long as they stay the same."""

from __future__ import annotations

import functools
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from sepcore.workbook.drawing import LOCK, Picture, as_picture, recycling

Arguments = ParamSpec("Arguments")
_MOST_FRAMES = 4  # of about 1 MB each
_WIDEST_TICK = "000"


def live_picture(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Picture]:
    """Like `picture`, but several times as fast when only the data change.

    Making the axes and drawing their ticks is most of a figure's cost. So `panels` hands `draw` its
    last figure again with the data taken out, and the new data are drawn over the kept pixels.

    Parameters
    ----------
    draw : function
        Returns a figure made by `panels`. It adds no axes, such as a colour bar's, and sets the
        same labels, ticks and scales on every call, though it may set them to other values. An
        axis whose range follows a slider is marked by `axis.set_animated(True)`, and is then drawn
        with the data.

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
                    artists = [*_data(ax), *ax.spines.values(), *_moving_axes(ax)]
                    for artist in sorted(artists, key=_depth):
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


def _moving_axes(ax: Any) -> list[Any]:
    return [axis for axis in (ax.xaxis, ax.yaxis) if axis.get_animated()]


@contextmanager
def _room_for_any_ticks(figure: Figure) -> Iterator[None]:
    """Give each moving axis one wide label, so that the margins do not depend on its range."""
    axes = [axis for ax in figure.axes for axis in _moving_axes(ax)]
    tickers = [(axis.get_major_locator(), axis.get_major_formatter()) for axis in axes]
    for axis in axes:
        axis.set_major_locator(FixedLocator([axis.get_view_interval().mean()]))
        axis.set_major_formatter(_WIDEST_TICK)
    try:
        yield
    finally:
        for axis, (locator, formatter) in zip(axes, tickers, strict=True):
            axis.set_major_locator(locator)
            axis.set_major_formatter(formatter)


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
        with _room_for_any_ticks(figure):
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
    return _axis_appearance(ax.xaxis), _axis_appearance(ax.yaxis), ax.get_title(loc="left")


def _axis_appearance(axis: Any) -> Hashable:
    if axis.get_animated():
        return str(axis.get_label_text())
    places = axis.get_majorticklocs()
    ticks = *places, *axis.get_major_formatter().format_ticks(places)
    return *axis.get_view_interval(), *ticks, axis.get_label_text(), axis.get_scale()
