"""A method drawn as boxes and arrows, with the reader's step marked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from sepcore.base.checks import check_integer
from sepcore.workbook.drawing import ACCENT, MIXTURE, Picture, colour_of, panels, picture

_ROW_INCHES = 0.72
_BOX_WIDTH, _BOX_HEIGHT = 0.78, 0.62  # of a cell of the grid: the rest is for the arrows
_RETURN_BEND = 0.45  # of two arrows that join the same boxes, so that they do not overlap


@dataclass(frozen=True)
class Box:
    """One box of a `Diagram`.

    Attributes
    ----------
    text : str
        One or two short lines, with any mathematics between dollar signs.
    column, row : float
        Its place on the grid, from the top left.
    steps : tuple of int
        The chapter's steps that explain it. A box with none is data that goes in or comes out.
    """

    text: str
    column: float
    row: float = 0
    steps: tuple[int, ...] = ()


@dataclass(frozen=True)
class Diagram:
    """A chapter's method. Call it with the number of a step to draw it with that step marked.

    Attributes
    ----------
    title : str
        What the diagram shows, for those who cannot see it.
    boxes : mapping of str to Box
        By a short name, in the order in which they are to be read out.
    arrows : tuple of str
        Chains of those names, such as "mixture > stft > mask".
    """

    title: str
    boxes: Mapping[str, Box]
    arrows: tuple[str, ...]

    @property
    def n_steps(self) -> int:
        """The number of the chapter's last step."""
        return max(step for box in self.boxes.values() for step in box.steps)

    def __call__(self, step: int | None = None) -> Picture:
        """Draw the method.

        Parameters
        ----------
        step : int, optional
            The step to mark, counted from 1.

        Returns
        -------
        Picture
            Shown when it ends a cell.
        """
        if step is not None:
            check_integer("step", step, 1, self.n_steps)
        words = {name: " ".join(b.text.replace("$", "").split()) for name, b in self.boxes.items()}
        here = [words[name] for name, box in self.boxes.items() if step in box.steps]
        marked = f" Step {step} is marked: {'; '.join(here)}." if here else ""
        description = f"{self.title}: {'; '.join(words.values())}.{marked}"
        return Picture(picture(self.figure)(step).png, description)

    def figure(self, step: int | None) -> Figure:
        """The drawing itself."""
        columns = max(box.column for box in self.boxes.values())
        rows = max(box.row for box in self.boxes.values())
        figure, (ax,) = panels(height=_ROW_INCHES * (rows + 1.15))
        figure.set_layout_engine("none")
        ax.set(position=(0, 0, 1, 1), xlim=(-0.5, columns + 0.5), ylim=(rows + 0.5, -0.65))
        ax.set_axis_off()
        patches = {name: _draw_box(ax, box, step) for name, box in self.boxes.items()}
        links = [pair for chain in self.arrows for pair in pairwise(chain.split(" > "))]
        for start, end in links:
            ends = [(self.boxes[name].column, self.boxes[name].row) for name in (start, end)]
            bend = _RETURN_BEND / 2 if (end, start) in links else 0
            style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11, "color": "#666666"}
            style |= {"patchA": patches[start], "patchB": patches[end], "shrinkA": 1, "shrinkB": 1}
            ax.add_patch(FancyArrowPatch(*ends, connectionstyle=f"arc3,rad={bend}", **style))
        return figure


def _draw_box(ax: Any, box: Box, step: int | None) -> FancyBboxPatch:
    here = step in box.steps
    left, top = box.column - _BOX_WIDTH / 2, box.row - _BOX_HEIGHT / 2
    patch = FancyBboxPatch((left, top), _BOX_WIDTH, _BOX_HEIGHT, "round,pad=0,rounding_size=0.04")
    if here:
        patch.set(facecolor="#D9F2EA", edgecolor=ACCENT, linewidth=2.2)
    elif box.steps:
        patch.set(facecolor="#F4F4F4", edgecolor="#999999")
    else:
        patch.set(facecolor="white", edgecolor=colour_of(box.text), linestyle=":")
    ax.add_patch(patch)
    ink = "black" if box.steps else colour_of(box.text)
    ax.text(box.column, box.row, box.text, ha="center", va="center", fontsize=9, color=ink)
    if box.steps:
        tag = f"step {step}" if here else ", ".join(map(str, box.steps))
        style = {"color": "#00694C", "weight": "bold"} if here else {"color": MIXTURE}
        ax.text(left, top - 0.03, tag, va="bottom", fontsize=8, **style)
    return patch
