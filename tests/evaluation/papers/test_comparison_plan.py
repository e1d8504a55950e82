"""The comparison's sets and tables, and the fairness of its held-out trial."""

from dataclasses import replace
from functools import wraps

import numpy as np
import pytest
from made_stems import write
from numpy.testing import assert_allclose, assert_array_equal

from sepcore.data import find_songs, from_stems
from sepcore.evaluation import BASELINES, evaluate, nsdr, reproduce
from sepcore.evaluation.papers import ablation
from sepcore.evaluation.papers.corpora import Corpora
from sepcore.evaluation.papers.held_out import run_trial
from sepcore.evaluation.papers.plans import comparison, hybrid
from sepcore.separation import BLIND_METHODS, METHODS, SUPERVISED_METHODS

pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
SR, SEED = 8000, 3


def gated(name, y):
    """A voice that differs with the method's name."""
    return y * (np.arange(y.shape[-1]) % len(name) > 0)


@pytest.fixture
def calls(monkeypatch):
    """Makes every method quick, and lists what each was given."""
    calls = []

    def stand_in(name):
        @wraps(METHODS[name])
        def method(mixture, seed, progress, **options):
            calls.append((name, mixture.original, seed, options.get("train")))
            axes = {"mask": np.ones((1, 1)), "times": np.zeros(1), "frequencies": np.zeros(1)}
            return mixture.separation(gated(name, mixture.samples), **axes)

        return method

    for name in METHODS:
        monkeypatch.setitem(METHODS, name, stand_in(name))
    return calls


def noise(rng, title):
    """Half of its singing is over at sample 2,000 of 4,000."""
    stems = rng.normal(0, 0.1, (2, 4000))
    return from_stems(title, *stems, SR, segments=np.array([[0.1, 0.4]]))


@pytest.fixture
def data(tmp_path, rng):
    for place in ("songs/mallory", "produced/dev/zeno--signs"):
        voice, music = rng.normal(0, 0.1, (2, SR))
        write(tmp_path / place, SR, vocals=voice, accompaniment=music)
    clips = {f"amy_1_0{number}": rng.normal(0, 0.1, (2, 2000 * number)) for number in (1, 2)}
    write(tmp_path / "mir-1k/dev/Wavfile", **clips)
    return tmp_path


def test_all_methods_are_scored_on_a_part_whose_stems_none_has_heard(calls, rng):
    song = noise(rng, "noise")
    trial = run_trial([song], ["gmm", "hybrid"], seed=SEED)
    assert [name for name, *_ in calls] == ["gmm", "hybrid", *SUPERVISED_METHODS]
    for name, mixture, seed, train in calls:
        supervised = name in SUPERVISED_METHODS
        assert seed == SEED
        assert_array_equal(mixture, song.mixture[2000:] if supervised else song.mixture)
        assert_array_equal(train, np.array(song.stems())[:, :2000] if supervised else None)
        voice = gated(name, mixture - mixture.mean())[-2000:]
        expected = nsdr(voice, song.vocals[2000:], song.mixture[2000:])
        assert_allclose(trial.held_out["noise"][name], expected, atol=1e-4)


def test_the_held_out_table_pairs_its_songs_and_marks_the_supervised(calls, rng):
    songs = [noise(rng, "first"), noise(rng, "second")]
    unsung = replace(noise(rng, "unsung"), segments=np.zeros((0, 2)))
    trial = run_trial([*songs, unsung], ["gmm", "hybrid"])
    table = trial.held_out_table()
    assert len(trial.whole.values("gmm")) == 3
    assert "Left out: unsung" in table.caption
    assert [row[1:3] for row in table.rows] == [["no", 2], ["no", 2], ["yes", 2], ["yes", 2]]
    gains = [scores["discriminant"] - scores["gmm"] for scores in trial.held_out.values()]
    expected = f"{np.mean(gains):.1f} [{min(gains):.1f}, {max(gains):.1f}]"
    assert table["discriminant", "less gmm's"] == expected


def test_a_song_that_one_method_fails_on_is_held_out_for_none(calls, rng, monkeypatch):
    monkeypatch.setitem(BASELINES, "rpca", lambda song: 1 / 0)
    trial = run_trial([noise(rng, "noise")], ["gmm", "rpca"])
    assert (trial.held_out, trial.left_out) == ({}, ["noise (rpca failed)"])
    assert len(trial.whole.failures) == 1


def test_each_set_has_its_tables_and_its_cautions(calls, data, monkeypatch):
    assert {"repet-sim", "repet-sim-librosa", "rpca", *BLIND_METHODS} < set(comparison._METHODS)
    monkeypatch.setattr(comparison, "_METHODS", ["gmm"])  # to save time
    report = reproduce("comparison", data)
    sets = {"produced excerpts": "BSS Eval 4", "MIR-1K": "over clips", "produced/dev": "BSS Eval 4"}
    assert list(report.tables) == [
        name + ending
        for name, last in sets.items()
        for ending in ("", ", by song", ", held-out part", f", {last}")
    ]
    for title, table in report.tables.items():
        assert ("chosen on these songs" in table.caption) == title.startswith("produced excerpts")
        assert ("One rule of hybrid" in table.caption) == title.startswith("produced/dev")
    clips = [entry.read() for entry in find_songs(data / "mir-1k/dev", clips=True)]
    assert report["MIR-1K, over clips"]["gmm", "clips"] == 2
    assert report["MIR-1K, over clips"].rows == evaluate(clips, "gmm").weighted_means().rows
    medians = evaluate(data / "produced/dev", "gmm").medians()
    assert report["produced/dev, BSS Eval 4"].rows == medians.rows


def test_the_ablation_has_every_set_and_lists_the_songs_of_the_largest(data, monkeypatch):
    monkeypatch.setattr(ablation, "ablation_table", lambda groups, seed: list(groups))
    material, jobs = hybrid.plan(Corpora(data), 0)
    assert jobs["ablation"]() == ["produced excerpts", "MIR-1K", "produced/dev"]
    assert "zeno" in material
    assert [song.title for song in jobs["by song"].args[0]] == ["zeno--signs"]
