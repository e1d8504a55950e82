"""What the released notebook 09 calls."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from sepcore.base.arrays import FloatArray
from sepcore.hybrid.features import FEATURE_NAMES, GRID
from sepcore.workbook import plots
from sepcore.workbook.chapters.hybrid_chapter.figures import gains, odds_and_voicing
from sepcore.workbook.chapters.hybrid_chapter.panels import (
    SWITCHES,
    explore_ingredients,
    switched_off,
)
from sepcore.workbook.drawing import MIXTURE_MAP, label, panels, picture

__all__ = [
    "SWITCHES",
    "explore_ingredients",
    "gains",
    "odds_and_voicing",
    "some_views",
    "switched_off",
]


@picture
def some_views(frames: FloatArray, times: FloatArray, names: tuple[str, ...]) -> Figure:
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
