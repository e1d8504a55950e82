"""The coding exercises of notebook 05."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from sepcore import discriminant as joint
from sepcore.base.arrays import ComplexArray, FloatArray, IntArray
from sepcore.workbook.homework.exercise import Case, Exercise, Homework

_SMALLEST_VALUE = 1e-12  # the floor of a filter or an activation, as the exercise gives it


def _targets(voice: ComplexArray, music: ComplexArray) -> tuple[FloatArray, FloatArray]:
    found = joint.targets_of(np.stack([voice, music]))
    return found.cross[0] / found.power, found.power


def _spectrograms(rng: np.random.Generator) -> Iterator[Case]:
    yield {"V": np.array([[3 + 0j, 1j]]), "M": np.array([[1 + 0j, 1]])}
    yield {"V": np.array([[3 + 0j], [1]]), "M": np.array([[-1 + 0j], [-2]])}
    for shape in ((2, 3), (6, 4)):
        voice, music = rng.normal(size=(2, *shape)) + 1j * rng.normal(size=(2, *shape))
        yield {"V": voice.round(2), "M": music.round(2)}


TARGETS = Exercise(
    "my_targets",
    _targets,
    _spectrograms,
    {
        "C needs the conjugate of the mixture: X.conj().": (
            lambda v, m: ((v * (v + m)).real / abs(v + m) ** 2, abs(v + m) ** 2)
        ),
        "The weight is the mixture's power, which is its magnitude squared.": (
            lambda v, m: (_targets(v, m)[0], abs(v + m))
        ),
        "This is the Wiener mask, which ignores the phases. The target is C / P.": (
            lambda v, m: (abs(v) ** 2 / (abs(v) ** 2 + abs(m) ** 2), abs(v + m) ** 2)
        ),
        "Do not clip the target: the error is a parabola round C / P, wherever that lies.": (
            lambda v, m: (_targets(v, m)[0].clip(0, 1), abs(v + m) ** 2)
        ),
        "This is C itself. Divide it by P.": (
            lambda v, m: ((v * (v + m).conj()).real, abs(v + m) ** 2)
        ),
    },
)


def _balanced(filters: FloatArray, wanted: FloatArray, given: FloatArray) -> FloatArray:
    steps = filters / given
    shift = ((steps * wanted).sum(axis=0) - 1) / steps.sum(axis=0)
    return np.asarray(steps * (wanted - shift))


def _slopes(rng: np.random.Generator) -> Iterator[Case]:
    halves = np.full((2, 1, 1), 0.5)
    yield {"W": halves, "wanted": np.array([[[3.0]], [[2]]]), "given": np.array([[[1.0]], [[3]]])}
    for shape in ((2, 1, 3), (3, 2, 2), (2, 4, 5)):
        filters = rng.uniform(0.5, 1, shape)
        wanted, given = rng.uniform(2, 3, (2, *shape)).round(1)  # so near that none turns negative
        yield {"W": filters / filters.sum(axis=0), "wanted": wanted, "given": given}


BALANCED_UPDATE = Exercise(
    "my_balanced_update",
    _balanced,
    _slopes,
    {
        "This is the paper's update, with ν = 0. Its results do not sum to 1.": (
            lambda w, wanted, given: w * wanted / given
        ),
        "Dividing by the sum gives a sum of 1, but not the lowest point that has it. Subtract ν.": (
            lambda w, wanted, given: w * wanted / given / (w * wanted / given).sum(axis=0)
        ),
        "ν is subtracted from the numerator, before the division, and not from the result.": (
            lambda w, wanted, given: (
                w * wanted / given - ((w * wanted / given).sum(axis=0) - 1) / len(w)
            )
        ),
        "Your ν has the wrong sign. It is positive when the paper's update sums to more than 1.": (
            lambda w, wanted, given: 2 * w * wanted / given - _balanced(w, wanted, given)
        ),
        "These are the ratios. Multiply the old filters by them.": (
            lambda w, wanted, given: _balanced(w, wanted, given) / w
        ),
    },
)


def _state_sums(values: FloatArray, labels: IntArray, tau: float) -> FloatArray:
    members = np.eye(labels.max() + 1)[:, labels]
    return np.asarray(members @ values.T + tau * values.mean(axis=1))


def _state_means(values: FloatArray, labels: IntArray, tau: float) -> FloatArray:
    means = _state_sums(values, labels, 0) / np.bincount(labels)[:, None]
    return np.asarray(means + tau * values.mean(axis=1))


def _shares(cross: FloatArray, power: FloatArray, labels: IntArray, tau: float) -> FloatArray:
    return _state_sums(cross, labels, tau) / _state_sums(power, labels, tau)


def _labelled_frames(rng: np.random.Generator) -> Iterator[Case]:
    toy = {"C": np.array([[12.0, 0, 1]]), "P": np.array([[16.0, 4, 4]])}
    for tau in (0.0, 3.0):
        yield {**toy, "labels": np.array([0, 0, 1]), "tau": tau}
    for bins, states, frames, tau in ((3, 2, 4, 0.5), (8, 5, 9, 0.1)):
        power = rng.uniform(0.5, 9, (bins, frames)).round(1)
        cross = (power * rng.uniform(-0.5, 1.5, power.shape)).round(1)
        labels = rng.permutation(np.arange(frames) % states)
        yield {"C": cross, "P": power, "labels": labels, "tau": tau}


CAUTIOUS_FILTERS = Exercise(
    "my_cautious_filters",
    lambda *case: _shares(*case).clip(0, 1),
    _labelled_frames,
    {
        "A filter is a share, so clip it to lie from 0 to 1.": _shares,
        "τ has no effect here. Add τ average frames to both sums.": (
            lambda c, p, labels, tau: _shares(c, p, labels, 0).clip(0, 1)
        ),
        "This is a plain mean of C / P. Loud frames count for more: sum first, then divide.": (
            lambda c, p, labels, tau: _shares(c / p, np.ones_like(p), labels, tau).clip(0, 1)
        ),
        "An imagined frame is the mean of all the frames, not their sum.": (
            lambda c, p, labels, tau: _shares(c, p, labels, tau * len(labels)).clip(0, 1)
        ),
        "Sum each state's own frames. Their mean would count them all as one frame.": (
            lambda c, p, labels, tau: (
                _state_means(c, labels, tau) / _state_means(p, labels, tau)
            ).clip(0, 1)
        ),
        "The imagined frames go into the denominator too, with their mean power.": (
            lambda c, p, labels, tau: (
                _state_sums(c, labels, tau) / _state_sums(p, labels, 0)
            ).clip(0, 1)
        ),
    },
)


def _weighted_nmf(
    cross: FloatArray,
    power: FloatArray,
    filters: FloatArray,
    activations: FloatArray,
    n_iter: int,
) -> FloatArray:
    targets, stacked = joint.Targets(power, cross[None], 0), filters[None]
    for _ in range(n_iter):
        activations = joint.update_activations(targets, activations, stacked, constrained=False)
        stacked = joint.update_filters(targets, activations, stacked, constrained=False)
    return np.asarray(joint.joint_masks(activations, stacked)[0])


def _mistaken_nmf(
    c: FloatArray,
    p: FloatArray,
    w: FloatArray,
    h: FloatArray,
    n_iter: int,
    *,
    stale: bool = False,
    floor: float = _SMALLEST_VALUE,
) -> FloatArray:
    for _ in range(n_iter):
        mask = w.T @ h
        h = np.maximum(h * (w @ c) / (w @ (p * mask)), floor)
        mask = mask if stale else w.T @ h
        w = np.maximum(w * (h @ c.T) / (h @ (p * mask).T), floor)
    return w.T @ h


def _factors(rng: np.random.Generator) -> Iterator[Case]:
    toy = {"C": np.array([[12.0, 0], [1, 2]]), "P": np.array([[16.0, 1], [4, 4]])}
    yield {**toy, "W": np.array([[0.5, 0.5]]), "H": np.array([[1.0, 1]]), "n_iter": 1}
    for bins, states, frames, n_iter in ((3, 2, 4, 1), (7, 3, 5, 4)):
        power = rng.uniform(0.5, 9, (bins, frames)).round(1)
        cross = (power * rng.uniform(0.1, 1, power.shape)).round(2)
        if n_iter > 1:
            cross[0] *= -0.02  # a bin in which the voice opposes the mixture
        filters, activations = (rng.uniform(0.1, 1, (states, n)).round(1) for n in (bins, frames))
        yield {"C": cross, "P": power, "W": filters, "H": activations, "n_iter": n_iter}


WEIGHTED_NMF = Exercise(
    "my_weighted_nmf",
    _weighted_nmf,
    _factors,
    {
        "The mask changes when H does. Compute it afresh before you update W.": (
            partial(_mistaken_nmf, stale=True)
        ),
        "A numerator can be negative. Keep each value of H and W at 1e-12 or more.": (
            partial(_mistaken_nmf, floor=-np.inf)
        ),
        "This is a plain NMF of C / P, in which every bin counts alike. Weight the bins by P.": (
            lambda c, p, *rest: _weighted_nmf(c / p, np.ones_like(p), *rest)
        ),
        "Update H first and W second, as the exercise asks.": (
            lambda c, p, w, h, n_iter: _weighted_nmf(c.T, p.T, h, w, n_iter).T
        ),
        "This is the mask after one iteration. Is your return inside the loop?": (
            lambda c, p, w, h, n_iter: _weighted_nmf(c, p, w, h, 1)
        ),
    },
)

homework = Homework("05", TARGETS, BALANCED_UPDATE, CAUTIOUS_FILTERS, WEIGHTED_NMF)
