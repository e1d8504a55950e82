import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import SepcoreError, SepcoreWarning
from sepcore.audio import read_melody
from sepcore.audio.melody import melody_at
from sepcore.audio.tape import Tape
from sepcore.evaluation import nsdr
from sepcore.long_files import sections
from sepcore.power_gmm import methods as power_methods
from sepcore.separation import BLIND_METHODS, METHODS

SR = 8000


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def short_sections(monkeypatch):
    """Sections of up to 20 s, in place of minutes."""
    for name in ("WHOLE_SECONDS", "SECTION_SECONDS", "_SHORTEST_SECONDS"):
        monkeypatch.setattr(sections, name, 20)


@pytest.fixture
def rising(monkeypatch):
    """A method that calls a larger share of each section the voice, and records its options."""
    calls = []

    def method(mixture, seed, progress, *, vocal_segments=None, labelled_spans=None, fail=False):
        calls.append((vocal_segments, labelled_spans))
        if fail and len(calls) == 2:
            raise SepcoreError("the second section failed")
        grid = {"mask": np.ones((1, 1)), "times": np.zeros(1), "frequencies": np.zeros(1)}
        return mixture.separation(
            0.25 * len(calls) * mixture.samples, warnings=("odd",) * (len(calls) > 1), **grid
        )

    monkeypatch.setitem(METHODS, "rising", method)
    return calls


def square_wave(seconds, level=0.5):
    y = level * np.resize([1.0, -1.0], round(seconds * SR))
    soundfile.write("song.wav", y, SR, "FLOAT")
    return y


def stems(folder="out", suffix="wav"):
    return [sepcore.load(f"{folder}/{name}.{suffix}")[0] for name in ("vocals", "accompaniment")]


def test_a_tape_gives_the_same_samples_in_other_pieces():
    y = np.arange(20.0).reshape(2, 10)
    tape = Tape(np.split(y, [3, 3, 4], axis=1), 2)
    assert_array_equal(tape.take(5), y[:, :5])
    tape.put_back(y[:, 3:5])
    assert_array_equal(tape.take(9), np.pad(y[:, 3:], [(0, 0), (0, 2)]))


@pytest.mark.parametrize(("sr", "n_channels"), [(8000, 1), (44_100, 2), (96_000, 2), (48_000, 6)])
def test_an_ordinary_song_is_one_section_and_a_long_one_has_none_that_is_large(sr, n_channels):
    assert sections.section_cuts(330 * sr, sr, n_channels) == [0, 330 * sr]
    for seconds in (361, 2400, 10_800):
        cuts = sections.section_cuts(seconds * sr, sr, n_channels)
        assert (cuts[0], cuts[-1]) == (0, seconds * sr)
        assert 40 * sr <= min(np.diff(cuts)) <= max(np.diff(cuts)) <= 15e6 / n_channels


@pytest.mark.parametrize("method", BLIND_METHODS)
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_an_ordinary_song_gets_the_stems_of_separate(song, method):
    part = song.excerpt(4, 9)
    soundfile.write("song.wav", part.mixture.T, song.sr, "FLOAT")
    done = sepcore.separate_file("song.wav", "out", method, seed=3)
    expected = sepcore.separate(part.mixture, song.sr, method, seed=3)
    assert_allclose(stems(), [expected.vocals, expected.accompaniment], atol=1e-6)
    assert done.warnings == expected.warnings
    assert (Path("out/melody.csv") in done.paths) == (expected.melody is not None)


@pytest.mark.usefixtures("short_sections", "rising")
def test_sections_fade_into_each_other_and_the_stems_sum_to_the_input():
    y, reports = square_wave(60), []
    with pytest.warns(SepcoreWarning, match="^0:20 to 1:00: odd$"):
        sepcore.separate_file("song.wav", "out", "rising", progress=lambda *a: reports.append(a))
    vocals, accompaniment = stems()
    assert_allclose(vocals + accompaniment, y, atol=1e-7)
    share = vocals / y
    seconds = [0, 18.9, 20, 21.1, 38.9, 40, 41.1, 59.9]
    expected = [0.25, 0.25, 0.375, 0.5, 0.5, 0.625, 0.75, 0.75]
    assert_allclose(share[np.multiply(seconds, SR).astype(int)], expected, atol=1e-3)
    assert abs(np.diff(share)).max() < 0.25 / SR
    done = [share for share, _ in reports]
    assert_allclose(done, sorted(done))
    assert done[-1] == 1


@pytest.mark.usefixtures("short_sections")
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_each_section_gets_the_marks_on_its_own_clock(rising):
    square_wave(60)  # the sections span 0 to 26, 14 to 46, and 34 to 60 s
    marks = {"vocal_segments": [(10, 16)], "labelled_spans": [(0, 30)]}
    sepcore.separate_file("song.wav", "out", "rising", **marks)
    lists = [[None if part is None else part.tolist() for part in call] for call in rising]
    assert lists == [[[[10, 16]], None], [[[0, 2]], [[0, 16]]], [None, None]]
    with pytest.raises(SepcoreError, match=r"ends at 60\.0 s"):
        sepcore.separate_file("song.wav", "out", "rising", vocal_segments=[(10_000, 16_000)])


@pytest.mark.usefixtures("short_sections", "rising")
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_one_gain_serves_all_sections_when_a_late_one_would_clip():
    y = square_wave(60, level=2)
    done = sepcore.separate_file("song.wav", "out", "rising", file_format="flac")
    assert_allclose(sum(stems(suffix="flac")), y / 1.5, atol=1e-6)
    assert "turned down by 3.5 dB" in done.warnings[-1]


@pytest.mark.usefixtures("short_sections")
@pytest.mark.parametrize("method", BLIND_METHODS)
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_every_blind_method_still_separates_across_a_cut(song, method):
    part = song.excerpt(0, 21)  # cut at 10.5 s, in a verse
    soundfile.write("song.wav", part.mixture.T, song.sr, "FLOAT")
    # With so little music in a section, one missed syllable would decide the score.
    marks = {"vocal_segments": part.segments} if method == "gmm-adapted" else {}
    sepcore.separate_file("song.wav", "out", method, **marks)
    whole = sepcore.separate(part.mixture, song.sr, method, **marks)
    near = np.s_[:, 9 * song.sr : 12 * song.sr]
    sectioned, at_once = (
        nsdr(vocals[near], part.vocals[near], part.mixture[near])
        for vocals in (stems()[0], whole.vocals)
    )
    assert sectioned > 0.7 * at_once > 0


@pytest.mark.usefixtures("short_sections")
def test_a_given_melody_is_followed_in_every_section_and_written_on_one_grid(song):
    soundfile.write("song.wav", song.mixture.T, song.sr, "FLOAT")
    sepcore.separate_file("song.wav", "out", "source-filter", preset="preview", melody=song.melody)
    times, hz = read_melody("out/melody.csv")
    assert np.ptp(np.diff(times)) < 1e-5
    assert times[-1] == pytest.approx(song.duration, abs=0.05)
    assert np.isclose(hz, melody_at(song.melody, times), rtol=0.02).mean() > 0.97
    assert nsdr(stems()[0], song.vocals, song.mixture) > 10


@pytest.mark.usefixtures("short_sections")
def test_training_is_done_once_for_all_sections(song, monkeypatch):
    fits, train = [], power_methods.train_models
    monkeypatch.setattr(
        power_methods, "train_models", lambda *a, **k: fits.append(1) or train(*a, **k)
    )
    soundfile.write("song.wav", song.mixture.T, song.sr, "FLOAT")
    sepcore.separate_file("song.wav", "out", "power-gmm", train=song.stems(), n_states=2)
    assert len(fits) == 1


@pytest.mark.usefixtures("short_sections")
@pytest.mark.parametrize("file_format", ["wav", "flac"])
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_memory_does_not_grow_with_the_length(rng, file_format):
    def peak(seconds):
        soundfile.write("song.wav", rng.uniform(-0.5, 0.5, (seconds * SR, 2)), SR)
        tracemalloc.start()
        try:
            sepcore.separate_file("song.wav", "out", "gmm", file_format=file_format, n_states=2)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # imports
    assert peak(480) < 1.15 * peak(120)


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.usefixtures("short_sections")
@pytest.mark.parametrize("earlier_run", [False, True])
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_a_failure_in_a_late_section_changes_nothing(rising, earlier_run):
    square_wave(60)
    if earlier_run:
        sepcore.separate_file("song.wav", "out/song", "rising", file_format="flac")
        rising.clear()
    before = everything()
    with pytest.raises(SepcoreError, match="second section"):
        sepcore.separate_file("song.wav", "out/song", "rising", fail=True)
    assert everything() == before


@pytest.mark.usefixtures("rising")
@pytest.mark.parametrize("failing_move", range(4))
@pytest.mark.parametrize("error", [PermissionError, KeyboardInterrupt])
@pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
def test_old_and_new_stems_are_never_left_together(monkeypatch, failing_move, error):
    square_wave(1)
    sepcore.separate_file("song.wav", "out", "rising")
    before, moves, replace = everything(), iter(range(99)), Path.replace

    def fail_once(source, target):
        if next(moves) == failing_move:
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises((SepcoreError, KeyboardInterrupt)):
        sepcore.separate_file("song.wav", "out", "rising")
    assert everything() == before
