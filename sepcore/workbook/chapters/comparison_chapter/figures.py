"""The figures of notebook 08."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.workbook.drawing import ACCENT, MIXTURE, VOICE, label, panels, picture


@picture
def quality_against_time(summary: Table, by_song: Table) -> Figure:
    """Each method's mean NSDR against its speed, from the two tables of an evaluation.

    Parameters
    ----------
    summary, by_song : Table
        From the methods of those names on `Results`.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels(height=3)
    for method in by_song.columns[1:]:
        scores = np.array([by_song[str(row[0]), method] for row in by_song.rows], float)
        place = 60 / float(summary[method, "× real time"] or 1), scores.mean()
        ax.plot(
            *place, "D" if "oracle" in method else "o", c=MIXTURE if "oracle" in method else VOICE
        )
        ax.annotate(method, place, (6, 4), textcoords="offset points", fontsize=9)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.margins(0.15)
    ax.grid(alpha=0.25)
    label(ax, "Quality against time", "seconds for a minute of audio", "mean voice NSDR (dB)")
    return figure


@picture
def scores_by_song(tables: Mapping[str, Table]) -> Figure:
    """A dot for each song and a bar for each mean, in one plot for each kind of song.

    Parameters
    ----------
    tables : mapping of Table
        A `Results.by_song()` for each kind of song, by the plot's title.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(1, len(tables), height=3, sharex=True, sharey=True)
    for ax, (name, table) in zip(axes, tables.items(), strict=True):
        scores = np.array([row[1:] for row in table.rows], float)
        places = np.arange(scores.shape[1])
        ax.axvline(0, c="#BBBBBB", lw=0.8)
        ax.plot(scores.T, places, "o", c=VOICE, alpha=0.5, ms=5)
        ax.plot(scores.mean(axis=0), places, "|", c="black", ms=16)
        ax.set_yticks(places, table.columns[1:])
        label(ax, name, "voice NSDR (dB)")
    return figure


@picture
def paired_scores(scores: Mapping[str, FloatArray]) -> Figure:
    """Two methods' scores, joined song by song, and beside them the differences.

    Parameters
    ----------
    scores : mapping of (songs,)
        The NSDR in dB of two methods on the same songs, by their names.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    (first, a), (second, b) = scores.items()
    figure, (joined, apart) = panels(1, 2, height=3.2, sharey=True)
    joined.plot([0, 1], [b, a], "o-", c=VOICE, alpha=0.55, ms=4, lw=0.9)
    joined.set(xlim=(-0.3, 1.3), xticks=[0, 1], xticklabels=[second, first])
    label(joined, "A line for each song", y="voice NSDR (dB)")
    apart.plot(np.arange(len(a)) + 1, np.sort(a - b), "o", c=ACCENT, ms=4)
    apart.axhline(np.mean(a - b), c=ACCENT, ls="--", lw=1, label="mean difference")
    apart.axhline(0, c=MIXTURE, lw=0.7)
    apart.xaxis.set_major_locator(MaxNLocator(integer=True))
    label(apart, f"{first} less {second}, on the same scale", "songs, in order", legend=True)
    return figure
