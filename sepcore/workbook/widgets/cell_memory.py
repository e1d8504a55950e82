"""Keeps a panel's settings when its cell is run again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from IPython.core.getipython import get_ipython

_KEPT: dict[Hashable, dict[str, Any]] = {}
_MADE: Counter[Hashable] = Counter()  # how many panels of a kind each run of a cell has made


def running_cell() -> Mapping[str, Any]:
    """The front end's request that the kernel is answering, which names its cell."""
    return getattr(get_ipython(), "parent_header", None) or {}


def keep_settings(
    kind: Hashable, inputs: Mapping[str, Any], request: Mapping[str, Any] | None = None
) -> None:
    """Give `inputs` the values that this cell's last panel of the same `kind` had, and keep theirs.

    Nothing is kept outside a notebook, or where the front end does not name its cells. A panel
    that is made after its cell has run passes the `running_cell` of that time as its `request`.
    """
    request = request or running_cell()
    about = request.get("metadata", {})
    if not (cell := about.get("cellId") or about.get("colab", {}).get("cell_id")):
        return
    _MADE[run := (request["header"]["msg_id"], kind)] += 1
    key = cell, kind, _MADE[run]
    _KEPT[key] = kept = dict(_KEPT.get(key, {}))  # a copy, which the old panel cannot change
    for name, widget in inputs.items():
        # A menu's values may be objects that the cell makes anew.
        trait = "index" if widget.has_trait("index") else "value"
        if name in kept:
            setattr(widget, trait, kept[name])
        widget.observe(partial(_note, kept, name), trait)


def _note(kept: dict[str, Any], name: str, change: Any) -> None:
    kept[name] = change["new"]
