"""Whether a sweep can be drawn and its picture written, which is known before any work is done."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress

from sepcore.base.arrays import FilePath
from sepcore.base.files import as_path
from sepcore.errors import SepcoreError
from sepcore.evaluation.sweeps.axes import Axis, varied_axes

_FORMATS = ("png", "svg", "pdf")


def drawn_axes(axes: Sequence[Axis]) -> list[Axis]:
    """The one or two options that a plot shows."""
    varied = varied_axes(axes)
    if len(varied) > 2:
        names = ", ".join(axis.name for axis in varied)
        raise SepcoreError(f"a plot shows one or two options, but {len(varied)} vary: {names}")
    try:
        import matplotlib.figure  # noqa: F401
    except ImportError as error:
        raise SepcoreError(
            'a plot needs matplotlib: pip install matplotlib, or in a checkout ".[workbook]"'
        ) from error
    return varied


def picture_format(path: FilePath) -> str:
    """The format that a file's name asks for."""
    ending = as_path(path).suffix.lower().removeprefix(".")
    if ending not in _FORMATS:
        raise SepcoreError(f"cannot write {path}: a plot's name must end in .png, .svg or .pdf")
    return ending


def check_picture(path: FilePath, axes: Sequence[Axis], output: FilePath | None) -> None:
    """Refuse a picture that could not be drawn or written, and leave nothing behind."""
    picture_format(path)
    drawn_axes(axes)
    target = as_path(path).absolute()
    if output is not None and os.path.realpath(target) == os.path.realpath(as_path(output)):
        raise SepcoreError(f"the plot and the scores cannot both go to {path}")
    try:
        with suppress(FileNotFoundError):
            target.lstat()  # fails on a name that is too long, or below a file
        if target.is_dir():
            raise SepcoreError(f"cannot write {path}: it is a folder")
        tempfile.TemporaryFile(dir=next(filter(os.path.lexists, target.parents))).close()
    except OSError as error:
        raise SepcoreError(f"cannot write {path}: {error.strerror or error}") from error
