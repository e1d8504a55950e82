"""The trial of Durrieu et al.: how its songs are cut and panned, and what each cell scores."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sepcore
from sepcore import source_filter as sf
from sepcore.data import from_stems
from sepcore.evaluation import bss_eval_images
from sepcore.evaluation.papers import durrieu_iterations, durrieu_trial
from sepcore.evaluation.papers.durrieu_trial import image_sdr, most_sung, panned

pytestmark = pytest.mark.filterwarnings("ignore::sepcore.SepcoreWarning")
SR, SEEDS = 8000, (3, 4, 5)


@pytest.fixture
def songs(rng, monkeypatch):
    """A stereo song and a mono one, with presets that are quick on them."""
    for name in ("default", "paper"):
        quick = replace(sf.PRESETS[name], iterations=(1, 1, 1), f0s_per_octave=12, hop=1024)
        monkeypatch.setitem(sf.PRESETS, name, quick)
    notes = [sf.sing_note(hz, (800, 1200), SR, seconds=0.3)[1] / 10 for hz in (220, 330)]
    voices = [np.outer([1, 0.8], notes[0]), notes[1]]
    stems = [np.array([voice, rng.normal(0, 0.1, voice.shape)]) for voice in voices]
    # `separate` takes off the mixture's mean before it masks, and the steps alone do not.
    return [from_stems("song", *(pair - pair.mean(axis=-1, keepdims=True)), SR) for pair in stems]


def score(song, **options):
    result = sepcore.separate(song.mixture, song.sr, "source-filter", **options)
    return image_sdr(result.vocals, song.vocals)


def test_panning_mirrors_mono_stems_and_keeps_their_power(songs):
    for song in songs:
        mix = panned(song, 75)
        assert_allclose(mix.vocals[0], 3 * mix.vocals[1], rtol=1e-5)
        assert_allclose(3 * mix.accompaniment[0], mix.accompaniment[1], rtol=1e-5)
        assert_array_equal(mix.mixture, mix.vocals + mix.accompaniment)
        for stem, before in zip(mix.stems(), song.stems(), strict=True):
            mono = np.atleast_2d(before).mean(axis=0)
            assert_allclose((stem**2).sum(axis=0), mono**2, rtol=1e-5)


def test_the_excerpt_is_where_the_voice_is_and_a_short_song_stays_whole(songs):
    voice = np.zeros(20 * SR)
    voice[: 2 * SR], voice[11 * SR : 19 * SR] = 1.5, 1
    excerpt = most_sung(from_stems("long", voice, np.ones_like(voice), SR))
    assert_array_equal(excerpt.vocals, np.ones(8 * SR))
    assert most_sung(songs[0]) is songs[0]


def test_the_quick_image_sdr_is_that_of_bss_eval(songs):
    song = songs[0]
    estimate = 0.7 * song.vocals + 0.2 * song.accompaniment
    expected = bss_eval_images([estimate], [song.vocals]).sdr[0]
    assert image_sdr(estimate, song.vocals) == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_each_claim_compares_the_systems_and_the_mixes_that_it_names(songs, monkeypatch):
    monkeypatch.setattr(durrieu_trial, "PANNINGS", (60, 75))
    tables = durrieu_trial.trial_tables(songs, seed=SEEDS[0])

    def mean(mixes, **options):
        return np.mean([score(mix, seed=seed, **options) for mix in mixes for seed in SEEDS])

    def stereo_gain(mixes):
        plain = {"smooth": False, "unvoiced": False}
        return mean(mixes, **plain) - mean(mixes, stereo=False, **plain)

    wide, narrow = ([panned(song, panning) for song in songs] for panning in (75, 60))
    full = mean(wide)
    assert tables["Table 1, panned"]["VU-IMM1", "ours"] == pytest.approx(full)
    assert tables["Gain against panning"].rows[0][:2] == pytest.approx([60, stereo_gain(narrow)])
    expected = {
        "Stereo beats Mono": (2.1, stereo_gain(wide), 2),
        "The same, on the songs' own mixes": (None, stereo_gain(songs[:1]), 1),
        "The unvoiced round helps, smooth filters": (0.3, full - mean(wide, unvoiced=False), 2),
        "Smoothing changes nothing, VU-IMM": (0, full - mean(wide, smooth=False), 2),
    }
    for claim, cells in expected.items():
        found = [tables["Claims"][claim, column] for column in ("paper", "ours", "songs")]
        assert found == pytest.approx(cells)


def test_the_curve_gives_every_round_its_iterations(songs, monkeypatch):
    monkeypatch.setattr(durrieu_iterations, "ITERATIONS", (1, 2))
    first, second = durrieu_iterations.iterations_table(songs, seed=SEEDS[0]).rows
    few, more = (
        np.mean([score(song, n_iter=n, seed=seed) for song in songs for seed in SEEDS])
        for n in (1, 2)
    )
    assert [first[1], second[1], first[4]] == pytest.approx([few, more, few - more])


def test_each_start_scores_what_the_method_gives_with_that_preset(songs, monkeypatch):
    song = songs[0]
    monkeypatch.setattr(durrieu_iterations, "TAMY_ITERATIONS", (2,))
    monkeypatch.setattr("sepcore.source_filter.methods._LONG_FIT", 2)
    table = durrieu_iterations.tamy_iterations_table(song, seed=SEEDS[0])
    found = dict(zip(table.columns, table.rows[0], strict=True))
    for name, share, level, keep in [
        ("VU-IMM", 0, -50, False),
        ("V-IMM with a loud start", 0, 0, False),
        ("V-IMM with all three", 6e-4, 0, True),
    ]:
        preset = sf.Preset(hop=1024, silent_share=share, second_start_db=level, keep_salience=keep)
        monkeypatch.setitem(sf.PRESETS, "paper", preset)
        options = {"preset": "paper", "n_iter": 2, "unvoiced": name == "VU-IMM"}
        scores = [score(song, seed=seed, **options) for seed in SEEDS]
        cells = [found[name + end] for end in ("", ", low", ", high")]
        assert cells == pytest.approx([np.mean(scores), min(scores), max(scores)], abs=1e-3)
