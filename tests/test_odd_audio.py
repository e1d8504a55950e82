"""Every method on audio that breaks its assumptions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sepcore
from sepcore import SepcoreError, SepcoreWarning
from sepcore.audio import to_mono
from sepcore.evaluation import sdr
from sepcore.separation import METHODS

each_method = pytest.mark.parametrize("method", METHODS)
ODD = {
    "silence": (lambda y: 0 * y, "silent"),
    "only an offset": (lambda y: 0 * y + 0.3, "silent"),
    "a gap": (lambda y: y * (abs(np.linspace(-1, 1, len(y))) > 0.4), ""),
    "one sample": (lambda y: y[:1], "silent"),
    "under a window": (lambda y: y[:100], "too short"),
    "a click": (lambda y: 1.0 * (np.arange(len(y)) == 5000), ""),
    "clipping": (lambda y: (20 * y).clip(-1, 1), "clipped"),
    "a dead channel": (lambda y: np.stack([y, 0 * y]), ""),
    "16-bit integers": (lambda y: (30_000 * y).astype(np.int16), ""),
    "8-bit integers": (lambda y: (128 + 120 * y).astype(np.uint8), ""),
}


@pytest.fixture(scope="module")
def clip(song):
    return to_mono(song.excerpt(2, 10).mixture)


@pytest.fixture(scope="module")
def separate(song):
    def run(y, method):
        learns = method in ("power-gmm", "discriminant")
        options = {"train": song.excerpt(14, 24).stems(), "n_states": 2} if learns else {}
        return sepcore.Separator(y, song.sr).separate(method, **options)

    return run


@each_method
@pytest.mark.parametrize("case", ODD)
def test_odd_audio_gives_finite_stems_that_add_up(separate, clip, method, case):
    make, warning = ODD[case]
    y = make(clip)
    result = separate(y, method)
    assert np.isfinite(result.vocals).all()
    assert_allclose(result.vocals + result.accompaniment, y, atol=1e-6 * max(abs(y).max(), 1))
    assert warning in " ".join(result.warnings)


@each_method
def test_level_offset_and_polarity_do_not_change_the_result(separate, clip, method):
    usual = separate(clip, method).vocals
    for y in (1e-7 * clip, 3e4 * clip, clip + 0.5):
        assert sdr(separate(y, method).vocals, usual) > 35
    twice, opposed = (separate(np.stack([clip, sign * clip]), method).vocals for sign in (1, -1))
    assert sdr(twice[0], usual) > 15
    assert sdr(opposed, twice * [[1], [-1]]) > 15


def test_a_song_without_a_pause_warns(song):
    verse = song.excerpt(6, 13.5)
    with pytest.warns(SepcoreWarning, match="non-vocal"):
        sepcore.separate(verse.mixture, song.sr, "gmm-adapted")


@pytest.mark.parametrize("method", ["gmm-adapted", "source-filter"])
def test_a_song_marked_as_without_singing_warns(song, method):
    with pytest.warns(SepcoreWarning) as caught:
        sepcore.separate(song.accompaniment, song.sr, method, vocal_segments=[])
    assert any("singing" in str(warning.message) for warning in caught)


def test_limits_are_checked_before_anything_is_allocated(song):
    endless = np.broadcast_to(np.float32(0), (2, 10**11))
    with pytest.raises(SepcoreError, match="limit"):
        sepcore.separate(endless, 44_100)
    for method in ("gmm", "power-gmm", "discriminant"):
        with pytest.raises(SepcoreError, match="n_states"):
            sepcore.separate(song.mixture, song.sr, method, train=song.stems(), n_states=10**6)
