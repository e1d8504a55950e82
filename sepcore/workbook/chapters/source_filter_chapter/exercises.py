"""The coding exercises of notebook 06."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.workbook.homework.exercise import Case, Exercise, Homework


def _positive(rng: np.random.Generator, *shape: int) -> FloatArray:
    return rng.uniform(0.2, 4, shape).round(1)


def _powers_and_a_spectrum(rng: np.random.Generator) -> Iterator[Case]:
    yield {"P": np.array([[8.0, 4], [2, 5]]), "s": np.array([4.0, 1])}
    for bins, frames in ((3, 2), (4, 4), (9, 20)):
        yield {"P": _positive(rng, bins, frames), "s": _positive(rng, bins)}


BEST_GAINS = Exercise(
    "my_best_gains",
    lambda p, s: (p / s[:, None]).mean(axis=0),
    _powers_and_a_spectrum,
    {
        "This matches the total power, where loud bins count most. Divide first, then average.": (
            lambda p, s: p.sum(axis=0) / s.sum()
        ),
        "This is the gain with the least squared error. Use the slope of the divergence.": (
            lambda p, s: s @ p / (s @ s)
        ),
        "The term 1/S adds up to the number of bins, so the sum becomes a mean.": (
            lambda p, s: (p / s[:, None]).sum(axis=0)
        ),
        "s runs down the bins, but numpy lines it up with the frames. Divide by s[:, None].": (
            lambda p, s: (p / s).mean(axis=0)
        ),
    },
)


def _teeth(flow: FloatArray, count: int, *, first: int = 1) -> FloatArray:
    k = np.arange(first, first + count)
    return np.asarray(abs(2 * np.pi * k * np.fft.fft(flow)[k] / len(flow)) ** 2)


def _pulses(rng: np.random.Generator) -> Iterator[Case]:
    yield {"flow": np.array([0.0, 1, 0, 0, 0, 0]), "count": 2}
    for length, count in ((8, 3), (12, 4), (200, 20)):
        yield {"flow": _positive(rng, length) * (np.arange(length) < length / 2), "count": count}


TEETH = Exercise(
    "my_teeth",
    _teeth,
    _pulses,
    {
        "This is the spectrum of the flow itself. We hear its slope: multiply by 2πik.": (
            lambda flow, count: _teeth(flow, count) / (2 * np.pi * np.arange(1, count + 1)) ** 2
        ),
        "The slope of exp(2πikp) brings down 2πik, and not only k.": (
            lambda flow, count: _teeth(flow, count) / (2 * np.pi) ** 2
        ),
        "These are magnitudes. A comb holds powers.": (
            lambda flow, count: np.sqrt(_teeth(flow, count))
        ),
        "The first entry of a DFT is k = 0, the mean. The harmonics start at k = 1.": (
            partial(_teeth, first=0)
        ),
        "A Fourier coefficient is the DFT divided by the number of samples.": (
            lambda flow, count: _teeth(flow, count) * len(flow) ** 2
        ),
    },
)


def _beta_step(
    power: FloatArray, spectra: FloatArray, gains: FloatArray, beta: float, *, stale: bool = False
) -> tuple[FloatArray, FloatArray]:
    model = spectra @ gains
    up, down = power * model ** (beta - 2), model ** (beta - 1)
    gains = gains * (spectra.T @ up) / (spectra.T @ down)
    if not stale:
        model = spectra @ gains
        up, down = power * model ** (beta - 2), model ** (beta - 1)
    return spectra * (up @ gains.T) / (down @ gains.T), gains


def _factorisations(rng: np.random.Generator) -> Iterator[Case]:
    yield {"P": np.array([[4.0, 1], [2, 5]]), "W": np.ones((2, 1)), "H": np.ones((1, 2)), "beta": 1}
    for bins, count, frames, beta in ((3, 2, 2, 2), (3, 2, 4, 0), (8, 3, 12, 0.5)):
        shapes = {"P": (bins, frames), "W": (bins, count), "H": (count, frames)}
        yield {name: _positive(rng, *shape) for name, shape in shapes.items()} | {"beta": beta}


BETA_STEP = Exercise(
    "my_beta_step",
    _beta_step,
    _factorisations,
    {
        "Compute S = W @ H again after updating H, before you update W.": (
            partial(_beta_step, stale=True)
        ),
        "Update H first, and then W.": (
            lambda p, w, h, beta: tuple(each.T for each in _beta_step(p.T, h.T, w.T, beta)[::-1])
        ),
        "This is the Itakura-Saito rule, whatever beta is. The exponents of S depend on beta.": (
            lambda p, w, h, beta: _beta_step(p, w, h, 0)
        ),
        "The exponents are beta − 2 above the line and beta − 1 below. Yours are one too high.": (
            lambda p, w, h, beta: _beta_step(p, w, h, beta + 1)
        ),
    },
)


def _one_vowel(
    power: FloatArray,
    combs: FloatArray,
    pitch_gains: FloatArray,
    spectra: FloatArray,
    gains: FloatArray,
    n_iter: int,
    *,
    slip: str = "",
) -> FloatArray:
    """The exercise's answer or, with a `slip`, one of its mistakes."""
    vowel = np.ones((len(power), 1))

    def variance() -> FloatArray:
        return np.asarray(vowel * (combs @ pitch_gains) + spectra @ gains)

    def terms() -> FloatArray:
        model = before if slip == "stale" else variance()
        return np.array([power / model**2, 1 / model])

    for _ in range(n_iter):
        before = variance()
        up, down = combs.T @ (terms() * (1 if slip == "no filter" else vowel))
        pitch_gains = pitch_gains * up / down
        source = 1 if slip == "no source" else combs @ pitch_gains
        up, down = (terms() * source).sum(axis=2, keepdims=True)
        vowel = vowel * up / down
        up, down = spectra.T @ terms()
        gains = gains * up / down
        up, down = terms() @ gains.T
        spectra = spectra * up / down
    return np.asarray(vowel * (combs @ pitch_gains) / variance())


def _small_songs(rng: np.random.Generator) -> Iterator[Case]:
    yield {
        "P": np.array([[9.0, 1], [1, 2]]),
        "W_F0": np.array([[1.0], [0.5]]),
        "H_F0": np.ones((1, 2)),
        "W_M": np.ones((2, 1)),
        "H_M": np.ones((1, 2)),
        "n_iter": 1,
    }
    for bins, pitches, count, frames, n_iter in ((3, 2, 1, 4, 2), (10, 4, 3, 7, 5)):
        shapes = {"P": (bins, frames), "W_F0": (bins, pitches), "H_F0": (pitches, frames)}
        shapes |= {"W_M": (bins, count), "H_M": (count, frames)}
        yield {name: _positive(rng, *shape) for name, shape in shapes.items()} | {"n_iter": n_iter}


ONE_VOWEL = Exercise(
    "my_one_vowel",
    _one_vowel,
    _small_songs,
    {
        "Compute S again before each of the four updates, and not once an iteration.": (
            partial(_one_vowel, slip="stale")
        ),
        "A comb reaches S through the filter, so h weights both sums in the rule for H_F0.": (
            partial(_one_vowel, slip="no filter")
        ),
        "The filter reaches S through the combs, so W_F0 @ H_F0 weights both sums in its rule.": (
            partial(_one_vowel, slip="no source")
        ),
        "This is the music's mask. The voice's variance goes in the numerator.": (
            lambda *arguments: 1 - _one_vowel(*arguments)
        ),
    },
)

homework = Homework("06", BEST_GAINS, TEETH, BETA_STEP, ONE_VOWEL)
