"""The map of notebook 04."""

from __future__ import annotations

import math

from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.workbook.widgets.explorer import Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.score_map import ScoreMap
from sepcore.workbook.widgets.song_menu import WITH_STEMS
from sepcore.workbook.widgets.view import Run, run_on_split


def map_penalty_and_states(song: Song) -> ScoreMap:
    """A map of `power-gmm` over r and Q.

    Parameters
    ----------
    song : Song
        It needs stems or training audio, as `Song.train_and_test` does.

    Returns
    -------
    ScoreMap
        The panel, which computes its map when **Fill the map** is pressed.
    """
    controls = [
        option_control("power-gmm", "delta_penalty", values=(1, 2, 3, 7, 15, 100, math.inf)),
        option_control("power-gmm", "n_states"),
    ]
    paper = {"delta_penalty": 7, "n_states": 16}
    return ScoreMap(_with_deltas, controls, song, paper=paper, examples=WITH_STEMS)


def _with_deltas(song: Song, settings: Settings, progress: ProgressCallback) -> Run:
    return run_on_split(song, "power-gmm", progress, **settings)
