import numpy as np
import pytest

from sepcore import SepcoreError
from sepcore.evaluation import leave_one_out


def test_a_song_has_no_say_in_its_own_setting():
    assert leave_one_out([[9, 0], [1, 2], [1, 2]]).tolist() == [0, 1, 1]


def test_the_songs_of_one_singer_do_not_choose_for_each_other():
    scores = [[9, 0], [9, 0], [1, 2]]
    assert leave_one_out(scores).tolist() == [9, 9, 1]
    assert leave_one_out(scores, ["a", "a", "b"]).tolist() == [0, 0, 1]


def test_equal_settings_gain_nothing_although_the_best_column_seems_to():
    tables = np.random.default_rng(0).normal(size=(500, 4, 10))
    assert tables.mean(axis=1).max(axis=1).mean() > 0.7
    assert abs(np.mean([leave_one_out(table) for table in tables])) < 0.1


@pytest.mark.parametrize(
    ("scores", "groups", "cause"),
    [
        ([1, 2], None, "shape"),
        ([[1, None], [1, 2]], None, "finite"),
        ([[1, 2]], None, "two songs"),
        ([[1], [2]], ["a", "a"], "different groups"),
        ([[1], [2]], ["a"], "1 labels"),
    ],
)
def test_what_cannot_be_left_out_is_refused(scores, groups, cause):
    with pytest.raises(SepcoreError, match=cause):
        leave_one_out(scores, groups)
