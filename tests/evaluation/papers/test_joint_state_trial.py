"""The trial of Emiya et al.'s claims: what it learns from, and which scores make each table."""

from dataclasses import replace

import numpy as np
import pytest
from made_stems import write
from numpy.testing import assert_allclose

from sepcore.data import from_stems
from sepcore.evaluation import reproduce
from sepcore.evaluation.papers import emiya, emiya_trial
from sepcore.evaluation.papers.claims import interval

SR = 8000


def clock(seconds):
    """A song that is sung throughout, and whose accompaniment tells the time, in hectoseconds."""
    times = np.arange(seconds * SR) / SR
    song = from_stems(f"{seconds}", np.sin(2000 * times) / 9, times / 100, SR)
    return replace(song, segments=np.array([[0.0, seconds]]))


def test_the_rest_is_all_that_is_not_scored_and_ends_where_that_begins():
    (_, music), test = emiya_trial.rest_and_test(clock(50))
    assert test.accompaniment[0] == pytest.approx(0.25)
    expected = np.r_[35 * SR : 50 * SR, : 25 * SR] / SR
    assert_allclose(100 * music, expected, atol=1e-5)
    own = (np.ones(SR), -np.ones(SR))
    assert_allclose(emiya_trial.rest_and_test(replace(clock(12), training=own))[0], own)


def planted(row, size, seconds, seed, song_seconds):
    return (row + 1) ** 2 * (size + seconds / 10 + seed / 7) * song_seconds / 50


class PlantedExcerpt:
    def __init__(self, test):
        self.song_seconds, self.begins = round(2 * test.duration), test.accompaniment.flat[0]

    def bounds(self, sizes, seed):
        return [[planted(row, q, 0, seed, self.song_seconds) for row in range(3)] for q in sizes]

    def systems(self, training, sr, sizes, seed):
        assert training[1][-1] == pytest.approx(self.begins, abs=1e-3)
        heard = len(training[0]) / sr, seed, self.song_seconds
        return [[planted(row, q, *heard) for row in range(3, 6)] for q in sizes]


def test_every_table_and_claim_comes_from_the_scores_that_it_names(monkeypatch):
    monkeypatch.setattr(emiya, "ScoredExcerpt", PlantedExcerpt)
    found = emiya_trial.trial_tables([clock(50), clock(70)], seed=5)
    tables = dict(zip(emiya_trial.TITLES, found, strict=True))

    def scores(name, q, seconds=0):
        row = (emiya.BOUNDS + emiya.SYSTEMS).index(name)
        return np.array([
            [planted(row, q, min(seconds, length - 10), seed, length) for seed in (5, 6, 7)]
            for length in (50, 70)
        ])  # fmt: skip

    def lead(name, q, seconds):
        return scores(name, q, seconds) - scores("GMM", q, seconds)

    plain, remixed, rest = *emiya.SYSTEMS[1:], np.inf
    assert_allclose(tables["Figure 2"][remixed, "Q = 2"], scores(remixed, 2, 30).mean())
    assert_allclose(tables["Figure 2"]["GMM bound", "Q = 9"], scores("GMM bound", 9).mean())
    assert [row[0] for row in tables["Lead over the GMM"].rows] == [8, 15, 30, 50]
    for title, length, curve, expected in [
        ("Learning curve, Q = 4", 8, "GMM", scores("GMM", 4, 8)),
        ("Learning curve, Q = 9", 50, remixed, scores(remixed, 9, rest)),
        ("Lead over the GMM", 15, f"{plain}, Q = 9", lead(plain, 9, 15)),
    ]:
        cells = [tables[title][length, curve + end] for end in ("", ", low", ", high")]
        assert_allclose(cells, interval(expected))
    for claim, expected in {
        "bound at K = 4 equals the GMM's at Q = 16": (
            scores("joint-state bound", 2) - scores("GMM bound", 16)
        ),
        "discriminant beats the GMM, Q = 4, 30 s": lead(plain, 4, 30),
        "remixed equals the GMM, Q = 16, the rest": lead(remixed, 16, rest),
        "remixing helps, Q = 16, 30 s": lead(remixed, 16, 30) - lead(plain, 16, 30),
        "the rest helps discriminant more than the GMM, Q = 9": (
            lead(plain, 9, rest) - lead(plain, 9, 30)
        ),
    }.items():
        cells = [tables["Claims"][claim, column] for column in ("ours", "low", "high")]
        assert_allclose(cells, interval(expected))


def test_the_experiment_passes_on_the_seed(monkeypatch, tmp_path):
    song = clock(4)
    write(tmp_path, SR, vocals=song.vocals, accompaniment=song.accompaniment)
    monkeypatch.setattr(emiya, "ScoredExcerpt", PlantedExcerpt)
    table = reproduce("emiya", tmp_path, seed=3)["Figure 2"]
    assert table["GMM bound", "Q = 1"] == pytest.approx(planted(0, 1, 0, 3, 4))
