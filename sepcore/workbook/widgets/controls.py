"""An explorer's controls, each labelled with its symbol, its range and the paper's value."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from sepcore.modelling.options import steps as steps


@dataclass(frozen=True)
class Control:
    """One slider, menu or switch of a panel. `option_control` makes that of a method's option.

    Attributes
    ----------
    name : str
        Its key in the settings.
    symbol : str
        Its letter in the equations, or "".
    meaning : str
        A few words for its label.
    default : object
        The value at the start, and after Reset.
    values : sequence or mapping
        The steps of a slider; a menu's values by their text; or () for a switch.
    paper : str
        The paper's value, as a reader would write it.
    folded : bool
        Whether it is one of the lesser controls, which show once **More** is pressed.
    """

    name: str
    symbol: str
    meaning: str
    default: Any
    values: Sequence[Any] | Mapping[str, Any] = ()
    paper: str = ""
    folded: bool = False

    @property
    def is_slider(self) -> bool:
        """Whether it is a slider, and not a menu or a switch."""
        return bool(self.values) and not isinstance(self.values, Mapping)

    def widget(self) -> Any:
        """A new input, at the default."""
        layout = widgets.Layout(flex="1 1 auto", width="auto", min_width="0")
        if isinstance(self.values, Mapping):
            return widgets.Dropdown(
                options=list(self.values.items()), value=self.default, layout=layout
            )
        if not self.values:
            return widgets.Checkbox(self.default, indent=False, layout=widgets.Layout(width="30px"))
        options = [(format_value(value), value) for value in self.values]
        return widgets.SelectionSlider(options=options, value=self.default, layout=layout)

    def row(self, widget: Any) -> Any:
        """`widget` beside its label.

        Parameters
        ----------
        widget : ipywidgets.Widget
            The input that `widget()` made.

        Returns
        -------
        ipywidgets.HBox
            One cell of a panel's grid of controls.
        """
        facts = [f"paper: {self.paper}"] if self.paper else []
        if self.is_slider:
            ends = list(map(format_value, self.values))
            facts.insert(0, f"{ends[0]} to {ends[-1]}")
        text = widgets.HTML(
            f"<b>{html.escape(self.symbol)}</b> {html.escape(self.meaning)}"
            f"<br><small>{html.escape('; '.join(facts))}</small>",
            layout=widgets.Layout(flex="0 0 170px"),
        )
        row = widgets.HBox([text, widget], layout=widgets.Layout(align_items="center"))
        row.add_class(f"sepcore-control-{self.name}")
        return row

    def describe(self, value: Any) -> str:
        """The setting in a few characters, such as "Q = 32".

        Parameters
        ----------
        value : object
            One of this control's values.

        Returns
        -------
        str
            Text for the caption of a pinned result.
        """
        if isinstance(self.values, Mapping):
            return next(text for text, option in self.values.items() if option == value)
        return f"{self.symbol or self.meaning} = {format_value(value)}"

    def spell_out(self, value: Any) -> str:
        """The setting for a reader who cannot see the control, such as "Q states: 32".

        Parameters
        ----------
        value : object
            One of this control's values.

        Returns
        -------
        str
            Text for a saved panel.
        """
        text = self.describe(value) if isinstance(self.values, Mapping) else format_value(value)
        return f"{self.symbol} {self.meaning}: {text}".strip()


def control_grids(controls: Sequence[Control], inputs: Mapping[str, Any]) -> tuple[Any, Any, Any]:
    """The main controls, the folded ones, and the button that shows those."""
    columns = "repeat(auto-fit, minmax(370px, 1fr))"
    main, lesser = (
        widgets.GridBox(
            [each.row(inputs[each.name]) for each in controls if each.folded == folded],
            layout=widgets.Layout(grid_template_columns=columns, grid_gap="0 16px"),
        )
        for folded in (False, True)
    )
    shown = {"width": "80px", "flex": "0 0 auto", "display": None if lesser.children else "none"}
    more = widgets.ToggleButton(description="More", tooltip="The other controls", layout=shown)
    widgets.dlink((more, "value"), (lesser.layout, "display"), lambda on: None if on else "none")
    return main, lesser, more


def format_value(value: Any) -> str:
    """A setting as a reader would write it."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return "∞" if value == math.inf else f"{value:g}".replace("-", "−")
