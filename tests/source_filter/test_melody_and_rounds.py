"""The steps around Algorithm 1: what it is given, the melody tracker, and the sung note."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sepcore import source_filter as sf

SR = 8000


def planted_round_1(rng, **sizes):
    """A spectrogram of noise, and factors for it whose salience the test fills in."""
    preset = replace(sf.PRESETS["preview"], steady_discount=0, **sizes)
    song = sf.analyse(rng.standard_normal(SR), SR, preset)
    factors = sf.random_factors(song.combs, song.atoms, n_channels=1, n_frames=len(song.times))
    factors.pitch_gains[:] = 1e-20
    return song, factors


@pytest.mark.parametrize("per_octave", [24, 96])
@pytest.mark.parametrize(("semitones", "charged"), [(2, 2), (7, 7), (14, 9)])
@pytest.mark.parametrize("surplus", [-0.2, 0.2])
def test_a_jump_is_taken_when_it_gains_more_than_its_semitones_cost(
    rng, per_octave, semitones, charged, surplus
):
    song, factors = planted_round_1(rng, f0s_per_octave=per_octave)
    home, away = 5, 5 + semitones * per_octave // 12
    factors.pitch_gains[home] = 1
    factors.pitch_gains[away, -1] = np.exp(0.5 * charged + surplus)
    hz = sf.track_melody(song, factors, jump_penalty=0.5, silent_share=0)
    assert_array_equal(hz[:-1], song.f0s[home])
    assert hz[-1] == song.f0s[away if surplus > 0 else home]


@pytest.mark.parametrize("share", [0.01, 0.1, 0.4])
def test_the_silenced_frames_are_the_weakest_of_the_separated_solo(rng, share):
    song, factors = planted_round_1(rng)
    factors.pitch_gains[50] = rng.permutation(np.geomspace(1e2, 1e5, factors.n_frames))
    gain = factors.solo() / (factors.solo() + factors.music())
    energy = ((gain * np.sqrt(song.power)) ** 2).sum(axis=(0, 1))
    weakest = [energy[energy <= own].sum() <= share * energy.sum() for own in energy]
    assert_array_equal(sf.track_melody(song, factors, silent_share=share) == 0, weakest)
    by_preset = replace(song, preset=replace(song.preset, silent_share=share))
    assert_array_equal(sf.track_melody(by_preset, factors) == 0, weakest)
    assert sf.track_melody(by_preset, factors, silent_share=0).all()


@pytest.mark.parametrize("keep", [True, False])
def test_round_2_starts_from_the_salience_only_if_the_preset_keeps_it(rng, keep):
    song, _ = planted_round_1(rng, keep_salience=keep, iterations=(0, 0, 0))
    hz = np.full(len(song.times), 220.0)
    salience = rng.uniform(0.1, 1, (len(song.f0s), len(hz)))
    start = sf.second_round(song, hz, salience).model
    expected = np.take_along_axis(salience, start.pitch_rows, axis=0) ** keep
    assert_allclose(start.pitch_gains / start.pitch_gains[0], expected / expected[0], rtol=1e-5)


def test_from_a_faint_start_the_voice_takes_its_note_before_the_music_does():
    _, note = sf.sing_note(220, (800, 1200), SR, seconds=0.5)

    def second_round(level_db, n_iter):
        sizes = replace(sf.PRESETS["preview"], second_start_db=level_db, iterations=(0, n_iter, 0))
        song = sf.analyse(note, SR, sizes)
        return song, sf.second_round(song, np.full(len(song.times), 220.0)).model

    def kept(level_db):
        song, model = second_round(level_db, 1)
        return (song.masks(model) * song.power).sum() / song.power.sum()

    (_, usual), (_, faint) = second_round(0, 0), second_round(-30, 0)
    assert_allclose(faint.solo(), usual.solo() / 1000, rtol=1e-4)
    assert_allclose(faint.music(), usual.music() / 1000, rtol=1e-4)
    assert 1 - kept(-30) < (1 - kept(0)) / 2


def test_a_pitch_is_discounted_by_its_own_mean_share_of_the_nearby_frames(rng):
    salience = rng.exponential(size=(7, 30))
    shares, found = salience / salience.sum(axis=0), sf.discount_steady(salience, 5, 0.7)
    for t in range(2, 28):
        assert_allclose(found[:, t], shares[:, t] / shares[:, t - 2 : t + 3].mean(axis=1) ** 0.7)


@pytest.mark.parametrize(("sr", "exponent"), [(8000, 0.5), (16_000, 1)])
def test_the_tracker_discounts_a_pitch_by_its_share_of_the_six_seconds_around(rng, sr, exponent):
    preset = replace(sf.PRESETS["preview"], f0s_per_octave=12, steady_discount=exponent)
    song = sf.analyse(rng.standard_normal(10 * sr), sr, preset, hop_length=sr * 16 // 1000)
    times = song.times
    factors = sf.random_factors(song.combs, song.atoms, n_channels=1, n_frames=len(times))
    factors.pitch_gains[:] = np.exp(rng.normal(0, 0.05, factors.pitch_gains.shape).cumsum(axis=1))
    factors.pitch_gains[[0, -1]] = 1e-20  # these two stand for silence
    shares, inner = factors.pitch_gains / factors.pitch_gains.sum(axis=0), abs(times - 5) < 1.9
    usual = np.transpose([shares[:, abs(times - time) < 3].mean(axis=1) for time in times[inner]])
    expected = song.f0s[(shares[:, inner] / usual**exponent)[1:-1].argmax(axis=0) + 1]
    hz = sf.track_melody(song, factors, jump_penalty=0, silent_share=0)
    assert (hz[inner] == expected).mean() > 0.98  # rounding may decide a near tie


def test_round_1_hears_both_channels_alike(rng):
    y = rng.standard_normal((2, SR))
    usual, swapped = (sf.first_round(sf.analyse(x, SR), n_iter=2).history for x in (y, y[::-1]))
    assert_allclose(swapped, usual, rtol=1e-5)


def test_pooled_rows_are_means_of_their_bins_and_their_combs_still_sum_to_one(rng):
    y = rng.standard_normal(8000)
    song = sf.analyse(y, 22_050, "preview")
    n_rows = len(song.frequencies)
    row_of_bin = song.to_bins(np.arange(n_rows)[:, None])[:, 0]
    assert n_rows < len(row_of_bin)

    def pooled(bins):
        return np.array([bins[row_of_bin == row].mean(axis=0) for row in range(n_rows)])

    power = pooled(abs(song.transform.forward(y - y.mean())) ** 2)
    assert_allclose(song.power[0], power / power.mean(), atol=1e-4)
    combs = pooled(sf.glottal_combs(song.f0s, song.sr, song.transform))
    assert_allclose(song.combs, combs / combs.sum(axis=0), rtol=1e-4, atol=1e-12)


def test_a_sung_notes_harmonics_have_the_sources_power_times_the_filters():
    formants, harmonics = (700, 1200), np.arange(200, 3000, 200)
    source, note = sf.sing_note(200, formants, SR, seconds=1.5)
    middle = slice(SR // 4, SR // 4 + SR)  # one second between the fades, so that a bin is 1 Hz
    gain = abs(np.fft.rfft(note[middle])[harmonics] / np.fft.rfft(source[middle])[harmonics]) ** 2
    assert_allclose(gain / gain.max(), sf.formant_filter(harmonics, formants), rtol=1e-3)
