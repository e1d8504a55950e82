import numpy as np
import pytest

from sepcore import SepcoreError
from sepcore.base.table import Table
from sepcore.workbook import plots

TRIAL = Table(["x", "gain", "gain, low", "gain, high", "other"], [[1, 2, 1, 3, 9], [5, 4, 2, 7, 9]])


def test_a_curve_lies_in_the_band_of_its_interval():
    (ax,) = plots.with_intervals.__wrapped__(TRIAL, title="", y_label="").axes
    (line,), (band,) = ax.lines, ax.collections
    assert line.get_xydata().tolist() == [[1, 2], [5, 4]]
    corners = np.unique(band.get_paths()[0].vertices, axis=0)
    assert corners.tolist() == [[1, 1], [1, 3], [5, 2], [5, 7]]


def test_rows_are_picked_in_the_order_asked_for():
    assert TRIAL.only("5", "1").rows == TRIAL.rows[::-1]
    with pytest.raises(SepcoreError, match="a row"):
        TRIAL.only("2")
