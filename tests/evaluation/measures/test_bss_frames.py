"""BSS Eval version 4 against museval."""

import tracemalloc

import numpy as np
import pytest
from museval_oracle import museval_frames
from numpy.testing import assert_allclose, assert_equal
from scipy.signal import lfilter

from sepcore import SepcoreError, SepcoreWarning
from sepcore.evaluation import FrameScores, bss_eval_v4

SR = 8000


def spoil(rng, references):
    leak = 0.2 * np.roll(references, 1, axis=0)
    noise = 0.1 * references.std() * rng.standard_normal(references.shape)
    return lfilter([0.8, 0.2, -0.1], 1, references + leak) + noise


def assert_agrees(estimates, references, sr=SR):
    ours, expected = (
        bss_eval_v4(estimates, references, sr),
        museval_frames(estimates, references, sr),
    )
    assert_allclose([ours.sdr, ours.isr, ours.sir, ours.sar], expected, atol=0.01, rtol=0)
    assert_allclose(ours.medians(), np.nanmedian(expected, axis=2), atol=0.01, rtol=0)
    return ours


@pytest.mark.parametrize(
    ("n_sources", "length", "n_frames"),
    [(2, 2 * SR, 2), (2, 3 * SR - 1, 2), (2, 5000, 1), (2, 5100, 1), (3, SR + 1, 1)],
)
def test_mono_agrees_whether_or_not_the_last_second_is_whole(rng, n_sources, length, n_frames):
    references = lfilter([1], [1, -0.9], rng.normal(0.1, 1, (n_sources, length)))
    assert assert_agrees(spoil(rng, references), references).sdr.shape == (n_sources, n_frames)


def test_a_frame_with_any_silent_stem_is_nan_for_every_source(rng):
    references = rng.standard_normal((2, 2, 5 * SR))
    references[0, :, :SR] = 0
    references[0, 0, SR : 2 * SR] = 0  # one channel alone is not silence
    references[1, 0, 4 * SR :] = -references[1, 1, 4 * SR :]
    estimates = spoil(rng, references)
    estimates[1, :, 2 * SR : 3 * SR] = 0
    silent = np.isnan(assert_agrees(estimates, references).sar)
    assert silent.tolist() == [[True, False, True, False, True]] * 2


def test_nearly_mono_stereo_agrees(rng):
    references = rng.standard_normal((2, 1, 2 * SR)) + rng.normal(0, 3e-5, (2, 2, 2 * SR))
    assert_agrees(spoil(rng, references), references)


def test_identical_channels_score_as_mono_does(rng):
    references = rng.standard_normal((2, 1, 2 * SR))
    estimates = spoil(rng, references)
    ours = bss_eval_v4(estimates.repeat(2, axis=1), references.repeat(2, axis=1), SR)
    expected = museval_frames(estimates, references, SR)
    assert_allclose([ours.sdr, ours.isr, ours.sir, ours.sar], expected, atol=0.01)


def test_a_real_song_agrees(real_song, rng):
    song = real_song("songs/tamy").excerpt(1, 3.5)
    references = np.stack(song.stems())
    assert_agrees(spoil(rng, references), references, song.sr)


def test_a_silent_stem_gives_nan_and_a_warning(rng):
    music = rng.standard_normal(SR)
    with pytest.warns(SepcoreWarning, match="silent in every frame"):
        assert np.isnan(bss_eval_v4([music / 9, music], [0 * music, music], SR).medians()).all()
    with pytest.raises(SepcoreError, match="one shape"):
        bss_eval_v4([music[1:]], [music], SR)


def test_a_median_leaves_out_frames_that_are_not_finite():
    frames = np.array([[1, np.inf, np.inf, 3, np.nan], [np.inf] * 5])
    assert_equal(FrameScores(*[frames] * 4).medians(), [[2, np.nan]] * 4)


def test_memory_does_not_grow_with_the_song(rng):
    peaks = []
    for seconds in 4, 120:
        estimates, references = rng.standard_normal((2, 2, seconds * SR), np.float32)
        tracemalloc.start()
        bss_eval_v4(estimates, references, SR)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + estimates[0].nbytes / 2
