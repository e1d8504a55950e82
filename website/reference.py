"""The reference: a page for each public package, which Sphinx fills from the docstrings."""

from __future__ import annotations

import importlib
import inspect
import re
from collections.abc import Iterator, Mapping
from types import ModuleType

import numpy as np

PACKAGES = ["sepcore"] + [
    f"sepcore.{name}"
    for name in (
        *("audio", "data", "modelling", "spectral_gmm", "power_gmm", "discriminant"),
        *("source_filter", "network", "hybrid", "evaluation", "workbook"),
    )
]
_INDEX = """\
Reference
=========

Every public name, with its docstring, which ``help(name)`` shows too. :doc:`../docs/api` has
examples, and :doc:`../docs/options` has every method's options.

.. toctree::
   :maxdepth: 1

"""


def reference_pages() -> dict[str, str]:
    """The text of each page, by its path."""
    pages = {"reference/index.rst": _INDEX + "".join(f"   {name}\n" for name in PACKAGES)}
    for name in PACKAGES:
        pages[f"reference/{name}.rst"] = "\n\n".join(_page(importlib.import_module(name))) + "\n"
    return pages


def marked_up(docstring: str) -> str:
    """A docstring in which |X| stays a magnitude, and each formula keeps its own line."""
    escaped = re.sub(r"`.*?`|\|", lambda found: r"\|" if found[0] == "|" else found[0], docstring)
    return "\n\n".join(
        re.sub(r"(?m)^(?=.)", "| ", paragraph) if _is_formulas(paragraph) else paragraph
        for paragraph in escaped.split("\n\n")
    )


def _is_formulas(paragraph: str) -> bool:
    lines = paragraph.strip("\n").split("\n")
    opens_with_one = re.match(r"[^ :>.-].* [=∝←] ", lines[0])  # and is no field, example or list
    return len(lines) > 1 and bool(opens_with_one) and not lines[-1].endswith(".")


def _constant(value: object) -> str:
    if isinstance(value, Mapping):
        return f"A mapping, with the keys ``{tuple(value)}``."
    if isinstance(value, np.ndarray):
        return f"An array of {value.size} values, from {value.min():g} to {value.max():g}."
    return f"``{value!r}``"


def _page(package: ModuleType) -> Iterator[str]:
    yield f"{package.__name__}\n{'=' * len(package.__name__)}"
    yield f".. automodule:: {package.__name__}"
    for name in package.__all__:
        thing = getattr(package, name)
        if inspect.ismodule(thing):
            continue
        if not callable(thing):
            yield f".. data:: {name}\n\n   {_constant(thing)}"
        elif name != thing.__name__:
            yield f".. function:: {name}\n\n   An older name of :func:`{thing.__name__}`."
        elif inspect.isclass(thing):
            yield f".. autoclass:: {name}\n   :members:"
        else:
            yield f".. autofunction:: {name}"
