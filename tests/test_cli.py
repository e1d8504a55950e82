import subprocess
import sys

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

import sepcore
from sepcore.cli import lab, main


@pytest.fixture
def files(song, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    part = song.excerpt(0, 14)
    for name, y in {"song": part.mixture, "voice": part.vocals, "band": part.accompaniment}.items():
        soundfile.write(f"{name}.wav", y.T, song.sr, "FLOAT")
    return part


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--n-states 4 --tau inf --psi -0.5", {"n_states": 4, "tau": np.inf, "psi": -0.5}),
        (
            "--vocal-segments 6-13.5 --adapt voice-filter",
            {"vocal_segments": [(6, 13.5)], "adapt": ["voice_filter"]},
        ),
    ],
)
def test_separate_writes_what_the_library_gives(files, flags, options):
    assert main(f"separate song.wav -o out --method gmm-adapted {flags}".split()) == 0
    expected = sepcore.separate(files.mixture, files.sr, "gmm-adapted", **options)
    for stem in ("vocals", "accompaniment"):
        y, sr = sepcore.load(f"out/song/{stem}.wav")
        assert sr == files.sr
        assert_allclose(y, getattr(expected, stem), atol=1e-6)


def test_a_users_own_models_are_trained_and_used(files):
    assert (
        main("train --vocals voice.wav --accompaniment band.wav --n-states 3 -o m.npz".split()) == 0
    )
    assert main("separate song.wav -o out --method gmm --models m.npz --n-states 3".split()) == 0
    assert sepcore.load_model("m.npz").sizes == (3,)
    vocals, _ = sepcore.load("out/song/vocals.wav")
    assert (vocals - files.vocals).std() < 0.6 * files.accompaniment.std()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("separate absent.wav -o out", "absent.wav: No such file"),
        ("separate song.wav -o out --method gmm-adapted --tau -1", "tau must be"),
        ("separate song.wav -o out --tau soon", "--tau"),
        ("separate song.wav -o out --method gmm --tau 1", "no option 'tau'"),
        ("separate song.wav -o out --method gmm --train-vocals voice.wav", "--train-accompaniment"),
        ("separate song.wav -o song.wav --method gmm", "cannot write"),
        ("separate song.wav -o out --loud", "--loud"),
        ("train -o m.npz", "--vocals"),
        ("train --vocals nowhere --accompaniment band.wav -o m.npz", "nowhere"),
    ],
)
def test_errors_take_one_line_and_set_the_status(files, tmp_path, command, cause):
    run = subprocess.run(
        [sys.executable, "-m", "sepcore", *command.split()], capture_output=True, text=True
    )
    assert run.returncode != 0
    (line,) = run.stderr.splitlines()
    assert cause in line
    assert not (tmp_path / "out").exists()


def test_lab_copies_notebooks_but_never_over_edits(tmp_path):
    first = lab.working_folder(tmp_path / "mine") / lab.FIRST_NOTEBOOK
    assert "Start here" in first.read_text(encoding="utf-8")
    first.write_text("edited")
    lab.working_folder(tmp_path / "mine")
    assert first.read_text() == "edited"
