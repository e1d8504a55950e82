"""A small classifier: dense layers with rectifiers between, trained by Adam."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.progress import SILENT, Progress
from sepcore.errors import SepcoreError
from sepcore.modelling.model_file import storable
from sepcore.modelling.probability import sigmoid as sigmoid  # released under this path

# A batch is its inputs, and the function that gives the loss's gradient for their outputs.
Batch = tuple[FloatArray, Callable[[FloatArray], FloatArray]]

# Adam's settings were chosen and not derived.
_STEP_SIZE = 0.006  # about the most that a weight moves in one step
_WARM_UP_STEPS = 50  # the step size rises over these, while the running means are still unsure
_MEAN_RATE = 0.1  # 1 − β₁: the gradient is averaged over about 10 steps
_SQUARE_RATE = 0.01  # 1 − β₂: its square is averaged over about 100
_TINY = 1e-20  # keeps the running means of an unused weight from 0 / 0 and slow subnormals


@storable("network")
@dataclass(frozen=True, repr=False)
class Network:
    """A small neural network that maps each row of features to one number.

    Each layer computes max(0, input · weights + biases), and the last leaves out the max
    (notebook 09). Call it on an array (..., features) to get an array (...).

    Attributes
    ----------
    weights : tuple of (inputs, outputs)
        A matrix for each layer. The last has one output.
    biases : tuple of (outputs,)
        What each layer adds to its outputs.
    """

    weights: tuple[FloatArray, ...]
    biases: tuple[FloatArray, ...]

    def __post_init__(self) -> None:
        outputs = [(len(w),) for w in self.weights[1:]] + [(1,)]
        if not [w.shape[1:] for w in self.weights] == [b.shape for b in self.biases] == outputs:
            raise SepcoreError("the network's layers do not fit together")
        if not all(np.isfinite(values).all() for values in (*self.weights, *self.biases)):
            raise SepcoreError("the network's weights must be finite")

    def __repr__(self) -> str:
        return f"<Network of {sum(w.size for w in self.weights):,} weights>"

    def __call__(self, features: FloatArray) -> FloatArray:
        """The output, (...), for features (..., features)."""
        return self.layers(features.reshape(-1, features.shape[-1]))[-1].reshape(
            features.shape[:-1]
        )

    def layers(self, features: FloatArray) -> list[FloatArray]:
        """Run the network, and keep what every layer gives.

        Parameters
        ----------
        features : (examples, features)
            The network's input.

        Returns
        -------
        outputs : list of (examples, width)
            The input, then each hidden layer, and last the result, whose width is 1.
        """
        if features.shape[1] != len(self.weights[0]):
            raise SepcoreError(f"this network takes {len(self.weights[0])} features")
        outputs = [features]
        for weights, bias in zip(self.weights, self.biases, strict=True):
            values = outputs[-1] @ weights
            values += bias
            outputs.append(
                values if weights is self.weights[-1] else np.maximum(values, 0, out=values)
            )
        return outputs

    def gradients(self, batch: Batch) -> list[FloatArray]:
        """The gradient of a batch's loss, by back-propagation.

        Parameters
        ----------
        batch : (features, loss_gradient)
            The inputs, (..., features), and a function from their outputs, (...), to the
            derivative of the loss by each output.

        Returns
        -------
        gradients : list of arrays
            One for each of `weights`, then one for each of `biases`, in their shapes.
        """
        features, loss_gradient = batch
        *inputs, output = self.layers(features.reshape(-1, features.shape[-1]))
        error = (
            loss_gradient(output.reshape(features.shape[:-1])).reshape(-1, 1).astype(output.dtype)
        )
        of_weights, of_biases = [], []
        for weights, below in zip(self.weights[::-1], inputs[::-1], strict=True):
            of_weights.append(below.T @ error)
            of_biases.append(np.ones(len(error), error.dtype) @ error)
            if weights is not self.weights[0]:
                error = error @ weights.T
                error *= below > 0
        return of_weights[::-1] + of_biases[::-1]


def train_network(
    draw_batch: Callable[[], Batch],
    hidden: Sequence[int],
    n_steps: int,
    rng: np.random.Generator,
    *,
    decay: float = 0.01,
    progress: Progress = SILENT,
) -> Network:
    """Fit a new network by Adam, with a step size that rises briefly and then falls to zero.

    weight ← weight − step size · (mean gradient / √(mean squared gradient) + decay · weight)

    Parameters
    ----------
    draw_batch : callable
        Gives a fresh batch at each call, in the form that `Network.gradients` takes.
    hidden : sequence of int
        The width of each hidden layer.
    n_steps : int
        The number of updates, each from one batch.
    rng : numpy.random.Generator
        Draws the first weights.
    decay : float
        The weight decay, which pulls every parameter toward 0 and so limits overfitting.
    progress : Progress, optional
        Is told the share of the work that is done.

    Returns
    -------
    network : Network
        The weights after the last step.
    """
    sizes = [draw_batch()[0].shape[-1], *hidden, 1]
    network = Network(
        tuple(
            (rng.standard_normal(shape) / np.sqrt(shape[0])).astype("f")
            for shape in pairwise(sizes)
        ),
        tuple(np.zeros(size, "f") for size in sizes[1:]),
    )
    parameters = [*network.weights, *network.biases]
    means, squares = ([np.zeros_like(values) for values in parameters] for _ in range(2))
    for step in progress.steps(n_steps):
        rate = _STEP_SIZE * min((step + 1) / _WARM_UP_STEPS, 1) * (1 - step / n_steps)
        gradients = network.gradients(draw_batch())
        for values, gradient, mean, square in zip(
            parameters, gradients, means, squares, strict=True
        ):
            mean += _MEAN_RATE * (gradient - mean) + _TINY
            square += _SQUARE_RATE * (gradient**2 - square) + _TINY
            values -= rate * (mean / np.sqrt(square) + decay * values)
    return network
