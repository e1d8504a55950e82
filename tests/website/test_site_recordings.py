"""Nothing but publishable sound gets through a chapter's run. Each case has a real kernel."""

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from sepcore.data.examples import CATALOGUE
from sepcore.errors import SepcoreError
from website.chapters import run_chapter

IMPORTS = "import sepcore\nfrom sepcore.data import *\nfrom sepcore.workbook import *\n"


def run(media, source):
    notebook = new_notebook(cells=[new_code_cell(IMPORTS + source)])
    run_chapter(media, "a chapter", notebook)
    return notebook.cells[0].outputs


def test_the_examples_that_may_not_be_published():
    assert [name for name, each in CATALOGUE.items() if not each.publishable] == ["tamy", "falcon"]


@pytest.mark.usefixtures("data")
def test_tamy_has_a_stand_in_whose_credit_is_beside_the_player(tmp_path):
    (output,) = run(tmp_path, 'listen(load_example("tamy", fallback="falcon"))')
    markup = output.data["text/html"]
    for text in ("vocadito, Bittner", "Kevin MacLeod", "licenses/by/4.0", "licenses/by/3.0"):
        assert text in markup
    sounds = [file.name for file in tmp_path.glob("*.flac")]
    assert sounds
    assert all(name in markup for name in sounds)


def test_every_other_way_to_a_recording_fails_the_build(tmp_path, data):
    tamy, allowed = (next(data.glob(f"downloads/{name}/*")) for name in ("tamy", "vocadito"))
    source = f"""
import soundfile
load_example("fal" + "con")
sepcore.load({str(tamy)!r})
soundfile.read({str(allowed)!r})
"""
    with pytest.raises(SepcoreError, match="in a chapter") as refusal:
        run(tmp_path, source)
    for fault in ("'falcon' may not be published", f"{tamy.name} was", f"{allowed.name} was"):
        assert fault in str(refusal.value)


def test_a_fall_back_to_the_synthetic_song_fails_the_build(tmp_path, monkeypatch):
    monkeypatch.setenv("SEPCORE_DATA", str(tmp_path))
    with pytest.raises(SepcoreError, match="'vocadito' is missing, and a chapter may not fall"):
        run(tmp_path, 'listen(load_example("vocadito", fallback="synthetic"))')


def test_a_panels_error_fails_the_build(tmp_path):
    with pytest.raises(SepcoreError, match="ZeroDivisionError"):
        run(tmp_path, "Explorer(lambda *_: 1 / 0, [])")
