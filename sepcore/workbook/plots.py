"""The plots that several chapters use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.workbook.drawing import (
    ACCENT,
    MASK_MAP,
    MIXTURE,
    OTHER,
    VOICE,
    colour_map_of,
    colour_of,
    label,
    panels,
    picture,
    role,
)

RANGE_DB = 65  # below a spectrogram's peak; anything fainter is white
TIME, FREQUENCY = "time (s)", "frequency (Hz)"
_COLUMNS = 1200  # more would not show


def to_db(power: FloatArray) -> FloatArray:
    """Power in decibels, with zero far below anything that is drawn."""
    return np.asarray(10 * np.log10(np.maximum(power, 1e-20)))


def draw_image(
    ax: Any, values: FloatArray, times: FloatArray, rows: FloatArray, **style: Any
) -> Any:
    """Show `values`, (rows, frames), on evenly spaced axes."""
    half_row = (rows[1] - rows[0]) / 2 if len(rows) > 1 else 0.5
    extent = (times[0], max(times[-1], times[0] + 1e-3), rows[0] - half_row, rows[-1] + half_row)
    shown = values[:, :: -(-values.shape[1] // _COLUMNS)]
    style = {"interpolation_stage": "data"} | style
    return ax.imshow(shown, origin="lower", aspect="auto", extent=extent, **style)


def draw_power(
    ax: Any, name: str, power: FloatArray, times: FloatArray, hz: FloatArray, peak: float
) -> Any:
    """Show a spectrogram in its source's colours, in dB below `peak`."""
    label(ax, name, TIME, FREQUENCY)
    decibels = to_db(power / max(peak, 1e-30))
    return draw_image(ax, decibels, times, hz, cmap=colour_map_of(name), vmin=-RANGE_DB, vmax=0)


def draw_mask(ax: Any, name: str, mask: FloatArray, times: FloatArray, hz: FloatArray) -> Any:
    """Show a mask: the voice's colour at 1, the music's at 0."""
    label(ax, name, TIME, FREQUENCY)
    mask = mask if mask.ndim == 2 else mask.mean(axis=0)
    return draw_image(ax, mask, times, hz, cmap=MASK_MAP, vmin=0, vmax=1)


def draw_segments(ax: Any, segments: FloatArray, low: float, high: float, **style: Any) -> None:
    """Shade the segments between two heights, given as shares of the plot's."""
    spans = [(start, end - start) for start, end in segments]
    style = {"facecolor": VOICE, "transform": ax.get_xaxis_transform()} | style
    ax.broken_barh(spans, (low, high - low), **style)


def add_colour_bar(image: Any, axes: Any, unit: str) -> None:
    """Say what the colours of an image mean."""
    bar = image.figure.colorbar(image, ax=axes, pad=0.01, fraction=0.04)
    bar.set_label(unit, fontsize=9)
    bar.ax.tick_params(labelsize=8)


@picture
def spectrograms(
    powers: Mapping[str, FloatArray], times: FloatArray, hz: FloatArray, *, top: float = 4000
) -> Figure:
    """Power spectrograms side by side, on one scale, up to `top` Hz.

    Parameters
    ----------
    powers : mapping of (bins, frames)
        By title. A title that names the voice or the music picks its colour.
    times : (frames,)
        The centre of each frame in seconds.
    hz : (bins,)
        The centre of each bin in Hz.
    top : float
        The highest frequency shown, in Hz.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(1, len(powers), height=3, sharey=True)
    peak = max(float(power.max()) for power in powers.values())
    for ax, (name, power) in zip(axes, powers.items(), strict=True):
        image = draw_power(ax, name, power[hz <= top], times, hz[hz <= top], peak)
        ax.label_outer()
    add_colour_bar(image, axes, "power (dB)")
    return figure


@picture
def masks(
    named: Mapping[str, FloatArray], times: FloatArray, hz: FloatArray, *, top: float = 4000
) -> Figure:
    """Masks side by side, up to `top` Hz.

    Parameters
    ----------
    named : mapping of (bins, frames) or (channels, bins, frames)
        Masks by title. Channels are averaged.
    times : (frames,)
        The centre of each frame in seconds.
    hz : (bins,)
        The centre of each bin in Hz.
    top : float
        The highest frequency shown, in Hz.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(1, len(named), height=3, sharey=True)
    for ax, (name, mask) in zip(axes, named.items(), strict=True):
        image = draw_mask(ax, name, mask[..., hz <= top, :], times, hz[hz <= top])
        ax.label_outer()
    add_colour_bar(image, axes, "voice's share")
    return figure


def draw_curves(ax: Any, x: Sequence[float] | FloatArray, named: Mapping[str, Any]) -> None:
    """Draw curves: those of a source in its colour, and any others in colours of their own."""
    neutral = cycle([MIXTURE, ACCENT, OTHER, "#E69F00", "#56B4E9"])
    dashes = {source: cycle(["-", "--", ":", "-."]) for source in ("voice", "music")}
    for name, values in named.items():
        source = role(name)
        colour = colour_of(name) if source in dashes else next(neutral)
        dash = next(dashes[source]) if source in dashes else "-"
        marker = "o" if len(x) <= 16 else None
        ax.plot(x[: len(values)], values, dash, c=colour, marker=marker, ms=4, lw=1.4, label=name)
    ax.grid(alpha=0.25)


@picture
def curves(
    x: Sequence[float] | FloatArray,
    named: Mapping[str, Any],
    *,
    title: str,
    x_label: str,
    y_label: str,
    steps: bool = False,
) -> Figure:
    """Curves over one axis.

    Parameters
    ----------
    x : (points,)
        The places on the horizontal axis.
    named : mapping of (points,)
        The curves, by their names in the legend.
    title, x_label, y_label : str
        The plot's title, and each axis's name with its unit.
    steps : bool
        Space the values of `x` evenly, as on a slider.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels()
    draw_curves(ax, np.arange(len(x)) if steps else x, named)
    if steps:
        ax.set_xticks(range(len(x)), ["∞" if value == np.inf else f"{value:g}" for value in x])
    label(ax, title, x_label, y_label, legend=len(named) > 1)
    return figure


@picture
def with_intervals(
    table: Table,
    *,
    title: str,
    y_label: str,
    x_label: str = "",
    names: Sequence[str] = (),
    steps: bool = False,
) -> Figure:
    """A report's table as curves over its first column, each in the band of its interval.

    Parameters
    ----------
    table : Table
        The interval of a column called "gain" is in "gain, low" and "gain, high".
    title, y_label, x_label : str
        The plot's title, and each axis's name with its unit. `x_label` defaults to the heading of
        the first column.
    names : sequence of str
        The columns to draw. The default is all that have an interval.
    steps : bool
        Space the rows evenly, as on a slider.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    cells = dict(zip(table.columns, zip(*table.rows, strict=True), strict=True))
    names = names or [name for name in cells if f"{name}, low" in cells]
    conditions = np.array(cells[table.columns[0]], float)
    x = np.arange(len(conditions)) if steps else conditions
    figure, (ax,) = panels()
    draw_curves(ax, x, {name: np.array(cells[name], float) for name in names})
    for name, line in zip(names, list(ax.lines), strict=True):
        if f"{name}, low" in cells:
            ends = (np.array(cells[f"{name}, {end}"], float) for end in ("low", "high"))
            ax.fill_between(x, *ends, color=line.get_color(), alpha=0.13, lw=0)
    if ax.get_ylim()[0] < 0 < ax.get_ylim()[1]:
        ax.axhline(0, c=MIXTURE, lw=0.7)
    if steps:
        ax.set_xticks(x, [f"{value:.3g}" for value in conditions])
    label(ax, title, x_label or table.columns[0], y_label, legend=len(names) > 1)
    return figure


@picture
def history(values: FloatArray, *, title: str, unit: str = "nats per frame") -> Figure:
    """An objective over the iterations, relative to where it started.

    Parameters
    ----------
    values : (iterations,)
        The `history` of a `Fit`.
    title, unit : str
        The plot's title, and the objective's unit.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels(height=2.3)
    draw_curves(ax, np.arange(len(values)), {"objective": values - values[0]})
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    label(ax, title, "iteration", f"change ({unit})")
    return figure


def draw_salience(
    ax: Any, name: str, salience: FloatArray, times: FloatArray, f0s: FloatArray, **style: Any
) -> None:
    """Show the strength of each pitch over time, on an axis of octaves labelled in Hz."""
    relative = to_db(salience[: len(f0s)] / max(float(np.percentile(salience, 99.9)), 1e-20))
    style = {"cmap": colour_map_of("voice"), "vmin": -40, "vmax": 0} | style
    draw_image(ax, relative, times, np.log2(f0s), **style)
    ticks = [hz for hz in (50, 100, 200, 400, 800, 1600) if f0s[0] - 1 <= hz <= f0s[-1] + 1]
    ax.set_yticks(np.log2(ticks), ticks)
    label(ax, name, TIME, "pitch (Hz)")


def draw_melody(ax: Any, melody: tuple[FloatArray, FloatArray], **style: Any) -> None:
    """Draw a melody over `draw_salience`, leaving its silences blank."""
    times, hz = melody
    ax.plot(times[hz > 0], np.log2(hz[hz > 0]), ".", scalex=False, scaley=False, **style)
