"""The coding exercises of notebook 02."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.special import softmax

from sepcore import spectral_gmm as gmm
from sepcore.base.arrays import FloatArray
from sepcore.spectral_gmm import SpectralGMM
from sepcore.workbook.homework.exercise import Case, Exercise, Homework

Pair = tuple[FloatArray, FloatArray]


def random_powers(rng: np.random.Generator, *shape: int) -> FloatArray:
    """Positive numbers of two decimals, for the cases of an exercise."""
    return np.asarray(rng.uniform(0.5, 9, shape).round(2))


def random_weights(rng: np.random.Generator, count: int) -> FloatArray:
    """Unequal weights that sum to 1, none of them near 0."""
    shares = rng.permutation(count) + 1
    return np.asarray(shares / shares.sum())


def _frames_and_a_state(rng: np.random.Generator) -> Iterator[Case]:
    yield {"P": np.array([[8.0, 4, 12], [2, 3, 1]]), "psd": np.array([4.0, 1])}
    for bins, frames in ((3, 3), (4, 2), (20, 7)):
        yield {"P": random_powers(rng, bins, frames), "psd": random_powers(rng, bins)}


def _levels(power: FloatArray, psd: FloatArray) -> FloatArray:
    ones = np.ones(power.shape[1])
    return gmm.best_gains(gmm.Statistics(ones, power.T, 0), psd, ones)


LEVELS = Exercise(
    "my_levels",
    _levels,
    _frames_and_a_state,
    {
        "This is the ratio of the total powers. The likelihood asks for the mean of the bins' "
        "ratios, in which a faint bin counts as much as a loud one.": (
            lambda p, psd: p.sum(axis=0) / psd.sum()
        ),
        "The count n is the number of bins. Divide the sum by it.": (lambda p, psd: (1 / psd) @ p),
        "The level multiplies a variance, so it needs no square root.": (
            lambda p, psd: np.sqrt(_levels(p, psd))
        ),
        "There is one level for each frame, so average over the bins, which are axis 0.": (
            lambda p, psd: (p / psd[:, None]).mean(axis=1)
        ),
    },
)


def _trusted_frames(rng: np.random.Generator) -> Iterator[Case]:
    yield {
        "P": np.array([[4.0, 1, 2], [1, 4, 2]]),
        "trust": np.array([1, 0.5, 0]),
        "weights": np.array([0.75, 0.25]),
        "psds": np.array([[4.0, 1], [1, 4]]),
    }
    for bins, frames, states in ((3, 5, 2), (4, 12, 3), (513, 6, 2)):
        psds = random_powers(rng, states, bins)
        # Every state gets frames of its own, or one of 513 bins would be left with none.
        power = psds[np.arange(frames) % states].T * rng.uniform(0.5, 2, (bins, frames))
        trust, weights = rng.integers(1, 5, frames) / 4, random_weights(rng, states)
        yield {"P": power.round(2), "trust": trust, "weights": weights, "psds": psds}


def _trusted_step(
    power: FloatArray, trust: FloatArray, weights: FloatArray, psds: FloatArray
) -> Pair:
    """Every trust is a multiple of a quarter, so frames can simply be repeated."""
    model, repeated = SpectralGMM(weights, psds), np.repeat(power, (4 * trust).astype(int), axis=1)
    new = gmm.m_step(gmm.source_statistics(repeated, model), model)
    return new.weights, new.psds


def _step_by_plain_densities(
    power: FloatArray, trust: FloatArray, weights: FloatArray, psds: FloatArray
) -> Pair:
    logs = -np.log(np.pi * psds).sum(axis=1)[:, None] - (1 / psds) @ power
    joint = weights[:, None] * np.exp(logs)
    shares = joint / joint.sum(axis=0) * trust
    return shares.sum(axis=1) / trust.sum(), shares @ power.T / shares.sum(axis=1)[:, None]


def _step_by_softened_posteriors(
    power: FloatArray, trust: FloatArray, weights: FloatArray, psds: FloatArray
) -> Pair:
    logs = (np.log(weights) - np.log(psds).sum(axis=1))[:, None] - (1 / psds) @ power
    shares = softmax(trust * logs, axis=0)
    return shares.mean(axis=1), shares @ power.T / shares.sum(axis=1)[:, None]


TRUSTED_STEP = Exercise(
    "my_trusted_em_step",
    _trusted_step,
    _trusted_frames,
    {
        "The trust has no effect. Multiply the posteriors by it after they are normalised.": (
            lambda p, trust, w, psds: _trusted_step(p, np.ones_like(trust), w, psds)
        ),
        "The trust does not change which state made a frame. Find the posteriors without it, and "
        "then multiply them by it.": _step_by_softened_posteriors,
        "The weights must sum to 1. Divide the counts by their sum, which is no longer T.": (
            lambda p, trust, *model: (
                _trusted_step(p, trust, *model)[0] * trust.mean(),
                _trusted_step(p, trust, *model)[1],
            )
        ),
        "The posteriors need the states' weights as well as their densities.": (
            lambda p, trust, w, psds: _trusted_step(p, trust, np.full_like(w, 1 / len(w)), psds)
        ),
        "With 513 bins the densities round to 0. Subtract each frame's largest logarithm before "
        "np.exp, or use softmax.": _step_by_plain_densities,
    },
)


def _mixtures(rng: np.random.Generator, **more: Any) -> Iterator[Case]:
    def case(power: Any, *arrays: Any) -> Case:
        names = ("P", "voice_weights", "voice_psds", "music_weights", "music_psds")
        return dict(zip(names, map(np.array, (power, *arrays)), strict=True)) | more

    yield case([[6.0, 1, 3], [1, 9, 4]], [0.75, 0.25], [[4.0, 1], [1, 4]], [1.0], [[1.0, 1]])
    for bins, frames, voices, musics in ((2, 6, 2, 2), (3, 8, 2, 3), (6, 40, 3, 4)):
        voice = random_weights(rng, voices), random_powers(rng, voices, bins)
        music = random_weights(rng, musics), random_powers(rng, musics, bins)
        yield case((10 * rng.exponential(size=(bins, frames))).round(2) + 0.5, *voice, *music)


def _on_arrays(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Let a function of two models take their weights and PSDs, as the student's does."""
    return lambda power, vw, vp, mw, mp, *rest: function(
        power, SpectralGMM(vw, vp), SpectralGMM(mw, mp), *rest, **options
    )


def _winners_mask(
    power: FloatArray, voice: SpectralGMM, music: SpectralGMM, slip: str = ""
) -> FloatArray:
    pairs = gmm.combine(voice, music)
    gamma = gmm.posteriors(power, pairs)
    factors = {"weights": pairs.weights, "logarithm": 1 / pairs.psds.prod(axis=1)}
    best = (gamma / factors[slip][:, None] if slip else gamma).argmax(axis=0)
    return np.asarray((voice.psds[best // music.n_states] / pairs.psds[best]).T)


WINNERS_MASK = Exercise(
    "my_winners_mask",
    _on_arrays(_winners_mask),
    _mixtures,
    {
        "This is the mean over all pairs. Keep only the pair with the largest posterior.": (
            _on_arrays(gmm.wiener_mask)
        ),
        "Add the logarithms of both states' weights before you choose the best pair.": (
            _on_arrays(_winners_mask, slip="weights")
        ),
        "The log density also has the term −log(π σ²). Without it the loudest pair wins.": (
            _on_arrays(_winners_mask, slip="logarithm")
        ),
        "This is the music's mask. The voice's PSD goes in the numerator.": (
            _on_arrays(lambda *arguments: 1 - _winners_mask(*arguments))
        ),
    },
)


def _adapted(power: FloatArray, voice: SpectralGMM, music: SpectralGMM, n_iter: int) -> Pair:
    model = gmm.adapt_voice(power, voice, music, n_iter=n_iter).model
    return model.weights, model.psds


def _wrongly_adapted(
    power: FloatArray, voice: SpectralGMM, music: SpectralGMM, n_iter: int, slip: str
) -> Pair:
    for _ in range(n_iter):
        gamma = gmm.posteriors(power, gmm.combine(voice, music))
        gamma = gamma.reshape(voice.n_states, music.n_states, -1)
        gain, counts = voice.psds[:, None] / (voice.psds[:, None] + music.psds), gamma.sum(axis=2)
        heard = gain ** (1 if slip == "square" else 2) * (gamma @ power.T)
        doubt = 0 if slip == "uncertainty" else gain * music.psds * counts[..., None]
        psds = (heard + doubt).sum(axis=1) / counts.sum(axis=1)[:, None]
        weights = voice.weights if slip == "weights" else counts.sum(axis=1) / counts.sum()
        voice = SpectralGMM(weights, psds)
    return voice.weights, voice.psds


FULL_ADAPTATION = Exercise(
    "my_full_adaptation",
    _on_arrays(_adapted),
    partial(_mixtures, n_iter=2),
    {
        "The expected power has a second term, the uncertainty: G times the music's PSD.": (
            _on_arrays(_wrongly_adapted, slip="uncertainty")
        ),
        "G scales an amplitude, so the mixture's power is multiplied by its square.": (
            _on_arrays(_wrongly_adapted, slip="square")
        ),
        "The M step updates the voice's weights too.": _on_arrays(_wrongly_adapted, slip="weights"),
        "This is one iteration. Each E step must use the model of the M step before it.": (
            _on_arrays(lambda power, voice, music, _: _adapted(power, voice, music, 1))
        ),
    },
)

homework = Homework("02", LEVELS, TRUSTED_STEP, WINNERS_MASK, FULL_ADAPTATION)
