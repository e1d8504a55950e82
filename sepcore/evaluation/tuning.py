"""Choosing a setting on some songs, and scoring it on others (notebook 08)."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.errors import SepcoreError


def leave_one_out(scores: FloatArray, groups: Sequence[Hashable] | None = None) -> FloatArray:
    """Each song's score under the setting that is best on the other songs.

    The mean of these is a fair estimate of what tuning gives on new songs. The best column's mean
    is too high, since the songs that chose it also judge it.

    Parameters
    ----------
    scores : (songs, settings)
        Finite scores, of which higher is better. The first of equally good settings is chosen.
    groups : (songs,), optional
        A label for each song, such as its singer. Songs with one label are left out together.

    Returns
    -------
    held_out : (songs,)
        In the unit of `scores`.

    Examples
    --------
    >>> leave_one_out([[5, 1], [2, 3], [2, 3]])
    array([1., 2., 2.])
    """
    scores = np.asarray(scores, float)
    if scores.ndim != 2 or not scores.shape[1]:
        raise SepcoreError(f"scores must have the shape (songs, settings), not {scores.shape}")
    if not np.isfinite(scores).all():
        raise SepcoreError("every song needs a finite score for every setting")
    labels = list(range(len(scores)) if groups is None else groups)
    if len(labels) != len(scores):
        raise SepcoreError(f"there are {len(scores)} songs, but {len(labels)} labels in groups")
    if len(set(labels)) < 2:
        raise SepcoreError("leaving one out needs at least two songs, from different groups")
    held_out = np.empty(len(scores))
    for label in set(labels):
        judged = np.array([each == label for each in labels])
        held_out[judged] = scores[judged, scores[~judged].mean(axis=0).argmax()]
    return held_out
