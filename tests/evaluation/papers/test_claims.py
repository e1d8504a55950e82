import numpy as np
import pytest
from scipy import stats

from sepcore.evaluation.papers.claims import Claim, claims_table, interval


def test_with_one_seed_the_interval_is_that_of_a_paired_t_test(rng):
    scores = rng.normal(1, 2, (7, 1))
    expected = stats.ttest_1samp(scores[:, 0], 0).confidence_interval()
    assert interval(scores) == pytest.approx((scores.mean(), *expected))


@pytest.mark.parametrize(("n_songs", "by_song", "by_seed"), [(3, 1, 0.1), (8, 1, 1), (20, 0.1, 1)])
def test_the_interval_covers_a_planted_mean(rng, n_songs, by_song, by_seed):
    def covers():
        scores = rng.normal(2, by_song, (n_songs, 1)) + rng.normal(0, by_seed, 3)
        _, low, high = interval(scores + rng.normal(0, 0.1, scores.shape))
        return low < 2 < high

    assert 0.9 < np.mean([covers() for _ in range(500)]) < 0.99


@pytest.mark.parametrize(
    ("mean", "verdicts"),
    [
        (2, ["holds", "fails", "fails", "fails"]),
        (0.2, ["holds", "fails", "holds", "holds"]),
        (0, ["cannot be told", "cannot be told", "holds", "holds"]),
        (0.5, ["holds", "fails", "cannot be told", "cannot be told"]),
        (-2, ["fails", "holds", "holds", "fails"]),
    ],
)
def test_a_verdict_follows_from_where_the_interval_lies(mean, verdicts):
    differences = mean + np.linspace(-0.1, 0.1, 18).reshape(6, 3)
    kinds = ["gain", "loss", "no gain", "no change"]
    table = claims_table([Claim(kind, None, differences, kind) for kind in kinds], "dB")
    assert [table[kind, "verdict"] for kind in kinds] == verdicts


def test_few_songs_are_said_to_be_few_and_one_gets_no_interval():
    one = Claim("one", 1.0, np.array([[3.0, 3.1, 3.2], [np.nan, 1, 1]]))
    three = Claim("three", 1.0, np.array([[3.0], [-1], [1]]))
    table = claims_table([one, three], "dB")
    assert table.rows[0] == ["one", 1.0, pytest.approx(3.1), None, None, 1, 3, table.rows[1][-1]]
    assert table["three", "verdict"] == "too few songs to tell"
