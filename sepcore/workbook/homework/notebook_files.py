"""Finding and reading notebooks that a lecturer names."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat

from sepcore.base.arrays import FilePath
from sepcore.base.files import as_path, open_file
from sepcore.errors import SepcoreError


def find_notebooks(paths: Iterable[FilePath]) -> list[Path]:
    """The files that are named, and the notebooks in and below the folders that are."""
    found = []
    for path in map(as_path, paths):
        if not path.is_dir():
            found.append(path)
            continue
        # Jupyter's checkpoints and the shadows in a Mac's zip file begin with a dot.
        files = (file for file in path.rglob("*") if file.suffix.lower() == ".ipynb")
        inside = [f for f in files if all(part[0] != "." for part in f.relative_to(path).parts)]
        if not inside:
            raise SepcoreError(f"there is no .ipynb file in or below {path}")
        found += sorted(inside)
    return list(dict.fromkeys(found))


def read_notebook(path: Path) -> Any:
    """A notebook, or an error that says why the file is not one."""
    with open_file(path) as file:
        data = file.read()
    try:
        with warnings.catch_warnings(action="ignore"):  # of cells with no ids, as Colab saves them
            notebook = nbformat.reads(  # type: ignore[no-untyped-call]
                data.decode("utf-8-sig"), as_version=4, capture_validation_error={}
            )
        if not all(isinstance(cell.source, str) and cell.cell_type for cell in notebook.cells):
            raise ValueError
    except (AttributeError, KeyError, TypeError, ValueError, nbformat.ValidationError) as error:
        raise SepcoreError(f"cannot read {path}: it is not a whole Jupyter notebook") from error
    return notebook


def without_outputs(path: Path) -> Any:
    """A notebook with nothing in it that its last reader saved, such as a song's sound."""
    notebook = read_notebook(path)
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook
