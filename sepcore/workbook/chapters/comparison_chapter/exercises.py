"""The coding exercises of notebook 08."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from sepcore.base.arrays import FloatArray, IntArray
from sepcore.evaluation import leave_one_out
from sepcore.evaluation.papers.claims import interval
from sepcore.workbook.homework.exercise import Case, Exercise, Homework


def _clips(rng: np.random.Generator) -> Iterator[Case]:
    yield {"nsdrs": np.array([2.0, 6]), "seconds": np.array([3.0, 1])}
    for count in (3, 5, 40):
        yield {"nsdrs": rng.normal(3, 4, count).round(1), "seconds": rng.integers(4, 14, count) / 1}


GNSDR = Exercise(
    "my_gnsdr",
    lambda nsdrs, seconds: np.average(nsdrs, weights=seconds),
    _clips,
    {
        "This is the plain mean. A longer clip should count for more.": lambda s, w: s.mean(),
        "Divide by the total length of the clips, not by their number.": lambda s, w: (
            s * w
        ).mean(),
        "This is the weighted sum. Divide it by the total length.": lambda s, w: s @ w,
        "Average the decibels as they are, without turning them into ratios.": (
            lambda s, w: 10 * np.log10(np.average(10 ** (s / 10), weights=w))
        ),
    },
)


def _pairs(rng: np.random.Generator) -> Iterator[Case]:
    yield {"a": np.array([3.0, 8, 13]), "b": np.array([2.0, 6, 10])}
    for count in (4, 8, 30):
        a, b = rng.normal(5, 4, count) + rng.normal([[1], [0]], size=(2, count))
        yield {"a": a.round(1), "b": b.round(1)}


def _standard_error(values: FloatArray, ddof: int = 1) -> float:
    return float(values.std(ddof=ddof) / np.sqrt(len(values)))


def _ends(differences: FloatArray, error: float, level: float = 0.975) -> tuple[float, float]:
    from scipy import stats

    reach = stats.t.ppf(level, len(differences) - 1) * error
    return differences.mean() - reach, differences.mean() + reach


PAIRED_INTERVAL = Exercise(
    "my_paired_interval",
    lambda a, b: interval((a - b)[:, None])[1:],
    _pairs,
    {
        "The scores are paired. Subtract them song by song before you take the spread.": (
            lambda a, b: _ends(a - b, np.hypot(_standard_error(a), _standard_error(b)))
        ),
        "numpy's std divides by n unless you give it ddof=1.": (
            lambda a, b: _ends(a - b, _standard_error(a - b, ddof=0))
        ),
        "This is the spread of the songs. That of their mean is smaller by the square root of n.": (
            lambda a, b: _ends(a - b, (a - b).std(ddof=1))
        ),
        "A 95 % interval leaves 2.5 % at each end, so it needs the quantile at 0.975.": (
            lambda a, b: _ends(a - b, _standard_error(a - b), 0.95)
        ),
        "1.96 is right only for very many songs. Take the factor from Student's distribution.": (
            lambda a, b: tuple((a - b).mean() + 1.96 * _standard_error(a - b) * np.array([-1, 1]))
        ),
    },
)


def _grids(rng: np.random.Generator) -> Iterator[Case]:
    yield {"scores": np.array([[9.0, 0], [7, 4], [1, 2]]), "singers": np.array([0, 0, 1])}
    for n_songs, n_settings in ((5, 3), (8, 4), (20, 6)):
        scores = rng.normal(5, 2, (n_songs, n_settings))
        yield {"scores": scores, "singers": rng.permutation(np.arange(n_songs) % 3)}


def _chosen_by_the_same_singer(scores: FloatArray, singers: IntArray) -> FloatArray:
    best = [scores[singers == singer].mean(axis=0).argmax() for singer in singers]
    return np.asarray(scores[np.arange(len(scores)), best])


TUNED_SCORES = Exercise(
    "my_tuned_scores",
    leave_one_out,
    _grids,
    {
        "Leave out all of the singer's songs when you choose, and not just the one.": (
            lambda scores, singers: leave_one_out(scores)
        ),
        "This setting was chosen on all the songs, among them the one that judges it.": (
            lambda scores, singers: scores[:, scores.mean(axis=0).argmax()]
        ),
        "Choose on the songs of the other singers: the test is != and not ==.": (
            _chosen_by_the_same_singer
        ),
        "A higher score is better, so choose with argmax.": (
            lambda scores, singers: -leave_one_out(-scores, singers)
        ),
    },
)


def _shrink(values: FloatArray, amount: float) -> FloatArray:
    return np.asarray(values - values.clip(-amount, amount))


def _alternate(
    matrix: FloatArray, amount: float, n_iter: int, *, slip: str = ""
) -> tuple[FloatArray, FloatArray]:
    """The exercise's algorithm, or with `slip` one of the ways to get it wrong."""
    sides = {"shorter side": min(matrix.shape), "rows": len(matrix)}
    weight = sides.get(slip, max(matrix.shape)) ** -0.5
    threshold = {"no weight": amount, "no kappa": weight}.get(slip, weight * amount)
    low_rank = sparse = np.zeros_like(matrix)
    for _ in range(n_iter):
        target = matrix if slip == "whole matrix" else matrix - sparse
        left, values, right = np.linalg.svd(target, full_matrices=False)
        kept = values * (values > amount) if slip == "not shrunk" else _shrink(values, amount)
        low_rank = left * kept @ right
        sparse = _shrink(matrix - low_rank, threshold)
        sparse = sparse.clip(0) if slip == "no sign" else sparse
    return low_rank, sparse


def _matrices(rng: np.random.Generator) -> Iterator[Case]:
    yield {"A": np.array([[3.0, 0, 0, 0], [0, 1, 0, 0]]), "kappa": 2.0, "n_iter": 1}
    for shape, n_iter in (((3, 4), 2), ((6, 4), 5), ((10, 30), 20)):
        matrix = np.outer(*(rng.uniform(1, 3, size) for size in shape))
        matrix[rng.random(shape) < 0.15] += 6
        matrix[0, 0] = 0  # a dip, which the sparse part must follow too
        yield {"A": matrix.round(1), "kappa": 2.0, "n_iter": n_iter}


_SLIPS = {
    "no weight": "The entries are shrunk by κ times λ, and only the singular values by κ.",
    "no kappa": "The entries are shrunk by κ times λ, not by λ alone.",
    "shorter side": "λ comes from the longer side of A, not the shorter.",
    "rows": "λ comes from the longer side of A, which need not be its number of rows.",
    "whole matrix": "Take the SVD of A - S, which is what the sparse part leaves.",
    "not shrunk": "The singular values that stay must be made smaller by κ, too.",
    "no sign": "Shrinking keeps the sign: an entry far below zero stays below zero.",
}
ROBUST_PCA = Exercise(
    "my_robust_pca",
    _alternate,
    _matrices,
    {hint: partial(_alternate, slip=slip) for slip, hint in _SLIPS.items()},
)

homework = Homework("08", GNSDR, PAIRED_INTERVAL, TUNED_SCORES, ROBUST_PCA)
