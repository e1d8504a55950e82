"""A notebook that is run, changed and saved, and then reopened and exported with no kernel."""

import nbformat
import pytest
from browser import (
    nudge,
    play_and_switch,
    require_chromium,
    running_lab,
    settle,
    visiting,
    write_notebook,
)
from playwright.sync_api import expect

from sepcore.cli import main

pytestmark = [pytest.mark.browser, pytest.mark.slow]
CELLS = (
    """
from sepcore.data import load_example
from sepcore.workbook import listen
from sepcore.workbook.chapters import adaptation_chapter

song = load_example("synthetic").excerpt(2, 10)
print("my own", "result")
listen(song)
""",
    "adaptation_chapter.explore_adaptation(song)",
)
PLAYS = """(audio) => new Promise((resolve, reject) => {
  audio.ontimeupdate = () => audio.currentTime > 0 && resolve(audio.duration);
  audio.play().catch(reject);
})"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    require_chromium()
    with running_lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture(scope="module")
def scores(lab):
    """Saves mine.ipynb after a slider was moved, and gives the scores that it then showed."""
    lab.open(write_notebook(lab.folder / "mine.ipynb", *CELLS))
    lab.run_all()
    nudge(panel := lab.explorer(0), "tau", "End")
    expect(panel.locator(".sepcore-call")).to_contain_text("inf")
    settle(lab)
    stills = lab.page.locator(".sepcore-still")
    expect(stills.last).to_contain_text("τ relevance factor: ∞")
    assert [still.is_visible() for still in stills.all()] == [False, False]
    lab.save()
    lab.page.reload()  # the kernel lives on, and so do its widgets
    expect(lab.page.locator(".sepcore-player:visible")).to_have_count(2)
    assert [still.is_visible() for still in stills.all()] == [False, False]
    return panel.locator(".sepcore-scores").inner_text()


def assert_shows_the_result(page, scores):
    expect(page.locator(".sepcore-still:visible")).to_have_count(2)
    panel = page.locator(".sepcore-still").last
    for text in ("τ relevance factor: ∞", scores, "To bring it to life"):
        expect(panel).to_contain_text(text)
    assert panel.get_by_alt_text("Music model").evaluate("(figure) => figure.naturalWidth") > 900
    text = page.locator("body").inner_text()
    assert "my own result" in text
    for fault in ("Error displaying", "Loading widget", " object at 0x", "Explorer"):
        assert fault not in text


@pytest.mark.parametrize("whose", ["mine", "a stranger's"])
def test_a_saved_notebook_shows_its_result_and_plays(lab, scores, whose):
    if whose != "mine":  # any change spoils the signature, and Jupyter then trusts no output
        notebook = nbformat.read(lab.folder / "mine.ipynb", 4)
        notebook.metadata.authors = []
        nbformat.write(notebook, lab.folder / f"{whose}.ipynb")
    lab.open(f"{whose}.ipynb")
    assert_shows_the_result(lab.page, scores)
    voice = lab.page.locator("audio[title=Voice]")
    assert voice.evaluate(PLAYS) == pytest.approx(8, abs=0.2)
    assert lab.errors == []


def test_its_export_shows_the_same_and_plays_with_no_network(lab, scores, tmp_path):
    assert main(["export", str(lab.folder / "mine.ipynb"), "-o", str(tmp_path)]) == 0
    address = (tmp_path / "mine.html").as_uri()
    with visiting(lab.page.context.browser, address) as page:
        page.goto(address)
        assert_shows_the_result(page, scores)
        play_and_switch(page.locator(".sepcore-player").last)
