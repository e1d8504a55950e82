"""Writes options.md from the code. `make docs` runs it."""

import inspect
from pathlib import Path

from sepcore.modelling.options import declared_options
from sepcore.separation import METHODS

NOTICE = "<!-- Written by generate.py from the code. Change that, and run `make docs`. -->"


def summary(thing):
    return inspect.getdoc(thing).partition("\n")[0]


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


def text():
    return "\n\n".join([*options_page(), NOTICE]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("options.md").write_text(text(), encoding="utf-8")
