"""A small table of results that prints in a terminal and shows in a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sepcore.base.checks import check_choice

Cell = str | float | None
_FORMULA_STARTS = tuple("=+-@\t\r'")  # a spreadsheet would run these; an apostrophe marks text


def as_spreadsheet_text(text: str) -> str:
    """A cell for a CSV file that a spreadsheet shows as text, and never runs as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers under named columns.

    `table[row, column]` gives one cell, by the text of its row's first cell and its column's name.

    Attributes
    ----------
    columns : sequence of str
        The heading of each column.
    rows : sequence of sequences
        Each has a cell for every column: text, a number, or None for a blank.
    caption : str
        A line above the table, which says what the numbers are and gives their unit.
    decimals : int
        The digits shown after the point. The cells themselves are not rounded.

    Examples
    --------
    >>> table = Table(["method", "NSDR"], [["first", 5.43], ["second", 10.5]], "In dB.")
    >>> table
    In dB.
    method  NSDR
    first    5.4
    second  10.5
    >>> table["first", "NSDR"]
    5.43
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    decimals: int = 1

    def __getitem__(self, names: tuple[str, str]) -> Cell:
        row, column = names
        return {cells[0]: cells for cells in self.rows}[row][list(self.columns).index(column)]

    def only(self, *names: str) -> Table:
        """The same table with some of its rows.

        Parameters
        ----------
        *names : str
            The text of each wanted row's first cell, in the order wanted.

        Returns
        -------
        table : Table
            It has the same columns and caption.
        """
        rows = {str(cells[0]): cells for cells in self.rows}
        return replace(self, rows=[rows[check_choice("a row", name, rows)] for name in names])

    def __repr__(self) -> str:
        lines = [list(self.columns), *([self._text(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        layout = "  ".join(
            f"{{:{'<' if left else '>'}{width}}}"
            for left, width in zip(self._is_text(), widths, strict=True)
        )
        return "\n".join([self.caption, *(layout.format(*line).rstrip() for line in lines)]).lstrip(
            "\n"
        )

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[Cell]) -> str:
            return "".join(
                f'<{tag} style="text-align:{"left" if left else "right"};padding:.3em .8em">'
                f"{html.escape(self._text(cell))}</{tag}>"
                for cell, left in zip(cells, self._is_text(), strict=True)
            )

        body = "".join(f"<tr>{line('td', row)}</tr>" for row in self.rows)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self.caption)}</p>'
            f'<table style="margin-left:0"><thead><tr>{line("th", self.columns)}</tr></thead>'
            f"<tbody>{body}</tbody></table></div>"
        )

    def _is_text(self) -> list[bool]:
        return [
            any(isinstance(row[index], str) for row in self.rows)
            for index in range(len(self.columns))
        ]

    def _text(self, cell: Cell) -> str:
        if cell is None:
            return ""
        return str(cell) if isinstance(cell, str | int) else f"{cell:.{self.decimals}f}"
