"""The box that every panel is made of."""

from __future__ import annotations

from typing import Any

import anywidget
import ipywidgets as widgets

from sepcore.workbook.widgets.colab import in_colab
from sepcore.workbook.widgets.still import WithStill, descendants


class Panel(WithStill, widgets.VBox):  # type: ignore[misc]
    """A column of widgets that may hold a player. It leaves a still, and shows in Colab too.

    Colab draws an anywidget only with its custom widget manager, which the output's metadata must
    name. anywidget adds that for a widget on its own, but not for one inside a box.
    """

    def _repr_mimebundle_(self, **options: Any) -> Any:
        bundle = super()._repr_mimebundle_(**options)
        parts = (part for part in descendants(self) if isinstance(part, anywidget.AnyWidget))
        custom = next(parts, None) if in_colab() else None
        inner = None if custom is None else custom._repr_mimebundle_()
        return (bundle, inner[1]) if inner else bundle
