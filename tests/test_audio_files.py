import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

import sepcore
from sepcore import SepcoreError


@pytest.mark.parametrize("channels", [(), (2,)])
def test_load_gives_float32_with_channels_first(tmp_path, rng, channels):
    y = rng.uniform(-1, 1, (*channels, 5000))
    soundfile.write(tmp_path / "a.flac", y.T, 32000)
    loaded, sr = sepcore.load(tmp_path / "a.flac")
    assert (sr, loaded.dtype) == (32000, np.float32)
    assert_allclose(loaded, y, atol=1e-4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.mkdir(), "directory"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.write_text("lyrics\n" * 99), "not an audio file"),
        (lambda path: soundfile.write(path, [0, np.nan], 8000, "FLOAT"), "NaN"),
    ],
)
def test_unreadable_files_are_refused_by_name(tmp_path, make, cause):
    make(tmp_path / "a.wav")
    with pytest.raises(SepcoreError, match=f"a.wav.*{cause}"):
        sepcore.load(tmp_path / "a.wav")
