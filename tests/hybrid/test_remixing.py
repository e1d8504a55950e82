"""Each change that a training remix makes to its sources, with the others switched off."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import hilbert

from sepcore.hybrid import SAMPLE_RATE as SR
from sepcore.hybrid import TRANSFORM, Singer, remixing

TIME = np.arange(4 * SR) / SR
FRAME_TIMES = TRANSFORM.times(TRANSFORM.n_frames(SR), SR)
INNER = slice(6, -6)  # the frames that lie well within a remix


@pytest.fixture(autouse=True)
def no_effects(monkeypatch):
    for name in ("SYNTHETIC", "SECOND_MUSIC", "REST", "STEADY", "COMPRESSION", "DOUBLING"):
        monkeypatch.setattr(remixing, f"_{name}_CHANCE", 0)
    monkeypatch.setattr(remixing, "_DRY_CHANCE", 1)


def tone(hz):
    return np.sin(2 * np.pi * np.cumsum(hz) / SR)


def singer_of(hz, music=None):
    return Singer(tone(hz), (TIME[::40], hz[::40]), music)


def pitch_of(y):
    """The frequency of a tone in the inner frames, from the slope of its phase."""
    cycles = np.unwrap(np.angle(hilbert(y))) / (2 * np.pi)
    before, after = (np.interp(FRAME_TIMES + s, TIME[: len(y)], cycles) for s in (-0.005, 0.005))
    return ((after - before) / 0.01)[INNER]


def test_a_singers_own_band_stays_in_time_and_in_tune_with_the_voice(rng, monkeypatch):
    monkeypatch.setattr(remixing, "_OWN_MUSIC_CHANCE", 1)
    sung = 300 + 80 * np.sin(2 * np.pi * TIME / 4)
    singer = singer_of(sung, music=tone(1.5 * sung))  # a fifth above
    for _ in range(8):
        voice, music, hz = remixing.remix([singer], [rng.standard_normal(SR)], 1, rng)
        assert_allclose(pitch_of(voice), hz[INNER], rtol=0.01)
        assert_allclose(pitch_of(music), 1.5 * hz[INNER], rtol=0.01)


def test_a_steadied_voice_loses_most_of_its_vibrato_and_so_does_its_melody(rng, monkeypatch):
    monkeypatch.setattr(remixing, "_STEADY_CHANCE", 1)
    sung = 300 * 2 ** (0.04 * np.sin(2 * np.pi * 6 * TIME))
    for _ in range(4):
        voice, _, hz = remixing.remix([singer_of(sung)], [rng.standard_normal(SR)], 1, rng)
        assert np.log(pitch_of(voice)).std() < 0.5 * np.log(sung).std()
        assert_allclose(pitch_of(voice), hz[INNER], rtol=0.01)


def test_the_voice_lies_within_7_db_of_the_music_whatever_the_recordings_levels(rng):
    singer, piece = singer_of(np.full(len(TIME), 300.0)), 50 * tone(np.full(SR, 500.0))
    remixes = [remixing.remix([singer], [piece], 0.25, rng) for _ in range(40)]
    decibels = [10 * np.log10(voice.var() / music.var()) for voice, music, _ in remixes]
    assert -7.1 < min(decibels) < -5
    assert 5 < max(decibels) < 7.1


def test_the_end_of_a_remix_does_not_echo_at_its_start(rng, monkeypatch):
    monkeypatch.setattr(remixing, "_DRY_CHANCE", 0)
    assert abs(remixing._room(np.eye(1, SR, SR - 1)[0], rng)[:-1]).max() < 1e-6


def test_a_room_answers_a_click_with_a_later_weaker_and_dying_echo(rng, monkeypatch):
    monkeypatch.setattr(remixing, "_DRY_CHANCE", 0)
    click = np.eye(1, SR)[0]
    for _ in range(20):
        echo = remixing._room(click, rng) - click
        assert -20.01 < 10 * np.log10(echo @ echo) < -3.99
        assert abs(echo[: round(0.015 * SR)]).max() < 1e-6
        _, early, late, *_ = echo.reshape(10, -1).var(axis=1)  # a tenth of a second apart
        seconds_to_fall_60_db = 0.1 * 60 / (10 * np.log10(early / late))
        assert 0.25 < seconds_to_fall_60_db < 2.3
