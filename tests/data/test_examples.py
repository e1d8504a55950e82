import numpy as np
import pytest
from numpy.testing import assert_allclose

from sepcore.audio import STFT, to_mono
from sepcore.data import EXAMPLES, downloads, load_example, read_mir1k


def test_the_fallback_says_so_in_one_line(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SEPCORE_DATA", str(tmp_path))
    assert load_example("vocadito", fallback="synthetic").synthetic
    (line,) = capsys.readouterr().out.splitlines()
    assert "(synthetic) instead" in line


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_have_a_credit_and_stems_that_add_up(name, request):
    if name not in ("falcon", "synthetic"):
        request.getfixturevalue("data")
    song = load_example(name)
    assert song.credit
    assert song.duration > 5
    assert song.synthetic == ("synthetic" in song.label) == (name == "synthetic")
    if song.vocals is not None:
        assert_allclose(song.vocals + song.accompaniment, song.mixture, atol=1e-6)


def test_the_registry_is_the_published_one(data):
    lines = (data / "downloads.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines]
    assert downloads.registry().items() <= {row[0]: (row[2], row[3]) for row in rows}.items()


def test_the_synthetic_singer_sings_the_stated_melody(song):
    transform = STFT(1024, 128, "hann")
    power = transform.power(to_mono(song.vocals))
    times, pitch = song.melody
    frames = np.searchsorted(transform.times(power.shape[1], song.sr), times[pitch > 0])
    harmonic = transform.frequencies(song.sr)[power[:, frames].argmax(axis=0)] / pitch[pitch > 0]
    assert (abs(harmonic - harmonic.round()) < 0.1).mean() > 0.95


def test_an_excerpt_moves_its_labels(song):
    part = song.excerpt(10, 19)
    assert_allclose(part.segments, [(0, 3.5), (8, 9)])
    assert part.duration == 9
    assert 0 <= part.melody[0].min() < part.melody[0].max() <= 9


def test_mir1k_clips_join_into_labelled_songs_at_0_db(data):
    songs = list(read_mir1k(data / "mir-1k" / "dev"))
    assert len(songs) == 8
    song = songs[0]
    assert song.vocals.std() == pytest.approx(song.accompaniment.std(), rel=0.01)
    times, hz = song.melody
    assert song.duration - 0.1 < times[-1] < song.duration
    level = abs(song.vocals[(times * song.sr).astype(int)])
    assert level[hz > 0].mean() > 4 * level[hz == 0].mean()


def test_the_stereo_example_has_a_centred_singer_and_a_band_that_is_not(data):
    voice, band = load_example("stereo").stems()
    assert_allclose(voice[0], voice[1])
    assert np.corrcoef(band)[0, 1] < 0.9
    assert voice.std() == pytest.approx(to_mono(band).std(), rel=0.1)
