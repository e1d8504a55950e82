"""Runs the notebooks, and makes their outputs fit for the site."""

from __future__ import annotations

import html
import os
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import nbformat

from sepcore.base.files import replacing_in
from sepcore.cli.lab import original_notebooks
from sepcore.errors import SepcoreError
from sepcore.workbook.homework.notebook_files import without_outputs
from sepcore.workbook.pages.export import picture_in
from sepcore.workbook.pages.running import run_notebook
from website.media import store_figures
from website.recordings import STAND_INS

NOT_RUN = "10-your-own-song.ipynb"  # it has nothing to show without a song of the reader's
_HERE = Path(__file__).parent
_MOST_KERNELS = 4  # at once: each takes up to a gigabyte
_PRELUDE = """
import sys
sys.path.append({root!r})
__import__("website.kernel").kernel.prepare({media!r})
"""
_LICENCE = re.compile(r"CC BY (\d\.\d)")
_LICENCE_LINK = r'<a href="https://creativecommons.org/licenses/by/\1/">\g<0></a>'
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def run_chapters(folder: Path) -> None:
    """Fill `folder` with every notebook's run and with their media, or leave none."""
    from myst_nb.core.read import read_myst_markdown_notebook

    notebooks = {path.name: without_outputs(path) for path in original_notebooks()}
    front_page = (_HERE / "index.md").read_text(encoding="utf-8")
    notebooks["index.ipynb"] = read_myst_markdown_notebook(front_page)
    os.environ["OMP_NUM_THREADS"] = "1"  # the kernels share the cores
    os.environ.pop("MEM_LIMIT", None)
    shutil.rmtree(folder, ignore_errors=True)
    with replacing_in(folder) as new:
        (media := new / "media").mkdir()
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool:
            list(pool.map(partial(run_chapter, media), notebooks, notebooks.values()))
        for name, notebook in notebooks.items():
            write_notebook(notebook, new / name)


def write_notebook(notebook: Any, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)  # type: ignore[no-untyped-call]


def run_chapter(media: Path, name: str, notebook: Any) -> None:
    """Give a notebook its outputs. Any error or warning, the guard's too, fails the build."""
    if name == NOT_RUN:
        return
    print(f"running {name}\n", end="", flush=True)  # one write, since threads share the output
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in code:
        for old, new in STAND_INS.items():
            cell.source = cell.source.replace(f'load_example("{old}"', f'load_example("{new}"')
    source = _PRELUDE.format(root=str(_HERE.parent), media=str(media))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(source))  # type: ignore[no-untyped-call]
    with tempfile.TemporaryDirectory() as scratch:
        run_notebook(notebook, Path(scratch))
    for cell in (notebook.cells.pop(0), *code):
        if complaints := "".join(map(_complaint, cell.outputs)):
            raise SepcoreError(f"in {name}: {complaints.strip()}")
        _fit_outputs(cell, media)


def _complaint(output: Any) -> str:
    if output.output_type == "error":
        return _COLOUR_CODE.sub("", "\n".join(output.traceback))
    return str(output.text) if output.get("name") == "stderr" else ""


def _fit_outputs(cell: Any, media: Path) -> None:
    tags = cell.metadata.get("tags", ())
    if "exercise" in tags or "homework.solved(" in cell.source:  # they say only "not solved yet"
        cell.outputs = []
    for output in cell.outputs:
        if picture := picture_in(output):
            markup = picture.as_html()
        elif "credits" in output.get("metadata", ()):
            markup = output.data["text/html"]
            if "<audio" in markup:
                markup += _credit({} if "made-from-formulas" in tags else output.metadata.credits)
            markup = f'<div class="sepcore-still">{markup}</div>'
        else:
            continue
        output.data, output.metadata = {"text/html": store_figures(media, markup)}, {}


def _credit(examples: dict[str, str]) -> str:
    lines = [f"<i>{html.escape(name)}</i>. {html.escape(text)}" for name, text in examples.items()]
    if not lines:
        text = "This sound was made from formulas by sepcore, and is under its MIT licence."
    else:
        lead = "Processed from" if len(lines) == 1 else "Processed from one or more of:"
        text = f"{lead} {_LICENCE.sub(_LICENCE_LINK, ' '.join(lines))}"
    return f'<div class="sepcore-small-print sepcore-credit"><small>{text}</small></div>'
