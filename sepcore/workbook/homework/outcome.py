"""What a check found, and how it is shown."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from sepcore.workbook.drawing import ACCENT, VOICE

Status = Literal["right", "wrong", "unsolved"]
_COLOURS = {"right": ACCENT, "wrong": VOICE, "unsolved": "#888888"}
_LONGEST_ARRAY = 60  # values: a longer one is shown by its corners


@dataclass(frozen=True, repr=False, eq=False)
class Outcome:
    """The result of checking one function. It is true if the function is right.

    Attributes
    ----------
    name : str
        The exercise's function.
    status : {"right", "wrong", "unsolved"}
        A function that returns nothing is unsolved.
    case : mapping
        The smallest input that failed, by the names of the arguments.
    expected, found : object
        The right answer to that input, and the function's.
    error : str
        What the function raised, if it gave no answer.
    hint : str
        The likely mistake.
    n_cases : int
        How many inputs a right function was tried on.
    """

    name: str
    status: Status
    case: Mapping[str, Any] = field(default_factory=dict)
    expected: Any = None
    found: Any = None
    error: str = ""
    hint: str = ""
    n_cases: int = 0

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, (self._headline(), self._details(), self._advice())))

    def _repr_html_(self) -> str:
        parts = {"b": self._headline(), "pre": self._details(), "div": self._advice()}
        body = "".join(f"<{tag}>{html.escape(text)}</{tag}>" for tag, text in parts.items() if text)
        style = f"padding: 6px 10px; border-left: 4px solid {_COLOURS[self.status]}"
        classes = f"tex2jax_ignore mathjax_ignore sepcore-check sepcore-{self.status}"
        return f'<div class="{classes}" style="{style}">{body}</div>'

    def _headline(self) -> str:
        return {
            "right": f"✓ {self.name} is right on all {self.n_cases} inputs.",
            "wrong": f"✗ {self.name} is not right yet. This is the smallest input that it fails.",
            "unsolved": f"{self.name} returns nothing yet. Fill it in, and run the cell again.",
        }[self.status]

    def _details(self) -> str:
        if self.status != "wrong":
            return ""
        lines = [_shown(f"{name} = ", value) for name, value in self.case.items()]
        answer = f"It raised {self.error}" if self.error else _shown("returned: ", self.found)
        return "\n".join([*lines, "", _shown("expected: ", self.expected), answer])

    def _advice(self) -> str:
        return f"Hint: {self.hint}" if self.hint else ""


def _shown(prefix: str, value: Any) -> str:
    with np.printoptions(precision=4, suppress=True, threshold=_LONGEST_ARRAY, linewidth=80):
        text = "\n".join(map(_text, value)) if isinstance(value, tuple) else _text(value)
    return prefix + textwrap.indent(text, " " * len(prefix)).lstrip()


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, separator=", ")
    return f"{value:.6g}" if isinstance(value, float | np.number) else repr(value)
