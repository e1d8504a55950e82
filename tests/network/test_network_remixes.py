"""The mixtures that the mask network learns from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sepcore import SepcoreError
from sepcore.network import SAMPLE_RATE as SR
from sepcore.network import Material, remixing, studio
from sepcore.network.instruments import ensemble


def tone(hz, seconds=1, sr=SR):
    return np.sin(2 * np.pi * hz * np.arange(round(seconds * sr)) / sr).astype("f")


def pitch_of(y):
    return abs(np.fft.rfft(y[0])).argmax() * SR / y.shape[1]


@pytest.fixture
def plain(monkeypatch):
    """No effect, no second source, and no transposition."""
    for name in [name for name in vars(remixing) if name.endswith("_CHANCE")]:
        monkeypatch.setattr(remixing, name, 0)
    monkeypatch.setattr(remixing, "_speed", lambda rng, semitones: 1.0)


def test_each_collection_is_drawn_from_equally_whatever_its_size(plain, rng):
    material = Material()
    material.add_voices([(tone(200, sr=8000), 8000)])
    material.add_voices([(tone(400, 4), SR)] * 9)
    material.add_music([(tone(1000), SR)])
    pitches = [pitch_of(material.remix(800, rng)[0]) for _ in range(200)]
    assert set(pitches) == {200, 400}
    assert 80 < pitches.count(200) < 120


def test_a_singers_own_band_stays_in_tune_with_the_voice(rng, monkeypatch):
    for name in [name for name in vars(remixing) if name.endswith("_CHANCE")]:
        monkeypatch.setattr(remixing, name, name == "_OWN_MUSIC_CHANCE")
    material = Material()
    material.add_songs([(tone(400), tone(600), SR)])
    pitches = np.array([list(map(pitch_of, material.remix(8000, rng))) for _ in range(12)])
    assert_allclose(pitches[:, 1] / pitches[:, 0], 1.5, rtol=0.01)
    assert 30 < np.ptp(pitches[:, 0]) < 400 * (2 ** (5 / 12) - 2 ** (-5 / 12))


def test_the_balance_does_not_depend_on_the_recordings_levels(plain, rng):
    material = Material()
    material.add_songs([(1e-3 * tone(400), 50 * tone(600), SR)])
    remixes = [material.remix(800, rng) for _ in range(80)]
    decibels = [10 * np.log10(voice.var() / music.var()) for voice, music in remixes]
    assert -10.1 < min(decibels) < -8
    assert 2 < max(decibels) < 4.1


def test_remixes_with_every_effect_are_finite_repeatable_and_of_every_kind(song):
    material = Material()
    material.add_songs([(*song.excerpt(4, 10).stems(), song.sr)])
    remixes = np.array([material.remix(3000, np.random.default_rng(n)) for n in range(150)])
    assert np.isfinite(remixes).all()
    assert_array_equal(remixes[7], material.remix(3000, np.random.default_rng(7)))
    assert 0.2 < remixes[:, 1, 1].any(axis=-1).mean() < 0.5  # stereo
    assert 0 < (~remixes[:, 0].any(axis=(1, 2))).mean() < 0.15  # with no voice


@pytest.mark.parametrize("gains", [[1, 0], [1, -1], [0.3, 1]], ids=str)
def test_a_panned_stem_is_learned_from_on_its_own_axis(plain, rng, gains):
    material = Material()
    material.add_songs([(np.outer(gains, tone(400)), tone(600), SR)])
    assert all(material.remix(800, rng)[0][0].var() > 0.09 for _ in range(5))


def test_material_of_the_same_length_has_another_digest_if_its_sound_differs():
    def digest(voice, music):
        material = Material()
        material.add_songs([(tone(voice), tone(music), SR)])
        return material.digest()

    assert digest(400, 600) == digest(400, 600) != digest(600, 400)


def test_silence_is_not_learned_from(rng):
    material = Material()
    material.add_songs([(np.zeros(SR), tone(600), SR)])
    assert material.lengths() == (SR,)
    with pytest.raises(SepcoreError, match="needs a voice"):
        material.remix(800, rng)


@pytest.mark.parametrize("effect", [studio.compressed, studio.saturated, studio.roughened])
def test_an_effect_changes_the_sound_but_not_its_loudness(rng, effect):
    y = np.array([tone(300) * np.linspace(0.1, 1, SR), np.zeros(SR)], "f")
    changed = effect(y, rng)
    assert studio.loudness(changed) == pytest.approx(studio.loudness(y), rel=1e-3)
    assert studio.loudness(changed - y) > 0.03 * studio.loudness(y)


@pytest.mark.parametrize("semitones", [-12, 4, 7])
def test_a_harmony_is_in_tune_and_keeps_the_leads_rhythm(semitones):
    lead = np.concatenate([tone(440, 0.5), 0 * tone(440, 0.5)])[None]
    part = studio.transposed(lead, semitones, same_vowels=False)
    assert pitch_of(part) == pytest.approx(440 * 2 ** (semitones / 12), abs=2)
    assert part[0, 9000:].var() < 1e-3 * part[0, :7000].var()


def test_a_whisper_has_the_voices_envelope_but_not_its_harmonics(rng):
    voice = sum(tone(200 * n) for n in range(1, 11))[None]
    power = abs(np.fft.rfft(studio.whispered(voice, rng)[0])) ** 2  # a bin is 1 Hz
    assert power[2400:].sum() < 0.01 * power.sum()
    assert power[:2000].reshape(10, 200)[:, 50:150].sum() > 0.4 * power.sum()


def test_a_room_echoes_after_a_click_and_never_before_it(rng):
    click = np.zeros((2, SR), "f")
    click[0, -4000] = 1
    for _ in range(5):
        echo = studio.in_a_room(click, rng) - click
        assert (echo[:, :-4000] ** 2).sum() < 0.02 * (echo[:, -4000:] ** 2).sum()
        assert echo[1].any()


def test_a_quarter_turn_puts_a_centred_sound_on_one_side():
    mid, side = studio.turned(np.array([tone(300), 0 * tone(300)]), np.pi / 4)
    assert_allclose(mid - side, 0, atol=1e-6)


def test_an_ensemble_that_is_too_short_to_play_is_still_finite():
    assert all(np.isfinite(ensemble(200, np.random.default_rng(n))).all() for n in range(60))
