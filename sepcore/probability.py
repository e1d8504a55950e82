"""What every mixture model shares: posteriors from log densities, k-means, a training record."""

import warnings
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from sepcore.arrays import FloatArray, IntArray
from sepcore.errors import SepcoreError

Model = TypeVar("Model")


@dataclass(frozen=True)
class Fit(Generic[Model]):
    """A trained model, and its objective per frame at the start of each iteration."""

    model: Model
    history: FloatArray  # (iterations,)


def log_weights(weights: FloatArray) -> FloatArray:
    """Logarithm that stays finite for a state that is never used."""
    return np.asarray(np.log(np.maximum(weights, 1e-30)))


def normalise(log_joint: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Posteriors (frames, states) and log-likelihoods (frames,). Overwrites `log_joint`."""
    best = log_joint.max(axis=1, keepdims=True)
    log_joint -= best
    # Posteriors below rounding error become exact zeros: subnormal floats slow later products.
    likely = log_joint > np.log(np.finfo(log_joint.dtype).eps)
    gamma = np.exp(log_joint, out=np.zeros_like(log_joint), where=likely)
    total = gamma.sum(axis=1, keepdims=True)
    gamma /= total
    return gamma, (best + np.log(total))[:, 0]


def kmeans(points: FloatArray, n_clusters: int, *, seed: int = 0, n_iter: int = 10) -> IntArray:
    """The cluster of each of `points`, (count, dimensions)."""
    if len(points) < n_clusters:
        raise SepcoreError(
            f"{n_clusters} states need at least {n_clusters} frames of training audio, but there "
            f"are {len(points)}; use more audio or fewer states"
        )
    if n_clusters == 1:
        return np.zeros(len(points), int)
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    # One thread, since the order of a threaded sum would make the clusters vary from run to run.
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore", ConvergenceWarning)  # repeated frames leave states empty
        search = KMeans(n_clusters, n_init=1, max_iter=n_iter, random_state=seed)
        return np.asarray(search.fit_predict(points))


def check_mixture(weights: FloatArray, **parameters: FloatArray) -> None:
    """Refuse parameters that do not describe a mixture: (states,) and (states, dimensions)."""
    shapes = {np.shape(values) for values in parameters.values()}
    shape = shapes.pop()
    if shapes or len(shape) != 2 or 0 in shape or np.shape(weights) != shape[:1]:
        raise SepcoreError(f"weights and {', '.join(parameters)} must have one row for each state")
    if not (np.min(weights) >= 0 and abs(np.sum(weights) - 1) < 1e-3):
        raise SepcoreError("weights must be non-negative and sum to 1")
    for name, values in parameters.items():
        if not np.isfinite(values).all():
            raise SepcoreError(f"{name} must be finite")
        if name.endswith(("psds", "variances")) and np.min(values) <= 0:
            raise SepcoreError(f"{name} must be positive")
