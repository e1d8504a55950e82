"""Running a returned notebook in a kernel of its own, and checking its exercises afresh."""

from __future__ import annotations

import ast
import csv
import re
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from queue import Empty
from typing import Any

from jupyter_client.manager import start_new_kernel

from sepcore.base.files import replacing
from sepcore.base.table import as_spreadsheet_text
from sepcore.errors import SepcoreError
from sepcore.workbook.homework.exercise import Homework
from sepcore.workbook.homework.notebook_files import read_notebook

VERSION = 1
_SEED = 1  # not that of the notebook's check, so that answers copied from it do not pass
_PATIENCE_SECONDS = 60  # for a kernel on a busy machine to start, or to obey an interrupt
_POLL_SECONDS = 0.5  # between looks at whether the kernel still lives
_COURSE = "__import__('importlib').import_module('sepcore.workbook.chapters.course')"


@dataclass(frozen=True)
class Mark:
    """How one exercise of one notebook fared. docs/teaching.md lists the results."""

    notebook: Path
    chapter: str
    exercise: str
    result: str


def mark_notebook(path: Path, course: Mapping[str, Homework], *, timeout: float) -> list[Mark]:
    """Run every cell, whatever fails, and then check the exercises of the chapters it names."""
    cells = [cell.source for cell in read_notebook(path).cells if cell.cell_type == "code"]
    words = set(re.findall(r"\w+", "\n".join(cells)))
    wanted = [
        (chapter, name)
        for chapter, homework in course.items()
        if words & homework.exercises.keys()
        for name in homework.exercises
    ]
    if not wanted:
        return []
    with _kernel(timeout) as kernel:
        for source in cells:
            kernel.run(source)
        return [Mark(path, *exercise, _result(kernel, *exercise)) for exercise in wanted]


def save_marks(marks: Iterable[Mark], path: Path) -> None:
    """Write the marks as a CSV file, whole or not at all."""
    rows = (
        [as_spreadsheet_text(str(mark.notebook)), mark.chapter, mark.exercise, mark.result, VERSION]
        for mark in marks
    )
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file,
    ):
        header = ["notebook", "chapter", "exercise", "result", "version"]
        csv.writer(file).writerows([header, *rows])


def _result(kernel: _Kernel, chapter: str, name: str) -> str:
    check = f"{_COURSE}.all_homework()[{chapter!r}].exercises[{name!r}].check"
    answer = kernel.run("", f"{check}({name}, {_SEED}).status if {name!r} in dir() else 'missing'")
    return answer or ("too slow" if kernel.usable else "not run")


class _Kernel:
    def __init__(self, manager: Any, client: Any, timeout: float) -> None:
        self._manager, self._client, self._timeout = manager, client, timeout
        self.usable = True

    def run(self, source: str, expression: str = "''") -> str:
        """Run a cell, and give the string that `expression` then has, or "" if it took too long."""
        if not self.usable:
            return ""
        asked = {"answer": expression}
        request = self._client.execute(
            source, user_expressions=asked, allow_stdin=False, stop_on_error=False
        )
        if (reply := self._reply(request, self._timeout)) is None:
            if self._manager.is_alive():
                self._manager.interrupt_kernel()
            self.usable = self._reply(request, _PATIENCE_SECONDS) is not None
            return ""
        answer = reply["content"].get("user_expressions", {}).get("answer", {})
        return str(ast.literal_eval(answer["data"]["text/plain"])) if "data" in answer else "wrong"

    def _reply(self, request: str, seconds: float) -> Any:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and self._manager.is_alive():
            while self._client.iopub_channel.msg_ready():  # players' audio would pile up unread
                self._client.get_iopub_msg(timeout=_POLL_SECONDS)
            try:
                reply = self._client.get_shell_msg(timeout=_POLL_SECONDS)
            except Empty:
                continue
            # A kernel that was slow to start still owes answers to the client's greetings.
            if reply["parent_header"].get("msg_id") == request:
                return reply
        return None


@contextmanager
def _kernel(timeout: float) -> Iterator[_Kernel]:
    """In an empty folder, so that what a notebook writes does not land among the others."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        try:
            manager, client = start_new_kernel(_PATIENCE_SECONDS, "python3", cwd=folder, **silent)
        except (KeyError, OSError, RuntimeError) as error:
            raise SepcoreError(f"cannot start a Python kernel: {error}") from error
        try:
            yield _Kernel(manager, client, timeout)
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)
