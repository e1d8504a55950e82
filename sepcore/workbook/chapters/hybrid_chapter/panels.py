"""The panel of notebook 09."""

from __future__ import annotations

from sepcore.base.progress import ProgressCallback
from sepcore.data import EXAMPLES, Song
from sepcore.workbook.chapters.melody_chapter import mask_and_melody
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import method_controls, options_from
from sepcore.workbook.widgets.view import View, run

SWITCHES = method_controls("hybrid")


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
