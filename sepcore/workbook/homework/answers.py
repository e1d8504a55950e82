"""Comparing an answer with the right one, and guessing how they came to differ."""

from __future__ import annotations

from typing import Any

import numpy as np

_ROUNDING = 1e-9  # of the largest expected value: what may stand where 0 is expected
_SAME = 1e-4  # the relative error within which a hint's explanation must fit


def agree(found: Any, expected: Any, tolerance: float) -> bool:
    """Whether two answers have the same shapes and, to a relative tolerance, equal numbers."""
    if isinstance(expected, tuple):
        return _has_parts(found, len(expected)) and all(
            agree(*pair, tolerance) for pair in zip(found, expected, strict=True)
        )
    ours, theirs = _numbers(expected), _numbers(found)
    if ours is None or theirs is None or ours.shape != theirs.shape:
        return False
    floor = _ROUNDING * max(abs(ours[np.isfinite(ours)]).max(initial=0), 1e-3)
    return bool(np.allclose(theirs, ours, tolerance, floor, equal_nan=True))


def general_hint(found: Any, expected: Any) -> str:
    """What the difference between two answers suggests, whatever the exercise."""
    if isinstance(expected, tuple):
        return _hint_on_parts(found, expected)
    ours, theirs = np.asarray(expected) + 0.0, _numbers(found)
    if theirs is None:
        return "The function should return numbers. Does every path through it end in `return`?"
    if ours.ndim > 1 and agree(theirs.T, ours, _SAME):
        return "The numbers are right, but the array is transposed."
    if theirs.shape != ours.shape:
        return (
            f"The result has the shape {theirs.shape}, and should have {ours.shape}. Look at the "
            "axis of each sum, and at which arrays need transposing."
        )
    if not np.isfinite(theirs[np.isfinite(ours)]).all():
        return (
            "The result holds nan or inf. Look for a division by zero, the logarithm of zero, or "
            "the exponential of a number that is far from zero."
        )
    if np.iscomplexobj(theirs) and not np.iscomplexobj(ours):
        return "The result is complex, and should be real. The power of z is abs(z) ** 2."
    return _hint_on_values(theirs, ours)


def _hint_on_parts(found: Any, expected: tuple[Any, ...]) -> str:
    if not _has_parts(found, len(expected)):
        return f"The function should return {len(expected)} things, as in `return a, b`."
    if agree(found[::-1], expected, _SAME):
        return "The results are right, but in the opposite order."
    for place, (theirs, ours) in enumerate(zip(found, expected, strict=True), 1):
        if not agree(theirs, ours, _SAME):
            return f"Result {place} of {len(expected)} is the first that differs. " + general_hint(
                theirs, ours
            )
    return ""


def _hint_on_values(theirs: Any, ours: Any) -> str:
    if agree(-theirs, ours, _SAME):
        return "The sign is reversed."
    if agree(theirs**2, ours, _SAME):
        return "This is the square root of the answer. Did you use a magnitude for a power?"
    if agree(theirs, ours**2, _SAME):
        return "This is the square of the answer. Did you use a power for a magnitude?"
    if np.count_nonzero(ours) > 1 and np.isfinite(ours).all():
        factor = np.vdot(ours, theirs).real / np.vdot(ours, ours).real
        if factor and agree(theirs / factor, ours, _SAME):
            return f"Every value is {factor:.4g} times the answer. Is a normalisation missing?"
    return "Work this case out on paper, one line of your function at a time."


def _has_parts(found: Any, count: int) -> bool:
    return isinstance(found, tuple | list) and len(found) == count


def _numbers(value: Any) -> Any:
    try:
        array = np.asarray(value)
    except ValueError:  # rows of unequal length
        return None
    return array + 0.0 if array.dtype.kind in "biufc" else None
