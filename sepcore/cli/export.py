"""Write a notebook as one HTML file, with its results and its sound."""

from __future__ import annotations

import argparse
import os
import warnings
from pathlib import Path

from sepcore.base.files import as_path, replacing
from sepcore.cli.console import say
from sepcore.cli.lab import require_workbook
from sepcore.errors import SepcoreError, SepcoreWarning


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("notebook", type=Path, metavar="NOTEBOOK", help="an .ipynb file")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="the page to write, or a folder for it (default: beside the notebook)",
    )
    parser.add_argument(
        "--run",
        action=argparse.BooleanOptionalAction,
        dest="rerun",
        help="run the notebook's code first (default: only if it was saved with no outputs)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the page, whole or not at all. The notebook's own file is never changed."""
    require_workbook("ziamath")
    from sepcore.workbook.homework.notebook_files import read_notebook
    from sepcore.workbook.pages.export import as_page, outputs_of
    from sepcore.workbook.pages.running import run_notebook

    path = as_path(arguments.notebook)
    notebook = read_notebook(path)
    target = as_path(arguments.output or path.parent)
    if target.is_dir() or not target.suffix or str(arguments.output).endswith(("/", os.sep)):
        target /= f"{path.stem}.html"
    if target.suffix.lower() not in (".html", ".htm") or target.resolve() == path.resolve():
        raise SepcoreError(f"the page needs a name of its own that ends in .html, not {target}")
    with replacing(target) as temporary:
        if arguments.rerun or (arguments.rerun is None and not outputs_of(notebook)):
            say(f"running {path}")
            run_notebook(notebook, path.parent)
        if failed := [
            o.get("ename") or "Error" for o in outputs_of(notebook) if o.output_type == "error"
        ]:
            names = ", ".join(dict.fromkeys(failed))
            message = f"{len(failed)} of its cells ended in an error, which the page shows: {names}"
            warnings.warn(message, SepcoreWarning, stacklevel=1)
        temporary.write_text(as_page(notebook, path), encoding="utf-8", errors="replace")
    say(f"wrote {target}")
    return 0
