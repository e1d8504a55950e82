import numpy as np
import pytest
import soundfile
from browser import (
    height_needed,
    move_any_control,
    nudge,
    position,
    require_chromium,
    running_lab,
    settle,
    track,
)
from conftest import ROOT
from playwright.sync_api import expect

import sepcore
from sepcore.separation import BLIND_METHODS

pytestmark = pytest.mark.browser
CHAPTERS = sorted(path.stem for path in (ROOT / "notebooks").glob("0[1-79]*.ipynb"))
# By chapter and panel: τ, ψ and Q; r; K.
HEADLINE_MOVES = {
    ("03", 1): {"tau": "ArrowRight", "psi": "ArrowRight", "n_states": "ArrowLeft"},
    ("04", 1): {"delta_penalty": "End"},
    ("05", 0): {"n_states": "ArrowLeft"},
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    require_chromium()
    with running_lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


def play(player):
    """Play in a loop, so that a slow machine cannot miss the sound before it ends."""
    track(player, "Loop").click()
    track(player, "Play").click()


def test_the_lab_opens_on_the_first_notebook_and_plays(lab):
    lab.open()
    expect(lab.page.get_by_role("heading", name="Start here")).to_be_visible()
    lab.run_all()
    player = lab.page.locator(".sepcore-player")
    assert position(player) == 0
    stage = player.locator(".sepcore-stage")
    middle = float(stage.get_attribute("aria-valuemax")) / 2
    stage.click()
    assert position(player) == pytest.approx(middle, abs=0.3)
    clicked = stage.get_attribute("aria-valuenow")
    play(player)
    expect(stage).not_to_have_attribute("aria-valuenow", clicked)
    loudness = float(player.get_attribute("data-rms"))
    track(player, "Music").click()
    assert 0 < float(player.get_attribute("data-rms")) < loudness
    track(player, "Pause").click()
    assert position(player) not in (0, float(clicked))
    assert lab.errors == []


def assert_heard_and_seen(lab, panel, moves):
    """Each move changes the figure, the score and the sound, and keeps the listener's place."""
    player, figure = panel.locator(".sepcore-player"), panel.locator(".sepcore-figure")
    scores = panel.locator(".sepcore-scores")
    track(panel, "Voice").click()
    panel.locator(".sepcore-stage").click()
    place = position(player)
    for control, key in moves.items():
        pixels, score = figure.screenshot(), scores.inner_text()
        sound = player.get_attribute("data-rms")
        nudge(panel, control, key)
        expect(player).not_to_have_attribute("data-rms", sound)
        expect(scores).not_to_have_text(score, use_inner_text=True)
        settle(lab)
        assert figure.screenshot() != pixels
        assert position(player) == place
    expect(track(panel, "Voice")).to_have_attribute("aria-pressed", "true")


def view_height(lab):
    return lab.page.locator(".jp-WindowedPanel-outer").first.bounding_box()["height"]


def panel_heights(lab):
    return list(map(height_needed, lab.page.locator(".sepcore-explorer").all()))


def assert_panels_fit(lab):
    """Controls, score, figure and player are on a laptop's screen together, whatever the theme."""
    at_first = panel_heights(lab)
    for theme in ("JupyterLab Dark", "JupyterLab Light"):
        lab.command("apputils:change-theme", theme=theme)
        expect(lab.page.locator("body")).to_have_attribute("data-jp-theme-name", theme)
        expect(lab.page.locator("#jupyterlab-splash")).to_have_count(0)
        heights = panel_heights(lab)
        assert max(heights) <= view_height(lab), heights
        assert heights == pytest.approx(at_first, abs=1)


@pytest.mark.parametrize(
    "chapter",  # a quick one on every run, and the rest with the slow checks
    [c if c[:2] == "04" else pytest.param(c, marks=pytest.mark.slow) for c in CHAPTERS],
)
def test_every_panel_of_a_chapter_answers_and_plays(lab, chapter):
    lab.open(f"{chapter}.ipynb")
    lab.run_all()
    for index in range(lab.page.locator(".sepcore-explorer").count()):
        if moves := HEADLINE_MOVES.get((chapter[:2], index)):
            assert_heard_and_seen(lab, lab.explorer(index), moves)
        else:
            move_any_control(lab, lab.explorer(index))
    assert_panels_fit(lab)
    player = lab.page.locator(".sepcore-player:visible").first
    play(player)
    expect(player.locator(".sepcore-stage")).not_to_have_attribute("aria-valuenow", "0.00")
    settle(lab)
    assert lab.errors == []


@pytest.mark.slow
def test_blind_listening_hides_names_and_pictures_until_the_reveal(lab):
    lab.open("08-side-by-side.ipynb")
    lab.run_all()
    blind = lab.page.locator(".sepcore-blind")
    track(blind, "Voice B").click()
    expect(blind.locator("img")).to_be_hidden()
    expect(blind).not_to_contain_text("gmm")
    play(blind)
    expect(blind.locator(".sepcore-stage")).not_to_have_attribute("aria-valuenow", "0.00")
    track(blind, "Reveal").click()
    expect(lab.page.locator(".jupyter-widgets").get_by_text("blind name")).to_be_visible()
    settle(lab)
    assert lab.errors == []


@pytest.mark.slow
def test_the_trial_of_every_blind_method_fits_the_screen(lab, song, tmp_path):
    soundfile.write(path := tmp_path / "short.wav", song.excerpt(4, 10).mixture.T, song.sr)
    lab.open("10-your-own-song.ipynb")
    lab.run_all()
    chooser = lab.page.locator(".sepcore-chooser")
    chooser.locator("input[type=file]").set_input_files(path)
    expect(chooser.get_by_text("short.wav: 6 s, stereo")).to_be_visible()
    for method in BLIND_METHODS:  # the default comes last, so that each choice is a change
        before = lab.explorer(0).element_handle()
        lab.page.locator("select:has(option[value=gmm-adapted])").select_option(method)
        lab.page.wait_for_function("(panel) => !panel.isConnected", arg=before)
        expect(lab.page.locator(".sepcore-explorer")).to_have_count(2)
        track(trial := lab.explorer(0), "Run").click()
        expect(trial.locator(".sepcore-call")).to_contain_text(f'method="{method}"')
        expect(track(trial, "Voice")).to_be_visible()
        assert height_needed(trial) <= view_height(lab), method


@pytest.mark.slow
def test_a_60_mb_upload_is_marked_remembered_separated_and_downloaded(lab, song, tmp_path):
    y = np.tile(song.mixture, 7)[:, :3_800_000]
    soundfile.write(path := tmp_path / "<b>my $song$.wav", y.T, song.sr, "DOUBLE")
    assert path.stat().st_size > 60e6
    lab.open("10-your-own-song.ipynb")
    lab.run_all()
    chooser = lab.page.locator(".sepcore-chooser")
    chooser.locator("input[type=file]").set_input_files(path)
    expect(chooser.get_by_text("<b>my $song$.wav: 172 s, stereo")).to_be_visible()
    assert (lab.folder / "my-songs" / path.name).read_bytes() == path.read_bytes()

    stage = chooser.locator(".sepcore-stage")
    expect(stage).to_have_attribute("aria-valuemax", "172.34")
    ends = [{"x": x, "y": 50} for x in (30, 700)]
    stage.drag_to(stage, source_position=ends[0], target_position=ends[1])
    expect(chooser.locator(".sepcore-mark")).to_have_count(1)
    expect(chooser.locator(".sepcore-labelled")).to_have_count(1)
    track(chooser, "Clear marks").click()
    expect(chooser.locator(".sepcore-mark")).to_have_count(0)
    track(chooser, "Undo").click()
    expect(chooser.locator(".sepcore-mark")).to_have_count(1)
    with lab.page.expect_download() as download:
        track(chooser, "Save marks").click()
        track(chooser, "Download <b>my $song$-marks.txt").click()
    assert len(sepcore.audio.read_segments(download.value.path())) == 1

    lab.open("10-your-own-song.ipynb")  # with a new kernel
    lab.run_all()
    expect(chooser.locator(".sepcore-mark")).to_have_count(1)
    expect(chooser).to_contain_text("Your marks speak for 0:00 to")
    track(trial := lab.explorer(0), "Run").click()
    expect(trial.locator(".sepcore-call")).to_contain_text("vocal_segments=song.segments")
    expect(track(trial, "Voice")).to_be_visible()

    track(whole := lab.explorer(1), "Run").click()
    stems = []
    for name in ("vocals", "accompaniment"):
        with lab.page.expect_download() as download:
            track(whole, f"Download {name}.wav").click()
        stems.append(sepcore.load(download.value.path())[0])
    np.testing.assert_allclose(sum(stems), y, atol=1e-6)
    settle(lab)
    assert lab.errors == []
