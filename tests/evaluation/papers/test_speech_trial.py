"""The trial of Potamitis and Ozerov's claims: its ratios, its pairings and its tables."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sepcore import power_gmm, spectral_gmm
from sepcore.audio import resample, to_mono
from sepcore.evaluation import sdr
from sepcore.evaluation.papers import potamitis, potamitis_trial
from sepcore.evaluation.papers.claims import interval
from sepcore.power_gmm.model import training_power

RATE, TRANSFORM = power_gmm.SAMPLE_RATE, power_gmm.TRANSFORM
TRUE = "r = 7, true previous frame"


@pytest.mark.parametrize("ratio_db", [-4, 4])
def test_a_ratio_scores_as_if_the_models_were_trained_at_its_levels(song, ratio_db):
    def levelled(start, end):
        stems = [resample(to_mono(y), song.sr, RATE) for y in song.excerpt(start, end).stems()]
        return [(y - y.mean()) / y.std() for y in stems]

    training, (voice, music) = levelled(6, 9), levelled(18, 19)
    models = [potamitis.train_source(y, RATE, n_states=2) for y in training]
    found = potamitis_trial.scores_at_ratio([voice, music], *models, ratio_db)

    voice = voice * 10 ** (ratio_db / 20)
    shares = np.array([voice.var(), music.var()]) / (voice.var() + music.var())
    heard = [2 * share * training_power(y, RATE) for y, share in zip(training, shares, strict=True)]
    spectral = [spectral_gmm.train_gmm(power, 2).model for power in heard]
    pair = [power_gmm.train_power_gmm(power, 2) for power in heard]
    power, *true = (abs(TRANSFORM.forward(y)) ** 2 for y in (voice + music, voice, music))
    power, true = power / power.mean(), true / power.mean()
    masks = {
        "spectral": spectral_gmm.wiener_mask(power, *spectral),
        "r = 7": np.sqrt(power_gmm.recursive_estimate(power, *pair) / power),
        TRUE: np.sqrt(power_gmm.true_previous_estimate(power, true, *pair) / power),
    }
    for name, mask in masks.items():
        expected = sdr(TRANSFORM.apply_mask(voice + music, mask), voice)
        assert found[name][0] == pytest.approx(expected, abs=0.02)


@pytest.fixture
def recordings(monkeypatch, rng):
    """Sentences that are known by their lengths, and pieces whose "model" is (number, seed)."""
    monkeypatch.setattr(potamitis, "train_source", lambda y, sr, seed: (y[-1], seed))
    speech = {
        sex: [rng.normal(size=length) for length in range(first, first + 10)]
        for sex, first in {"female": 200, "male": 100}.items()
    }
    noise = rng.normal(size=60 * RATE + 300)
    return speech, [np.append(noise, number) for number in range(5)]


def test_the_sentences_take_even_turns_at_the_pieces_and_the_seed_moves_them(recordings):
    speech, pieces = recordings

    def pairs(speech, seed, share):
        found = potamitis.mixtures(speech, pieces, seed, share)
        return [(len(mixed.stems[0]), (mixed.sex, mixed.piece)) for mixed in found]

    sentences, met = zip(*pairs(speech, 0, 2), strict=True)
    assert list(Counter(sentences).values()) == 20 * [2]
    assert list(Counter(met).values()) == 10 * [4]
    assert not set(pairs(speech, 0, 2)) & set(pairs(speech, 1, 2))
    assert len({piece for _, piece in pairs({"male": speech["male"][:4]}, 0, 1)}) == 5


def test_every_table_and_claim_comes_from_the_scores_that_it_names(recordings, monkeypatch):
    names = [*potamitis.system_names(potamitis.PENALTIES), "r = 1, true previous frame", TRUE]

    def planted(name, ratio, piece, seed, female=0.5):
        return (names.index(name) + 1) * (10 + ratio + piece + seed / 7 + female) * np.arange(1, 5)

    def scores_at_ratio(stems, voice, music, ratio):
        return {name: planted(name, ratio, *music, len(stems[0]) >= 200) for name in names}

    def summary(ratio, measure, name, less=None):
        grid = [[(ratio, piece, seed) for seed in (5, 6, 7)] for piece in range(5)]
        scores = [[planted(name, *c) - (planted(less, *c) if less else 0) for c in r] for r in grid]
        return interval(np.array(scores)[..., measure])

    monkeypatch.setattr(potamitis_trial, "scores_at_ratio", scores_at_ratio)
    tables = potamitis_trial.trial_tables(*recordings, seed=5)
    assert_allclose(tables["Table 1a"]["static", "male SDR"], planted("static", 4, 2, 6, 0)[0])
    assert_allclose(tables["Table 1b"]["r = 7", "female SegSDR"], planted("r = 7", 4, 2, 6, 1)[3])
    assert_allclose(tables["r"][TRUE, "music SDR"], planted(TRUE, 4, 2, 6)[2])
    for title, less in {"Ratio": None, "Gain against ratio": "static"}.items():
        cells = [tables[title][8, TRUE + end] for end in ("", ", low", ", high")]
        assert_allclose(cells, summary(8, 0, TRUE, less))
    for claim, (paper, verdict, *scores) in {
        "r = 7 over static: speech SDR": (0.27, "holds", 4, 0, "r = 7", "static"),
        "r = 7 over static: speech SDR, mixed at 0 dB": (None, "holds", 0, 0, "r = 7", "static"),
        "spectral over r = 7: music SDR": (0.505, "fails", 4, 2, "spectral", "r = 7"),
    }.items():
        row = [tables["Claims"][claim, column] for column in tables["Claims"].columns[1:]]
        assert row == pytest.approx([paper, *summary(*scores), 5, 3, verdict])
