"""The chapters as a whole."""

from __future__ import annotations

import importlib
import pkgutil

from sepcore.workbook import chapters
from sepcore.workbook.homework.exercise import Homework


def all_homework() -> dict[str, Homework]:
    """The exercises of every chapter that has any, by its number."""
    names = (module.name for module in pkgutil.iter_modules(chapters.__path__))
    modules = (importlib.import_module(f"{chapters.__name__}.{name}") for name in names)
    found = (getattr(module, "homework", None) for module in modules)
    return dict(sorted((each.chapter, each) for each in found if each))
