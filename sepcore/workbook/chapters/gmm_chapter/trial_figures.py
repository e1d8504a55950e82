"""Figures of notebook 02 that show the stored trial of Ozerov 2005."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from sepcore.base.table import Table
from sepcore.workbook.drawing import ACCENT, MIXTURE, MUSIC, VOICE, label, panels, picture

# The rows of Table 1 that each add one thing to the row before, and what the later three add.
_ROWS = (
    "general models, not muted",
    "general models",
    "music learned from non-vocal parts",
    "+ voice filter",
)
_STEPS = {"muting alone (the control)": MIXTURE, "then the music": MUSIC, "then the filter": VOICE}
_GAIN = "gain in the voice's NSDR (dB)"


@picture
def claims(table: Table) -> Figure:
    """Each claim's measured difference in its interval, with the paper's and the verdict.

    Parameters
    ----------
    table : Table
        The "Claims" of a report. A claim that has no interval is left out.

    Returns
    -------
    Picture
        One line for each claim.
    """
    names = [str(row[0]) for row in table.rows if table[str(row[0]), "low"] is not None]
    paper, ours, low, high = (
        np.array([table[name, column] for name in names], float)
        for column in ("paper", "ours", "low", "high")
    )
    figure, (ax,) = panels(height=3)
    lines = np.arange(len(names))
    ax.axvline(0, c=MIXTURE, lw=0.7)
    ax.errorbar(ours, lines, xerr=[ours - low, high - ours], fmt="o", c=ACCENT, label="ours")
    ax.plot(paper, lines, "x", c="black", label="the paper", zorder=3)
    ax.set_yticks(lines, names)
    ax.invert_yaxis()
    verdicts = ax.secondary_yaxis("right")
    verdicts.set_yticks(lines, [table[name, "verdict"] for name in names], fontsize=9)
    label(ax, "The claims, with 95 % intervals", _GAIN)
    figure.legend(fontsize=8, loc="lower left", ncols=2)  # inside, its marks would pass for data
    return figure


@picture
def gains_by_set(tables: Mapping[str, Table]) -> Figure:
    """What muting, the song's own music and the voice's filter each add, on several sets of songs.

    Parameters
    ----------
    tables : mapping of str to Table
        Each set's `adaptation_table_2005`, by the name to show under its bars.

    Returns
    -------
    Picture
        Three bars for each set.
    """
    scores = np.array([[table[row, "ours"] for table in tables.values()] for row in _ROWS], float)
    figure, (ax,) = panels()
    places, width = np.arange(len(tables)), 0.25
    for shift, gains, step in zip((-width, 0, width), np.diff(scores, axis=0), _STEPS, strict=True):
        ax.bar(places + shift, gains, width, color=_STEPS[step], label=step)
    ax.set_xticks(places, list(tables))
    label(ax, "What each step adds to the one before", "set of songs", _GAIN, legend=True)
    return figure
