"""The blind test of notebook 08."""

from __future__ import annotations

import random
from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import ipywidgets as widgets

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.evaluation import high_pass, nsdr
from sepcore.separation import BLIND_METHODS, SUPERVISED_METHODS, separate
from sepcore.workbook.widgets.panel import Panel
from sepcore.workbook.widgets.player import Player
from sepcore.workbook.widgets.still import DrawPlayer


def all_voices(song: Song) -> dict[str, FloatArray]:
    """Every method's voice for the test part of a song, and that of a plain filter.

    Parameters
    ----------
    song : Song
        It needs true stems. The supervised methods learn from those of its training part, and the
        others are given the whole mixture.

    Returns
    -------
    dict of arrays
        By method, in the shape of the mixture of `song.train_and_test()[1]`.
    """
    train, test = song.train_and_test()
    voices = {"high-pass": high_pass(test.mixture, test.sr)}
    for method in BLIND_METHODS:
        whole = separate(song.mixture, song.sr, method).vocals
        voices[method] = whole[..., -test.mixture.shape[-1] :].copy()
    for method in SUPERVISED_METHODS:
        voices[method] = separate(test.mixture, test.sr, method, train=train).vocals
    return voices


class SideBySide(Panel):
    """Voices in one player. Blind mode shuffles them, and hides names and pictures.

    Parameters
    ----------
    song : Song
        It needs true stems.
    voices : mapping of arrays
        Estimates of the voice in the mixture's shape, by the names of their methods.
    blind : bool
        Start in blind mode.
    """

    def __init__(
        self, song: Song, voices: Mapping[str, FloatArray], *, blind: bool = False
    ) -> None:
        self._song, self._voices = song, voices
        self._letters: dict[str, str] = {}
        self.player, self._scores = Player(), widgets.HTML()
        self.blind = widgets.ToggleButton(value=blind)
        self.blind.observe(self._show, "value")
        super().__init__([self.blind, self.player, self._scores])
        self._show()

    def _show(self, _: Any = None) -> None:
        song, names, blind = self._song, list(self._voices), self.blind.value
        if blind:
            self._letters = dict(
                zip(random.sample(names, len(names)), ascii_uppercase, strict=False)
            )
            tracks = {
                f"Voice {letter}": self._voices[name] for name, letter in self._letters.items()
            }
        else:
            tracks = {f"Voice: {name}": self._voices[name] for name in names}
        (self.add_class if blind else self.remove_class)("sepcore-blind")
        self.player._blind = blind
        self.blind.description = "Reveal" if blind else "Listen blind"
        self.player.show(
            {"Mixture": song.mixture, **tracks, "True voice": song.stems()[0]}, song.sr
        )
        self._scores.value = "" if blind else self._table()._repr_html_()

    def _still(self, draw_player: DrawPlayer) -> str:
        table = self._table()._repr_html_()
        folded = f"<details><summary>Reveal</summary>{table}</details>"
        return draw_player(self.player) + (folded if self.blind.value else table)

    def _table(self) -> Table:
        song = self._song
        rows: list[list[Any]] = [
            [name, nsdr(voice, song.stems()[0], song.mixture), self._letters.get(name, "")]
            for name, voice in self._voices.items()
        ]
        return Table(["method", "voice NSDR (dB)", "blind name" if self._letters else ""], rows)
