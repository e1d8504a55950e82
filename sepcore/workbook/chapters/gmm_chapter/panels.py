"""Panels of notebook 02."""

from __future__ import annotations

from dataclasses import replace

from sepcore.base.progress import ProgressCallback
from sepcore.data import EXAMPLES, Song
from sepcore.workbook.chapters.gmm_chapter.figures import models_and_mask
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.view import Code, View, run

N_STATES = option_control("gmm", "n_states")


def explore_models(song: Song) -> Explorer:
    """A panel that runs `gmm` with a choice of Q, and of general or ideal models.

    Parameters
    ----------
    song : Song
        The song to separate. Ideal models are trained on its stems.

    Returns
    -------
    Explorer
        The panel, which shows the models and the mask and plays the result.
    """
    kinds = {"general: other recordings": False, "ideal: this song's stems": True}
    return Explorer(
        _models_view,
        [N_STATES, Control("ideal", "", "models trained on", False, kinds)],
        song,
        examples=EXAMPLES,
        pure=True,
    )


def _models_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    train: Settings = {"train": Code("song.stems()", song.stems())} if settings["ideal"] else {}
    done = run(song, "gmm", progress, n_states=settings["n_states"], **train)
    return done.view(models_and_mask(done.result))


def explore_voice_adaptation(song: Song) -> Explorer:
    """A panel that adapts the voice model in the ways of Ozerov 2005: not, by a filter, or fully.

    As in that paper, the true vocal segments are given, and the voice is silent outside them.

    Parameters
    ----------
    song : Song
        The song to separate. It needs vocal segments, or stems to find them from.

    Returns
    -------
    Explorer
        The panel, which shows the adapted models and the mask and plays the result.
    """
    ways = {
        "nothing": (),
        "its filter": ("voice_filter",),
        "everything": ("voice_model",),
    }
    controls = [
        N_STATES,
        Control("adapt", "", "what the voice adapts", ("voice_filter",), ways, "its filter"),
        replace(option_control("gmm-adapted", "n_iter"), symbol=""),
        option_control("gmm-adapted", "filter_adapted", default=True),
    ]
    return Explorer(
        _voice_adaptation_view,
        controls,
        song,
        examples=("vocadito", "strings", "synthetic"),
        pure=True,
    )


def _voice_adaptation_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    segments = Code("song.true_segments()", song.true_segments())
    as_in_2005: Settings = {"vocal_segments": segments, "adapt_on": "vocal", "mute_nonvocal": True}
    done = run(song, "gmm-adapted", progress, **settings, **as_in_2005)
    return done.view(models_and_mask(done.result))
