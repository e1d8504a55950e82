"""The tables of MUSDB18's and MIR-1K's papers, and the results file that holds their scores."""

import shutil
from dataclasses import astuple
from pathlib import Path

import mir_eval
import numpy as np
import pytest
from conftest import RELEASES
from made_stems import SR, write
from museval_oracle import museval_frames
from numpy.testing import assert_allclose, assert_equal

from sepcore import SepcoreError
from sepcore.cli import main
from sepcore.data import find_songs, from_stems
from sepcore.evaluation import Results, evaluate, high_pass, read_results
from sepcore.evaluation.results import SOURCES, Score


def separated(mixture):
    vocals = high_pass(mixture, SR)
    return np.stack([vocals, mixture - vocals])


@pytest.mark.filterwarnings("ignore::FutureWarning")  # mir_eval's deprecation
def test_gnsdr_is_mir_evals_over_clips_that_are_each_mixed_at_0_db(rng, tmp_path):
    scores, lengths = [], [4000, 20_000]
    for number, (length, pole) in enumerate(zip(lengths, [0.5, 0.95], strict=True), 1):
        voice, noise = rng.normal(0, [[0.1 / number], [0.01]], (2, length))
        music = np.convolve(noise, pole ** np.arange(50))[:length]
        write(tmp_path / "Wavfile", **{f"amy_1_0{number}": np.stack([music, voice])})
        true = np.stack([voice * np.linalg.norm(music) / np.linalg.norm(voice), music])
        found, untouched = (
            np.array(mir_eval.separation.bss_eval_sources(true, estimates, False)[:3])
            for estimates in (separated(true.sum(axis=0)), np.stack([true.sum(axis=0)] * 2))
        )
        scores.append([found[0] - untouched[0], *found[1:]])
    expected = np.average(scores, axis=0, weights=lengths)
    command = ["evaluate", tmp_path, "--clips", "--method", "high-pass", "-o", tmp_path / "r.csv"]
    assert main(list(map(str, command))) == 0
    results = read_results(tmp_path / "r.csv")
    for source, own in zip(SOURCES, expected.T, strict=True):
        table, plain = results.weighted_means(source), results.values("high-pass", "nsdr", source)
        assert list(plain) == ["amy_1_01", "amy_1_02"]
        gain_only = np.average(list(plain.values()), weights=lengths)
        assert_allclose(table.rows[0][1:], [2, *own, gain_only], atol=0.01)
    assert [entry.name for entry in find_songs(tmp_path)] == ["amy_1"]


def test_the_medians_are_musevals_over_frames_and_then_over_songs(rng):
    songs, medians = [], []
    for number, level in enumerate([0.02, 0.1, 0.15]):
        stems = rng.normal(0, [[level], [0.1]], (2, 4 * SR)) * rng.uniform(0.2, 1, 4).repeat(SR)
        stems[0] *= rng.uniform(0.2, 1, 4).repeat(SR)
        stems[0, :SR] = 0
        songs.append(from_stems(str(number), *stems, SR))
        medians.append(np.nanmedian(museval_frames(separated(stems.sum(axis=0)), stems, SR), 2))
    results = evaluate([*songs, from_stems("instrumental", 0 * stems[0], stems[1], SR)], high_pass)
    for source, expected in zip(SOURCES, np.median(medians, axis=0).T, strict=True):
        assert_allclose(results.medians(source).rows[0][1:], [3, *expected], atol=0.01)
        assert "1 for high_pass" in results.medians(source).caption


def test_a_stereo_song_has_no_gnsdr(rng):
    song = from_stems("wide", *rng.normal(0, 0.1, (2, 2, 4000)), SR)
    assert evaluate([song], "high-pass").weighted_means().rows == [["high-pass", 0, *[None] * 4]]
    with pytest.raises(SepcoreError, match="needs a folder"):
        evaluate([song], "high-pass", clips=True)


def test_one_song_has_no_interval():
    rows = [
        Score(song, "x", "vocals", n, 2, 3, 4, 5, 1, 1, 1, 9, "") for n, song in enumerate("ab")
    ]
    assert Results(rows[:1]).summary()["x", "NSDR"] == "0.0"
    assert "interval" not in Results(rows[:1]).summary().caption
    assert "95 % interval" in Results(rows).summary().caption


def test_a_file_of_version_1_keeps_its_rows_when_it_is_resumed(rng, tmp_path):
    path = Path(shutil.copy(RELEASES[0] / "results.csv", tmp_path))
    old = read_results(path)
    assert old.medians()["gmm", "SDR"] is None
    new = evaluate([from_stems("~new", *rng.normal(0, 0.1, (2, 4000)), SR)], high_pass, output=path)
    expected = sorted([*old.rows, *new.rows], key=lambda row: (row.song, row.method))
    assert_equal(list(map(astuple, read_results(path).rows)), list(map(astuple, expected)))
    assert all(line.endswith(",2") for line in path.read_text().splitlines()[1:])
