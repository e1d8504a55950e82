"""Copy the notebooks for students, without their solutions and answers."""

from __future__ import annotations

import argparse
from pathlib import Path

from sepcore.base.files import as_path
from sepcore.cli.console import say
from sepcore.cli.lab import original_notebooks, require_workbook


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "notebooks",
        nargs="*",
        type=Path,
        metavar="NOTEBOOK",
        help="your own copies, or folders of them (default: all of the workbook)",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="the folder for the copies"
    )


def run(arguments: argparse.Namespace) -> int:
    """Write the copies. No file is ever replaced."""
    require_workbook()
    from sepcore.workbook.homework.handout import write_handouts
    from sepcore.workbook.homework.notebook_files import find_notebooks

    originals = original_notebooks()
    notebooks = find_notebooks(arguments.notebooks) or originals
    write_handouts(notebooks, as_path(arguments.output), originals=originals)
    for notebook in notebooks:
        say(f"wrote {arguments.output / notebook.name}")
    return 0
