"""The options that a sweep varies: their values, checked and named, and the paper's among them."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import PurePath
from typing import Any

import numpy as np

from sepcore.base.checks import check_seed
from sepcore.base.files import open_file
from sepcore.errors import SepcoreError
from sepcore.evaluation.candidates import Method
from sepcore.modelling.options import DeclaredOption, declared_options
from sepcore.modelling.shared_options import MODELS
from sepcore.separation import METHODS

MAX_SETTINGS = 2500  # a map of 50 by 50: chosen, to refuse a slip before it takes days
_DIGITS = 12  # of a number's label: enough to tell values apart, and to hide rounding errors
_MOST_PARTS = 8  # of a collection that is named by its contents


@dataclass(frozen=True)
class Axis:
    """One option of a sweep.

    Attributes
    ----------
    name : str
        The option's name.
    values : tuple
        What it is set to, in the order given.
    labels : tuple of str
        What the table and the plot call each value.
    title : str
        Its name for a plot, with the symbol and the description that it declares.
    paper : int or None
        The index of the paper's value, if the option declares one and it is among `values`.
    """

    name: str
    values: tuple[Any, ...]
    labels: tuple[str, ...]
    title: str
    paper: int | None


def is_list(given: object) -> bool:
    """Whether this holds values to try, rather than being one."""
    return (
        isinstance(given, Iterable)
        and not isinstance(given, str | bytes)
        and (getattr(given, "ndim", 1) > 0)
    )


def make_axes(method: Method, lists: Mapping[str, Iterable[Any]]) -> tuple[Axis, ...]:
    """An axis for each list of values, or dict of named values. Whatever is wrong is refused."""
    options = _declarations(method)
    axes = tuple(_axis(name, given, options.get(name)) for name, given in lists.items())
    check_size([len(axis.values) for axis in axes])
    return axes


def varied_axes(axes: Sequence[Axis]) -> list[Axis]:
    """Those with several values, or else the first. One with a single value is as good as fixed."""
    return [axis for axis in axes if len(axis.values) > 1] or [axes[0]]


def check_size(lengths: Collection[int]) -> None:
    """Refuse a grid with more than `MAX_SETTINGS` cells."""
    if math.prod(lengths) > MAX_SETTINGS:
        raise SepcoreError(
            f"{' × '.join(map(str, lengths))} values are too many: "
            f"a sweep takes at most {MAX_SETTINGS} settings"
        )


def checked_options(method: Method) -> dict[str, Any]:
    """The method's own options, each in its declared type."""
    options = _declarations(method)
    return {name: _checked(name, each, options.get(name)) for name, each in method.options.items()}


def check_signature(method: Method, names: Collection[str]) -> None:
    """Refuse options that a plain function does not take, or that leave out one it needs."""
    if not callable(method.run):
        Method(method.name, method.run, dict.fromkeys(names))
        return
    try:
        signature = inspect.signature(method.run)
    except (TypeError, ValueError):  # compiled code may not say what it takes
        return
    try:
        signature.bind("y", "sr", **dict.fromkeys(names))
    except TypeError as error:
        raise SepcoreError(f"{method.name} cannot be called with these options: {error}") from None


def label_of(value: Any) -> str | None:
    """A value in a few letters, or None for one that has no short name, such as an array."""
    if value is None or isinstance(value, bool | int | str | PurePath):
        return str(value)
    if isinstance(value, Real):
        return f"{float(value) + 0:.{_DIGITS}g}"  # adding 0 makes −0 plain 0
    if isinstance(value, tuple | list) and len(value) <= _MOST_PARTS:
        parts = [label_of(part) for part in value]
        return None if None in parts else f"({', '.join(map(str, parts))})"
    name = getattr(value, "__name__", "")
    return name if isinstance(name, str) and name.isidentifier() else None


def _declarations(method: Method) -> dict[str, DeclaredOption]:
    if not callable(method.run):
        return declared_options(METHODS[method.run]) if method.run in METHODS else {}
    try:
        options = declared_options(method.run)
    except (TypeError, ValueError):
        return {}
    # A plain function's default of 300 does not mean that it refuses 250.5.
    return {name: option for name, option in options.items() if option.about.help}


def _axis(name: str, given: Iterable[Any], option: DeclaredOption | None) -> Axis:
    source = given.values() if isinstance(given, Mapping) else given
    values = list(itertools.islice(source, MAX_SETTINGS + 1))  # it may have no end
    if not values:
        raise SepcoreError(f"{name} has no values to try")
    if len(values) > MAX_SETTINGS:
        raise SepcoreError(f"{name} has too many values: a sweep takes at most {MAX_SETTINGS}")
    values = [_checked(name, value, option) for value in values]
    own = [label_of(value) for value in values]
    labels = [f"#{count}" if label is None else label for count, label in enumerate(own, 1)]
    shown = [str(key) for key in given] if isinstance(given, Mapping) else labels
    for texts in labels, shown:
        if repeated := [text for text in texts if texts.count(text) > 1]:
            raise SepcoreError(f"{name} has the value {repeated[0]} twice")
    if option is None:
        return Axis(name, tuple(values), tuple(shown), name, None)
    about, paper = option.about, _paper_label(option)
    meaning = ", ".join(filter(None, (about.symbol, about.label)))
    title = f"{name}: {meaning}" if meaning else name
    index = labels.index(paper) if paper in labels else None
    return Axis(name, tuple(values), tuple(shown), title, index)


def _checked(name: str, value: Any, option: DeclaredOption | None) -> Any:
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if name == "seed":
        return check_seed(value)
    if option is None or (value is None and option.takes_none):
        return value
    if option.kind is tuple or (name == "train" and option.kind is object):
        if not isinstance(value, tuple | list) or len(value) != 2:
            raise SepcoreError(f"each value of {name} must be a pair, as in {name}=[(a, b)]")
        return tuple(value)
    if option.about is MODELS and isinstance(value, str | PurePath):
        open_file(str(value)).close()
    return option.check(value)


def _paper_label(option: DeclaredOption) -> str | None:
    """The paper's value is declared as prose. A range, such as "1 to 256", is no one value."""
    text = option.about.paper
    if option.kind is bool:
        return {"on": "True", "off": "False"}.get(text, text)
    with suppress(ValueError):
        if option.kind is tuple:
            return label_of([float(end) for end in text.split(" to ")])
        if option.kind in (int, float):
            return label_of(float(text.replace("∞", "inf").replace("−", "-")))
    if option.kind is set and text:
        return label_of(sorted(name.strip() for name in text.split(",")))
    return text or None
