"""One step of the mask network's training, in PyTorch: the loss and the update of the weights."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import torch
from torch import Tensor

from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.network.features import input_features, to_rows
from sepcore.network.torch_unet import TorchUNet

# These were chosen and not derived.
_ERROR_FLOOR = 0.004  # of the mixture's energy (−24 dB): a smaller error earns little more
_ABSOLUTE_WEIGHT = 15  # dB for an absolute error as large as the mixture; it minds the quiet bins
_ROOT_FLOOR = 1e-6  # of the mean power, since the square root is infinitely steep at 0
_MOMENTUM = 0.92
_DECAY = 0.05  # pulls each weight toward 0, by this much of the step size
_MAX_GRADIENT = 150  # the norm at which one example's gradient is cut, so none outvotes its batch
_STEP_RMS = 0.2  # of a step's elements, in step sizes: about that of Adam
# x ← a·x + b·x³ + c·x⁵, five times, brings every singular value near 1 (Jordan et al. 2024).
_POLYNOMIAL, _N_ITERATIONS = (3.4445, -4.7750, 2.0315), 5
_TINY = 1e-12  # stands in for 0 in a division


class Learner:
    """A network in training, with the running mean of its gradients.

    The update is Muon (Jordan et al. 2024): each layer's mean gradient is replaced by the nearest
    matrix whose singular values are all 1, so that rare directions are learned as fast as common
    ones. PyTorch's own computes in bfloat16, which most processors are slow at.

    Parameters
    ----------
    weights, biases : sequence of arrays
        Where the network starts.
    momenta : sequence of arrays
        The running mean for each of the weights, and then for each of the biases.
    """

    def __init__(
        self,
        weights: Sequence[FloatArray],
        biases: Sequence[FloatArray],
        momenta: Sequence[FloatArray],
    ) -> None:
        self._network = TorchUNet(weights, biases)
        self._momenta = [torch.tensor(values) for values in momenta]

    def step(self, examples: Iterable[tuple[ComplexArray, ComplexArray]], size: float) -> float:
        """Learn from spectra of (voice, mixture), and return their mean loss."""
        parameters, losses = self._network.parameters, []
        gradients = [torch.zeros_like(values) for values in parameters]
        # One example at a time is as fast on a processor, and its layers stay in the cache.
        for voice, mixture in examples:
            log_odds = self._network(torch.from_numpy(input_features(mixture))[None])[0]
            loss = separation_loss(log_odds.sigmoid().permute(2, 0, 1), voice, mixture)
            own = torch.autograd.grad(loss, parameters)
            norm = float(torch.stack([part.norm() for part in own]).norm())
            for total, part in zip(gradients, own, strict=True):
                total.add_(part, alpha=_MAX_GRADIENT / max(norm, _MAX_GRADIENT))
            losses.append(loss.item())
        with torch.no_grad():
            for values, gradient, mean in zip(parameters, gradients, self._momenta, strict=True):
                mean.lerp_(gradient, 1 - _MOMENTUM)
                direction = evened_out(gradient.lerp(mean, _MOMENTUM))
                values.mul_(1 - size * _DECAY).sub_(direction, alpha=size)
        return float(np.mean(losses))

    def state(self) -> tuple[tuple[FloatArray, ...], tuple[FloatArray, ...]]:
        """Copies of the weights followed by the biases, and of their momenta."""
        parameters = tuple(values.detach().numpy().copy() for values in self._network.parameters)
        return parameters, tuple(values.numpy().copy() for values in self._momenta)


def separation_loss(masks: Tensor, voice: ComplexArray, mixture: ComplexArray) -> Tensor:
    """The error of the masked mixture in dB, plus a term for its absolute size.

    With E = |V − G·X|² in each row and frame, the loss is (ours; notebook 09)

    10 · log₁₀(Σ E / Σ |X|² + 0.004) + 15 · Σ √E / Σ |X|

    The masks are (axes, frames, rows), and the spectra (axes, frames, bins).
    """
    power, shared, target = (
        torch.from_numpy(to_rows(np.ascontiguousarray((first * second.conj()).real)))
        for first, second in ((mixture, mixture), (voice, mixture), (voice, voice))
    )
    errors = (target + masks * (masks * power - 2 * shared)).sum(dim=0).relu()
    power = power.sum(dim=0) + _TINY
    floor = _ROOT_FLOOR * power.mean()
    absolute = (errors + floor).sqrt().sum() / (power + floor).sqrt().sum()
    return 10 * torch.log10(errors.sum() / power.sum() + _ERROR_FLOOR) + _ABSOLUTE_WEIGHT * absolute


def evened_out(gradient: Tensor) -> Tensor:
    """A layer's gradient with the same singular vectors, and all its singular values alike."""
    matrix = gradient.reshape(len(gradient), -1)
    tall = matrix.shape[0] > matrix.shape[1]
    x = (matrix.T if tall else matrix) / (matrix.norm() + _TINY)
    linear, cubic, quintic = _POLYNOMIAL
    for _ in range(_N_ITERATIONS):
        square = x @ x.T
        x = linear * x + (cubic * square + quintic * square @ square) @ x
    x = x * (_STEP_RMS * max(matrix.shape) ** 0.5)
    return (x.T if tall else x).reshape(gradient.shape)
