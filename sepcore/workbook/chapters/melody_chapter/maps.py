"""The map of notebook 07."""

from __future__ import annotations

from sepcore.base.progress import ProgressCallback
from sepcore.data import EXAMPLES, Song
from sepcore.workbook.widgets.explorer import Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.score_map import ScoreMap
from sepcore.workbook.widgets.view import Run, run


def map_jump_penalty(song: Song) -> ScoreMap:
    """A curve of `source-filter` over its jump penalty, with the quick preset.

    Parameters
    ----------
    song : Song
        The song to separate.

    Returns
    -------
    ScoreMap
        The panel, which computes its map when **Fill the map** is pressed.
    """
    jump = option_control("source-filter", "jump_penalty")  # the paper gives no value for it
    return ScoreMap(_previewed, [jump], song, examples=EXAMPLES)


def _previewed(song: Song, settings: Settings, progress: ProgressCallback) -> Run:
    return run(song, "source-filter", progress, preset="preview", **settings)
