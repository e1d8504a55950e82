"""An exercise, and the check of a student's function against it."""

from __future__ import annotations

import copy
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sepcore.errors import SepcoreError
from sepcore.workbook.homework.answers import agree, general_hint
from sepcore.workbook.homework.outcome import Outcome

Function = Callable[..., Any]
Case = Mapping[str, Any]


@dataclass(frozen=True)
class Exercise:
    """A function for the student to write.

    Attributes
    ----------
    name : str
        What the notebook calls the function.
    expected : function
        Gives the right answer: an array, a number, or a tuple of those. It uses the package's own
        code where there is any.
    cases : function
        Takes a random generator, and yields the arguments by name, in the function's order. The
        smallest case comes first, with numbers that can be checked by eye.
    mistakes : mapping of str to function
        Plausible wrong answers, each under the hint that its author needs.
    tolerance : float
        The relative error that is allowed.
    """

    name: str
    expected: Function
    cases: Callable[[np.random.Generator], Iterable[Case]]
    mistakes: Mapping[str, Function]
    tolerance: float = 1e-4  # the package often works in float32

    def check(self, function: Function, seed: int = 0) -> Outcome:
        """Try a function on each case in turn, and describe the first that it fails."""
        cases = list(self.cases(np.random.default_rng(seed)))
        for index, case in enumerate(cases):
            expected, found = _call(self.expected, case), _attempt(function, case)
            if index == 0 and (found is None or found is ...):
                return Outcome(self.name, "unsolved")
            if isinstance(found, Exception):
                hint = self._hint_for(function, cases)
                return Outcome(
                    self.name, "wrong", case, expected, error=_describe(found), hint=hint
                )
            if not agree(found, expected, self.tolerance):
                hint = self._hint_for(function, cases) or general_hint(found, expected)
                return Outcome(self.name, "wrong", case, expected, found, hint=hint)
        return Outcome(self.name, "right", n_cases=len(cases))

    def _hint_for(self, function: Function, cases: list[Case]) -> str:
        """The hint of a known mistake that behaves as the function does in every case."""
        answers = [_attempt(function, case) for case in cases]
        if all(isinstance(answer, Exception) for answer in answers):
            return ""
        for hint, mistake in self.mistakes.items():
            pairs = zip(answers, (_attempt(mistake, case) for case in cases), strict=True)
            if all(self._alike(*pair) for pair in pairs):
                return hint
        return ""

    def _alike(self, first: Any, second: Any) -> bool:
        if isinstance(first, Exception) or isinstance(second, Exception):
            return type(first) is type(second)
        return agree(first, second, self.tolerance)


class Homework:
    """The coding exercises of one chapter.

    Parameters
    ----------
    chapter : str
        The notebook's number, such as "01".
    *exercises : Exercise
        In the notebook's order.
    """

    def __init__(self, chapter: str, *exercises: Exercise) -> None:
        self.chapter = chapter
        self.exercises = {exercise.name: exercise for exercise in exercises}

    def check(self, function: Function) -> Outcome:
        """Try your function on several inputs.

        Parameters
        ----------
        function : function
            Your answer, under the name that the exercise gave it.

        Returns
        -------
        Outcome
            Shown when it ends a cell: a pass, or the smallest input that failed, with a hint.
        """
        name = getattr(function, "__name__", None)
        if name not in self.exercises:
            given = f"a function called {name}" if name else f"a {type(function).__name__}"
            raise SepcoreError(
                f"the check was given {given}, but needs one of this chapter's functions, "
                f"with no brackets after its name: {', '.join(self.exercises)}"
            )
        return self.exercises[name].check(function)

    def solved(self, *functions: Function) -> bool:
        """Whether your functions pass their checks. If not, a line says which must come first.

        Parameters
        ----------
        *functions : function
            Your answers, which the rest of the cell will use.

        Returns
        -------
        bool
            True if every one is right.
        """
        waiting = [outcome.name for outcome in map(self.check, functions) if not outcome]
        if waiting:
            print(
                f"This cell waits for {' and '.join(waiting)}. Run it again once the check passes."
            )
        return not waiting


def _call(function: Function, case: Case) -> Any:
    # On copies, since a student's function may write into its arguments.
    with np.errstate(all="ignore"):
        return function(*copy.deepcopy(list(case.values())))


def _attempt(function: Function, case: Case) -> Any:
    try:
        return _call(function, case)
    except Exception as error:
        return error


def _describe(error: Exception) -> str:
    """The error, and the line of the student's function that it came from."""
    theirs = [f for f in traceback.extract_tb(error.__traceback__) if f.filename != __file__]
    line = f"\nin the line: {theirs[0].line}" if theirs and theirs[0].line else ""
    return f"{type(error).__name__}: {error}{line}"
