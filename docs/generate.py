"""Writes the pages that come from the code: options.md and reference.md. `make docs` runs it."""

import importlib
import inspect
from pathlib import Path

from sepcore.modelling.options import declared_options
from sepcore.separation import METHODS

PACKAGES = ["sepcore"] + [
    f"sepcore.{name}"
    for name in (
        *("audio", "data", "modelling", "spectral_gmm", "power_gmm", "discriminant"),
        *("source_filter", "network", "hybrid", "evaluation", "workbook"),
    )
]
NOTICE = "<!-- Written by generate.py from the code. Change that, and run `make docs`. -->"


def summary(thing):
    return inspect.getdoc(thing).partition("\n")[0]


def entry(name, thing):
    return summary(thing) if name == thing.__name__ else f"An older name of `{thing.__name__}`."


def table(columns, rows):
    lines = [columns, [":--"] * len(columns), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


def options_page():
    yield "# Methods and options"
    yield (
        "Each option is a keyword of `sepcore.separate`. On the command line it is a flag with "
        "hyphens, except\n`train`, which is `--train-vocals` with `--train-accompaniment`."
    )
    for name, function in METHODS.items():
        yield f"## `{name}`"
        yield summary(function)
        rows = [
            [f"`{option.name}`", f"`{option.default!r}`", option.allowed, option.text]
            for option in declared_options(function).values()
        ]
        yield table(["Option", "Default", "Values", "Meaning"], rows)


def reference_page():
    yield "# Reference"
    yield (
        "Every public name, with the first line of its docstring. `help(name)` gives its arguments "
        "and shapes,\nand [api.md](api.md) has examples."
    )
    for package in map(importlib.import_module, PACKAGES):
        things = {name: getattr(package, name) for name in package.__all__}
        rows = [[f"`{n}`", entry(n, thing)] for n, thing in things.items() if callable(thing)]
        yield f"## `{package.__name__}`"
        yield summary(package)
        yield table(["Name", "What"], rows)
        if constants := [f"`{name}`" for name, thing in things.items() if not callable(thing)]:
            yield f"Constants: {', '.join(constants)}."


def pages():
    """The text of each page, by its file's name."""
    made = {"options.md": options_page(), "reference.md": reference_page()}
    return {name: "\n\n".join([*parts, NOTICE]) + "\n" for name, parts in made.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
