"""`handout` and `mark`, as a lecturer uses them."""

import csv
from pathlib import Path

import nbformat
import pytest
from conftest import ROOT
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from running_notebooks import solutions, tagged, with_solutions

from sepcore.cli import main

FIRST = ROOT / "notebooks" / "01-masks-and-metrics.ipynb"
ORIGINAL = nbformat.read(FIRST, as_version=4)
SOLUTIONS = solutions(ORIGINAL)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, *sources):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(map(new_code_cell, sources))), name)


def results(path="marks.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return [(row["notebook"], row["exercise"], row["result"]) for row in csv.DictReader(file)]


def test_a_handout_keeps_all_but_the_solutions_and_answers():
    assert main(["handout", "-o", "class"]) == 0
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        before, after = (nbformat.read(f / path.name, 4) for f in (path.parent, Path("class")))
        kept = [cell for cell in before.cells if cell not in tagged(before, "solution")]
        for old, new in zip(kept, after.cells, strict=True):
            assert new.source == old.source.split("\n\n<details><summary>Answer")[0]
        text = (Path("class") / path.name).read_text(encoding="utf-8")
        assert "<summary>Solution" not in text
        assert "<summary>Answer" not in text


def test_a_lecturers_solved_copy_goes_out_with_stubs_and_no_outputs():
    own = with_solutions(ORIGINAL)
    for cell in own.cells:
        cell.metadata.clear()
    own.cells[1].outputs = [new_output("stream", text="an answer")]
    own.cells.append(new_markdown_cell("Due on Friday."))
    nbformat.write(own, "mine.ipynb")
    assert main(["handout", "mine.ipynb", "-o", "class"]) == 0
    cells = nbformat.read("class/mine.ipynb", 4).cells
    kept = [c.source for c in ORIGINAL.cells if c not in tagged(ORIGINAL, "solution")]
    assert [cell.source for cell in cells] == [*kept, "Due on Friday."]
    assert not any(cell.get("outputs") for cell in cells)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "."], "exists already"),
        ([FIRST, FIRST.name, "-o", "class"], "two of the notebooks"),
        ([FIRST, "cut.ipynb", "-o", "class"], "not a whole Jupyter notebook"),
        (["empty", "-o", "class"], "no .ipynb file"),
    ],
)
def test_a_refused_handout_writes_and_replaces_nothing(words, cause, capsys):
    write(FIRST.name, "a student's work")
    Path("cut.ipynb").write_bytes(FIRST.read_bytes()[:999])
    Path("empty").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}
    assert main(["handout", *map(str, words)]) == 1
    assert cause in capsys.readouterr().err
    assert {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")} == before


def test_marks_come_from_the_code_and_one_bad_file_stops_nothing(capsys):
    write(
        "back/=Zoë, B/01.ipynb",
        "import numpy as np\n%precision 3\nopen('litter', 'w').close()",
        "input()",
        SOLUTIONS["my_soft_mask"],
        "def my_nsdr(estimate, voice, mixture):\n    return 14.0\nprint('✓ my_nsdr is right')",
        "def my_sir_sar(estimate, voice, music): ...",
        "def my_wiener_filter(:",
    )
    write("back/.ipynb_checkpoints/01-checkpoint.ipynb", SOLUTIONS["my_nsdr"])
    write("back/00.ipynb", "print(1)")
    Path("back/0-list.ipynb").write_text("[]")
    assert main(["mark", "back/0-list.ipynb", "back", "-o", "marks.csv"]) == 1
    assert [row[1:] for row in results()] == list(
        zip(SOLUTIONS, ["right", "wrong", "unsolved", "missing"], strict=True)
    )
    printed = capsys.readouterr()
    assert "1 of 4 right; my_nsdr wrong" in printed.out
    assert "00.ipynb: none of" in printed.out
    assert printed.err.count("not a whole Jupyter notebook") == 1
    assert not list(Path().rglob("litter"))


def test_a_kernel_that_dies_is_reported_and_a_name_stays_text():
    write("=1+1.ipynb", SOLUTIONS["my_soft_mask"], "import os; os._exit(1)")
    assert main(["mark", "=1+1.ipynb", "-o", "marks.csv"]) == 0
    assert results() == [("'=1+1.ipynb", name, "not run") for name in SOLUTIONS]


@pytest.mark.slow
def test_an_endless_loop_costs_only_its_own_exercise():
    endless = "def my_soft_mask(V, M, p):\n    while True: pass"
    write("a.ipynb", "import numpy as np", endless, SOLUTIONS["my_nsdr"])
    assert main(["mark", "a.ipynb", "-o", "marks.csv", "--timeout", "30"]) == 0
    assert [row[2] for row in results()] == ["too slow", "right", "missing", "missing"]


@pytest.mark.slow
def test_a_handout_that_comes_back_solved_gets_full_marks():
    assert main(["handout", str(FIRST), "-o", "back"]) == 0
    nbformat.write(with_solutions(ORIGINAL), "back/solved.ipynb")
    assert main(["mark", "back", "-o", "marks.csv"]) == 0
    assert [row[2] for row in results()] == 4 * ["unsolved"] + 4 * ["right"]


@pytest.mark.parametrize("flags", ["-o a.ipynb", "--timeout 0", "--timeout nan"])
def test_bad_flags_are_refused_before_any_notebook_runs(flags, capsys):
    write("a.ipynb", SOLUTIONS["my_nsdr"])
    before = Path("a.ipynb").read_bytes()
    assert main(["mark", "a.ipynb", *flags.split()]) == 1
    assert capsys.readouterr().out == ""
    assert Path("a.ipynb").read_bytes() == before
