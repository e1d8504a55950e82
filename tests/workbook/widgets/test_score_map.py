import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from panels import move, text_of
from patience import PATIENCE

import sepcore
from sepcore import SepcoreError
from sepcore.data.song import from_stems
from sepcore.evaluation import nsdr
from sepcore.workbook import Control, ScoreMap
from sepcore.workbook.chapters import discriminant_chapter
from sepcore.workbook.widgets.score_map import coarse_to_fine
from sepcore.workbook.widgets.view import Run

# Three signals at right angles and of equal energy, so that every ratio is known.
VOICE, MUSIC, NOISE = np.sin(2 * np.pi * np.outer([100, 200, 300], np.arange(8000) / 8000))
SONG = from_stems("<b>toy</b>", VOICE, MUSIC, 8000)
LEAK = Control("leak", "a", "music left in", 1, (0.01, 0.1, 1))
HISS = Control("hiss", "b", "noise", 1, (1, 0.1))


def planted(song, settings, _progress):
    if settings["leak"] == 1 and settings.get("hiss") == 0.1:
        raise SepcoreError("<i>not this one</i>")
    voice = 0.5 * (VOICE + settings["leak"] * MUSIC + settings.get("hiss", 0.1) * NOISE)
    result = SimpleNamespace(vocals=voice, accompaniment=song.mixture - voice, warnings=())
    return Run(song, result, str(settings))


def filled(panel):
    panel.fill()
    assert panel.wait(PATIENCE)
    return [cell["text"] for cell in panel.grid.cells]


def test_each_measure_maps_its_planted_values_and_marks_its_own_best():
    panel = ScoreMap(planted, [LEAK, HISS], SONG, paper={"leak": 0.1, "hiss": 1})
    assert [bool(cell) for cell in panel.grid.cells] == [False, False, True, False, False, False]
    assert filled(panel) == ["0.0", "0.0", "−3.0", "20.0", "17.0", "failed"]
    assert panel.grid.marks == {"paper": 1, "best": 3, "present": 2}
    assert panel.grid.cells[5]["note"] == "<i>not this one</i>"
    panel.measure.value = "SIR"
    assert filled(panel)[:5] == ["40.0", "20.0", "0.0", "40.0", "20.0"]
    panel.measure.value = "SAR"
    assert filled(panel)[:5] == ["0.0", "0.0", "3.0", "20.0", "20.0"]
    assert panel.grid.marks["best"] == 4


def test_choosing_a_cell_sets_both_sliders_and_plays_its_result():
    panel = ScoreMap(planted, [LEAK, HISS], SONG)
    panel.grid._handle_custom_msg({"cell": 4}, [])
    assert panel.wait(PATIENCE)
    assert panel.settings == {"leak": 0.1, "hiss": 0.1}
    assert_array_equal(panel.view.tracks["Voice"], 0.5 * (VOICE + 0.1 * MUSIC + 0.1 * NOISE))
    assert (panel.grid.marks["present"], panel.grid.cells[4]["text"]) == (4, "17.0")
    assert panel.player.cue == 1
    move(panel, leak=0.01)  # a slider does not start the player
    move(panel, leak=0.1)
    panel.grid._handle_custom_msg({"cell": 4}, [])
    assert panel.wait(PATIENCE)
    assert panel.player.cue == 2


def test_a_stopped_map_keeps_its_cells_and_resumes():
    started, release, asked = threading.Event(), threading.Event(), []

    def slow(song, settings, progress):
        if settings["leak"] == 0.1 and not release.is_set():
            started.set()
            release.wait(PATIENCE)
            progress(0.5, "")
        asked.append(settings["leak"])
        return planted(song, settings, progress)

    panel = ScoreMap(slow, [LEAK], SONG)
    panel._fill_button.click()
    assert started.wait(PATIENCE)
    assert panel._fill_button.description == "Stop"
    panel._fill_button.click()
    release.set()
    assert panel.wait(PATIENCE)
    assert [settings["leak"] for settings, _ in panel.scores] == [0.01, 1]
    assert "2 of 3 cells" in text_of(panel)
    filled(panel)
    assert asked == [1, 0.01, 0.1]


def test_a_song_with_no_stems_maps_the_voices_share_and_has_no_best():
    panel = ScoreMap(planted, [LEAK], replace(SONG, vocals=None, accompaniment=None))
    filled(panel)
    shares = [share for _, scores in panel.scores for share in scores.values()]
    assert shares == pytest.approx([12.5 * (1.01 + leak**2) for leak in LEAK.values])
    assert panel.grid.marks["best"] is None
    assert "% of the energy" in text_of(panel)


def test_each_song_has_its_own_map_and_their_best_cells_are_listed():
    def leaking(song, settings, _progress):
        error = abs(settings["leak"] - (1 if song is SONG else 0.1)) + 0.1
        voice = song.vocals + error * song.accompaniment
        return Run(song, SimpleNamespace(vocals=voice, accompaniment=voice, warnings=()), "call")

    panel = ScoreMap(leaking, [LEAK], SONG, examples=["synthetic"])
    first = filled(panel)
    panel.song_menu.index = 2
    assert panel.wait(PATIENCE)
    assert len(panel.scores) == 1
    filled(panel)
    assert "a = 1 on &lt;b&gt;toy&lt;/b&gt;; a = 0.1 on " in text_of(panel)
    panel.song_menu.index = 0
    assert panel.wait(PATIENCE)
    assert [cell["text"] for cell in panel.grid.cells] == first


def test_the_map_is_of_the_menus_song_even_if_the_present_setting_fails_on_it():
    def fussy(song, settings, _progress):
        if song is not SONG and settings["leak"] == 1:
            raise SepcoreError("too short")
        voice = song.vocals + 0.1 * song.accompaniment
        return Run(song, SimpleNamespace(vocals=voice, accompaniment=voice, warnings=()), "")

    panel = ScoreMap(fussy, [LEAK], SONG, examples=["synthetic"])
    panel.song_menu.index = 2
    assert [text == "failed" for text in filled(panel)] == [False, False, True]


def test_an_error_in_filling_goes_when_the_map_is_filled_again():
    errors = [MemoryError()]

    def once(song, settings, progress):
        if settings["leak"] == 0.1 and errors:
            raise errors.pop()
        return planted(song, settings, progress)

    panel = ScoreMap(once, [LEAK], SONG)
    panel.fill()
    assert panel.wait(PATIENCE)
    assert "MemoryError" in text_of(panel)
    assert len(filled(panel)) == 3
    assert panel.error is None
    assert "MemoryError" not in text_of(panel)


def test_the_cells_come_coarse_to_fine():
    assert coarse_to_fine([5]) == [0, 4, 2, 1, 3]
    order = coarse_to_fine([7, 7])
    assert sorted(order) == list(range(49))
    assert sorted(order[:9]) == [0, 3, 6, 21, 24, 27, 42, 45, 48]


@pytest.mark.parametrize(
    ("controls", "paper", "cause"),
    [
        ([LEAK, HISS, LEAK], None, "one or two sliders"),
        ([Control("on", "", "", True)], None, "no menu or switch"),
        ([replace(each, values=range(20)) for each in (LEAK, HISS)], None, "400 cells"),
        ([LEAK], {"leak": 5}, "not a cell"),
    ],
)
def test_what_cannot_be_mapped_is_refused(controls, paper, cause):
    with pytest.raises(SepcoreError, match=cause):
        ScoreMap(planted, controls, SONG, paper=paper)


def test_a_cell_is_the_score_of_the_call_on_show(song):
    panel = discriminant_chapter.map_states_and_training(song)
    move(panel, n_states=4, share=50)
    setup, call = panel.view.call.split("\n")
    exec(setup, names := {"sepcore": sepcore, "song": song})
    score = nsdr(eval(call, names).vocals, names["test"].vocals, names["test"].mixture)
    (scores,) = (each for settings, each in panel.scores if settings == panel.settings)
    assert scores["NSDR"] == pytest.approx(score, abs=1e-6)
