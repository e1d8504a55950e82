"""The maps of notebook 03."""

from __future__ import annotations

import math

from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.workbook.widgets.explorer import Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.score_map import ScoreMap
from sepcore.workbook.widgets.song_menu import WITH_PASSAGES
from sepcore.workbook.widgets.view import Run, run

_TAU = option_control("gmm-adapted", "tau", values=(0, 0.3, 1, 10, 100, 1000, math.inf))
_PSI = option_control("gmm-adapted", "psi", values=(-3, -2, -1, 0, 1, 2, 3), default=0)
_STATES = option_control("gmm-adapted", "n_states")


def map_tau_and_psi(song: Song) -> ScoreMap:
    """A map of `gmm-adapted` over τ and ψ.

    Parameters
    ----------
    song : Song
        The song to separate.

    Returns
    -------
    ScoreMap
        The panel, which computes its map when **Fill the map** is pressed.
    """
    paper = {"tau": 0, "psi": 0}
    return ScoreMap(_adapted, [_TAU, _PSI], song, paper=paper, examples=WITH_PASSAGES)


def map_tau_and_states(song: Song) -> ScoreMap:
    """A map of `gmm-adapted` over τ and Q.

    Parameters
    ----------
    song : Song
        The song to separate.

    Returns
    -------
    ScoreMap
        The panel, which computes its map when **Fill the map** is pressed.
    """
    paper = {"tau": 0, "n_states": 32}
    return ScoreMap(_adapted, [_TAU, _STATES], song, paper=paper, examples=WITH_PASSAGES)


def _adapted(song: Song, settings: Settings, progress: ProgressCallback) -> Run:
    return run(song, "gmm-adapted", progress, **settings)
