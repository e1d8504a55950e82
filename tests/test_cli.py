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


def test_a_batch_survives_a_bad_file_and_keeps_namesakes_apart(files, tmp_path, capsys):
    (tmp_path / "other").mkdir()
    soundfile.write("other/SONG.flac", files.vocals.T, 8000)
    (tmp_path / "bad\n.mp3").write_text("no audio")
    names = ["song.wav", "bad\n.mp3", "other/SONG.flac"]
    assert main(["separate", *names, "-o", "out", "--method", "gmm", "--format", "flac"]) == 1
    assert sepcore.load("out/song/vocals.flac")[1] == files.sr
    assert sepcore.load("out/SONG-2/vocals.flac")[1] == 8000
    (error,) = [line for line in capsys.readouterr().err.splitlines() if "error" in line]
    assert "bad\\n.mp3" in error


def test_an_input_is_never_overwritten(files, tmp_path, capsys):
    (tmp_path / "vocals").mkdir()
    path = (tmp_path / "song.wav").rename("vocals/vocals.wav")
    before = path.read_bytes()
    assert main("separate vocals/vocals.wav -o .".split()) == 1
    assert path.read_bytes() == before
    assert "overwrite" in capsys.readouterr().err


def test_a_written_melody_can_be_passed_back_with_marks(files, tmp_path):
    command = "separate song.wav -o out --method source-filter --preset preview"
    assert main(command.split()) == 0
    melody = (tmp_path / "out/song/melody.csv").read_text()
    (tmp_path / "marks.txt").write_text("6\t13.5\tverse\n")
    assert main(f"{command} --melody out/song/melody.csv --vocal-segments marks.txt".split()) == 0
    assert (tmp_path / "out/song/melody.csv").read_text() == melody
    vocals, sr = sepcore.load("out/song/vocals.wav")
    assert not vocals[:, : 5 * sr].any()
    assert vocals[:, 6 * sr :].std() > 0.5 * files.vocals[:, 6 * sr :].std()


def test_lab_copies_notebooks_but_never_over_edits(tmp_path):
    first = lab.working_folder(tmp_path / "mine") / lab.FIRST_NOTEBOOK
    assert "Start here" in first.read_text(encoding="utf-8")
    first.write_text("edited")
    lab.working_folder(tmp_path / "mine")
    assert first.read_text() == "edited"
