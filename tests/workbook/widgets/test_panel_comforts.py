"""The song menu, folded controls, and settings that outlive a run of their cell."""

import gc
import weakref
from dataclasses import replace
from types import SimpleNamespace

import pytest
from numpy.testing import assert_array_equal
from panels import LEVEL, echo, move
from patience import PATIENCE

from sepcore import SepcoreError
from sepcore.data import load_example
from sepcore.workbook import Explorer, ScoreMap, View, option_control, run
from sepcore.workbook.chapters.own_song_chapter import OwnSong
from sepcore.workbook.widgets import cell_memory
from sepcore.workbook.widgets.answers import kept_answers


class Unprintable:
    def __repr__(self):
        return "the same"


def test_kept_results_tell_apart_a_menus_values_that_print_alike():
    first, second = Unprintable(), Unprintable()
    menu = replace(LEVEL, default=first, values={"first": first, "second": second})
    explorer = Explorer(lambda _, s, __: View(call=str(id(s["level"]))), [menu], pure=True)
    move(explorer, level=second)
    assert explorer.view.call == str(id(second))


def test_an_example_is_cut_to_the_chapters_length_and_its_call_gives_it(song):
    def compute(song, *_):
        return View(tracks={"Voice": song.vocals}, sr=song.sr, call="song.vocals")

    explorer = Explorer(compute, [LEVEL], song.excerpt(0, 5), examples=["synthetic"])
    explorer.song_menu.value = "example: synthetic"
    assert explorer.wait(PATIENCE)
    exec(explorer.view.call, names := {"load_example": load_example})
    assert_array_equal(explorer.view.tracks["Voice"], names["song"].vocals)
    assert names["song"].duration == pytest.approx(5, abs=0.001)
    assert names["song"].vocals.any()
    assert explorer.view.tracks["Voice"].base is None  # or it would hold the whole recording


def test_an_example_that_cannot_be_had_says_so(song, tmp_path, monkeypatch):
    monkeypatch.setenv("SEPCORE_DATA", str(tmp_path))
    explorer = Explorer(echo, [LEVEL], song.excerpt(0, 3), examples=["strings"])
    explorer.song_menu.index = 2
    assert explorer.wait(PATIENCE)
    assert isinstance(explorer.error, SepcoreError)
    with pytest.raises(SepcoreError, match="an example"):
        Explorer(echo, [LEVEL], song, examples=["no such song"])


def test_kept_results_do_not_hold_on_to_a_song_that_was_left(song):
    explorer = Explorer(lambda *_: View(), [LEVEL], song, examples=["synthetic"], pure=True)
    left = weakref.ref(example := song.excerpt(0, 1))
    explorer.song = example
    move(explorer, level=2)
    explorer.song = song
    move(explorer, level=3)
    assert kept_answers().wait(PATIENCE)
    del example
    gc.collect()
    assert left() is None


def test_a_maps_measure_and_each_methods_trial_survive_a_new_run(song, monkeypatch, tmp_path):
    def in_cell(name):
        request = (
            {"metadata": {"cellId": str(tmp_path)}, "header": {"msg_id": name}} if name else {}
        )
        shell = SimpleNamespace(parent_header=request)
        monkeypatch.setattr(cell_memory, "get_ipython", lambda: shell)

    def panels():
        clip, states = song.excerpt(6, 7), option_control("gmm", "n_states", values=(1, 32))
        return ScoreMap(lambda y, s, p: run(y, "gmm", p, **s), [states], clip), OwnSong()

    monkeypatch.chdir(tmp_path)
    in_cell(f"{tmp_path} 1")
    score_map, mine = panels()
    in_cell(None)  # a widget's callback belongs to no cell
    score_map.measure.value, mine.method.value = "SAR", "gmm"
    mine.trial.children[1].inputs["n_states"].value = 4
    in_cell(f"{tmp_path} 2")
    score_map, mine = panels()
    assert (score_map.measure.value, mine.method.value) == ("SAR", "gmm")
    assert mine.trial.children[1].settings["n_states"] == 4


def test_settings_return_to_the_same_panel_of_the_same_cell_alone(monkeypatch):
    runs = iter(range(99))

    def run_cell(cell, *controls):
        request = {"metadata": {"cellId": cell}, "header": {"msg_id": f"{id(runs)} {next(runs)}"}}
        shell = SimpleNamespace(parent_header=request)
        monkeypatch.setattr(cell_memory, "get_ipython", lambda: shell)
        return [Explorer(echo, [control]) for control in controls]

    def levels(panels):
        return [panel.view.call[-1] for panel in panels]

    first, second = run_cell("one", LEVEL, LEVEL)
    move(second, level=3)
    assert levels(run_cell("one", LEVEL, LEVEL)) == ["1", "3"]
    move(first, level=2)  # a panel that has been replaced has no say
    again = run_cell("one", LEVEL, LEVEL)
    assert levels(again) == ["1", "3"]
    assert levels(run_cell("two", LEVEL, LEVEL)) == ["1", "1"]
    assert levels(run_cell("one", *2 * [replace(LEVEL, default=2)])) == ["2", "2"]
    for expected in (0, 1):  # a menu of objects that each run makes anew
        menu = replace(LEVEL, values={"one": 1, "an object": Unprintable()})
        (panel,) = run_cell("three", menu)
        assert panel.inputs["level"].index == expected
        panel.inputs["level"].index = 1
    again[1].reset()
    assert levels(run_cell("one", LEVEL, LEVEL)) == ["1", "1"]
