import csv
import os
import re
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import soundfile
from distributed import LocalCluster
from numpy.testing import assert_allclose

import sepcore
from sepcore import SepcoreError
from sepcore.cli import main
from sepcore.data import find_songs
from sepcore.data.examples import stempeg_excerpt
from sepcore.evaluation import (
    BASELINES,
    EXPERIMENTS,
    bootstrap,
    evaluate,
    grid,
    high_pass,
    nsdr,
    our_report,
    read_report,
    read_results,
    runner,
)


def write(folder, sr, **stems):
    folder.mkdir(parents=True, exist_ok=True)
    for name, y in stems.items():
        soundfile.write(folder / f"{name}.wav", y.T, sr, "FLOAT")


@pytest.fixture
def dataset(song, tmp_path):
    for name, start in {"=one": 6, "two, 歌": 18, "three": 9}.items():
        part = song.excerpt(start, start + 2)
        write(
            tmp_path / "set" / name,
            song.sr,
            vocals=part.vocals[0],
            accompaniment=part.accompaniment[0],
        )
    return tmp_path / "set"


@pytest.fixture
def scored(monkeypatch):
    """The jobs that were really run."""
    jobs, score = [], runner._score
    monkeypatch.setattr(runner, "_score", lambda job: jobs.append(job.name) or score(job))
    return jobs


def scores(results):
    return [(row.song, row.method, row.source, round(row.nsdr, 2)) for row in results.rows]


def test_every_layout_gives_the_same_stems(song, tmp_path):
    vocals, band = song.excerpt(6, 7).stems()
    parts = {"bass": band / 2, "drums": band / 4, "other": band / 4}
    write(tmp_path / "hq/test/a", song.sr, vocals=vocals, mixture=vocals + band, **parts)
    write(tmp_path / "dsd/Mixtures/Dev/a", song.sr, mixture=vocals + band)
    write(tmp_path / "dsd/Sources/Dev/a", song.sr, vocals=vocals, **parts)
    write(tmp_path / "pair", song.sr, Vocals=vocals, Mixture=vocals + band)
    entries = find_songs(tmp_path)
    assert [entry.name for entry in entries] == ["dsd/Sources/Dev/a", "hq/test/a", "pair"]
    for entry in entries:
        assert_allclose(entry.read().stems(), (vocals, band), atol=1e-6)


def test_stem_files_and_mir1k_are_found(song, tmp_path):
    shutil.copy(stempeg_excerpt(), tmp_path / "falcon.stem.mp4")
    clip = np.stack([song.accompaniment[0], song.vocals[0]])
    write(tmp_path / "mir/Wavfile", 16_000, amy_1_01=clip, amy_1_02=clip)
    falcon, amy = (entry.read() for entry in find_songs(tmp_path))
    assert_allclose(falcon.vocals, sepcore.load(stempeg_excerpt(), stream=4)[0])
    assert (amy.title, amy.duration) == ("amy_1", 2 * clip.shape[1] / 16_000)


def test_the_command_writes_a_row_for_each_song_method_and_source(dataset, tmp_path, capsys):
    output = tmp_path / "r.csv"
    assert (
        main(
            [
                "evaluate",
                str(dataset),
                "--method",
                "gmm",
                "mixture",
                "--n-states",
                "2",
                "-o",
                str(output),
            ]
        )
        == 0
    )
    rows = list(csv.DictReader(output.read_text(encoding="utf-8").splitlines()))
    assert len(rows) == 12
    assert {row["song"] for row in rows} == {"'=one", "two, 歌", "three"}
    assert {float(row["nsdr"]) for row in rows if row["method"] == "mixture"} == {0}
    song = find_songs(dataset)[0].read()
    vocals = sepcore.Separator(song.mixture, song.sr).separate("gmm", n_states=2).vocals
    expected = nsdr(vocals, song.vocals, song.mixture)
    assert read_results(output).values("gmm")["=one"] == pytest.approx(expected, abs=1e-3)
    assert "95 %" in capsys.readouterr().out


def test_an_interrupted_run_resumes(dataset, tmp_path, scored):
    def interrupt(done, _):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        evaluate(dataset, "high-pass", output=tmp_path / "r.csv", progress=interrupt)
    assert len(read_results(tmp_path / "r.csv").rows) == 2
    assert len(evaluate(dataset, "high-pass", output=tmp_path / "r.csv").rows) == 6
    assert len(scored) == 3


def test_a_result_is_reused_only_if_nothing_changed(dataset, tmp_path, scored):
    def reruns(run, **options):
        scored.clear()
        evaluate(dataset, {"mine": run}, output=tmp_path / "r.csv", **options)
        return len(scored)

    def cut_at(hz):
        return lambda y, sr: high_pass(y, sr, hz)

    assert [reruns(cut_at(hz)) for hz in (200, 200, 400)] == [3, 0, 3]
    assert [reruns("gmm", seed=seed) for seed in (0, 0, 1)] == [3, 0, 3]
    shutil.copy(dataset / "=one/vocals.wav", dataset / "three/vocals.wav")
    assert reruns("gmm", seed=1) == 1
    assert len(read_results(tmp_path / "r.csv").rows) == 6


def test_a_bad_song_and_a_bad_method_are_survived(dataset):
    (dataset / "three/vocals.wav").write_text("not audio")
    results = evaluate(dataset, {"fine": "high-pass", "short": lambda y, sr: y[1:]})
    assert {(row.song, row.method) for row in results.rows} == {
        ("=one", "fine"),
        ("two, 歌", "fine"),
    }
    assert sum("not an audio file" in line for line in results.failures) == 2
    assert sum("shape" in line for line in results.failures) == 2


def test_a_file_that_is_not_a_results_table_is_left_alone(dataset, tmp_path):
    (tmp_path / "r.csv").write_text("name,phone\n")
    with pytest.raises(SepcoreError, match="not a sepcore results table"):
        evaluate(dataset, "mixture", output=tmp_path / "r.csv")
    assert (tmp_path / "r.csv").read_text() == "name,phone\n"


def test_a_version_1_table_opens_and_a_newer_one_is_refused(tmp_path):
    text = "song,method,source,nsdr,sdr,isr,sir,sar,gsdr,gsir,seconds,duration,settings,version\n"
    text += "'-a,gmm,vocals,1.5,2,3,4,inf,5,nan,0.1,9,s0,"
    (tmp_path / "r.csv").write_text(text + "1\n")
    assert read_results(tmp_path / "r.csv").values("gmm") == {"-a": 1.5}
    (tmp_path / "r.csv").write_text(text + "3\n")
    with pytest.raises(SepcoreError, match="upgrade"):
        read_results(tmp_path / "r.csv")


def test_a_grid_on_two_processes_matches_one(dataset):
    methods = grid("gmm", n_states=[1, 2], seed=[0])
    alone = evaluate(dataset, methods)
    assert alone.methods == ["gmm(n_states=1, seed=0)", "gmm(n_states=2, seed=0)"]
    assert scores(evaluate(dataset, methods, jobs=2)) == scores(alone)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_rows(dataset, tmp_path):
    def dies_once(mark, y, sr):
        if not mark.exists():
            mark.touch()
            os._exit(1)
        return high_pass(y, sr)

    methods = {"mine": partial(dies_once, tmp_path / "died")}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        results = evaluate(dataset, methods, scheduler=cluster.scheduler_address)
    assert (tmp_path / "died").exists()
    assert scores(results) == scores(evaluate(dataset, methods))
    assert len(results.rows) == 6


def test_baselines_lie_between_nothing_and_the_oracle(song):
    results = evaluate([song.excerpt(0, 14)], list(BASELINES))
    found = {name: max(results.values(name).values()) for name in BASELINES}
    assert 0 == found["mixture"] < min(found["high-pass"], found["repet-sim"])
    assert max(found, key=found.get) == "oracle-optimal"


def test_a_silent_stem_scores_nan_and_leaves_the_mean_alone(song):
    part = song.excerpt(6, 8)
    results = evaluate([part, replace(song.excerpt(0, 2), title="intro")], "high-pass")
    first, second = results.values("high-pass").values()
    assert np.isnan(second)
    assert results.summary()["high-pass", "NSDR"] == f"{first:.1f}"


def test_the_bootstrap_interval_matches_theory(rng):
    values = rng.standard_normal(400)
    mean, low, high = bootstrap(values)
    assert_allclose([mean - low, high - mean], 1.96 * values.std() / 20, rtol=0.1)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_experiment_ships_its_results_with_their_provenance(name):
    report = our_report(name)
    assert report.command.startswith(f"sepcore reproduce {name} --data")
    assert "synthetic" not in report.data
    assert all(len(row) == len(t.columns) for t in report.tables.values() for row in t.rows)


@pytest.mark.parametrize("name", [name for name in EXPERIMENTS if name != "potamitis"])
def test_experiments_run_on_any_folder_of_songs(name, song, tmp_path, capsys):
    part = song.excerpt(2, 10)
    write(tmp_path / "a", song.sr, vocals=part.vocals[0], accompaniment=part.accompaniment[0])
    assert main(["reproduce", name, "--data", str(tmp_path), "-o", str(tmp_path / "r.json")]) == 0
    printed = capsys.readouterr().out
    for title, table in read_report(tmp_path / "r.json").tables.items():
        assert title in printed
        assert any(re.match(r"-?\d+\.\d", str(cell)) for cell in table.rows[0])


def test_the_potamitis_protocol_runs_on_folders_of_speech(song, tmp_path):
    sr, voice = song.sr, song.vocals[0]
    for sex, start in {"male": 6, "female": 18}.items():
        write(tmp_path / sex, sr, **{str(n): voice[(start + n) * sr :][:sr] for n in range(4)})
    write(tmp_path / "music", sr, band=np.tile(song.accompaniment[0], 4))
    report = sepcore.evaluation.reproduce("potamitis", tmp_path, music=[tmp_path / "music"])
    assert report["Table 1a"]["r = 7", "male SDR, paper"] == 9.34
    assert report["Table 1a"]["r = 7", "male SDR"] > 2
