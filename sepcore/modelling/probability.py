"""What every mixture model shares: posteriors from log densities, k-means, a training record."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from sepcore.base.arrays import FloatArray, IntArray
from sepcore.base.checks import MAX_ITERATIONS, check_integer
from sepcore.errors import SepcoreError

Model = TypeVar("Model")

_SMALLEST_WEIGHT = 1e-30  # a probability that stands in for 0; negligible, yet within float32
_WEIGHT_TOLERANCE = 1e-3  # on the weights' sum; chosen loose, so that rounding never trips it
_CANDIDATES = 4  # points drawn for each k-means++ centre, of which the best is kept; our choice


@dataclass(frozen=True)
class Fit(Generic[Model]):
    """What an iterative fit returns: the model, and how its objective moved.

    Attributes
    ----------
    model : object
        What was fitted. The function that returns the fit says of which type.
    history : (iterations,)
        The objective at the start of each iteration. For EM it is a log-likelihood in nats for each
        frame, and rises; other fits state their own.
    """

    model: Model
    history: FloatArray


def log_weights(weights: FloatArray) -> FloatArray:
    """The logarithm of weights, which stays finite for a state that is never used.

    Parameters
    ----------
    weights : array
        Probabilities from 0 to 1, in any shape.

    Returns
    -------
    array
        Their logarithms in nats, in the same shape. A weight of 0 gives about −69.
    """
    return np.asarray(np.log(np.maximum(weights, _SMALLEST_WEIGHT)))


def posterior_step(log_joint: FloatArray) -> tuple[Any, FloatArray]:
    """Bayes' rule for every frame, from log probabilities to posteriors.

    γᵢ(t) = p(frame t, state i) / p(frame t), where p(frame t) = Σᵢ p(frame t, state i)

    With hundreds of bins to agree on, few states survive in a frame. Those whose posterior is below
    rounding error are left out, which also keeps slow subnormal floats from later products.

    Parameters
    ----------
    log_joint : (frames, states)
        log p(frame, state), in nats.

    Returns
    -------
    gamma : (frames, states), sparse
        The posteriors. Each frame's row sums to 1.
    log_likelihoods : (frames,)
        log p(frame), in nats.

    Examples
    --------
    >>> import numpy as np
    >>> from sepcore.modelling.probability import posterior_step
    >>> gamma, log_likelihoods = posterior_step(np.log([[0.1, 0.3]]))
    >>> gamma.toarray().round(2).tolist(), np.exp(log_likelihoods).round(2).tolist()
    ([[0.25, 0.75]], [0.4])
    """
    from scipy import sparse

    best = log_joint.max(axis=1)
    kept = np.flatnonzero(log_joint >= (best + np.log(np.finfo(log_joint.dtype).eps))[:, None])
    frame, state = np.divmod(kept, log_joint.shape[1])
    odds = np.exp(log_joint.ravel()[kept] - best[frame])
    evidence = np.bincount(frame, odds)
    values = (odds / evidence[frame]).astype(log_joint.dtype)
    starts = np.append(0, np.bincount(frame).cumsum())
    return sparse.csr_array((values, state, starts), log_joint.shape), best + np.log(evidence)


def dense_posterior_step(log_joint: FloatArray) -> tuple[FloatArray, FloatArray]:
    """`posterior_step` with dense posteriors, for models in which many states stay likely.

    Parameters
    ----------
    log_joint : (frames, states)
        log p(frame, state), in nats.

    Returns
    -------
    gamma : (frames, states)
        The posteriors. Each frame's row sums to 1.
    log_likelihoods : (frames,)
        log p(frame), in nats.
    """
    gamma, log_likelihoods = posterior_step(log_joint)
    return gamma.toarray(), log_likelihoods


def kmeans(points: FloatArray, n_clusters: int, *, seed: int = 0, n_iter: int = 10) -> IntArray:
    """Group points around centres, by Lloyd's algorithm from a k-means++ start.

    Each iteration gives every point to its nearest centre, and moves each centre to the mean of its
    points. We have our own because importing scikit-learn's takes longer than separating a song,
    and scipy's runs on a second BLAS whose threads fight numpy's.

    Parameters
    ----------
    points : (count, dimensions)
        One vector in each row, such as a frame's log power.
    n_clusters : int
        The number of centres, at most `count`.
    seed : int
        Fixes the random choice of the first centres.
    n_iter : int
        The number of iterations, at least 1. The default is our choice: the clusters only start EM,
        so they need not converge.

    Returns
    -------
    labels : (count,) of int
        Each point's cluster, counted from 0. A cluster can end up empty.
    """
    n_iter = check_integer("n_iter", n_iter, 1, MAX_ITERATIONS)
    if len(points) < n_clusters:
        raise SepcoreError(
            f"{n_clusters} states need at least {n_clusters} frames of training audio, but there "
            f"are {len(points)}; use more audio or fewer states"
        )
    if n_clusters == 1:
        return np.zeros(len(points), int)
    points = np.ascontiguousarray(points - points.mean(axis=0))
    centres = _kmeans_plus_plus(points, n_clusters, np.random.default_rng(seed))
    for _ in range(n_iter):
        labels = (points @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)
        members = (labels == np.arange(n_clusters)[:, None]).astype(points.dtype)
        sizes = members.sum(axis=1, keepdims=True)
        np.divide(members @ points, sizes, out=centres, where=sizes > 0)
    return np.asarray(labels)


def _kmeans_plus_plus(points: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
    """First centres, each drawn by its squared distance from those chosen before."""
    norms = np.einsum("ij,ij->i", points, points)
    # No squared distance between two points exceeds four times the largest squared norm.
    chosen, nearest = [], np.full(len(points), 4 * norms.max(), float)
    for _ in range(count):
        cumulative = nearest.cumsum()
        drawn = np.searchsorted(cumulative, rng.random(_CANDIDATES) * cumulative[-1])
        distances = norms + norms[drawn, None] - 2 * points[drawn] @ points.T
        options = np.minimum(nearest, distances.clip(0))
        best = options.sum(axis=1).argmin()
        chosen.append(drawn[best])
        nearest = options[best]
    return points[chosen]


def check_mixture(weights: FloatArray, **parameters: FloatArray) -> None:
    """Refuse parameters that do not describe a GMM.

    Parameters
    ----------
    weights : (states,)
        The states' weights, which must be non-negative and sum to 1.
    **parameters : (states, dimensions)
        The other arrays by name, all finite and of one shape. Those whose name ends in "psds" or
        "variances" must be positive.

    Raises
    ------
    SepcoreError
        If any of that does not hold.
    """
    shapes = {np.shape(values) for values in parameters.values()}
    shape = shapes.pop()
    if shapes or len(shape) != 2 or 0 in shape or np.shape(weights) != shape[:1]:
        raise SepcoreError(f"weights and {', '.join(parameters)} must have one row for each state")
    if not (np.min(weights) >= 0 and abs(np.sum(weights) - 1) < _WEIGHT_TOLERANCE):
        raise SepcoreError("weights must be non-negative and sum to 1")
    for name, values in parameters.items():
        if not np.isfinite(values).all():
            raise SepcoreError(f"{name} must be finite")
        if name.endswith(("psds", "variances")) and np.min(values) <= 0:
            raise SepcoreError(f"{name} must be positive")


normalise = dense_posterior_step  # the released name


def sigmoid(logits: FloatArray) -> FloatArray:
    """Turn log odds into a probability, p = 1 / (1 + exp(−log odds)).

    Parameters
    ----------
    logits : array
        Log odds in nats, of any size and shape.

    Returns
    -------
    probability : array, shaped like `logits`
        From 0 to 1.
    """
    return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))
