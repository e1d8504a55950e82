"""Copies of notebooks with the solutions taken out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat

from sepcore.base.files import replacing_in
from sepcore.errors import SepcoreError
from sepcore.workbook.homework.notebook_files import read_notebook, without_outputs

_FOLDED_ANSWER = re.compile(r"\s*<details>\s*<summary>(Solution|Answer)\b.*?</details>", re.S)


def write_handouts(notebooks: Sequence[Path], folder: Path, *, originals: Sequence[Path]) -> None:
    """Write all the copies or none. An exercise that was solved gets its stub from `originals`."""
    stubs = {
        name: cell.source
        for path in originals
        for cell in read_notebook(path).cells
        if (name := _exercise_in(cell))
    }
    texts: dict[str, str] = {}
    for path in notebooks:
        if path.name in texts:
            raise SepcoreError(f"two of the notebooks are called {path.name}")
        if (folder / path.name).exists():  # it may be a student's work, or the lecturer's own
            raise SepcoreError(f"{folder / path.name} exists already; choose a new folder")
        texts[path.name] = _without_solutions(without_outputs(path), stubs)
    with replacing_in(folder) as new:
        for name, text in texts.items():
            (new / name).write_text(text, encoding="utf-8")


def _without_solutions(notebook: Any, stubs: Mapping[str, str]) -> str:
    notebook.cells = [cell for cell in notebook.cells if not _is_solution(cell)]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = stubs.get(_exercise_in(cell), cell.source)
        else:  # an answer may share its question's cell
            cell.source = _FOLDED_ANSWER.sub("", cell.source)
    return f"{nbformat.writes(notebook)}\n"  # type: ignore[no-untyped-call]


def _is_solution(cell: Any) -> bool:
    """By its tag, or by its text, since some editors drop the tags."""
    only_answers = cell.source.strip() and not _FOLDED_ANSWER.sub("", cell.source).strip()
    return "solution" in cell.metadata.get("tags", ()) or bool(only_answers)


def _exercise_in(cell: Any) -> str:
    found = cell.cell_type == "code" and re.search(r"^def (my_\w+)", cell.source, re.M)
    return found[1] if found else ""
