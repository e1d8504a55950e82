"""Panels that keep their results, and work out the next ones in idle time."""

import threading

import numpy as np
import pytest
from panels import move
from patience import PATIENCE

from sepcore import SepcoreError
from sepcore.workbook import Control, Explorer, View
from sepcore.workbook.widgets.answers import kept_answers, neighbours
from sepcore.workbook.widgets.look_ahead import LookAhead

A, B = (Control(name, name, name, 2, range(6)) for name in "ab")


def no_progress(*_):
    pass


def panel(asked, *controls, before=lambda settings, progress: None, **options):
    def compute(_song, settings, progress):
        asked.append(tuple(settings.values()))
        before(settings, progress)
        tone = np.sin(settings["a"] * np.arange(800.0))
        return View(tracks={"Mixture": np.ones(800), "Voice": tone}, sr=8000, call=str(settings))

    return Explorer(compute, controls, **options)


def rest(explorer, **settings):
    move(explorer, **settings)
    assert kept_answers().wait(PATIENCE)


def test_the_next_step_is_ready_and_is_the_result_of_its_own_settings():
    explorer, plain = panel(asked := [], A, B, pure=True), panel([], A, B)
    assert kept_answers().wait(PATIENCE)
    assert asked == [(2, 2)]
    rest(explorer, a=3)
    assert asked[1:] == [(3, 2), (4, 2), (3, 1), (3, 3), (5, 2)]
    for settings in ({"a": 4}, {"b": 3}, {"b": 2}, {"a": 2}):
        rest(explorer, **settings)
        move(plain, **settings)
        assert explorer.view.call == str(explorer.settings)
        assert explorer.player.clip_1 == plain.player.clip_1
        assert explorer.player.image_1 == plain.player.image_1
    assert len(asked) == len(set(asked))


def test_a_function_that_promised_nothing_is_called_once_for_each_move():
    explorer = panel(asked := [], A)
    for value in (3, 2):
        rest(explorer, a=value)
    assert asked == [(2,), (3,), (2,)]


@pytest.mark.parametrize(("target", "stopped"), [(4, False), (0, True)])
def test_work_in_advance_is_taken_over_if_wanted_and_else_stopped(target, stopped):
    started, release, ends = threading.Event(), threading.Event(), []

    def hold(settings, progress):
        if settings["a"] == 4 and not started.is_set():
            started.set()
            release.wait(PATIENCE)
            progress(0.5, "")
            ends.append("finished")

    explorer = panel(asked := [], A, before=hold, pure=True)
    move(explorer, a=3)
    assert started.wait(PATIENCE)
    explorer.inputs["a"].value = target
    if stopped:
        assert explorer.wait(PATIENCE)  # it did not wait for the job in hand
    release.set()
    rest(explorer)
    assert explorer.view.call == str({"a": target})
    assert (asked.count((4,)), ends) == (1, [] if stopped else ["finished"])


def test_an_error_in_advance_shows_only_when_those_settings_are_chosen():
    def refuse(settings, _):
        if settings["a"] == 4:
            raise SepcoreError("not four")

    explorer = panel([], A, before=refuse, pure=True)
    rest(explorer, a=3)
    assert explorer.error is None
    rest(explorer, a=4)
    assert str(explorer.error) == "not four"


def test_the_bound_drops_the_oldest_and_a_plan_never_pushes_out_what_is_on_show():
    store, made = LookAhead(35, len), []

    def job(key):
        return lambda _: made.append(key) or 10 * "x"

    for key in "abcad":
        store.get(key, job(key), no_progress)
    store.plan([(key, job(key)) for key in "efgh"])
    assert store.wait(PATIENCE)
    for key in "defb":
        store.get(key, job(key), no_progress)
    assert "".join(made) == "abcdefb"


def test_neighbours_follow_the_last_move_and_skip_menus_and_folded_controls():
    others = [Control("c", "", "", 0, {"x": 0, "y": 1}), Control("d", "", "", 0, (0, 1), "", True)]
    before = {"a": 3, "b": 5, "c": 0, "d": 0}
    found = neighbours([A, B, *others], before | {"a": 2}, before)
    assert [(*each.values(),)[:2] for each in found] == [(1, 5), (2, 4), (0, 5), (3, 5)]


def test_a_slider_that_has_not_been_tried_is_worked_out_before_one_that_has():
    now = {"a": 4, "b": 2}
    found = [(*each.values(),) for each in neighbours([A, B], now, now)]
    assert found == [(4, 1), (3, 2), (4, 3), (5, 2)]


def approach(explorer):
    explorer.player._handle_custom_msg("approached", [])
    assert kept_answers().wait(PATIENCE)


@pytest.mark.parametrize(("limit", "count"), [("", 4), ("2147483648", 1)])
def test_an_approach_starts_the_work_and_each_sound_is_sent_ahead_once(limit, count, monkeypatch):
    monkeypatch.setenv("MEM_LIMIT", limit)
    explorer, sent = panel(asked := [], A, B, pure=True), []
    on_show = explorer.player.clip_1
    monkeypatch.setattr(explorer.player, "send", lambda note, audio: sent.append((note, *audio)))
    approach(explorer)
    approach(explorer)
    assert asked == [(2, 2), (1, 2), (2, 1), (3, 2), (2, 3)]
    assert explorer.player.clip_1 is on_show
    # The sound does not depend on b, so the browser has that of b's neighbours already.
    assert len(sent) == min(count, 2)
    note, audio = sent[0]
    rest(explorer, a=1)
    assert explorer.player.clip_1 == {"digest": note["digest"], "audio": audio}
    assert explorer.player.playlist["tracks"][1]["digest"] == note["digest"]


def test_an_approach_asks_nothing_of_a_function_that_promised_nothing():
    approach(panel(asked := [], A))
    assert asked == [(2,)]
