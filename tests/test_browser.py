import os

import pytest
from browser import CHROMIUM, nudge, running_lab, track
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    with running_lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


def position(player):
    return float(player.locator(".sepcore-stage").get_attribute("aria-valuenow"))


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
    track(player, "Play").click()
    expect(stage).not_to_have_attribute("aria-valuenow", clicked)
    loudness = float(player.get_attribute("data-rms"))
    track(player, "Music").click()
    assert 0 < float(player.get_attribute("data-rms")) < loudness
    track(player, "Pause").click()
    assert position(player) > float(clicked)
    assert lab.errors == []


def test_tau_psi_and_q_change_the_figure_the_score_and_the_sound(lab):
    lab.open("03-model-adaptation.ipynb")
    lab.run_all()
    panel = lab.explorer(1)
    player, figure = panel.locator(".sepcore-player"), panel.locator(".sepcore-figure")
    scores = panel.locator(".sepcore-scores")
    track(panel, "Voice").click()
    panel.locator(".sepcore-stage").click()
    place = position(player)
    for control, key in [("tau", "ArrowRight"), ("psi", "ArrowRight"), ("n_states", "ArrowLeft")]:
        pixels, score, sound = (
            figure.screenshot(),
            scores.inner_text(),
            player.get_attribute("data-rms"),
        )
        nudge(panel, control, key)
        expect(player).not_to_have_attribute("data-rms", sound)
        expect(scores).not_to_have_text(score, use_inner_text=True)
        expect(lab.page.locator(".sepcore-busy")).to_have_count(0)
        assert figure.screenshot() != pixels
        assert position(player) == place
    expect(panel.locator(".sepcore-call")).to_contain_text("tau=0.1, psi=0.25, n_states=16")
    expect(track(panel, "Voice")).to_have_attribute("aria-pressed", "true")
    assert lab.errors == []
