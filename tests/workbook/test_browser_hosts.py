"""The workbook in the browser, with real kernels, under Binder's limit and in Colab's mode."""

import re

import pytest
from browser import (
    move_any_control,
    nudge,
    require_chromium,
    running_lab,
    settle,
    track,
    write_notebook,
)
from conftest import ROOT
from playwright.sync_api import expect

from sepcore.workbook.memory.limit import CHAPTER_BYTES

pytestmark = [pytest.mark.browser, pytest.mark.slow]
# The server and two kernels take well under this, and one with `HEAVY` takes over it.
ROOM = 900_000_000
HEAVY = "held = b'x' * 800_000_000"

GROWING_PANEL = """
from sepcore.workbook import Control, Explorer, View

held = {}
def compute(song, settings, progress):
    held["bytes"] = b"x" * 800_000_000 * settings["size"]
    return View(call=f"size {settings['size']}")

Explorer(compute, [Control("size", "", "size", 0, (0, 1))])
"""
# As in Colab, a message from any thread but the one that was asked never arrives.
BE_COLAB = f"""
import sys, threading, ipywidgets
sys.path.append({str(ROOT / "tests" / "helpers")!r})
from fake_colab import colab_modules

sys.modules.update(colab_modules())
send, start, ours = ipywidgets.Widget._send, threading.Thread.start, set()

def start_and_note(thread):
    if type(thread) is threading.Thread:  # ipykernel's own are of subclasses
        ours.add(thread)
    start(thread)

def send_unless_in_background(*arguments, **options):
    if threading.current_thread() not in ours:
        send(*arguments, **options)

threading.Thread.start, ipywidgets.Widget._send = start_and_note, send_unless_in_background
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    require_chromium()
    variables = {"MEM_LIMIT": str(ROOM + CHAPTER_BYTES)}
    with running_lab(tmp_path_factory.mktemp("lab"), variables=variables) as lab:
        yield lab


def test_a_notebook_names_the_kernel_to_shut_down_and_the_advice_works(lab):
    name = write_notebook(lab.folder / "<i>my $heavy$ one.ipynb", HEAVY)
    lab.open(name)
    lab.run_all()
    lab.open_leaving_kernels("00-start-here.ipynb")
    lab.run_all()
    notices = lab.page.locator(".sepcore-memory")
    expect(notices).to_have_count(2)  # under the first cell and the last
    expect(notices.last).to_contain_text(re.compile(rf"• {re.escape(name)}: 8\d\d MB"))

    lab.page.get_by_title("Running Terminals and Kernels").first.click()
    cross = lab.page.locator(".jp-RunningSessions-itemShutdown")
    row = lab.page.locator(".jp-RunningSessions-item", has_text=name, has=cross).last
    row.hover()
    with lab.page.expect_response(lambda response: response.request.method == "DELETE"):
        row.locator(cross).click()
    lab.run_all()
    expect(notices).to_have_count(0)


def test_a_panel_warns_when_its_slider_makes_the_kernel_grow(lab):
    lab.open(write_notebook(lab.folder / "growing.ipynb", GROWING_PANEL))
    lab.run_all()
    panel, notices = lab.explorer(0), lab.page.locator(".sepcore-memory")
    assert notices.count() == 0
    nudge(panel, "size")
    expect(panel.locator(".sepcore-memory")).to_contain_text("Restart Kernel")
    nudge(panel, "size", "ArrowLeft")
    expect(notices).to_have_count(0)
    assert lab.errors == []


def test_in_colab_mode_sliders_and_run_answer_without_a_thread(lab):
    chapter = """
from sepcore.data import load_example
from sepcore.workbook.chapters import hybrid_chapter
from sepcore.workbook.chapters import masks_chapter

song = load_example("synthetic").excerpt(5, 9)
masks_chapter.explore_oracles(song)
"""
    slow = "hybrid_chapter.explore_ingredients(song)"
    lab.open(write_notebook(lab.folder / "colab.ipynb", BE_COLAB, chapter, slow))
    lab.run_all()
    for index in range(2):
        move_any_control(lab, panel := lab.explorer(index))
        expect(track(panel, "Voice")).to_be_visible()
    expect(track(panel, "Run")).to_be_enabled()
    settle(lab)
    assert lab.errors == []
