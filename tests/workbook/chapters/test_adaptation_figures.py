"""The figures of chapter 03 that choose what they draw."""

import numpy as np

from sepcore.base.table import Table
from sepcore.workbook.chapters import adaptation_chapter


def test_the_features_shown_are_those_that_singing_changes_most():
    times = np.arange(100) / 10
    values = np.random.default_rng(0).normal(0, 0.1, (39, 100))
    step = np.where(times < 5, -1, 1)
    values[3] -= 2 * step
    values[12] += step
    figure = adaptation_chapter.features.__wrapped__(values, times, np.array([[5.0, 10]]))
    titles = [ax.get_title(loc="left").split(";")[0] for ax in figure.axes[::2]]
    assert titles == ["MFCC 4", "Log energy"]
    np.testing.assert_array_equal(figure.axes[0].lines[0].get_ydata(), values[3])


def test_each_adapted_song_is_marked_by_its_set_and_ringed_if_it_was_warned():
    rows = [
        ["first", "whole", 30.0, 1.0, 4.0, 0],
        ["second", "clips", 9.0, 60.0, -3.0, 2],
        ["not adapted", "clips", 1.0, None, 0.5, 3],
    ]
    table = Table(["song", "set", "music (s)", "singing (%)", "gain", "warned"], rows)
    (ax,) = adaptation_chapter.gain_by_song.__wrapped__(table).axes
    marks = {line.get_label(): line.get_xydata().tolist() for line in ax.lines[:3]}
    assert marks == {"whole": [[1, 4]], "clips": [[60, -3]], "warned": [[60, -3]]}
