"""Settings of one song share stages, which changes neither their scores nor their times."""

import os
from dataclasses import replace

import numpy as np
import pytest
from distributed import LocalCluster
from made_stems import write

from sepcore import register_method
from sepcore.data import from_stems
from sepcore.evaluation import evaluate, grid, runner, shared_stages, sweep
from sepcore.modelling import stage

pytestmark = pytest.mark.usefixtures("own_methods")


@pytest.fixture
def songs(rng):
    return [from_stems(name, *rng.normal(0, 0.1, (2, 1200)), 8000) for name in "ab"]


def untimed(rows):
    return [repr(replace(row, seconds=0)) for row in rows]


def one_by_one(songs, methods):
    return [row for song in songs for method in methods for row in evaluate([song], method).rows]


def register_logged(log):
    """A method whose stage writes a letter to a file each time that any process computes it."""

    @stage
    def smoothed(mixture):
        with log.open("a") as file:
            file.write("x")
        return mixture.samples + np.roll(mixture.samples, 1)

    @register_method("logged")
    def logged(mixture, seed, progress, *, gain: float = 1.0):
        if gain < 0:
            os._exit(1)
        return mixture.separation(gain * smoothed(mixture), mask=0, times=0, frequencies=0)


@pytest.mark.slow
def test_a_real_grid_scores_what_its_settings_score_alone(song):
    songs = [song.excerpt(3, 7)]
    methods = grid("gmm-adapted", n_states=[2], tau=[1, 10], mute_nonvocal=[True, False])
    assert untimed(evaluate(songs, methods).rows) == untimed(one_by_one(songs, methods))


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_stage_is_computed_once_for_each_song(songs, tmp_path, jobs):
    register_logged(tmp_path / "log")
    methods = grid("logged", gain=[0.2, 0.4, 0.6])
    results = evaluate(songs, methods, jobs=jobs)
    assert (tmp_path / "log").read_text() == "xx"
    assert untimed(results.rows) == untimed(one_by_one(songs, methods))


@pytest.mark.slow
def test_a_cluster_shares_stages_and_loses_only_the_setting_that_kills_it(songs, tmp_path):
    import dask

    register_logged(tmp_path / "log")
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
    ):
        found = sweep(songs, "logged", gain=[0.2, 0.4, 0.6], scheduler=cluster.scheduler_address)
        assert (tmp_path / "log").read_text() == "xx"
        hurt = sweep(songs[:1], "logged", gain=[0.2, -1], scheduler=cluster.scheduler_address)
    here = sweep(songs, "logged", gain=[0.2, 0.4, 0.6])
    assert found.scores == pytest.approx(here.scores, abs=1e-3)
    assert hurt.best == {"gain": 0.2}
    assert hurt.table()["gain=-1", "note"] == "failed on 1 of 1 song"


def test_each_setting_is_charged_once_for_every_stage_that_it_needs(songs, monkeypatch):
    now = [0]
    monkeypatch.setattr(shared_stages, "perf_counter", lambda: now[0])

    def spend(seconds):
        now[0] += seconds

    @stage
    def inner(mixture):
        spend(1000)

    @stage
    def outer(mixture, depth):
        inner(mixture)
        spend(100 * depth)

    @register_method("clocked")
    def clocked(mixture, seed, progress, *, depth: int = 0, own: int = 0):
        for _ in range(2 * bool(depth)):
            outer(mixture, depth)
        if own == 2:
            inner(mixture)
        spend(own)
        return mixture.separation(mixture.samples / 2, mask=0, times=0, frequencies=0)

    results = evaluate(songs[:1], grid("clocked", depth=[1, 2, 0], own=[1, 2]))
    assert [row.seconds for row in results.rows[::2]] == [1101, 1102, 1201, 1202, 1, 1002]
    assert now[0] == 1000 + 100 + 200 + 3 * (1 + 2)


def test_a_method_that_works_in_place_does_not_spoil_the_next_setting(songs):
    @stage
    def halved(mixture):
        return mixture.samples / 2

    @register_method("careless")
    def careless(mixture, seed, progress, *, gain: float = 1.0):
        voice = halved(mixture)
        voice *= gain
        mixture.samples[:] = 0
        return mixture.separation(voice, mask=0, times=0, frequencies=0)

    methods = grid("careless", gain=[0.5, 0.9])
    assert untimed(evaluate(songs[:1], methods).rows) == untimed(one_by_one(songs[:1], methods))


def test_a_song_that_cannot_be_read_fails_every_setting(rng, tmp_path):
    write(tmp_path / "a", vocals=rng.normal(0, 0.1, 999), other=rng.normal(0, 0.1, 999))
    (tmp_path / "a/vocals.wav").write_text("not audio")
    failures = evaluate(tmp_path, grid("gmm", n_states=[1, 2])).failures
    assert ["not an audio file" in line for line in failures] == [True, True]


@pytest.mark.parametrize(
    ("n_songs", "n_settings", "workers", "sizes"),
    [(1, 9, 2, [4, 5]), (2, 9, 2, [9, 9]), (1, 40, 2, [13, 13, 14]), (1, 2, 8, [1, 1])],
)
def test_a_songs_settings_are_split_only_as_far_as_needed(
    songs, n_songs, n_settings, workers, sizes
):
    methods = grid("gmm-adapted", tau=range(n_settings))
    plan = [runner._Job(s.title, s, m, 0, "") for s in songs[:n_songs] for m in methods]
    batches = runner._batches(plan, workers)
    assert list(map(len, batches)) == sizes
    assert [id(job) for batch in batches for job in batch] == list(map(id, plan))
