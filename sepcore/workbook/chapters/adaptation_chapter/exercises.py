"""The coding exercises of notebook 03."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import expit, logit

from sepcore import spectral_gmm as gmm
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.evaluation import det_curve
from sepcore.spectral_gmm import SpectralGMM
from sepcore.workbook.chapters.gmm_chapter.exercises import random_powers, random_weights
from sepcore.workbook.homework.exercise import Case, Exercise, Homework

Pair = tuple[FloatArray, FloatArray]


def _scores_and_a_prior(rng: np.random.Generator) -> Iterator[Case]:
    yield {"scores": np.array([0.0, 1, -1]), "prior": 0.75}
    for frames, prior in ((4, 0.5), (12, 0.1)):
        yield {"scores": rng.normal(0, 3, frames).round(2), "prior": prior}


VOCAL_PROBABILITY = Exercise(
    "my_vocal_probability",
    lambda scores, prior: expit(scores + logit(prior)),
    _scores_and_a_prior,
    {
        "The prior has no effect. A score of 0 is no evidence, and must give the prior back.": (
            lambda scores, _: expit(scores)
        ),
        "These are the odds. Odds of 3 to 1 are a probability of 3 / (1 + 3).": (
            lambda scores, prior: np.exp(scores + logit(prior))
        ),
        "The prior odds are prior / (1 − prior), and not the prior itself.": (
            lambda scores, prior: expit(scores + np.log(prior))
        ),
        "This is the probability of no singing. A higher score must give a higher one.": (
            lambda scores, prior: expit(-scores - logit(prior))
        ),
    },
)


def _marked_scores(rng: np.random.Generator) -> Iterator[Case]:
    # At these costs no two thresholds tie, so rounding cannot change the answer.
    scores, truth = np.array([2.0, -1, 1, 0, 3]), np.array([False, False, True, True, True])
    yield {"scores": scores, "truth": truth, "miss_cost": 1.0}
    yield {"scores": np.arange(8.0), "truth": np.isin(range(8), [2, 6]), "miss_cost": 1.3}
    for frames, cost in ((30, 0.317), (200, 4.173)):
        truth = rng.permutation(frames) < 0.7 * frames
        yield {"scores": rng.normal(truth).round(3), "truth": truth, "miss_cost": cost}


def _threshold(scores: FloatArray, truth: BoolArray, miss_cost: float, shift: int = 0) -> float:
    curve = det_curve(scores, truth)
    costs = miss_cost * curve.vmer + curve.vfar
    best = costs[1 - shift : len(costs) - shift].argmin()  # the curve starts at −∞
    return float(curve.thresholds[1 + best])


BEST_THRESHOLD = Exercise(
    "my_best_threshold",
    _threshold,
    _marked_scores,
    {
        "A frame is vocal if its score is above ψ. One that equals ψ is non-vocal.": (
            partial(_threshold, shift=1)
        ),
        "The cost multiplies the rate of misses, which are the vocal frames at or below ψ.": (
            lambda scores, truth, cost: _threshold(scores, truth, 1 / cost)
        ),
        "Each rate is a share of its own kind of frame, and not of all the frames.": (
            lambda scores, truth, cost: _threshold(
                scores, truth, cost * truth.sum() / (~truth).sum()
            )
        ),
    },
)


def _frames_and_a_model(rng: np.random.Generator) -> Iterator[Case]:
    def case(power: FloatArray, weights: FloatArray, psds: FloatArray, *rest: float) -> Case:
        names = ("P", "general_weights", "general_psds", "tau", "n_iter")
        return dict(zip(names, (power, weights, psds, *rest), strict=True))

    yield case(np.array([[2.0, 7, 4, 3]]), np.array([1.0]), np.array([[1.0]]), 4, 1)
    for bins, frames, states, tau, n_iter in ((2, 4, 2, 2, 1), (3, 9, 2, 0.5, 2), (5, 30, 3, 3, 4)):
        model = random_weights(rng, states), random_powers(rng, states, bins)
        yield case(2 * random_powers(rng, bins, frames), *model, tau, n_iter)


def _map_adapted(
    power: FloatArray, weights: FloatArray, psds: FloatArray, tau: float, n_iter: int
) -> Pair:
    model = gmm.adapt_music(power, SpectralGMM(weights, psds), tau=tau, n_iter=n_iter).model
    return model.weights, model.psds


def _wrongly_map_adapted(
    power: FloatArray, weights: FloatArray, psds: FloatArray, tau: float, n_iter: int, slip: str
) -> Pair:
    model = general = SpectralGMM(weights, psds)
    for _ in range(n_iter):
        latest = model
        found = gmm.source_statistics(power, general if slip == "posteriors" else latest)
        model = gmm.map_update(found, latest if slip == "centre" else general, tau)
        if slip == "PSDs":
            model = SpectralGMM(model.weights, gmm.map_update(found, latest, tau).psds)
        if slip == "Q":
            shares = found.counts + tau * weights
            model = SpectralGMM(shares / shares.sum(), model.psds)
        if slip == "energy":
            unscaled = (found.energies + psds) / (found.counts + tau)[:, None]
            model = SpectralGMM(model.weights, unscaled)
    return model.weights, model.psds


MAP_ADAPTATION = Exercise(
    "my_map_adaptation",
    _map_adapted,
    _frames_and_a_model,
    {
        "The imagined frames come from the general model in every iteration, and not from the "
        "latest one.": partial(_wrongly_map_adapted, slip="centre"),
        "Blend the energies with general_psds in every iteration, and not with the latest PSDs.": (
            partial(_wrongly_map_adapted, slip="PSDs")
        ),
        "Each E step must use the model of the M step before it.": (
            partial(_wrongly_map_adapted, slip="posteriors")
        ),
        "The weights share out τ imagined frames for each state, which makes τ Q in all.": (
            partial(_wrongly_map_adapted, slip="Q")
        ),
        "There are τ imagined frames, so their energy is τ times the general PSD.": (
            partial(_wrongly_map_adapted, slip="energy")
        ),
    },
)


def _mixtures(rng: np.random.Generator) -> Iterator[Case]:
    def case(*values: object) -> Case:
        names = ("P", "voice_weights", "voice_psds", "music_weights", "music_psds", "n_iter")
        return dict(zip(names, values, strict=True))

    one = np.array([1.0])
    yield case(np.array([[10.0]]), one, np.array([[4.0]]), one, np.array([[1.0]]), 1)
    for bins, frames, voices, musics, n_iter in (
        (2, 3, 2, 2, 1),
        (3, 8, 2, 3, 2),
        (6, 40, 3, 4, 3),
    ):
        voice = random_weights(rng, voices), random_powers(rng, voices, bins)
        music = random_weights(rng, musics), random_powers(rng, musics, bins)
        yield case(4 * random_powers(rng, bins, frames), *voice, *music, n_iter)


def _gains(
    power: FloatArray,
    voice_weights: FloatArray,
    voice_psds: FloatArray,
    music_weights: FloatArray,
    music_psds: FloatArray,
    n_iter: int,
    slip: str = "",
) -> Pair:
    voice, music = SpectralGMM(voice_weights, voice_psds), SpectralGMM(music_weights, music_psds)
    if slip:
        return _wrong_gains(power, voice, music, n_iter, slip)
    both = ("voice_gains", "music_gains")
    fit = gmm.adapt_filters_and_gains(power, voice, music, adapt=both, n_iter=n_iter)
    return fit.model[0].gains, fit.model[1].gains


def _wrong_gains(
    power: FloatArray, voice: SpectralGMM, music: SpectralGMM, n_iter: int, slip: str
) -> Pair:
    def refit(given: SpectralGMM, own: SpectralGMM, other: SpectralGMM) -> FloatArray:
        gamma = gmm.posteriors(power, gmm.combine(own, other))
        gamma = gamma.reshape(own.n_states, other.n_states, -1)
        share, counts = own.psds[:, None] / (own.psds[:, None] + other.psds), gamma.sum(axis=2)
        doubt = 0 if slip == "uncertainty" else share * other.psds * counts[..., None]
        energies = (share**2 * (gamma @ power.T) + doubt).sum(axis=1)
        ratios = energies / (own if slip == "divisor" else given).psds
        frames = power.shape[1] if slip == "count" else counts.sum(axis=1)
        return np.asarray(ratios.mean(axis=1) / frames)

    of_voice, of_music = np.ones(voice.n_states), np.ones(music.n_states)
    for _ in range(n_iter):
        models = voice.with_gains(of_voice), music.with_gains(of_music)
        of_voice = refit(voice, *models)
        if slip == "turns":
            models = voice.with_gains(of_voice), models[1]
        of_music = refit(music, *models[::-1])
    return of_voice, of_music


GAINS_FOR_BOTH = Exercise(
    "my_gains_for_both",
    _gains,
    _mixtures,
    {
        "Each source's expected power has a second term, the uncertainty.": (
            partial(_gains, slip="uncertainty")
        ),
        "The M step divides by the PSDs that you were given, without their gains.": (
            partial(_gains, slip="divisor")
        ),
        "A gain is a mean over its own state's frames. Divide by that count, and not by T.": (
            partial(_gains, slip="count")
        ),
        "One E step serves both sources. Find both sets of energies before you change any gain.": (
            partial(_gains, slip="turns")
        ),
    },
)

homework = Homework("03", VOCAL_PROBABILITY, BEST_THRESHOLD, MAP_ADAPTATION, GAINS_FOR_BOTH)
