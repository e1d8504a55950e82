"""`sepcore evaluate --vary`."""

import math
import shlex
from pathlib import Path

import pytest
from conftest import ROOT
from made_stems import write

from sepcore.cli import main
from sepcore.cli.vary import varied_values
from sepcore.evaluation import read_results, runner, sweep


@pytest.fixture(autouse=True)
def dataset(rng, tmp_path, monkeypatch, own_methods):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "set/a", vocals=rng.normal(0, 0.1, 4000), other=rng.normal(0, 0.1, 4000))


def run(words):
    return main(["evaluate", "set", *shlex.split(words)])


def test_the_command_prints_the_librarys_table_and_resumes_when_widened(capsys, monkeypatch):
    jobs, score = [], runner._score
    monkeypatch.setattr(runner, "_score", lambda job: jobs.append(job.method.options) or score(job))
    words = "--method gmm-adapted --n-states 2 --score-by sar --score-source accompaniment"
    assert run(f"{words} --vary n-iter=0,1") == 0
    assert run(f"{words} --vary n-iter=0,1,2 --save-plot curve.svg") == 0
    assert "<svg" in Path("curve.svg").read_text(encoding="utf-8")
    options = {"measure": "sar", "source": "accompaniment", "output": "results.csv"}
    found = sweep("set", "gmm-adapted", n_iter=range(3), n_states=2, **options)
    assert found.summary() in capsys.readouterr().out
    assert jobs == [{"n_states": 2, "n_iter": count} for count in range(3)]


def test_a_plugins_option_is_varied():
    plugin = shlex.quote(str(ROOT / "docs/examples/median_method.py"))
    assert run(f"--plugin {plugin} --method median --vary margin=1,2.5") == 0
    rows = read_results("results.csv").rows[::2]
    assert [row.method for row in rows] == ["median(margin=1)", "median(margin=2.5)"]
    assert rows[0].sdr != rows[1].sdr


def test_a_size_that_the_shipped_models_lack_is_refused_before_any_work(capsys):
    assert run("--method gmm --vary n_states=1,3") == 1
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "no general model with n_states=3" in printed.err


def test_a_failed_setting_is_shown_and_sets_the_status(capsys):
    models = shlex.quote(str(ROOT / "sepcore/data/models/spectral_gmm.npz"))
    assert run(f"--method gmm --models {models} --vary n_states=1,3") == 1
    printed = capsys.readouterr()
    assert "failed on 1 of 1 song" in printed.out
    assert printed.err.count("no general model with n_states=3") == 1


@pytest.mark.parametrize(
    ("method", "text", "expected"),
    [
        ("gmm-adapted", "psi=-1e-1, 0,inf", [-0.1, 0, math.inf]),
        ("gmm-adapted", "mute-nonvocal=off,True", [False, True]),
        (
            "gmm-adapted",
            "adapt=none;voice-filter,voice_gains",
            [[], ["voice_filter", "voice_gains"]],
        ),
        ("gmm-adapted", "vocal_segments=none;1-2,3-4", {"none": None, "1-2,3-4": [(1, 2), (3, 4)]}),
        ("source-filter", "hop_length=none,256", [None, 256]),
        ("source-filter", "f0_range=100 800,none", [[100, 800], None]),
        ("source-filter", "preset=preview,paper", ["preview", "paper"]),
        ("gmm", "seed=1,2", [1, 2]),
    ],
)
def test_values_are_read_as_their_flag_reads_them(method, text, expected):
    assert list(varied_values(method, [text]).values()) == [expected]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--vary tua=1", "no option 'tua'"),
        ("--vary tau", "needs an option and its values"),
        ("--vary tau=1,,2", "needs an option and its values"),
        ("--vary tau=1,big", "--vary tau: expected a number from 0 to inf, not 'big'"),
        ("--vary tau=1,-1", "tau must be"),
        ("--vary tau=1,1.0", "1 twice"),
        ("--vary vocal_segments=1-2,1-2", "1-2 twice"),
        ("--vary mute_nonvocal=maybe", "on or off"),
        ("--vary tau=1 --vary tau=2", "tau twice"),
        ("--vary tau=1 --tau 2", "both fixed"),
        ("--vary seed=1,2 --seed 3", "both fixed"),
        ("--vary tau=1 --method gmm", "one --method"),
        ("--vary tau=1 --write-mixtures out", "--vary"),
        ("--save-plot p.png", "need --vary"),
        ("--vary tau=1,2 --vary psi=1,2 --vary n_iter=1,2 --save-plot p.png", "3 vary"),
        ("--vary tau=1 --save-plot set/a/vocals.wav/p.png", "cannot write"),
        (" ".join(f"--vary {n}=1,2,3,4,5,6,7,8" for n in ("tau", "psi", "n_iter", "seed")), "many"),
    ],
)
def test_a_mistake_is_refused_in_one_line_before_any_work(words, cause, capsys):
    assert run(f"--method gmm-adapted {words}") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert [path.name for path in Path().iterdir()] == ["set"]


def test_training_audio_and_baselines_cannot_be_varied(capsys):
    assert run("--method gmm --vary train=a,b") == run("--method high-pass --vary cutoff=1") == 1
    first, second = capsys.readouterr().err.splitlines()
    assert "training audio" in first
    assert "no options to vary" in second
