"""Open the workbook in JupyterLab. Arguments that sepcore does not know go to JupyterLab."""

from __future__ import annotations

import argparse
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from sepcore.base.files import replacing
from sepcore.cli.console import say
from sepcore.errors import SepcoreError

FIRST_NOTEBOOK = "00-start-here.ipynb"
_PACKAGE = Path(__file__).parents[1]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "--dir",
        type=Path,
        help="work on copies of the notebooks in this folder "
        "(default: a checkout's own notebooks, or else ./sepcore-workbook)",
    )


def run(arguments: argparse.Namespace) -> int:
    """Become JupyterLab, so that Ctrl-C reaches it directly."""
    require_workbook()
    folder = working_folder(arguments.dir).resolve()
    say(f"Opening the workbook in {folder}")
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={folder}",
        f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}",
        *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        *arguments.jupyter_arguments,
    ]
    if os.name == "posix":  # elsewhere, exec does not replace the process
        sys.stdout.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)


def require_workbook(*more: str) -> None:
    """Refuse to go on without the packages that the notebooks need, or any of `more`."""
    if not all(importlib.util.find_spec(name) for name in ("jupyterlab", "anywidget", *more)):
        raise SepcoreError('the workbook needs its extra; in a checkout: pip install ".[workbook]"')


def original_notebooks() -> list[Path]:
    """The notebooks that came with the package, or those of its checkout."""
    return sorted(_originals_folder().glob("*.ipynb"))


def _originals_folder() -> Path:
    installed = _PACKAGE / "notebooks"
    return installed if installed.is_dir() else _PACKAGE.parent / "notebooks"


def working_folder(folder: Path | None) -> Path:
    """A folder that holds every notebook. Those already there are never replaced."""
    originals = _originals_folder()
    folder = folder or (Path("sepcore-workbook") if originals.parent == _PACKAGE else originals)
    for notebook in original_notebooks():
        if not (folder / notebook.name).exists():
            with replacing(folder / notebook.name) as copy:
                copy.write_bytes(notebook.read_bytes())
    return folder
