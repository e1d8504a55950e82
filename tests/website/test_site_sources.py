import shutil

import nbformat
import pytest
from conftest import ROOT

from sepcore.errors import SepcoreError
from website.reference import marked_up
from website.sources import binder_address, write_sources


@pytest.mark.parametrize(
    ("repository", "launched"),
    [
        ("https://github.com/OWNER/NAME", "gh/OWNER/NAME"),
        ("https://github.com/OWNER/NA.ME.git/ ", "gh/OWNER/NA.ME"),
        ("https://example.org/a/b.git", "git/https%3A%2F%2Fexample.org%2Fa%2Fb.git"),
    ],
)
def test_a_repository_gives_its_binder_link(repository, launched):
    assert binder_address(repository) == f"https://mybinder.org/v2/{launched}/HEAD"


@pytest.mark.parametrize("text", ["OWNER/NAME", "git@example.org:a/b.git", 'https://a.org/b"><i>'])
def test_anything_else_is_refused(text):
    with pytest.raises(SepcoreError, match="https://HOST/PATH"):
        binder_address(text)


@pytest.mark.parametrize("binder", ["", "https://example.org/launch"])
def test_each_chapter_links_to_its_notebook_and_to_binder_only_if_told_where(binder, tmp_path):
    runs = shutil.copytree(ROOT / "notebooks", tmp_path / "runs")
    nbformat.write(nbformat.v4.new_notebook(), runs / "index.ipynb")
    write_sources(runs, tmp_path / "sources", tmp_path / "pages", binder)
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        opening = nbformat.read(tmp_path / "sources" / "notebooks" / path.name, 4).cells[0].source
        assert f'href="{path.name}"' in opening
        assert (tmp_path / "pages" / "notebooks" / path.name).is_file()
        assert (f'{binder}?urlpath=lab/tree/notebooks/{path.name}"' in opening) == bool(binder)
        assert ("which we may not publish" in opening) == (path.name[:2] in ("06", "07"))


def test_a_docstrings_formulas_keep_their_lines_and_their_bars():
    prose = "With z = 1, this is\n`a|b`.\n\n>>> x = 1\n>>> x\n1"
    assert marked_up(f"G = |V|\nH = 2\n\n{prose}") == f"| G = \\|V\\|\n| H = 2\n\n{prose}"


def test_a_page_of_the_manual_that_a_docstring_names_is_a_link():
    assert marked_up("See docs/labels.md.") == "See :doc:`docs/labels.md </docs/labels>`."
