"""A mixture of real Gaussians with diagonal covariances."""

from dataclasses import dataclass

import numpy as np

from sepcore.arrays import FloatArray
from sepcore.errors import SepcoreError
from sepcore.model_file import storable
from sepcore.probability import check_mixture, log_weights, normalise


@storable("diagonal-gmm")
@dataclass(frozen=True, repr=False)
class DiagonalGMM:
    """A density over real feature vectors."""

    weights: FloatArray  # (states,)
    means: FloatArray  # (states, dimensions)
    variances: FloatArray  # (states, dimensions)

    def __post_init__(self) -> None:
        check_mixture(self.weights, means=self.means, variances=self.variances)

    def __repr__(self) -> str:
        return "<DiagonalGMM of {} states and {} dimensions>".format(*self.means.shape)

    def log_joint(self, features: FloatArray) -> FloatArray:
        """log p(frame, state), (frames, states), for features (dimensions, frames)."""
        if len(features) != self.means.shape[1]:
            raise SepcoreError(f"expected {self.means.shape[1]} features, not {len(features)}")
        points = features.T.astype(float)  # the expanded square cancels badly in float32
        means, precisions = self.means.astype(float), 1 / self.variances.astype(float)
        constants = (means**2 * precisions + np.log(2 * np.pi / precisions)).sum(axis=1)
        distances = points**2 @ precisions.T - 2 * points @ (means * precisions).T + constants
        return np.asarray(log_weights(self.weights) - distances / 2)

    def log_density(self, features: FloatArray) -> FloatArray:
        """log p of each frame, (frames,)."""
        return normalise(self.log_joint(features))[1]
