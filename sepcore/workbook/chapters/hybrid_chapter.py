"""Figures and panels of notebook 09."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from sepcore.audio.melody import Melody
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.base.table import Table
from sepcore.data import EXAMPLES, Song
from sepcore.hybrid.features import F0S, FEATURE_NAMES, GRID
from sepcore.workbook import plots
from sepcore.workbook.chapters.melody_chapter import mask_and_melody
from sepcore.workbook.drawing import (
    ACCENT,
    MIXTURE,
    MIXTURE_MAP,
    OTHER,
    VOICE,
    label,
    panels,
    picture,
)
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import method_controls, options_from
from sepcore.workbook.widgets.view import View, run

SWITCHES = method_controls("hybrid")


@picture
def some_feature_maps(frames: FloatArray, times: FloatArray, names: tuple[str, ...]) -> Figure:
    """Draw some of a song's feature maps side by side, from 100 Hz to 4 kHz.

    Parameters
    ----------
    frames : (frames, 7, grid)
        The maps, as `hybrid.feature_maps` gives them.
    times : (frames,)
        The centre of each frame, in seconds.
    names : tuple of str
        The maps to draw, from `hybrid.FEATURE_NAMES`.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, axes = panels(1, len(names), sharey=True)
    for ax, name in zip(axes, names, strict=True):
        values = frames[:, FEATURE_NAMES.index(name)].T.astype(float)
        low, high = np.percentile(values, [30, 99])
        plots.draw_image(ax, values, times, np.log2(GRID), cmap=MIXTURE_MAP, vmin=low, vmax=high)
        ax.set_yticks(np.log2([100, 300, 1000, 3000]), [100, 300, 1000, 3000])
        ax.set_ylim(np.log2([100, 4000]))
        label(ax, name.capitalize(), plots.TIME, plots.FREQUENCY)
        ax.label_outer()
    return figure


some_views = some_feature_maps  # its released name


@picture
def odds_and_voicing(odds: FloatArray, voicing: FloatArray, melody: Melody) -> Figure:
    """Draw the pitch network's odds with the melody over them, and the voicing's log odds below.

    Parameters
    ----------
    odds : (pitches, frames)
        The log odds of each pitch in nats, from `hybrid.pitch_odds`.
    voicing : (frames,)
        The log odds that the voice sings, in nats.
    melody : (times, hz)
        The time in seconds and the pitch in Hz of those same frames, with 0 for silence.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (above, below) = panels(2, height=3.8, sharex=True, height_ratios=[2.5, 1])
    title = "Odds of each pitch, and in orange the melody"
    plots.draw_salience(
        above, title, np.exp(odds.clip(max=3)), melody[0], F0S, cmap=MIXTURE_MAP, vmin=-30
    )
    plots.draw_melody(above, melody, c=VOICE, ms=2)
    above.label_outer()
    below.plot(melody[0], voicing, c=VOICE, lw=1)
    below.axhline(0, c=MIXTURE, lw=0.7)
    label(below, "Is it a singer?", plots.TIME, "log odds (nats)")
    return figure


@picture
def gains(table: Table, columns: Mapping[str, str]) -> Figure:
    """Draw as bars how many dB are lost when each ingredient of `hybrid` is left out.

    Parameters
    ----------
    table : Table
        Scores as in `our_report("hybrid")["ablation"]`. The first row is the whole method's, and
        each other row is without one ingredient.
    columns : mapping of str to str
        Up to three names for the legend, each with the column of the table that it stands for.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (ax,) = panels()
    scores = np.array(
        [[row[table.columns.index(c)] for c in columns.values()] for row in table.rows], float
    )
    places, width = np.arange(len(scores) - 1), 0.8 / len(columns)
    for n, (name, colour) in enumerate(zip(columns, (MIXTURE, ACCENT, OTHER), strict=False)):
        bars = ax.bar(
            places + n * width, scores[0, n] - scores[1:, n], width, color=colour, label=name
        )
        ax.bar_label(bars, fmt="%.1f", fontsize=8)
    names = [str(row[0]).removeprefix("without ").replace("_", " ") for row in table.rows[1:]]
    ax.set_xticks(places + 0.4 - width / 2, names)
    ax.margins(y=0.15)
    label(ax, "What is lost when one ingredient is left out", "", "dB", legend=True)
    return figure


def switched_off(settings: Settings) -> Settings:
    """Turn the positions of the ingredients' switches into the option `without`.

    Parameters
    ----------
    settings : dict
        A panel's settings, with True or False under the name of each ingredient.

    Returns
    -------
    options : dict
        Options for `sepcore.separate`. `without` lists the ingredients that are off, if any are.
    """
    return options_from("hybrid", settings)


def explore_ingredients(song: Song) -> Explorer:
    """A panel that separates a song by `hybrid`, with a switch for each ingredient.

    Parameters
    ----------
    song : Song
        The song to separate when Run is pressed.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    return Explorer(_ingredients_view, SWITCHES, song, on_demand=True, examples=EXAMPLES)


def _ingredients_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    done = run(song, "hybrid", progress, **switched_off(settings))
    return done.view(mask_and_melody(done.result))
