"""Maps, drags, sound through a change, and a cell that is run again, in the browser."""

import re

import pytest
from browser import nudge, require_chromium, running_lab, settle, track, write_notebook
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

SET_UP = """
import threading
from dataclasses import replace
from sepcore.data import load_example
from sepcore.workbook import Control, Explorer, ScoreMap, option_control, run

song, opened = load_example("synthetic").excerpt(2, 10), threading.Event()
tau = option_control("gmm-adapted", "tau", values=(0, 10, 1000))
states = option_control("gmm-adapted", "n_states", values=(1, 2, 4), default=2)

def separate(song, settings, progress):
    while settings == {"tau": 10, "n_states": 4} and not opened.wait(0.02):  # so it can be stopped
        try:
            progress(0, "")
        except Exception:
            opened.set()
            raise
    return run(song, "gmm-adapted", progress, **settings)

def view(song, settings, progress):
    return run(song, "gmm-adapted", progress, **settings).view()
"""
CELLS = (
    'ScoreMap(separate, [tau, states], song, paper={"tau": 0, "n_states": 4})',
    "ScoreMap(separate, [tau], replace(song, vocals=None, accompaniment=None))",
    "Explorer(view, [tau, replace(states, folded=True)], song, pure=True)",
    "Explorer(view, [tau], song, pure=True)",
)
# Notes what each source of sound is told, as [event, the context's time, the place in the buffer].
NOTE_SOURCES = """() => {
  const { start, stop } = AudioBufferSourceNode.prototype, told = (window.told = []);
  Object.assign(AudioBufferSourceNode.prototype, {
    start(when, offset) { told.push(["start", when, offset]); start.call(this, when, offset); },
    stop(when) { told.push(["stop", when, null]); stop.call(this, when); },
  });
}"""
# Notes the level of each sound that is decoded, in the form of the player's `data-rms`.
NOTE_DECODING = """() => {
  const { decodeAudioData } = BaseAudioContext.prototype, levels = (window.levels = []);
  BaseAudioContext.prototype.decodeAudioData = async function (file) {
    const buffer = await decodeAudioData.call(this, file), samples = buffer.getChannelData(0);
    const energy = samples.reduce((sum, x) => sum + x * x, 0);
    levels.push(Math.sqrt(energy / samples.length).toPrecision(7));
    return buffer;
  };
}"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    require_chromium()
    with running_lab(tmp_path_factory.mktemp("lab")) as lab:
        lab.open(write_notebook(lab.folder / "panels.ipynb", SET_UP, *CELLS))
        lab.run_all()
        yield lab
        settle(lab)
        assert lab.errors == []


def test_a_map_fills_stops_resumes_and_plays_the_cell_that_is_chosen(lab):
    panel = lab.score_map(0)
    grid, cells = panel.locator(".sepcore-map"), panel.locator(".sepcore-map button")
    expect(grid).to_have_attribute("data-filled", "1")
    expect(cells.nth(6)).to_have_text("◆")
    track(panel, "Fill the map").click()
    expect(grid).to_have_attribute("data-filled", "8")
    track(panel, "Stop").click()
    expect(panel).to_contain_text("8 of 9 cells")
    track(panel, "Fill the map").click()
    expect(grid).to_have_attribute("data-filled", "9")
    expect(grid.get_by_text("★")).to_have_count(1)

    player, call = panel.locator(".sepcore-player"), panel.locator(".sepcore-call")
    track(panel, "Loop").click()
    cells.nth(3).click()
    expect(track(panel, "Voice")).to_have_attribute("aria-pressed", "true")
    expect(track(panel, "Pause")).to_be_visible()
    sound = player.get_attribute("data-rms")
    cells.nth(2).click()
    expect(call).to_contain_text("tau=1000, n_states=1")
    expect(player).not_to_have_attribute("data-rms", sound)
    expect(panel.locator(".sepcore-control-tau")).to_contain_text(re.compile("1000$"))
    for key in ("ArrowUp", "ArrowLeft", "Enter"):
        lab.page.keyboard.press(key)
    expect(call).to_contain_text("tau=10, n_states=2")
    expect(cells.nth(4)).to_have_attribute("aria-pressed", "true")

    panel.locator(".sepcore-measure select").select_option("SIR")
    expect(panel).to_contain_text("The voice's SIR in dB")
    in_cell = float(cells.nth(4).inner_text().split()[-1].replace("−", "-"))
    shown = re.search(r"SIR (\S+)", panel.locator(".sepcore-scores").inner_text())
    assert in_cell == pytest.approx(float(shown[1]), abs=0.06)


def test_one_option_is_a_curve_and_a_song_with_no_stems_says_what_is_mapped(lab):
    panel = lab.score_map(1)
    track(panel, "Fill the map").click()
    expect(panel.locator("polyline")).to_have_attribute("points", re.compile(r"^\S+ \S+ \S+$"))
    expect(panel).to_contain_text("% of the energy that goes to the voice")
    expect(panel.get_by_text("★")).to_have_count(0)


def test_the_next_sound_is_decoded_once_the_pointer_comes_and_is_heard_only_when_chosen(lab):
    panel = lab.explorer(3)
    player = panel.locator(".sepcore-player")
    lab.page.evaluate(NOTE_DECODING)
    mixture = player.get_attribute("data-rms")
    panel.locator(".sepcore-scores").hover()
    lab.page.wait_for_function("window.levels.length")
    expect(player).to_have_attribute("data-rms", mixture)
    track(panel, "Voice").click()
    expect(player).not_to_have_attribute("data-rms", mixture)
    voice, ahead = player.get_attribute("data-rms"), lab.page.evaluate("window.levels")
    assert voice not in ahead
    nudge(panel, "tau")
    expect(player).not_to_have_attribute("data-rms", voice)
    settle(lab)
    next_voice = player.get_attribute("data-rms")
    assert next_voice in ahead
    assert lab.page.evaluate("window.levels").count(next_voice) == 1


def test_a_drag_is_followed_with_unbroken_sound_and_survives_a_new_run(lab):
    panel = lab.explorer(2)
    player, call = panel.locator(".sepcore-player"), panel.locator(".sepcore-call")
    lab.page.evaluate(NOTE_SOURCES)
    for name in ("Voice", "Loop", "Play"):
        track(panel, name).click()
    sound = player.get_attribute("data-rms")
    rail = panel.locator(".sepcore-control-tau .noUi-base").bounding_box()
    panel.locator(".sepcore-control-tau .noUi-handle").hover()
    lab.page.mouse.down()
    lab.page.mouse.move(rail["x"] + rail["width"] / 2, rail["y"], steps=4)
    expect(call).to_contain_text("tau=10,")  # with the button still down
    expect(player).not_to_have_attribute("data-rms", sound)
    lab.page.mouse.up()

    *earlier, first, stop, second = lab.page.evaluate("window.told")
    assert [event for event, *_ in earlier] in ([], ["stop"])  # a map's player may have given way
    assert (first[0], stop[0], second[0]) == ("start", "stop", "start")
    assert second[1] < stop[1]  # they overlap, for the cross-fade
    lag = (second[1] - first[1]) - (second[2] - first[2])
    assert lag == pytest.approx(8 * round(lag / 8), abs=1e-6)  # whole loops of the song

    expect(panel.locator(".sepcore-control-n_states")).to_be_hidden()
    track(panel, "More").click()
    nudge(panel, "n_states")
    expect(call).to_contain_text("tau=10, n_states=4")
    old = panel.element_handle()
    lab.run_all()
    assert not old.evaluate("(panel) => panel.isConnected")
    expect(call).to_contain_text("tau=10, n_states=4")
