"""The site that `make site` built, under a path prefix and with every other host blocked."""

import os
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from browser import chromium, play_and_switch, position, require_chromium, track, visiting
from conftest import ROOT
from playwright.sync_api import expect

import sepcore
from sepcore.data import load_example
from sepcore.evaluation import nsdr
from website.checks import MOST_BYTES_A_PAGE

pytestmark = [pytest.mark.browser, pytest.mark.slow]
SITE, PREFIX = ROOT / "site", "/some/prefix/"
CHAPTERS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
SLIDERS = {
    "02": ["n_states", "n_states"],
    "03": ["psi", "tau", "psi", "n_states"],
    "04": ["delta_penalty", "delta_penalty", "n_states"],
}
LOADED = """() => ["navigation", "resource"].flatMap((kind) => performance.getEntriesByType(kind))
  .map((entry) => [entry.name, entry.decodedBodySize])"""


class UnderPrefix(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.startswith(PREFIX)
        return super().translate_path(path.removeprefix(PREFIX) if inside else "outside")

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def home():
    if not SITE.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs `make site`")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(UnderPrefix, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    require_chromium()
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, home):
    with visiting(browser, home) as page:
        yield page


def test_every_page_is_light_and_fits_a_phone(page, home):
    pages = {file.relative_to(SITE).as_posix() for file in SITE.rglob("*.html")}
    manual = {f"docs/{path.stem}.html" for path in (ROOT / "docs").glob("*.md")}
    assert pages >= manual | {f"notebooks/{name}.html" for name in CHAPTERS}
    page.set_viewport_size({"width": 360, "height": 740})
    for name in sorted(pages):
        page.goto(home + name)
        loaded = dict(page.evaluate(LOADED))
        assert 0 < sum(loaded.values()) <= MOST_BYTES_A_PAGE, name
        assert not any(address.endswith(".flac") for address in loaded), name
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, name
        # TeX or a docstring's markup that was not understood.
        assert page.locator("article .problematic").count() == 0, name
        assert not re.search(r"\\(frac|sum|tag)| object at 0x", page.inner_text("article")), name


@pytest.mark.parametrize("size", [(1366, 650), (390, 660)], ids=["laptop", "phone"])
def test_the_first_screen_plays_a_separated_voice_at_one_click(page, home, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.goto(home)
    expect(button := track(page, "Hear a separated voice")).to_be_in_viewport(ratio=1)
    button.click()
    expect(track(page, "Voice")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".sepcore-stage")).not_to_have_attribute("aria-valuenow", "0.00")


@pytest.mark.parametrize("chapter", CHAPTERS[:-1])
def test_a_chapter_plays_and_its_sliders_answer_the_keyboard(page, home, chapter):
    page.goto(f"{home}notebooks/{chapter}.html")
    assert page.locator("audio").count() == 0  # each has become the real player
    play_and_switch(page.locator(".sepcore-player").first)
    sliders = page.locator(".sepcore-sliders label:has(input)").all()
    names = [slider.get_attribute("class").removeprefix("sepcore-control-") for slider in sliders]
    assert names == SLIDERS.get(chapter[:2], [])
    for slider in sliders:
        assert_seen_and_heard(slider.locator("xpath=../.."), slider.locator("input"))


def assert_seen_and_heard(panel, slider):
    figure, scores = panel.locator(".sepcore-enlarge img"), panel.locator(".sepcore-chosen b")
    player = panel.locator(".sepcore-player")
    if has_sound := player.count():
        play_and_switch(player)
        sound, place = player.get_attribute("data-rms"), position(player)
    picture, numbers = figure.get_attribute("src"), scores.all_inner_texts()
    slider.press("ArrowRight" if slider.input_value() == "0" else "ArrowLeft")
    expect(figure).not_to_have_attribute("src", picture)
    assert scores.all_inner_texts() != numbers
    if has_sound:
        expect(player).not_to_have_attribute("data-rms", sound)
        assert position(player) == place


@pytest.mark.usefixtures("data")
def test_a_setting_shows_and_plays_what_the_package_gives_for_it(page, home):
    song = load_example("vocadito")
    voice = sepcore.separate(
        song.mixture, song.sr, "gmm-adapted", tau=10, psi=-2, n_states=8
    ).vocals
    page.goto(f"{home}notebooks/03-model-adaptation.html")
    panel = page.locator(".sepcore-still:has(.sepcore-control-tau)")
    for name, key in {"tau": "ArrowRight", "psi": "Home", "n_states": "ArrowLeft"}.items():
        panel.locator(f".sepcore-control-{name} input").press(key)
    expect(panel.locator("pre")).to_contain_text(re.compile(r"tau=10, psi=-2\S* n_states=8"))
    shown = re.search(r"NSDR (\S+)", panel.inner_text())[1]
    assert float(shown) == pytest.approx(nsdr(voice, song.vocals, song.mixture), abs=0.05)
    mixture_level, voice_level = play_and_switch(panel.locator(".sepcore-player"))
    assert voice_level / mixture_level == pytest.approx(voice.std() / song.mixture.std(), rel=0.01)


def test_search_links_and_folded_solutions(page, home):
    page.goto(home)
    page.get_by_role("textbox", name="Search").first.fill("Viterbi")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="07 · Melody and stereo").first.click()
    page.locator("a.next-page").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("08 · Side by side")
    solution = page.locator("details", has_text="Solution").first
    expect(solution.locator("pre")).to_be_hidden()
    solution.locator("summary").press("Enter")
    expect(solution.locator("pre")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the notebook").click()
    original = ROOT / "notebooks" / download.value.suggested_filename
    assert download.value.path().read_bytes() == original.read_bytes()


@pytest.mark.usefixtures("home")
def test_opened_as_files_it_still_plays_and_slides(browser):
    with visiting(browser, SITE.as_uri()) as page:
        page.goto((SITE / "notebooks" / "03-model-adaptation.html").as_uri())
        panel = page.locator(".sepcore-still:has(.sepcore-control-tau)")
        before = (voice := panel.locator("audio[title=Voice]")).get_attribute("src")
        panel.locator(".sepcore-control-tau input").press("End")
        expect(voice).not_to_have_attribute("src", before)
        assert voice.evaluate("(audio) => audio.play().then(() => audio.duration)") > 60
