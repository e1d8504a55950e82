"""The map of notebook 05."""

from __future__ import annotations

from dataclasses import replace

from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.score_map import ScoreMap
from sepcore.workbook.widgets.song_menu import WITH_STEMS
from sepcore.workbook.widgets.view import Code, Run, run, training_split


def map_states_and_training(song: Song) -> ScoreMap:
    """A map of `discriminant` over K and the share of the training audio that it is given.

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
        option_control("discriminant", "n_states", values=(1, 4, 9, 16, 36, 81, 256)),
        Control("share", "", "training audio (%)", 100, (6, 12, 25, 50, 100)),
    ]
    # The largest K at which the paper reports a gain. Our copy does not give its training length.
    paper = {"n_states": 81, "share": 100}
    return ScoreMap(_trained_on_a_share, controls, song, paper=paper, examples=WITH_STEMS)


def _trained_on_a_share(song: Song, settings: Settings, progress: ProgressCallback) -> Run:
    """The end of the training audio is used, since the start of a song is seldom sung."""
    train, test = training_split(song)
    length = max(min(y.shape[-1] for y in train.value) * settings["share"] // 100, 1)
    part = Code(f"[y[..., -{length}:] for y in train]", [y[..., -length:] for y in train.value])
    done = run(
        test, "discriminant", progress, song_name="test", train=part, n_states=settings["n_states"]
    )
    return replace(done, call=f"train, test = song.train_and_test()\n{done.call}")
