"""`sweep`: its means, its best setting, its plot and what it refuses."""

import itertools
import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from made_stems import write
from numpy.testing import assert_allclose

from sepcore import SepcoreError
from sepcore.data import from_stems
from sepcore.evaluation import Method, high_pass, runner, sweep
from sepcore.evaluation.results import Score

NAN = math.nan


def scaled(y, sr, gain=1.0, other=None, third=None):
    return gain * y


@pytest.fixture
def songs(rng):
    return [from_stems(name, *rng.normal(0, 0.1, (2, 1200)), 8000) for name in "abc"]


@pytest.fixture
def plant(songs, monkeypatch):
    """A sweep whose NSDRs are given, (songs, settings), with None for a failure. SIR is −NSDR."""

    def run(table, method=scaled, **options):
        scores = itertools.chain(*table)

        def score(job):
            if (x := next(scores)) is None:
                return job.failure(SepcoreError("<planted>"))
            numbers = (x, 1, 1, -x, 1, 1, 1, 1, 1)
            sources = ("vocals", "accompaniment")
            name = job.method.name
            return runner._Outcome(
                [Score(job.name, name, s, *numbers, job.settings) for s in sources]
            )

        monkeypatch.setattr(runner, "_score", score)
        return sweep(options.pop("data", songs[: len(table)]), method, **options)

    return run


def test_the_means_are_those_of_the_literal_sdr(songs):
    gains = [0.1, 0.5, 0.9]
    found = sweep(iter(songs[:2]), scaled, gain=np.array(gains), measure="sdr")
    expected = [
        [
            10 * np.log10((s.vocals**2).sum() / ((g * s.mixture - s.vocals) ** 2).sum())
            for g in gains
        ]
        for s in songs[:2]
    ]
    assert_allclose(found.scores, expected, atol=1e-3)
    assert found.best == {"gain": 0.5}  # the Wiener gain of two equal sources
    assert found.table()["gain=0.9", "SDR"] == pytest.approx(np.mean(expected, 0)[2], abs=1e-3)
    other = found.scored_by("sdr", "accompaniment").scores[:, 0]
    assert list(other) == list(
        found.results.values("scaled(gain=0.1)", "sdr", "accompaniment").values()
    )


def test_the_best_mean_comes_with_the_leave_one_out_mean(plant):
    found = plant([[5, 1], [2, 3], [2, 3]], gain=[1, 2])
    assert (found.best, found.best_score) == ({"gain": 1}, 3)
    assert found.held_out_score == pytest.approx((1 + 2 + 2) / 3)
    assert "Leave-one-out: 1.67 dB" in " ".join(repr(found).split())
    assert found.scored_by("sir").best == {"gain": 2}
    assert plant([[5, 1]], gain=[1, 2]).held_out_score is None


def test_the_clips_of_a_song_are_left_out_together(plant, rng, tmp_path):
    clips = dict.fromkeys(["amy_1_01", "amy_1_02", "bob_1_01"], rng.normal(0, 0.1, (2, 999)))
    write(tmp_path / "Wavfile", **clips)
    found = plant([[9, 0], [9, 0], [1, 2]], data=tmp_path, clips=True, gain=[1, 2])
    assert found.held_out_score == pytest.approx((0 + 0 + 1) / 3)


def test_a_setting_cannot_win_by_failing_on_the_hard_song(plant):
    found = plant([[8, 9, 9], [0, None, math.inf], [None, None, None]], gain=[1, 2, 3])
    assert (found.songs, found.best, found.best_score) == (["a", "b"], {"gain": 1}, 4)
    assert [row[1:] for row in found.table().rows[1:]] == [
        [None, "failed on 1 of 2 songs"],
        [None, "a score is not finite"],
    ]
    assert "leave out 1 of 3 songs" in " ".join(repr(found).split())
    assert [text.get_text() for text in found.plot().axes[0].texts] == ["failed", "n/a"]


def test_a_song_with_a_silent_stem_is_left_out(songs):
    solo = from_stems("solo", songs[0].vocals, 0 * songs[0].vocals, 8000)
    assert sweep([solo, songs[1]], scaled, gain=[0.5], measure="sdr").songs == ["b"]


def test_a_sweep_in_which_all_fails_still_shows(plant):
    found = plant([[None] * 4], gain=[1, 2], other=["$\\x$", None])
    assert (found.best, found.best_score, found.held_out_score) == (None, None, None)
    page = found._repr_html_()
    assert "data:image/png;base64,iVBOR" in page
    assert "&lt;planted&gt;" in page


def test_the_map_puts_each_mean_and_mark_at_its_values(plant):
    found = plant([[1, 2, 3, None, 6, 5]], "gmm-adapted", tau=[math.inf, 0, 10], psi=[0, -1])
    ax = found.plot().axes[0]
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["0 (paper)", "10", "inf"]
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["-1", "0\n(paper)"]
    assert_allclose(ax.collections[0].get_array().filled(NAN), [[NAN, 3], [5, 6], [2, 1]])
    assert {text.get_position(): text.get_text() for text in ax.texts}[0, 0] == "failed"
    marks = {patch.get_label(): patch.get_center() for patch in ax.patches}
    assert_allclose([marks["best"], marks["paper"]], [(1, 1), (1, 0)], atol=1e-9)
    assert found.best == {"tau": 10, "psi": 0}
    assert found.table()["tau=0, psi=0", "note"] == "paper"


@pytest.mark.parametrize(
    ("method", "name", "values", "paper"),
    [
        ("source-filter", "unvoiced", [False, True], 1),
        ("source-filter", "preset", ["paper", "preview"], 0),
        ("source-filter", "n_iter", [None, 5, 500], 2),
        ("source-filter", "f0_range", [None, (60, 1000)], 1),
        ("source-filter", "jump_penalty", [0, 1], None),
        ("gmm-adapted", "tau", [1, 10], None),
        (
            Method("d", "discriminant", {"train": (np.ones(9), np.ones(9))}),
            "n_states",
            [1, 256],
            None,
        ),
    ],
)
def test_the_papers_value_is_found_in_every_kind_of_option(plant, method, name, values, paper):
    found = plant([range(len(values))], method, **{name: values})
    assert found.axes[0].paper == paper
    assert found.best == {name: values[-1]}


def test_the_curve_marks_the_best_and_the_paper_and_takes_a_list_of_one_as_fixed(plant):
    found = plant([[1, 3, 2]], "gmm-adapted", psi=[1], tau=[10, 1, 0], n_states=[8])
    ax = found.plot().axes[0]
    curve, best, paper = ax.lines
    assert list(curve.get_ydata()) == [2, 3, 1]
    assert (best.get_xydata().tolist(), paper.get_xdata()[0]) == ([[1, 3]], 0)
    assert "psi=1, n_states=8" in ax.get_title(loc="left")


def test_values_with_no_short_name_are_numbered_or_named(plant):
    arrays = [np.zeros(99), np.ones(99)]
    named = dict(zip("xy", arrays, strict=True))
    found = plant([[1, 2, 4, 3]], scaled, other=arrays, third=named)
    assert found.table()["other=#2, third=x", "note"] == "best"
    assert found.best["third"] is arrays[0]


def test_a_widened_sweep_reuses_its_rows_in_any_order(plant, tmp_path):
    plant([[1, 2]], "gmm-adapted", tau=[0, 1], psi=0, output=tmp_path / "r.csv")
    found = plant([[3, 4]], "gmm-adapted", psi=[0.0, 1], tau=[1.0, 0], output=tmp_path / "r.csv")
    assert found.means.tolist() == [[2, 1], [3, 4]]


def test_fixed_options_and_seeds_reach_the_function(songs):
    calls = []

    def mine(y, sr, **options):
        calls.append(options)
        return y / 2

    sweep(songs[:1], Method("m", mine, {"a": [1, 2]}), {"jobs": 7}, b="text", seed=[3, 4])
    assert calls == [{"a": [1, 2], "jobs": 7, "b": "text", "seed": seed} for seed in (3, 4)]


@pytest.mark.parametrize(("ending", "mark"), [("PNG", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_the_plot_is_saved_in_the_format_of_its_name(plant, tmp_path, ending, mark):
    plant([[1, 2]], gain=[1, 2], save_plot=tmp_path / "new" / f"plot.{ending}")
    (file,) = (tmp_path / "new").iterdir()
    assert mark in file.read_bytes()[:400]


def test_a_sweep_in_which_all_fails_leaves_the_old_picture(songs, tmp_path):
    (picture := tmp_path / "map.png").write_text("the old one")
    assert sweep(songs, lambda y, sr, gain: y[:1], gain=[1, 2], save_plot=picture).best is None
    assert picture.read_text() == "the old one"


def test_a_full_disk_leaves_the_old_picture(plant, tmp_path, monkeypatch):
    def write_some(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "p.svg").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_some)
    with pytest.raises(SepcoreError, match="No space"):
        plant([[1, 2]], gain=[1, 2]).save_plot(tmp_path / "p.svg")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_without_matplotlib_there_is_a_table_and_a_clear_error(plant, monkeypatch):
    for name in "matplotlib", "matplotlib.figure":
        monkeypatch.setitem(sys.modules, name, None)
    found = plant([[1, 2]], gain=[1, 2])
    assert "<table" in found._repr_html_()
    assert "gain=2" in repr(found)
    with pytest.raises(SepcoreError, match="needs matplotlib"):
        found.plot()
    with pytest.raises(SepcoreError, match="measure must be"):
        replace(found, measure="seconds")


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("gmm-adapted", {"tua": [1]}, "no option 'tua'"),
        ("gmm-adapted", {"tau": [1, -1]}, "tau must be"),
        ("gmm-adapted", {"tau": [1], "psi": NAN}, "psi must be"),
        ("gmm-adapted", {"tau": [1, 1.0]}, "1 twice"),
        ("gmm-adapted", {"tau": []}, "no values"),
        ("gmm-adapted", {"tau": 1}, "needs a list"),
        ("gmm-adapted", {"tau": itertools.count()}, "too many"),
        ("gmm-adapted", {"tau": range(99), "psi": range(99)}, "99 × 99"),
        ("gmm", {"seed": [0, -1]}, "seed must be"),
        ("gmm", {"models": ["missing.npz"]}, "cannot read"),
        ("gmm", {"train": (np.ones(9), np.ones(9))}, "must be a pair"),
        ("power-gmm", {"n_states": [2, 4]}, "give it train or models"),
        ("source-filter", {"f0_range": [(100, 800), (800, 100)]}, "the highest F0"),
        ("source-filter", {"f0_range": [(np.nan, 800)]}, "the lowest F0"),
        ("high-pass", {"cutoff": [1]}, "takes no options"),
        (["gmm"], {"n_states": [1]}, "one method"),
        (Method("m", "gmm", {"n_states": 1}), {"n_states": [2]}, "given twice"),
        (high_pass, {"hz": [1]}, "unexpected keyword argument 'hz'"),
        (scaled, {"gain": [1], "measure": "isr"}, "measure must be"),
        (scaled, {"gain": [1], "save_plot": "p.jpg"}, "must end in"),
        (scaled, {"gain": [1], "save_plot": "file/p.png"}, "cannot write"),
        (scaled, {"gain": [1], "save_plot": "folder.png"}, "is a folder"),
        (scaled, {"gain": [1], "save_plot": "p.png", "output": "p.png"}, "cannot both"),
        (
            scaled,
            {"gain": [1, 2], "other": [1, 2], "third": [1, 2], "save_plot": "p.png"},
            "3 vary",
        ),
    ],
)
def test_a_mistake_is_refused_before_any_work(songs, tmp_path, monkeypatch, method, options, cause):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    Path("folder.png").mkdir()
    with pytest.raises(SepcoreError, match=cause):
        sweep(songs, method, **{"output": "r.csv"} | options)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["file", "folder.png"]
