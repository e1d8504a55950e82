"""The reference: a page for each public package, which Sphinx fills from the docstrings."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Iterator
from types import ModuleType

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


def _page(package: ModuleType) -> Iterator[str]:
    yield f"{package.__name__}\n{'=' * len(package.__name__)}"
    yield f".. automodule:: {package.__name__}"
    for name in package.__all__:
        thing = getattr(package, name)
        if inspect.ismodule(thing):
            continue
        if not callable(thing):
            yield f".. data:: {name}\n\n   A constant, of the type ``{type(thing).__name__}``."
        elif name != thing.__name__:
            yield f".. function:: {name}\n\n   An older name of :func:`{thing.__name__}`."
        elif inspect.isclass(thing):
            yield f".. autoclass:: {name}\n   :members:"
        else:
            yield f".. autofunction:: {name}"
