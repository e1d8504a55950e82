"""Training the mask network. The tests that need PyTorch are marked as slow."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import torch_case
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import SepcoreError
from sepcore import network as nw
from sepcore.cli import main, train
from sepcore.evaluation import nsdr
from sepcore.network import training
from sepcore.network.features import to_bins


@pytest.fixture
def torch():
    return __import__("torch") if os.environ.get("CI") else pytest.importorskip("torch")


@pytest.fixture
def stems(song, tmp_path, monkeypatch):
    """A folder `songs` of three."""
    monkeypatch.chdir(tmp_path)
    for name, (start, end) in {"a [live]": (6, 14), "b": (7, 10), "c": (10, 11)}.items():
        (folder := Path("songs", name)).mkdir(parents=True)
        parts = song.excerpt(start, end).stems()
        for stem, y in zip(("vocals", "accompaniment"), parts, strict=True):
            soundfile.write(folder / f"{stem}.wav", y.T, song.sr)


@pytest.fixture
def material(song):
    found = nw.Material()
    found.add_songs([(*song.excerpt(6, 14).stems(), song.sr)])
    return found


def command(flags, *more):
    return main([*f"train --method network --stems songs -o m.npz {flags}".split(), *more])


def test_separating_never_imports_pytorch():
    program = "import sys; sys.modules['torch'] = None; import numpy, sepcore, sepcore.cli; "
    program += "sepcore.separate(numpy.random.rand(9000), 8000)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_without_pytorch_the_command_says_how_to_get_it(stems, monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert command("") == 1
    assert "needs PyTorch" in capsys.readouterr().err
    assert list(Path().glob("*.npz")) == []


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--steps 0", "n_steps"),
        ("--leave-out d*", "is called d*"),
        ("--leave-out *", "every song"),
        ("--network missing.npz", "missing.npz"),
        ("--checkpoint ./m.npz", "different files"),
        ("--checkpoint=~/m.npz", "different files"),
        ("--effort 0.1", "set by --steps"),
        ("-o folder.npz", "it is a folder"),
        ("--method gmm --steps 5", "--steps is only for --method network"),
        ("--method gmm --network shipped", "network or hybrid"),
    ],
)
def test_bad_flags_are_refused_before_any_audio_is_read(stems, monkeypatch, capsys, flags, cause):
    monkeypatch.setattr(train.TrainingAudio, "material", None)
    monkeypatch.setenv("HOME", str(Path.cwd()))
    monkeypatch.setenv("USERPROFILE", str(Path.cwd()))
    Path("folder.npz").mkdir()
    assert command(flags) == 1
    assert cause in capsys.readouterr().err


def test_each_use_of_a_flag_is_a_collection_and_songs_can_be_left_out(stems, monkeypatch):
    given = {}

    def stand_in(material, **settings):
        given.update(settings, seconds=np.array(material.lengths()) / nw.SAMPLE_RATE)
        return nw.shipped_unet()

    monkeypatch.setattr(train, "require_torch", lambda: None)
    monkeypatch.setattr(nw, "train_unet", stand_in)
    flags = "--vocals songs/b/vocals.wav songs/c/vocals.wav --vocals songs/c/vocals.wav"
    flags += " --accompaniment songs/b/acc* --network shipped --steps 7 --seed 3 --credit Amy"
    assert command(flags, "--leave-out", "a [live]", "c*") == 0
    assert_allclose(given["seconds"], [3, 4, 1, 3, 3], atol=1e-3)
    assert (given["n_steps"], given["seed"], given["credit"]) == (7, 3, "Amy")
    assert given["start"] is nw.shipped_unet()


def test_the_step_size_rises_holds_and_falls_to_nothing():
    sizes = [training._schedule(step, 1000) for step in (0, 29, 59, 300, 650, 999)]
    assert_allclose(sizes, [1 / 60, 0.5, 1, 1, 0.5, 1 / 700])


@pytest.mark.slow
def test_pytorch_gives_the_stored_case_and_agrees_on_the_shipped_weights(torch, material, rng):
    stored = np.load(torch_case.STORED)
    found = torch_case.by_torch(*torch_case.case()).ravel()[:: torch_case.EVERY]
    assert_allclose(found, stored, atol=1e-4 * stored.std())
    unet, features = nw.shipped_unet(), nw.input_features(training._example(material, rng)[1])
    assert_allclose(unet(features), torch_case.by_torch(unet, features), atol=2e-3)


@pytest.mark.slow
def test_the_loss_is_the_error_of_the_masked_mixture(torch, rng):
    from sepcore.network.learning import separation_loss

    voice, music = rng.normal(size=(2, 2, 5, 513)) + 1j * rng.normal(size=(2, 2, 5, 513))
    voice[..., 256:] = music[..., 256:] = 0  # so that a row is a bin
    masks, mixture = rng.random((2, 5, 320)), voice + music
    errors = (abs(voice - to_bins(masks) * mixture) ** 2).sum(axis=0)
    power = (abs(mixture) ** 2).sum(axis=0)
    expected = 10 * np.log10(errors.sum() / power.sum() + 0.004)
    expected += 15 * np.sqrt(errors).sum() / np.sqrt(power).sum()
    found = separation_loss(torch.from_numpy(masks), voice, mixture)
    assert float(found) == pytest.approx(expected, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(6, 40), (40, 6), (8, 4, 3, 3)])
def test_an_update_keeps_the_gradients_directions_and_evens_out_their_sizes(torch, rng, shape):
    from sepcore.network.learning import evened_out

    matrix = rng.normal(size=shape).reshape(shape[0], -1) * np.geomspace(1, 10, shape[0])[:, None]
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    step = evened_out(torch.from_numpy(matrix.reshape(shape))).numpy().reshape(matrix.shape)
    sizes = left.T @ step @ right.T / (0.2 * max(matrix.shape) ** 0.5)
    assert_allclose(sizes, np.diag(np.diag(sizes)), atol=1e-6)
    assert_allclose(np.diag(sizes), 0.95, atol=0.3)


@pytest.mark.slow
def test_a_run_that_was_stopped_resumes_and_ends_as_an_unbroken_one(
    torch, material, tmp_path, monkeypatch
):
    def stop_at_the_third(done, stage):
        if done >= 0.5:
            raise KeyboardInterrupt

    monkeypatch.setattr(training, "_SAVE_SECONDS", -1)
    monkeypatch.setattr(training, "_BATCH", 1)
    settings = {"n_steps": 4, "checkpoint": tmp_path / "run.npz"}
    with pytest.raises(KeyboardInterrupt):
        nw.train_unet(material, **settings, progress=stop_at_the_third)
    assert len(sepcore.load_model(settings["checkpoint"]).losses) == 2
    with pytest.raises(SepcoreError, match="other audio or settings"):
        nw.train_unet(material, **settings, seed=1)
    resumed, unbroken = nw.train_unet(material, **settings), nw.train_unet(material, n_steps=4)
    for found, expected in zip(resumed.weights, unbroken.weights, strict=True):
        assert_allclose(found, expected, atol=1e-3)
    assert resumed.weights[-1].any()


@pytest.mark.slow
def test_the_command_trains_a_network_that_separates_and_then_fine_tunes_it(
    torch, stems, song, monkeypatch
):
    monkeypatch.setattr(training, "_BATCH", 2)
    assert command("--steps 40 --credit Amy") == 0
    assert [path.name for path in Path().glob("*.npz")] == ["m.npz"]
    part = song.excerpt(18, 22)
    vocals = sepcore.separate(part.mixture, part.sr, "network", models="m.npz").vocals
    assert nsdr(vocals, part.vocals, part.mixture) > 2

    assert command("--steps 1 --network m.npz --checkpoint run.npz --credit Bo -o n.npz") == 0
    first, second = map(sepcore.load_model, ("m.npz", "n.npz"))
    assert second.credit == "Amy Bo"
    assert 0 < abs(second.weights[0] - first.weights[0]).max() < 0.01
    assert_array_equal(
        sepcore.load_model("run.npz").network.weights[0].astype("e"), second.weights[0]
    )
