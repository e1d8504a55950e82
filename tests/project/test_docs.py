import re
import runpy
from functools import reduce

import pytest
import soundfile
from conftest import ROOT

import sepcore

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# How many numbered equations and algorithms each paper has.
PAPERS = {
    "Ozerov 2005": (17, 0),
    "Ozerov 2007": (47, 2),
    "Potamitis and Ozerov": (12, 0),
    "Emiya": (10, 4),
    "Durrieu": (19, 1),
}


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("paper", PAPERS)
def test_every_equation_leads_to_a_function_a_test_and_a_notebook(paper):
    section = page("equations.md").split(f"## {paper}\n")[1].split("\n## ")[0]
    rows = re.findall(
        r"^\| (.+?) \| .+ \| `(.+)` \| `(\w+)::(\w+)` \| .*\.ipynb\) \|$", section, re.M
    )
    covered = set()
    for labels, function, file, test in rows:
        assert callable(reduce(getattr, function.split("."), sepcore))
        (tests,) = (ROOT / "tests").rglob(f"{file}.py")
        assert f"def {test}(" in tests.read_text(encoding="utf-8")
        for label in labels.split(", "):
            span = re.fullmatch(r"(\d+)(?:–(\d+))?", label)
            covered |= set(range(int(span[1]), int(span[2] or span[1]) + 1)) if span else {label}
    n_equations, n_algorithms = PAPERS[paper]
    algorithms = {f"Algorithm {number + 1}" for number in range(n_algorithms)}
    assert covered - {"section 3"} == set(range(1, n_equations + 1)) | algorithms


def test_the_page_of_options_is_up_to_date():
    generated = runpy.run_path(str(ROOT / "docs" / "generate.py"))["text"]()
    assert page("options.md") == generated, "run make docs"


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
@pytest.mark.usefixtures("own_methods")
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_examples_run_and_links_lead_somewhere(path, song, tmp_path, monkeypatch):
    text = path.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (path.parent / target).exists(), target
    monkeypatch.chdir(tmp_path)
    soundfile.write("song.mp3", song.excerpt(2, 10).mixture.T, song.sr)
    namespace = {"__name__": "__main__"}
    for example in re.findall(r"```python\n(.*?)```", text, re.S):
        exec(example, namespace)
