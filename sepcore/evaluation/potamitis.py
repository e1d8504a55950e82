"""The comparison of Potamitis and Ozerov: spectral, static and delta models (notebook 04)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sepcore import power_gmm, spectral_gmm
from sepcore.arrays import FloatArray
from sepcore.audio import resample, to_mono
from sepcore.data import Song
from sepcore.evaluation.metrics import sdr, segmental_sdr
from sepcore.power_gmm.model import training_power
from sepcore.table import Table

PENALTIES = (1, 3, 7, 30, 100)
MEASURES = ("speech SDR", "speech SegSDR", "music SDR", "music SegSDR")


@dataclass(frozen=True)
class SourceModels:
    """Both kinds of model of one source, at the paper's STFT."""

    spectral: spectral_gmm.SpectralGMM
    power: power_gmm.PowerGMM


def train_source(y: FloatArray, sr: int, *, n_states: int = 16, seed: int = 0) -> SourceModels:
    """Train the baseline and the paper's model on one recording."""
    power = training_power(y, sr)
    return SourceModels(
        spectral_gmm.train_gmm(power, n_states, seed=seed).model,
        power_gmm.train_power_gmm(power, n_states, seed=seed),
    )


def system_names(penalties: Sequence[float]) -> list[str]:
    """The rows of `system_scores`."""
    return ["spectral", "static", *(f"r = {r:g}" for r in penalties)]


def system_scores(
    stems: Sequence[FloatArray],
    voice: SourceModels,
    music: SourceModels,
    penalties: Sequence[float],
) -> FloatArray:
    """(systems, measures) for two mono stems at the paper's rate.

    As in the paper, each source is rebuilt from its own power, so the two need not sum to the
    mixture.
    """
    mixture = stems[0] + stems[1]
    power = power_gmm.analyse(mixture, power_gmm.SAMPLE_RATE).power
    wiener = spectral_gmm.wiener_mask(power, voice.spectral, music.spectral)
    estimates = [power_gmm.static_estimate(power, voice.power, music.power)]
    estimates += [
        power_gmm.recursive_estimate(power, voice.power, music.power, r) for r in penalties
    ]
    masks = [np.stack([wiener, 1 - wiener])]
    masks += [power_gmm.power_mask(np.stack([s, power - s]), power) for s in estimates]
    scores = [
        measure(found, true)
        for pair in masks
        for found, true in zip(power_gmm.TRANSFORM.apply_mask(mixture, pair), stems, strict=True)
        for measure in (sdr, segmental_sdr)
    ]
    return np.reshape(scores, (len(masks), len(MEASURES)))


def delta_table(
    song: Song, *, n_states: int = 16, penalties: Sequence[float] = PENALTIES, seed: int = 0
) -> Table:
    """The paper's measures for the spectral baseline, static power, and deltas at each r."""
    training, test = song.train_and_test()
    voice, music = (train_source(y, song.sr, n_states=n_states, seed=seed) for y in training)
    stems = [resample(to_mono(stem), song.sr, power_gmm.SAMPLE_RATE) for stem in test.stems()]
    scores = system_scores(stems, voice, music, penalties)
    rows = [[name, *row] for name, row in zip(system_names(penalties), scores, strict=True)]
    return Table(
        ["system", *MEASURES], rows, f"In dB, Q = {n_states}, on {song.label}.", decimals=2
    )
