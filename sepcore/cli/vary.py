"""`evaluate --vary`: the flags of a sweep, and the values that they list."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sepcore.cli.options import MethodOptions, add_method_options
from sepcore.errors import SepcoreError
from sepcore.evaluation.results import SOURCES
from sepcore.evaluation.sweeps.axes import check_size
from sepcore.evaluation.sweeps.result import MEASURES
from sepcore.modelling.options import DeclaredOption, declared_options
from sepcore.separation import METHODS, check_option_names

_SWITCH = {"on": True, "true": True, "yes": True, "off": False, "false": False, "no": False}


def add_sweep_flags(parser: argparse.ArgumentParser) -> None:
    """Declare the flags, under names that a user's method is unlikely to give an option."""
    group = parser.add_argument_group("sweeps of one method's options")
    group.add_argument(
        "--vary",
        action="append",
        metavar="OPTION=A,B,...",
        help="try these values, with every value of any other --vary. A switch takes on and off. "
        "Put semicolons between values that hold commas",
    )
    group.add_argument("--score-by", choices=MEASURES, help="the measure (default: nsdr)")
    group.add_argument("--score-source", choices=SOURCES, help="the stem (default: vocals)")
    group.add_argument(
        "--save-plot",
        type=Path,
        metavar="FILE",
        help="draw a curve for one option or a heat map for two, as .png, .svg or .pdf",
    )


def varied_values(method: str, texts: Sequence[str]) -> dict[str, Any]:
    """What `sweep` takes for each `OPTION=A,B`: a list, or a dict if the words name the values."""
    words: dict[str, list[str]] = {}
    for text in texts:
        name, _, listed = text.partition("=")
        name = name.strip().replace("-", "_")
        if name in words:
            raise SepcoreError(f"--vary has {name} twice; list all its values in one")
        words[name] = [word.strip() for word in listed.split(";" if ";" in listed else ",")]
        if not name or not all(words[name]):
            raise SepcoreError(
                f"--vary needs an option and its values, as in tau=0,1, not {text!r}"
            )
    check_option_names(method, [name for name in words if name != "seed"])
    if "train" in words:
        raise SepcoreError("--vary cannot change the training audio; vary saved models instead")
    check_size([len(each) for each in words.values()])
    reader = _Reader(method)
    return {name: reader.values(name, each) for name, each in words.items()}


class _Reader(argparse.ArgumentParser):
    """Reads a value by giving it to the option's own flag."""

    def __init__(self, method: str) -> None:
        super().__init__(add_help=False, allow_abbrev=False)
        add_method_options(self)
        self._method, self._options = method, declared_options(METHODS[method])

    def error(self, message: str) -> Any:
        raise SepcoreError(f"--vary {message.removeprefix('argument --')}")

    def values(self, name: str, words: list[str]) -> list[Any] | dict[str, Any]:
        if name == "seed":
            return [self.parse_args([f"--seed={word}"]).seed for word in words]
        option = self._options[name]
        values = [self._value(option, word) for word in words]
        if not option.about.read:
            return values
        if repeated := [word for word in words if words.count(word) > 1]:
            raise SepcoreError(f"{name} has the value {repeated[0]} twice")
        return dict(zip(words, values, strict=True))  # a file's name says more than its contents

    def _value(self, option: DeclaredOption, word: str) -> Any:
        has_own_none = option.kind is set or word in option.about.choices
        if word.lower() == "none" and option.takes_none and not has_own_none:
            return None
        if option.kind is bool:
            if word.lower() not in _SWITCH:
                raise SepcoreError(f"--vary {option.name}: expected on or off, not {word!r}")
            return _SWITCH[word.lower()]
        flag = f"--{option.name.replace('_', '-')}"
        if option.kind is tuple and len(word.split()) != 2:
            raise SepcoreError(
                f"--vary {option.name}: expected two numbers with a space between, not {word!r}"
            )
        given = [flag, *word.split()] if option.kind is tuple else [f"{flag}={word}"]
        return MethodOptions(self.parse_args(given), [self._method]).at_rate(0)[option.name]
