"""What the commands print."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from sepcore.errors import SepcoreWarning


def say(message: object, stream: TextIO | None = None) -> None:
    """Print one line, whatever control characters or scripts a file's name holds."""
    stream = stream or sys.stdout
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(message))
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def say_lines(text: str) -> None:
    """Print a table."""
    for line in text.split("\n"):
        say(line)


def report(kind: str, message: str) -> None:
    """Print an error, a warning or a note."""
    say(f"sepcore: {kind}: {message}", sys.stderr)


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Print each `SepcoreWarning` as one line, without Python's pointer into the source."""
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if issubclass(category, SepcoreWarning):
                report("warning", str(message))
            else:
                show_other(message, category, *place)

        warnings.simplefilter("default", SepcoreWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def add_progress_flag(parser: argparse.ArgumentParser) -> None:
    """Bars show on a terminal unless the user says otherwise."""
    parser.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        default=sys.stderr.isatty(),
        help="show progress bars (default: on a terminal)",
    )
