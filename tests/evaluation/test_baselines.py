"""REPET-SIM and robust PCA, against literal loops and planted truths."""

import tracemalloc

import librosa
import numpy as np
import pytest
from literal import baselines as literal
from numpy.testing import assert_allclose

from sepcore import SepcoreError
from sepcore.audio import resample
from sepcore.data import from_stems
from sepcore.evaluation import (
    BASELINES,
    Method,
    candidates,
    nsdr,
    repet_sim,
    repet_sim_librosa,
    rpca,
    sdr,
)
from sepcore.evaluation.baselines import low_rank, repetition

SR = 16_000


def glide(seconds):
    """A voice that never holds or repeats a pitch."""
    return 0.2 * librosa.chirp(fmin=400, fmax=3000, sr=SR, duration=seconds, linear=True)


@pytest.mark.parametrize(("gap", "most"), [(1, 100), (3, 4), (6, 5), (8, 100), (70, 100)])
def test_the_repeating_magnitude_is_the_literal_loops(rng, monkeypatch, gap, most):
    monkeypatch.setattr(repetition, "_BLOCK_SIMILARITIES", 7 * 60)
    magnitude = rng.uniform(0, 1, (2, 9, 60))
    expected = literal.repeating_magnitude(magnitude, gap, most)
    assert_allclose(repetition.repeating_magnitude(magnitude, gap, most), expected)


def test_repet_sim_has_the_settings_of_the_authors_program(rng):
    """At 3 kHz, 40 ms round up to 128 samples, a second is 47 hops, and 100 Hz is near bin 4."""
    y = rng.normal(0, 0.1, (2, 64 * 250))
    y -= y.mean(axis=1, keepdims=True)
    settings = {"hop_length": 64, "window": "hamming"}
    X = librosa.stft(y, n_fft=128, **settings)
    mask = 1 - literal.repeating_magnitude(abs(X), 47, 100) / abs(X)
    mask[:, :5] = 0
    assert_allclose(repet_sim(y, 3000), librosa.istft(mask * X, **settings), atol=1e-5)


def test_repet_sim_removes_a_planted_loop_and_is_not_misled_by_silence(rng):
    music = np.tile(rng.normal(0, 0.1, 40 * 512), 6)
    voice = np.zeros_like(music)
    voice[2 * SR : 3 * SR] = glide(1)
    music, voice = np.pad([music - music.mean(), voice], [(0, 0), (20 * SR, 0)])
    assert nsdr(repet_sim(voice + music, SR), voice, voice + music) > 20


def test_repet_sim_never_holds_the_similarities_of_all_frames(rng, monkeypatch):
    monkeypatch.setattr(repetition, "_BLOCK_SIMILARITIES", 1 << 14)
    magnitude = rng.uniform(0, 1, (1, 4, 2000))
    tracemalloc.start()
    try:
        repetition.repeating_magnitude(magnitude, 50)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2000**2 * magnitude.itemsize / 10


@pytest.mark.parametrize("shape", [(80, 200), (200, 80)])
@pytest.mark.parametrize("level", [1e-6, 1e6])
def test_a_planted_low_rank_and_sparse_pair_is_recovered(rng, shape, level):
    planted = rng.normal(size=(shape[0], 3)) @ rng.normal(size=(3, shape[1]))
    spikes = rng.uniform(-20, 20, shape) * (rng.random(shape) < 0.05)
    found = low_rank.low_rank_and_sparse(level * (planted + spikes))
    assert_allclose(np.array(found) / level, [planted, spikes], atol=1e-3)


def test_the_gram_matrix_gives_what_singular_value_decompositions_do(rng):
    matrix = rng.exponential(size=(30, 70)) * np.geomspace(1, 1e-3, 30)[:, None]
    found = low_rank.low_rank_and_sparse(matrix, tolerance=1e-5)
    assert_allclose(found, literal.low_rank_and_sparse(matrix, 1e-5), atol=1e-7)


def test_rpca_has_the_settings_of_the_paper(rng):
    y = rng.normal(0, 0.1, 256 * 30)
    y -= y.mean()
    X = librosa.stft(np.pad(y, 768), n_fft=1024, hop_length=256, center=False)
    L, S = literal.low_rank_and_sparse(abs(X), 1e-4)
    expected = librosa.istft((abs(S) > abs(L)) * X, hop_length=256, center=False)[768:-768]
    assert sdr(rpca(y, SR), expected) > 30  # rounding may tip a bin either way


@pytest.mark.parametrize("sr", [SR, 44_100])
def test_rpca_takes_a_glide_from_a_steady_buzz_section_by_section(rng, monkeypatch, sr):
    """The buzz repeats at every hop and fills the spectrum: it is of rank 1, and not sparse."""
    split, sizes = low_rank.low_rank_and_sparse, set()

    def watched(matrix, **options):
        sizes.add(matrix.size)
        return split(matrix, **options)

    monkeypatch.setattr(low_rank, "low_rank_and_sparse", watched)
    monkeypatch.setattr(low_rank, "_SECTION_SECONDS", 3)
    buzz = np.tile(rng.normal(0, 0.1, 256), 250)
    voice, music = (resample(y, SR, sr) for y in (glide(4), buzz))
    assert nsdr(rpca(voice + music, sr), voice, voice + music) > 10
    assert sizes == {513 * 127, 513 * 126}


@pytest.mark.parametrize("baseline", [repet_sim, rpca])
class TestOddAudio:
    @pytest.mark.parametrize("shape", [(1,), (2, 3), (1, 700), (8, 3000)])
    @pytest.mark.parametrize("sr", [2000, 96_000])
    def test_the_voice_has_the_mixtures_shape_and_type(self, baseline, rng, shape, sr):
        y = rng.normal(0, 0.1, shape).astype(np.float32)
        voice = baseline(y, sr)
        assert (voice.shape, voice.dtype) == (shape, np.float32)
        assert np.linalg.norm(voice) <= np.linalg.norm(y)

    def test_silence_has_no_voice(self, baseline):
        assert not baseline(np.zeros((2, SR)), SR).any()

    @pytest.mark.parametrize("level", [2.0**-80, 2.0**80])
    def test_the_level_does_not_matter(self, baseline, rng, level):
        y = rng.normal(0, 0.1, 7000).astype(np.float32)
        assert sdr(baseline(level * y, 3000) / level, baseline(y, 3000)) > 40

    def test_what_is_not_audio_is_refused(self, baseline):
        with pytest.raises(SepcoreError, match="NaN"):
            baseline(np.array([0, np.nan]), SR)


@pytest.mark.parametrize(
    ("name", "baseline"),
    [("repet-sim", repet_sim), ("repet-sim-librosa", repet_sim_librosa), ("rpca", rpca)],
)
def test_each_name_runs_its_own_baseline(rng, name, baseline):
    song = from_stems("noise", *rng.normal(0, 0.1, (2, 7000)), 3000)
    voice = baseline(song.mixture, song.sr)
    assert_allclose(BASELINES[name](song), [voice, song.mixture - voice], atol=1e-6)


def test_scores_are_not_reused_once_a_baselines_code_has_changed(tmp_path, monkeypatch):
    source = tmp_path / "evaluation" / "baselines" / "repetition.py"
    source.parent.mkdir(parents=True)
    monkeypatch.setattr(candidates, "__file__", str(tmp_path / "evaluation" / "candidates.py"))
    monkeypatch.setattr(candidates, "_package_digest", candidates._package_digest.__wrapped__)
    prints = []
    for code in ("one recipe", "one recipe", "another"):
        source.write_text(code)
        prints.append(Method("repet-sim", "repet-sim").fingerprint())
    assert prints[0] == prints[1] != prints[2]
