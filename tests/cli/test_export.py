"""`export`, as a student uses it. tests/workbook/test_browser_saving.py plays its page."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell
from patience import PATIENCE
from PIL import Image

from sepcore.cli import main
from sepcore.saving import WIDGET_VIEW

PLAYING = """
from sepcore.data import load_example
from sepcore.workbook import listen, plots

display(plots.curves([0, 1], {"mine": [0, 1]}, title="My curve", x_label="x", y_label="y"))
player = listen(song := load_example("synthetic").excerpt(6, 8))
player
"""
CHANGING = 'player.show({"Before": song.mixture, "After": song.vocals}, song.sr)'


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, *cells):
    Path(name).parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), name)
    return Path(name).read_bytes()


def printing(source, text):
    return new_code_cell(source, outputs=[new_output("stream", text=text)])


def page(name):
    return BeautifulSoup(Path(name).read_text(encoding="utf-8"), "html.parser")


def test_a_notebook_with_no_outputs_is_run_in_its_folder_and_left_as_it_was(capsys):
    sources = "1 / 0", "print(open('beside.txt').read() * 2)", PLAYING, CHANGING
    before = write("work/é $1.ipynb", *map(new_code_cell, sources))
    Path("work/beside.txt").write_text("la")
    assert main(["export", "work/é $1.ipynb"]) == 0
    assert "1 of its cells ended in an error" in capsys.readouterr().err
    found = page("work/é $1.html")
    for text in ("ZeroDivisionError", "lala", 'load_example("synthetic")', "still copy"):
        assert text in found.main.text
    assert "needs Jupyter" not in found.main.text
    assert found.main.img["alt"].startswith("My curve")
    assert [sound["title"] for sound in found("audio")] == ["Before", "After"]
    addresses = [each.get("src") or each.get("href") for each in found.select("[src], link")]
    assert all(address.startswith("data:") for address in addresses)
    assert Path("work/é $1.ipynb").read_bytes() == before


def test_saved_outputs_are_used_unless_a_run_is_asked_for():
    write("a.ipynb", printing("print(6 * 7)", "as saved"))
    assert main(["export", "a.ipynb", "-o", "week1.2/"]) == 0
    assert "as saved" in page("week1.2/a.html").main.text
    assert main(["export", "a.ipynb", "-o", "again.html", "--run"]) == 0
    assert page("again.html").select_one(".jp-OutputArea-output").text.strip() == "42"


def test_prose_keeps_its_formulas_its_slips_and_its_pictures():
    Image.new("RGB", (2, 2)).save("my sketch.png")
    text = r"Right: $\sigma^2$. Wrong: $x<y^$. ![A sketch](my%20sketch.png) $$a = b \tag{1}$$"
    text += " ![Gone](attachment:image.png)"
    write("a.ipynb", new_markdown_cell(text), new_code_cell("open('ran', 'w')"))
    assert main(["export", "a.ipynb", "--no-run"]) == 0
    found = page("a.html").main
    assert [formula.text for formula in found("math")] == ["σ2", "a=b"]
    assert found.code.text == "x<y^"
    assert found.img["src"].startswith("data:image/png;base64,")
    assert found("img")[1]["alt"] == "Gone"
    assert not Path("ran").exists()


def test_other_kinds_of_cell_and_output_read_as_they_do_in_jupyter():
    outputs = [new_output("stream", text=text) for text in ("1%", "\r100%\n")]
    outputs.append(new_output("display_data", {"text/latex": r"So $g=2$, and \[h=3\]"}))
    cells = new_markdown_cell(r"# On $\alpha$"), new_raw_cell("a<b\n<i>c")
    write("a.ipynb", *cells, new_code_cell("", outputs=outputs))
    assert main(["export", "a.ipynb"]) == 0
    found = page("a.html").main
    assert [formula.text for formula in found("math")] == ["α", "g=2", "h=3"]
    assert [text.text.strip() for text in found("pre") if text.text.strip()] == [
        "a<b\n<i>c",
        "100%",
    ]


def test_a_widget_that_left_no_still_is_named_in_words(capsys):
    data = {WIDGET_VIEW: {"model_id": "a"}, "text/plain": "<Player object at 0x7f>"}
    write("old.ipynb", new_code_cell("player", outputs=[new_output("display_data", data)]))
    assert main(["export", "old.ipynb"]) == 0
    assert "1 of the widgets in old.ipynb" in capsys.readouterr().err
    text = page("old.html").main.text
    assert "A widget was here" in text
    assert "0x7f" not in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.ipynb", "absent.ipynb"),
        ("cut.ipynb", "not a whole Jupyter notebook"),
        ("odd.ipynb", "not a valid notebook"),
        ("a.ipynb -o a.ipynb", "ends in .html"),
        ("a.ipynb -o a.pdf", "ends in .html"),
        ("a.ipynb -o cut.ipynb/a.html", "cut.ipynb"),
        ("a.ipynb --run", "the kernel died"),
    ],
)
def test_a_refusal_names_its_cause_and_changes_no_file(arguments, cause, capsys):
    Path("cut.ipynb").write_bytes(write("a.ipynb", printing("import os; os._exit(1)", "x"))[:-20])
    Path("odd.ipynb").write_text(Path("a.ipynb").read_text().replace('"stream"', '"brook"'))
    Path("a.html").write_text("the last page")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    assert main(["export", *arguments.split()]) == 1
    assert cause in capsys.readouterr().err
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_a_run_that_never_ends_can_be_stopped():
    write("a.ipynb", new_code_cell("import time; open('started', 'w'); time.sleep(1000)"))
    command = [sys.executable, "-m", "sepcore", "export", "a.ipynb"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        deadline = time.monotonic() + PATIENCE
        while not Path("started").exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=PATIENCE)[1] == "sepcore: error: interrupted\n"
    assert sorted(file.name for file in Path().iterdir()) == ["a.ipynb", "started"]
