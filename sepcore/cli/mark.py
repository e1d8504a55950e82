"""Run the notebooks that students return, and check their coding exercises."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from sepcore.cli.console import report, say
from sepcore.cli.lab import require_workbook
from sepcore.errors import SepcoreError

if TYPE_CHECKING:
    from sepcore.workbook.homework.marking import Mark


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "notebooks",
        nargs="+",
        type=Path,
        metavar="NOTEBOOK",
        help="notebooks, or folders of them. Their code is run, with your rights.",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE.csv", help="save a row for each exercise"
    )
    parser.add_argument(
        "--timeout",
        type=float,
        default=120,
        metavar="SECONDS",
        help="interrupt a cell or a check that takes longer (default: 120)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Mark each notebook, carrying on past a failure. Return 1 if one could not be read."""
    require_workbook()
    from sepcore.workbook.chapters.course import all_homework
    from sepcore.workbook.homework.marking import mark_notebook, save_marks
    from sepcore.workbook.homework.notebook_files import find_notebooks

    if not arguments.timeout > 0:
        raise SepcoreError(f"--timeout must be above 0, not {arguments.timeout:g}")
    if arguments.output and arguments.output.suffix.lower() != ".csv":
        raise SepcoreError(f"the marks go in a .csv file, not in {arguments.output}")
    course, marks, failed = all_homework(), [], False
    for path in find_notebooks(arguments.notebooks):
        try:
            found = mark_notebook(path, course, timeout=arguments.timeout)
        except SepcoreError as error:
            report("error", str(error))
            failed = True
            continue
        say(f"{path}: {_summary(found)}")
        marks += found
        if arguments.output:  # after each notebook, so that Ctrl-C keeps what is done
            save_marks(marks, arguments.output)
    return int(failed)


def _summary(marks: list[Mark]) -> str:
    if not marks:
        return "none of the course's exercises is in it"
    faults = [f"{mark.exercise} {mark.result}" for mark in marks if mark.result != "right"]
    return "; ".join([f"{len(marks) - len(faults)} of {len(marks)} right", *faults])
