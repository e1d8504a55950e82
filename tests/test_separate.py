import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import SepcoreError, SepcoreWarning
from sepcore.audio import resample, to_mono
from sepcore.evaluation import nsdr
from sepcore.spectral_gmm import adaptation, general_models

pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")


@pytest.mark.parametrize("method", ["gmm", "gmm-adapted"])
@pytest.mark.parametrize(
    ("sr", "channels"), [(8000, ()), (11025, (1,)), (44100, (2,)), (96000, (6,))]
)
def test_stems_keep_the_shape_and_sum_to_the_input(song, method, sr, channels):
    mono = resample(to_mono(song.excerpt(4, 9).mixture), song.sr, sr)[:-7]
    y = np.broadcast_to(mono, (*channels, len(mono)))
    result = sepcore.separate(y, sr, method=method)
    assert result.vocals.shape == result.accompaniment.shape == y.shape
    assert result.vocals.dtype == np.float32
    assert_allclose(result.vocals + result.accompaniment, y, atol=1e-6)
    assert result.mask.shape == (len(result.frequencies), len(result.times))
    assert 0 < result.vocals.std() < y.std()


def test_adaptation_lifts_the_synthetic_voice(song):
    def score(method, **options):
        result = sepcore.separate(song.mixture, song.sr, method, **options)
        return nsdr(result.vocals, song.vocals, song.mixture)

    assert score("gmm") + 3 < score("gmm-adapted") < score("gmm", train=song.stems())


def test_no_adaptation_is_the_general_method(song):
    plain = sepcore.separate(song.mixture, song.sr, "gmm", n_states=4)
    held = sepcore.separate(song.mixture, song.sr, "gmm-adapted", n_states=4, tau=np.inf, adapt=())
    assert_array_equal(held.vocals, plain.vocals)


def test_too_little_music_warns_and_keeps_the_general_model(song):
    with pytest.warns(SepcoreWarning, match="was not adapted"):
        result = sepcore.separate(song.mixture, song.sr, "gmm-adapted", vocal_segments=[(0.5, 99)])
    assert_array_equal(result.models["music"].psds, general_models().music(32).psds)


def test_given_segments_are_used_and_can_mute_the_rest(song):
    result = sepcore.separate(
        song.mixture, song.sr, "gmm-adapted", vocal_segments=song.segments, mute_nonvocal=True
    )
    assert_allclose(result.segments, song.segments, atol=0.05)
    assert abs(result.vocals[:, : 5 * song.sr]).max() < 1e-6
    assert set(result.history) == {"music", "mixture"}


def test_raising_psi_shrinks_the_vocal_part(song):
    separator = sepcore.Separator(song.mixture, song.sr)
    results = [
        separator.separate("gmm-adapted", psi=psi, n_states=2) for psi in (-np.inf, 0, np.inf)
    ]
    everything, some, nothing = (np.diff(result.segments).sum() for result in results)
    assert everything == pytest.approx(song.duration)
    assert everything > some > nothing == 0


def test_a_separator_reuses_stages_and_agrees_with_separate(song, monkeypatch):
    calls, adapt_music = [], adaptation.adapt_music
    monkeypatch.setattr(
        adaptation, "adapt_music", lambda *a, **k: calls.append(k["tau"]) or adapt_music(*a, **k)
    )
    separator = sepcore.Separator(song.mixture, song.sr)
    for options in ({"tau": 0}, {"tau": 3}, {"tau": 0, "adapt": ()}, {"tau": 3}):
        result = separator.separate("gmm-adapted", **options)
    assert calls == [0, 3]
    fresh = sepcore.separate(song.mixture, song.sr, "gmm-adapted", tau=3)
    assert_array_equal(result.vocals, fresh.vocals)


def test_progress_rises_to_one(song, capsys):
    seen = []
    sepcore.separate(
        song.mixture, song.sr, "gmm-adapted", progress=lambda done, _: seen.append(done)
    )
    assert np.diff(seen).min() > -1e-9
    assert seen[-1] == 1
    sepcore.separate(song.mixture, song.sr, "gmm", progress=True)
    assert "%|" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"y": [0.0, 1.0, np.nan]}, "NaN.*sample 2"),
        ({"y": [0.0, np.inf]}, "infinite"),
        ({"y": []}, "empty"),
        ({"y": "song.wav"}, "sepcore.load"),
        ({"y": [[1.0, 2.0], [1.0]]}, "not an array"),
        ({"y": np.ones(9, complex)}, "real"),
        ({"y": np.ones((900, 2))}, "transpose"),
        ({"y": np.ones((2, 2, 9))}, "channels, samples"),
        ({"sr": 44.1}, "sample rate"),
        ({"sr": None}, "sample rate"),
        ({"method": "magic"}, "'gmm-adapted'"),
        ({"method": ["gmm"]}, "method"),
        ({"states": 4}, "no option 'states'"),
        ({"n_states": 3}, "1, 2, 4"),
        ({"n_states": True}, "n_states"),
        ({"tau": -1}, "tau"),
        ({"psi": np.nan}, "psi"),
        ({"seed": -1}, "seed"),
        ({"progress": "yes"}, "progress"),
        ({"mute_nonvocal": "no"}, "mute_nonvocal"),
        ({"adapt": ["voice_model", "voice_gains"]}, "alone"),
        ({"vocal_segments": [(2, 1)]}, "start ≤ end"),
        ({"vocal_segments": [1, 2]}, "pairs"),
        ({"vocal_segments": [(4000, 8000)]}, "seconds"),
        ({"models": "missing.npz"}, "missing.npz"),
        ({"method": "gmm", "train": np.ones(9)}, "pair"),
        ({"method": "gmm", "train": (np.zeros(9), np.arange(9))}, "voice is silent"),
    ],
)
def test_refusals_name_the_cause(rng, arguments, cause):
    usual = {"y": rng.standard_normal(8000), "sr": 8000, "method": "gmm-adapted"}
    with pytest.raises(SepcoreError, match=cause):
        sepcore.separate(**usual | arguments)


def test_slow_libraries_stay_unimported():
    script = """
import sys, numpy, sepcore
assert not {"scipy", "sklearn", "numba", "matplotlib", "av"} & set(sys.modules)
sepcore.separate(numpy.random.default_rng(0).standard_normal(80_000), 8000, "gmm-adapted")
assert not {"librosa", "matplotlib"} & set(sys.modules)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
