"""Panels whose sliders choose among results that are computed as the site is built."""

from __future__ import annotations

import html
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from sepcore.errors import SepcoreError
from sepcore.workbook import Control, Explorer
from sepcore.workbook.widgets.controls import format_value
from sepcore.workbook.widgets.markup import small_print
from sepcore.workbook.widgets.still import DrawPlayer, still_html

_SYMBOLS = {"τ", "ψ", "Q", "r"}
_ALL = None  # every value that the notebook's control has
# The values on offer, by the names of a panel's first two controls. Each combination costs up to a
# megabyte of the site's 150, so these are the fewest that answer the chapter's "Try this".
_VALUES: dict[tuple[str, ...], dict[str, Sequence[Any] | None]] = {
    ("n_states", "ideal"): {"n_states": (1, 4, 16, 32, 64), "ideal": _ALL},
    ("n_states", "adapt"): {"n_states": (1, 4, 32)},
    ("psi", "block_seconds"): {"psi": (-4, -3, -2, -1, 0, 1, 2, 3, 4)},
    ("tau", "psi"): {
        "tau": (0, 10, 1000, math.inf),
        "psi": (-2, 0, 3),
        "n_states": (1, 8, 32, 64),
    },
    ("delta_penalty", "sharp"): {"delta_penalty": (1, 2, 7, 30, math.inf), "sharp": _ALL},
    ("delta_penalty", "n_states"): {
        "delta_penalty": (1, 2, 3, 7, 15, 100, math.inf),
        "n_states": (1, 4, 16),
    },
}


def has_sliders(panel: Explorer) -> bool:
    """Whether it has one for τ, ψ, Q or r."""
    return any(control.symbol in _SYMBOLS for control in panel._controls)


def settled(panel: Explorer, draw_player: DrawPlayer) -> str:
    """A panel's still once it has done its work, or else its error."""
    panel.wait()
    if panel.error:
        raise panel.error
    return still_html(panel, draw_player)


def with_sliders(panel: Explorer, draw_player: DrawPlayer) -> str:
    """The controls, the default result, and a template of every result, for site.js."""
    controls = {control.name: control for control in panel._controls}
    if (offer := _VALUES.get(tuple(controls)[:2])) is None:
        raise SepcoreError(f"website/sliders.py lists no values for the panel of {list(controls)}")
    labelled = {name: _labelled(controls[name], values) for name, values in offer.items()}
    default = settled(panel, draw_player)
    panel._pure = False  # or it would spend its idle time on settings that are not on offer
    templates = []
    for steps in itertools.product(*(enumerate(each.values()) for each in labelled.values())):
        places, values = zip(*steps, strict=True)
        panel._move(dict(zip(labelled, values, strict=True)))
        key = ",".join(map(str, places))
        templates.append(f'<template data-places="{key}">{settled(panel, draw_player)}</template>')
    inputs = "".join(_input(controls[name], each) for name, each in labelled.items())
    note = f"These controls choose among {len(templates)} precomputed results, whose values are "
    note += "listed. Other values, other controls and Pin need the notebook."
    return (
        f'{small_print(note)}<div class="sepcore-sliders">{inputs}</div>'
        f'<div class="sepcore-chosen">{default}</div>{"".join(templates)}'
    )


def _labelled(control: Control, values: Sequence[Any] | None) -> Mapping[str, Any]:
    if isinstance(control.values, Mapping):
        return control.values
    return {format_value(value): value for value in values or control.values}


def _input(control: Control, labelled: Mapping[str, Any]) -> str:
    labels, place = list(labelled), list(labelled.values()).index(control.default)
    name = f"<b>{control.symbol}</b> {html.escape(control.meaning)}"
    if not control.is_slider:
        options = "".join(
            f'<option value="{n}"{" selected" * (n == place)}>{html.escape(label)}</option>'
            for n, label in enumerate(labels)
        )
        return f'<label><span>{name}</span><select autocomplete="off">{options}</select></label>'
    facts = ", ".join(labels) + (f"; paper: {control.paper}" if control.paper else "")
    return (
        f'<label class="sepcore-control-{control.name}">'
        f"<span>{name}<br><small>{html.escape(facts)}</small></span>"
        f'<input type="range" autocomplete="off" max="{len(labels) - 1}" value="{place}" '
        f'aria-valuetext="{labels[place]}" data-labels="{html.escape(json.dumps(labels))}">'
        f'<b aria-hidden="true">{labels[place]}</b></label>'
    )
