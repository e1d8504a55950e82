import re

import nbformat
import pytest
from conftest import ROOT
from running_notebooks import run_notebook

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_notebooks_are_clean_and_their_links_lead_somewhere(path):
    notebook = nbformat.read(path, as_version=4)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("outputs")
        assert not cell.get("execution_count")
        for target in re.findall(r"\]\(([\w-]+\.ipynb)\)", cell.source):
            assert (path.parent / target).is_file()


@each_notebook
@pytest.mark.parametrize("recordings", ["real", pytest.param("none", marks=pytest.mark.slow)])
def test_notebooks_run(path, recordings, request, tmp_path, monkeypatch):
    if recordings == "real":
        request.getfixturevalue("data")
    else:
        monkeypatch.setenv("SEPCORE_DATA", str(tmp_path))
    monkeypatch.delenv("MEM_LIMIT", raising=False)
    printed = run_notebook(path, tmp_path, solved=recordings == "real")
    assert printed["stderr"] == ""
    assert len(printed["saved"].encode()) < 10_000_000
    assert not re.search(r" object at 0x|VBox\(children", printed["saved"])
    is_a_lesson = "homework.solved(" in path.read_text(encoding="utf-8")
    assert ("This cell waits for" in printed["stdout"]) == (is_a_lesson and recordings == "none")
    loads_example = "load_example(" in path.read_text(encoding="utf-8")
    assert (" instead of " in printed["stdout"]) == (loads_example and recordings == "none")
