"""The coding exercises of notebook 07."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from sepcore.base.arrays import FloatArray, IntArray
from sepcore.workbook.homework.exercise import Case, Exercise, Homework


def _path_score(evidence: FloatArray, path: IntArray, step: float, cap: float) -> float:
    return float(_collected(evidence, path) - np.minimum(step * abs(np.diff(path)), cap).sum())


def _collected(evidence: FloatArray, path: IntArray) -> float:
    return float(evidence[path, np.arange(len(path))].sum())


def _paths(rng: np.random.Generator) -> Iterator[Case]:
    evidence = np.array([[1.0, 5, 2], [0, 1, 1], [4, 0, 3]])
    yield {"E": evidence, "path": np.array([2, 0, 1]), "step": 2, "cap": 3}
    for pitches, frames in ((4, 4), (12, 30)):
        evidence, path = rng.normal(size=(pitches, frames)), rng.integers(pitches, size=frames)
        yield {"E": evidence.round(1), "path": path, "step": 0.5, "cap": 2}


PATH_SCORE = Exercise(
    "my_path_score",
    _path_score,
    _paths,
    {
        "No jump costs more than the cap.": (
            lambda e, path, step, cap: _path_score(e, path, step, np.inf)
        ),
        "The cap limits the cost in nats, and not the size of the jump in rows.": (
            lambda e, path, step, cap: _path_score(e, path, step, step * cap)
        ),
        "A jump down costs as much as a jump up. Take the absolute value.": (
            lambda e, path, step, cap: (
                _collected(e, path) - np.minimum(step * np.diff(path), cap).sum()
            )
        ),
        "E[path] takes whole rows. Take one entry a frame, with E[path, range(len(path))].": (
            lambda e, path, step, cap: (
                _path_score(e, path, step, cap) - _collected(e, path) + e[path].sum()
            )
        ),
    },
)


def _by_direction(power: FloatArray, alpha2: float, beta2: float, *, slip: str = "") -> FloatArray:
    """The exercise's answer or, with a `slip`, one of its mistakes."""
    shares = np.array([[alpha2, beta2], [1 - alpha2, 1 - beta2]])
    solved = np.tensordot(np.linalg.inv(shares), power, 1)
    voice, music = solved if slip == "negative" else np.maximum(solved, 0)
    if slip == "one mask":
        return np.array([voice / (voice + music)] * 2)
    if slip == "over the power":
        return np.asarray(shares[:, 0, None, None] * voice / power)
    return np.array([a * voice / (a * voice + b * music) for a, b in shares])


def _stereo_powers(rng: np.random.Generator) -> Iterator[Case]:
    yield {"P": np.array([[[7.0, 1]], [[5, 7]]]), "alpha2": 0.75, "beta2": 0.25}
    for shape, alpha2, beta2 in (((2, 2, 3), 0.2, 0.6), ((2, 9, 12), 0.9, 0.5)):
        yield {"P": rng.uniform(0.2, 4, shape).round(1), "alpha2": alpha2, "beta2": beta2}


BY_DIRECTION = Exercise(
    "my_by_direction",
    _by_direction,
    _stereo_powers,
    {
        "A variance cannot be negative. Set such a solution to 0 before you make the masks.": (
            partial(_by_direction, slip="negative")
        ),
        "Each channel has its own mask, in which the variances are weighted by its shares.": (
            partial(_by_direction, slip="one mask")
        ),
        "Once a variance is set to 0, the two no longer add up to P. Divide by the model's S.": (
            partial(_by_direction, slip="over the power")
        ),
        "These are the music's masks. The voice's variance goes in the numerator.": (
            lambda *arguments: 1 - _by_direction(*arguments)
        ),
        "alpha2 and beta2 are shares of power already. Do not square them.": (
            lambda p, alpha2, beta2: _by_direction(p, alpha2**2, beta2**2)
        ),
    },
)


def _arrivals(delta: FloatArray, step: float, cap: float, *, slip: str = "") -> FloatArray:
    """The exercise's answer by a plain search or, with a `slip`, one of its mistakes."""
    rise = np.subtract.outer(*[np.arange(len(delta))] * 2)
    cost = step * abs(rise)
    if slip:
        cost = np.where(rise < 0 if slip == "one sweep" else abs(rise) > 1, np.inf, cost)
    return np.asarray((delta - np.minimum(cost, cap)).max(axis=1))


def _columns(rng: np.random.Generator) -> Iterator[Case]:
    yield {"delta": np.array([0.0, 9, 0, 0, 0, 0]), "step": 2, "cap": 5}
    for pitches, step, cap in ((8, 1, 4), (200, 0.125, 3)):
        yield {"delta": rng.normal(0, 4, pitches).round(1), "step": step, "cap": cap}


ARRIVALS = Exercise(
    "my_arrivals",
    _arrivals,
    _columns,
    {
        "This finds the best way in from below. Sweep down as well.": (
            partial(_arrivals, slip="one sweep")
        ),
        "This looks only one row away. Compare with the neighbour's new value, not with delta.": (
            partial(_arrivals, slip="neighbours")
        ),
        "Every pitch can also be reached from the best of all, for the price of the cap.": (
            lambda delta, step, cap: _arrivals(delta, step, np.inf)
        ),
    },
)


def _with_rests(
    evidence: FloatArray, step: float, rest: float, switch: float, *, slip: str = ""
) -> IntArray:
    """The exercise's answer or, with a `slip`, one of its mistakes."""
    n_pitches, n_frames = evidence.shape
    rows = np.arange(n_pitches)
    cost = np.pad(step * abs(rows[:, None] - rows).astype(float), (0, 1), constant_values=switch)
    cost[-1, -1] = switch if slip == "dear rest" else 0
    delta = np.vstack([evidence, np.full(n_frames, rest)]).astype(float)
    for t in range(1, n_frames):
        delta[:, t] += (delta[:, t - 1] - cost).max(axis=1)
    path = delta.argmax(axis=0)
    if slip != "leaders":
        for t in range(n_frames - 1, 0, -1):
            path[t - 1] = (delta[:, t - 1] - cost[path[t]]).argmax()
    return np.asarray(path if slip == "row" else np.where(path == n_pitches, -1, path))


def _phrases(rng: np.random.Generator) -> Iterator[Case]:
    # A rival, and then a rest that is not worth taking if each of its frames pays for a switch.
    evidence = np.array([[5.0, 3, 6, 0, 0], [0, 5, 0, 0.5, 0.5]])
    yield {"E": evidence, "step": 1.5, "rest": 2, "switch": 2.25}
    for pitches, frames in ((3, 8), (10, 60)):  # not rounded, so that no two paths tie
        evidence = rng.normal(0, 2, (pitches, frames))
        yield {"E": evidence, "step": 0.7, "rest": 1.5, "switch": 1}


WITH_RESTS = Exercise(
    "my_path_with_rests",
    _with_rests,
    _phrases,
    {
        "This is the leader of each frame. Follow the back-pointers from the last frame.": (
            partial(_with_rests, slip="leaders")
        ),
        "Going on resting is free. Only a move between a pitch and the rest costs `switch`.": (
            partial(_with_rests, slip="dear rest")
        ),
        "The back-pointers give the path from its end. Reverse it.": (
            lambda *arguments: _with_rests(*arguments)[::-1]
        ),
        "The path is right, but a rest should be returned as −1.": partial(_with_rests, slip="row"),
        "A move between a pitch and the rest costs `switch`, in either direction.": (
            lambda e, step, rest, switch: _with_rests(e, step, rest, 0)
        ),
    },
)

homework = Homework("07", PATH_SCORE, BY_DIRECTION, ARRIVALS, WITH_RESTS)
