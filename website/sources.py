"""Lays out what Sphinx reads, in the repository's own shape, so that its links hold."""

from __future__ import annotations

import html
import re
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sepcore.cli.lab import original_notebooks
from sepcore.errors import SepcoreError
from sepcore.workbook.homework.notebook_files import read_notebook, without_outputs
from sepcore.workbook.pages.assets import page_script, page_style
from website.chapters import NOT_RUN, write_notebook
from website.media import PLACE
from website.recordings import STAND_INS
from website.reference import reference_pages

_HERE = Path(__file__).parent
ROOT = _HERE.parent
_MANUAL = (
    "README.md",
    "LICENSE",
    "docs/*.md",
    "docs/*.png",
    "docs/examples/*.py",
    "tests/released/README.md",
)
_PAGE_OF_THE_MANUAL = re.compile(r"`docs/(\w+\.md)`")
_FINISHED_RUN = (
    "This page is a finished run of a notebook. Its players work, and a figure opens at full size "
    "when you press it. To run a cell, move every control or have an exercise checked, "
    "[open the workbook](../docs/install.md)."
)
_HOW_TO_RUN = (
    "This notebook works on a song of yours, so it needs Python, and none of its panels can be "
    "shown here. [Install the workbook](../docs/install.md) and start it with `make lab`. Open "
    f"`{NOT_RUN}` from the list of files, and choose **Run ▸ Run All Cells**. Then follow the "
    "steps below."
)
_STAND_IN = (
    'The notebook loads the example `"{old}"`, which we may not publish, so this page uses '
    '`"{new}"` in its place.'
)


def binder_address(repository: str) -> str:
    """The link that launches a repository, given the address of its web page or of its clone."""
    found = re.fullmatch(r"https://([\w.-]+(?::\d+)?)/([\w.~/-]+?)(?:\.git)?/?", repository.strip())
    if not found:
        raise SepcoreError(
            f"the repository needs an address of the form https://HOST/PATH, not {repository!r}"
        )
    host, path = found.groups()
    where = f"gh/{path}" if host == "github.com" else f"git/{quote(found[0], safe='')}"
    return f"https://mybinder.org/v2/{where}/HEAD"


def write_sources(runs: Path, sources: Path, pages: Path, binder: str) -> None:
    """Fill `sources`. The notebooks that readers download go straight to `pages`."""
    for file in (file for pattern in _MANUAL for file in ROOT.glob(pattern)):
        (target := sources / file.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target)
    texts = reference_pages() | {
        "_static/sepcore.js": page_script(_HERE / "site.js"),
        "_static/sepcore.css": page_style(_HERE / "site.css"),
    }
    for name, text in texts.items():
        (sources / name).parent.mkdir(exist_ok=True)
        (sources / name).write_text(text, encoding="utf-8")
    write_notebook(_placed(runs / "index.ipynb", "media"), sources / "index.ipynb")
    for path in original_notebooks():
        original, chapter = without_outputs(path), _placed(runs / path.name, "../media")
        write_notebook(original, pages / "notebooks" / path.name)
        _add_notice(chapter, _notice(path.name, original, binder))
        write_notebook(chapter, sources / "notebooks" / path.name)


def _placed(run: Path, media: str) -> Any:
    notebook = read_notebook(run)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _PAGE_OF_THE_MANUAL.sub(r"[\g<0>](../docs/\1)", cell.source)
        for output in cell.get("outputs", ()):
            if markup := output.get("data", {}).get("text/html"):
                output.data["text/html"] = markup.replace(PLACE, media)
    return notebook


def _notice(name: str, original: Any, binder: str) -> str:
    code = "".join(cell.source for cell in original.cells)
    sentences = [_HOW_TO_RUN if name == NOT_RUN else _FINISHED_RUN] + [
        _STAND_IN.format(old=old, new=new)
        for old, new in STAND_INS.items()
        if f'load_example("{old}"' in code
    ]
    links = [f'<a href="{name}" download>Download the notebook</a>']
    if binder:
        launch = html.escape(f"{binder}?urlpath=lab/tree/notebooks/{name}")
        links.append(f'<a href="{launch}">Run it on Binder</a>')
    return f'<div class="sepcore-notice">\n\n{" ".join(sentences)}\n\n{" · ".join(links)}\n\n</div>'


def _add_notice(chapter: Any, notice: str) -> None:
    title, rest = chapter.cells[0].source.split("\n", 1)
    chapter.cells[0].source = f"{title}\n\n{notice}\n{rest}"
