"""The reference: a page for each public package, which Sphinx fills from the docstrings."""

from __future__ import annotations

import importlib
import inspect
import re
from collections.abc import Iterator, Mapping
from types import ModuleType

import numpy as np
from ipywidgets import Widget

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
    """A docstring in which |X| stays a magnitude, formulas keep their lines, and pages link."""
    escaped = re.sub(r"`.*?`|\|", lambda found: r"\|" if found[0] == "|" else found[0], docstring)
    linked = re.sub(r"(?<![\w/`])(docs/\w+)\.md", r":doc:`\1.md </\1>`", escaped)
    return "\n\n".join(map(_as_lines_if_formulas, linked.split("\n\n")))


def _as_lines_if_formulas(paragraph: str) -> str:
    opens_with_one = re.match(r"[^ :>.-].* [=∝←] ", paragraph)  # and is no field, example or list
    if not opens_with_one or paragraph.rstrip().endswith((".", ",", ":")):
        return paragraph
    return re.sub(r"(?m)^(?=.)", "| ", re.sub(" {3,}", "\N{EM SPACE}", paragraph))


def _arguments(widget: type) -> str:
    """Those of its `__init__`, since Sphinx would show those of traitlets' `__new__`."""
    _, *parameters = inspect.signature(vars(widget)["__init__"]).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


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
            arguments = _arguments(thing) if issubclass(thing, Widget) else ""
            yield f".. autoclass:: {name}{arguments}\n   :members:"
        else:
            yield f".. autofunction:: {name}"
