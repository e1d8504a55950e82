"""What the released notebook 04 calls."""

from __future__ import annotations

from matplotlib.figure import Figure

from sepcore.base.table import Table
from sepcore.workbook.chapters.power_chapter.figures import one_bin
from sepcore.workbook.chapters.power_chapter.panels import (
    PENALTY,
    POWER_STATES,
    explore_deltas,
    explore_error_analysis,
)
from sepcore.workbook.drawing import MIXTURE, VOICE, label, panels, picture

__all__ = [
    "PENALTY",
    "POWER_STATES",
    "against_penalty",
    "explore_deltas",
    "explore_pulls",
    "one_bin",
]

explore_pulls = explore_error_analysis


@picture
def against_penalty(table: Table) -> Figure:
    """Show the speech's SDR and SegSDR against r, beside those of the spectral GMM.

    Parameters
    ----------
    table : Table
        The scores in dB, as `evaluation.delta_table` gives them.

    Returns
    -------
    Picture
        One plot for each measure. The static estimator is the last point, as r = ∞.
    """
    figure, axes = panels(1, 2, height=2.6)
    names = [str(row[0]) for row in table.rows[2:]] + ["static"]
    for ax, measure in zip(axes, ("speech SDR", "speech SegSDR"), strict=True):
        ax.plot(
            [name.removeprefix("r = ") for name in names],
            [table[name, measure] for name in names],
            "o-",
            c=VOICE,
            label="power GMM",
        )
        ax.axhline(table["spectral", measure], c=MIXTURE, ls="--", label="spectral GMM")
        label(ax, f"{measure} against r", "r", "dB", legend=True)
    return figure
