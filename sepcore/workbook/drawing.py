"""Figures as finished pictures, and the colours that every chapter shares.

Nothing here touches pyplot, whose global state is corrupted by widget callbacks on other threads.
"""

from __future__ import annotations

import base64
import functools
import html
import io
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ParamSpec

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image

# From the Okabe-Ito palette, which stays distinct under every common colour blindness.
VOICE, MUSIC, MIXTURE, ACCENT, OTHER = "#D55E00", "#0072B2", "#444444", "#009E73", "#CC79A7"
VOICE_MAP = LinearSegmentedColormap.from_list("voice", ["white", "#F0A060", VOICE, "#4A1F00"])
MUSIC_MAP = LinearSegmentedColormap.from_list("music", ["white", "#70B8E4", MUSIC, "#00233A"])
MIXTURE_MAP = LinearSegmentedColormap.from_list("mixture", ["white", "#B0B0B0", "#505050", "black"])
MASK_MAP = LinearSegmentedColormap.from_list("mask", ["#DCECF6", "#F3E3D3", VOICE])

_DPI = 110
LOCK = threading.RLock()  # matplotlib's font cache is shared between figures
_RECYCLED: ContextVar[dict[Hashable, Any] | None] = ContextVar("recycled", default=None)
Arguments = ParamSpec("Arguments")


@dataclass(frozen=True, repr=False)
class Picture:
    """A PNG that shows in a notebook, with a description for screen readers."""

    png: bytes
    description: str

    def __repr__(self) -> str:
        return f"<Picture: {self.description}>"

    def as_html(self) -> str:
        """An `img` element that holds the picture."""
        source = f"data:image/png;base64,{base64.b64encode(self.png).decode()}"
        return f'<img src="{source}" alt="{html.escape(self.description)}">'

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, str], dict[str, Any]]:
        encoded = base64.b64encode(self.png).decode()
        return {"image/png": encoded}, {"image/png": {"alt": self.description}}


def role(name: str) -> str:
    """Whether a track or curve called `name` is "voice", "music" or "mixture"."""
    for word in name.lower().replace(",", " ").replace(":", " ").split():
        if word in ("voice", "vocals", "speech", "note", "notes", "unvoiced", "voiced"):
            return "voice"
        if word in ("music", "accompaniment"):
            return "music"
    return "mixture"


def colour_of(name: str) -> str:
    """The colour of a curve called `name`."""
    return {"voice": VOICE, "music": MUSIC, "mixture": MIXTURE}[role(name)]


def colour_map_of(name: str) -> LinearSegmentedColormap:
    """The colours of a spectrogram called `name`."""
    return {"voice": VOICE_MAP, "music": MUSIC_MAP, "mixture": MIXTURE_MAP}[role(name)]


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 2.8, **layout: Any
) -> tuple[Figure, list[Any]]:
    """A figure as wide as a notebook cell, and its axes as a flat list.

    Parameters
    ----------
    rows, columns : int
        The grid of plots.
    height : float
        In inches.
    **layout
        Passed to matplotlib's `subplots`, such as `sharey`.

    Returns
    -------
    figure : matplotlib.figure.Figure
        Not known to pyplot, so safe on any thread.
    axes : list
        Row by row.
    """
    kept, shape = _RECYCLED.get(), repr((rows, columns, height, layout))
    if kept is not None and shape in kept:
        figure, axes = kept[shape]
        return figure, list(axes)
    figure = Figure(figsize=(9, height), dpi=_DPI, layout="constrained", facecolor="white")
    axes = list(figure.subplots(rows, columns, squeeze=False, **layout).flat)
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)
    if kept is not None:
        kept[shape] = figure, list(axes)
    return figure, axes


@contextmanager
def recycling(figures: dict[Hashable, Any]) -> Iterator[None]:
    """Have `panels` keep its figures in `figures`, and return one of those where it can."""
    token = _RECYCLED.set(figures)
    try:
        yield
    finally:
        _RECYCLED.reset(token)


def label(ax: Any, title: str = "", x: str = "", y: str = "", *, legend: bool = False) -> None:
    """Name a plot and its axes. Dollar signs in a title stay dollar signs."""
    ax.set_title(title, fontsize=10, loc="left", parse_math=False, y=1)
    ax.set_xlabel(x, fontsize=9)
    ax.set_ylabel(y, fontsize=9)
    if legend:
        ax.legend(fontsize=8, framealpha=0.85, edgecolor="none")


def picture(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Picture]:
    """Turn a function that draws a figure into one that returns a `Picture`.

    Parameters
    ----------
    draw : function
        Returns a figure made by `panels`.

    Returns
    -------
    function
        Takes the same arguments, and returns the figure as a PNG, described by its labels.
    """
    layouts: dict[object, list[Any]] = {}

    @functools.wraps(draw)
    def render(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Picture:
        with LOCK:
            figure = draw(*args, **kwargs)
            canvas: Any = FigureCanvasAgg(figure)
            _draw_with_known_layout(figure, canvas, layouts)
        return as_picture(figure, canvas)

    return render


def as_picture(figure: Figure, canvas: Any) -> Picture:
    """What has been drawn on a figure's canvas."""
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    png = io.BytesIO()
    image.convert("RGB").save(png, "PNG", compress_level=2)
    return Picture(png.getvalue(), " ".join(filter(None, map(_describe, figure.axes))))


def _describe(ax: Any) -> str:
    """A plot in words: its title, its axes and its legend."""
    x, y, legend = ax.get_xlabel(), ax.get_ylabel(), ax.get_legend()
    if ax.get_label() == "<colorbar>":
        return y and f"Colour: {y}."
    names = [text.get_text() for text in legend.get_texts()] if legend else []
    shown = ", ".join(names)
    parts = ax.get_title(loc="left"), x and f"Across: {x}", y and f"Up: {y}"
    return " ".join(f"{part}." for part in (*parts, shown and f"Shown: {shown}") if part)


def _draw_with_known_layout(figure: Figure, canvas: Any, layouts: dict[object, list[Any]]) -> None:
    """Working out the margins is half the cost of drawing, and a slider seldom changes them."""
    key = tuple(
        (ax.get_ylim(), ax.get_xlabel(), ax.get_ylabel(), ax.get_title(loc="left"))
        for ax in figure.axes
    )
    if key in layouts:
        figure.set_layout_engine("none")
        for ax, place in zip(figure.axes, layouts[key], strict=True):
            ax.set_position(place)
    canvas.draw()
    layouts.clear()
    layouts[key] = [ax.get_position(original=True) for ax in figure.axes]
