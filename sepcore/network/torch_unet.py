"""The mask network in PyTorch, which can give its gradients. Only training imports this."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from sepcore.base.arrays import FloatArray
from sepcore.network.layout import CHANNELS, DILATIONS, LAYERS


class TorchUNet:
    """The same function as `UNet`, of tensors that can be trained.

    Parameters
    ----------
    weights, biases : sequence of arrays
        One for each of `LAYERS`. They are copied.
    """

    def __init__(self, weights: Sequence[FloatArray], biases: Sequence[FloatArray]) -> None:
        self.parameters = [
            torch.tensor(np.asarray(values, np.float32), requires_grad=True)
            for values in (*weights, *biases)
        ]
        pairs = zip(self.parameters[: len(LAYERS)], self.parameters[len(LAYERS) :], strict=True)
        self._layers = dict(zip(LAYERS, pairs, strict=True))

    def __call__(self, features: Tensor) -> Tensor:
        """The masks' log odds (batch, frames, rows, 2), for features (batch, frames, rows, 7)."""
        x = self._convolve("enter", features.permute(0, 3, 1, 2), stride=2)
        skips = []
        for level in range(len(CHANNELS)):
            if level:
                skips.append(x)
                x = self._convolve(f"down {level}", x.relu(), stride=2)
            x = self._block(f"encoder {level}", x)
        x = x + self._context(x)
        for level in reversed(range(len(CHANNELS))):
            x = self._block(f"decoder {level}", x)
            if level:
                x = skips.pop() + _unfolded(self._convolve(f"up {level}", x.relu()))
        return _unfolded(self._convolve("leave out", x.relu())).permute(0, 2, 3, 1)

    def _convolve(self, name: str, x: Tensor, stride: int = 1) -> Tensor:
        weights, bias = self._layers[name]
        return functional.conv2d(x, weights, bias, stride, (weights.shape[-1] - stride) // 2)

    def _dense(self, name: str, x: Tensor) -> Tensor:
        return functional.linear(x, *self._layers[name])

    def _along_frequency(self, name: str, x: Tensor) -> Tensor:
        weights, bias = self._layers[name]
        return torch.baddbmm(bias[:, None], weights.expand(len(x), -1, -1), x)

    def _block(self, name: str, x: Tensor) -> Tensor:
        inner = self._convolve(f"{name} near in", x.relu()).relu_()
        x = (x + self._convolve(f"{name} near out", inner)).permute(0, 2, 3, 1)
        inner = self._along_frequency(f"{name} far in", x.flatten(0, 1)).relu_()
        return (x + self._along_frequency(f"{name} far out", inner).view_as(x)).permute(0, 3, 1, 2)

    def _context(self, x: Tensor) -> Tensor:
        squeezed = self._convolve("squeeze", x.relu()).permute(0, 2, 3, 1)
        summary = self._dense("summarise", squeezed.flatten(2))
        for step in DILATIONS:
            padded, count = functional.pad(summary.relu(), (0, 0, step, step)), summary.shape[1]
            taps = [padded[:, tap * step : tap * step + count] for tap in range(3)]
            summary = summary + self._dense(f"compare {step} out", torch.cat(taps, dim=2))
        spread = self._dense("spread", summary.relu()).view_as(squeezed)
        return self._convolve("widen out", spread.permute(0, 3, 1, 2))


def _unfolded(x: Tensor) -> Tensor:
    """Each point's channels shared out among the 2 × 2 points that it stands for."""
    batch, _, frames, rows = x.shape
    parts = x.permute(0, 2, 3, 1).reshape(batch, frames, rows, 2, 2, -1)
    return parts.transpose(2, 3).reshape(batch, 2 * frames, 2 * rows, -1).permute(0, 3, 1, 2)
