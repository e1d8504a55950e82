"""The coding exercises of notebook 09."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.hybrid.network import Network
from sepcore.modelling.probability import sigmoid
from sepcore.workbook.homework.exercise import Case, Exercise, Homework


def _slope(z: FloatArray, target: FloatArray, power: FloatArray) -> FloatArray:
    return np.asarray(power * (sigmoid(z) - target))


def _bins(rng: np.random.Generator) -> Iterator[Case]:
    yield {"z": np.array([[0.0]]), "target": np.array([[0.75]]), "P": np.array([[16.0]])}
    for shape in ((2, 3), (5, 4)):
        z, target, power = rng.normal(0, 2, shape), rng.random(shape), rng.uniform(0.5, 9, shape)
        yield {"z": z.round(1), "target": target.round(2), "P": power.round(1)}


ENTROPY_SLOPE = Exercise(
    "my_entropy_slope",
    _slope,
    _bins,
    {
        "This is the slope of the squared error. Here the factor G (1 − G) cancels.": (
            lambda z, t, p: 2 * _slope(z, t, p) * sigmoid(z) * (1 - sigmoid(z))
        ),
        "This is the slope with respect to G. Multiply by the sigmoid's slope, G (1 − G).": (
            lambda z, t, p: _slope(z, t, p) / (sigmoid(z) * (1 - sigmoid(z)))
        ),
        "The sign is wrong: where the mask is above its target, the loss rises with z.": (
            lambda z, t, p: -_slope(z, t, p)
        ),
        "Each bin still counts in proportion to its power P.": (
            lambda z, t, p: _slope(z, t, np.ones_like(p))
        ),
    },
)


def _layer(maps: FloatArray, kernels: FloatArray, mode: str = "constant") -> FloatArray:
    margins = [(0, 0), *((size // 2,) * 2 for size in kernels.shape[2:])]
    padded = np.pad(maps, margins, mode)  # type: ignore[call-overload]
    patches = np.lib.stride_tricks.sliding_window_view(padded, kernels.shape[2:], axis=(1, 2))
    return np.asarray(np.einsum("itfab,oiab->otf", patches, kernels))


def _pictures(rng: np.random.Generator) -> Iterator[Case]:
    yield {"maps": np.array([[[1.0, 2, 4]]]), "kernels": np.array([[[[1.0, 0, -2]]]])}
    for picture, kernels in (((2, 3, 4), (1, 2, 3, 3)), ((3, 5, 6), (3, 3, 3, 5))):
        yield {
            "maps": rng.normal(size=picture).round(1),
            "kernels": rng.normal(size=kernels).round(1),
        }


CONVOLUTION = Exercise(
    "my_convolution",
    lambda maps, kernels: _layer(maps, kernels).clip(0),
    _pictures,
    {
        "The layer ends in a rectifier: replace the negative values by 0.": _layer,
        "The kernel is back to front. A network lays it on the picture as it is, unflipped.": (
            lambda maps, kernels: _layer(maps, kernels[..., ::-1, ::-1]).clip(0)
        ),
        "The picture wraps round at its edges. Pad it with zeros instead.": (
            lambda maps, kernels: _layer(maps, kernels, "wrap").clip(0)
        ),
        "Add up over the input maps first, and rectify the sum.": (
            lambda maps, kernels: sum(
                _layer(maps[[i]], kernels[:, [i]]).clip(0) for i in range(len(maps))
            )
        ),
    },
)


def _axis(
    spectra: ComplexArray,
    mask: FloatArray,
    *,
    exponent: int = 4,
    which: int = -1,
    conjugate: Callable[[ComplexArray], ComplexArray] = np.conj,
) -> FloatArray:
    covariance = np.einsum("aft,bft,ft->ab", spectra, conjugate(spectra), mask**exponent).real
    axis = np.linalg.eigh(covariance)[1][:, which]
    return np.asarray(axis * np.sign(axis[0]))


def _stereo_bins(rng: np.random.Generator) -> Iterator[Case]:
    yield {"X": np.array([[[3 + 0j, 5]], [[4, -1]]]), "G": np.array([[1.0, 0]])}
    for shape in ((2, 3), (5, 6)):
        sources = rng.normal(size=(2, *shape)) + 1j * rng.normal(size=(2, *shape))
        spectra = np.tensordot([[0.9, 0.3], [-0.4, 0.8]], sources, 1)
        yield {"X": spectra.round(1), "G": rng.uniform(0.2, 1, shape).round(2)}


SINGERS_AXIS = Exercise(
    "my_singers_axis",
    _axis,
    _stereo_bins,
    {
        "This is the whole mixture's axis. Weigh each bin by G⁴.": partial(_axis, exponent=0),
        "Each product of two channels is weighed by G⁴, not by G.": partial(_axis, exponent=1),
        "eigh puts the largest eigenvalue last, so take the last column.": partial(_axis, which=0),
        "The second factor of each product needs its conjugate.": (
            partial(_axis, conjugate=np.asarray)
        ),
    },
)


def _gradients(x: FloatArray, weights: list[FloatArray], y: FloatArray) -> tuple[FloatArray, ...]:
    network = Network(tuple(weights), tuple(np.zeros(w.shape[1]) for w in weights))
    return tuple(network.gradients((x, lambda z: 2 * (z - y)))[: len(weights)])


def _mistaken_gradients(
    x: FloatArray,
    weights: list[FloatArray],
    y: FloatArray,
    gate: Callable[[FloatArray], FloatArray] = np.sign,
) -> tuple[FloatArray, ...]:
    *inputs, z = Network(tuple(weights), tuple(np.zeros(w.shape[1]) for w in weights)).layers(x)
    slope, found = 2 * (z - y[:, None]), []
    for below, matrix in zip(inputs[::-1], weights[::-1], strict=True):
        found.append(below.T @ slope)
        slope = slope @ matrix.T * gate(below)
    return tuple(found[::-1])


def _networks(rng: np.random.Generator) -> Iterator[Case]:
    weights = [np.array([[1.0, -1]]), np.array([[2.0], [3]])]
    yield {"x": np.array([[2.0]]), "weights": weights, "y": np.array([1.0])}
    for count, sizes in ((3, (2, 3, 1)), (4, (3, 1)), (6, (4, 5, 3, 4, 1))):
        weights = [rng.normal(0.2, 1, shape).round(2) for shape in pairwise(sizes)]
        x, y = rng.normal(size=(count, sizes[0])).round(2), rng.normal(size=count).round(1)
        yield {"x": x, "weights": weights, "y": y}


BACK_PROPAGATION = Exercise(
    "my_back_propagation",
    _gradients,
    _networks,
    {
        "No slope passes back through a unit that was 0. Multiply by (its output > 0).": (
            partial(_mistaken_gradients, gate=np.ones_like)
        ),
        "The rectifier's slope is 1 or 0, and not its output.": (
            partial(_mistaken_gradients, gate=np.asarray)
        ),
        "The slope of (z − y)² is 2 (z − y).": (
            lambda *case: tuple(each / 2 for each in _gradients(*case))
        ),
        "The error is a sum over the examples, so do not divide by their number.": (
            lambda x, *rest: tuple(each / len(x) for each in _gradients(x, *rest))
        ),
        "You found the last layer's first. Return them in the order of the weights.": (
            lambda *case: _gradients(*case)[::-1]
        ),
    },
)

homework = Homework("09", ENTROPY_SLOPE, CONVOLUTION, SINGERS_AXIS, BACK_PROPAGATION)
