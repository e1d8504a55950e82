"""Scores against a condition that an experiment varies, as a table that is ready to plot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.evaluation.papers.claims import interval


def condition_table(
    condition: str,
    values: Sequence[float],
    curves: Mapping[str, Sequence[FloatArray]],
    caption: str,
) -> Table:
    """Each curve's mean and interval, from its (songs, seeds) scores at each of `values`."""
    columns = [condition, *(name + end for name in curves for end in ("", ", low", ", high"))]
    rows: list[list[Cell]] = []
    for value, *scores in zip(values, *curves.values(), strict=True):
        numbers = [number for each in scores for number in interval(each)]
        rows.append([value, *(number if np.isfinite(number) else None for number in numbers)])
    return Table(columns, rows, f"{caption} Low to high is a 95 % interval.", decimals=2)
