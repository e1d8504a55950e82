"""The mask network's weights, and its forward pass in numpy (notebook 09)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from sepcore.base.arrays import FloatArray, blocks
from sepcore.errors import SepcoreError
from sepcore.modelling.model_file import resolve_model, storable
from sepcore.network.features import FEATURE_NAMES, N_ROWS
from sepcore.network.layout import CHANNELS, DILATIONS, LAYERS, STRIDE

_SHIPPED = Path(__file__).parents[1] / "data" / "models" / "network.npz"
_BLOCK_POINTS = 2048  # that go through a convolution together, so that they stay in the cache


@storable("mask-network")
@dataclass(frozen=True, repr=False)
class UNet:
    """A convolutional network that maps a spectrogram's features to the log odds of the voice.

    It halves the picture three times, to see ever more of it at once, and doubles it three times
    again, adding back the detail of each size. Call it on `input_features` (ours; notebook 09).

    Attributes
    ----------
    weights : tuple of arrays
        One for each layer, in the order and the shapes of `LAYERS`.
    biases : tuple of (outputs,)
        What each layer adds to its outputs.
    credit : str
        Whose recordings it was trained on, and under which licences.
    """

    weights: tuple[FloatArray, ...]
    biases: tuple[FloatArray, ...]
    credit: str = ""

    def __post_init__(self) -> None:
        shapes = [*LAYERS.values(), *(shape[:1] for shape in LAYERS.values())]
        if [np.shape(values) for values in (*self.weights, *self.biases)] != shapes:
            raise SepcoreError("the network's layers do not have the sizes that this release uses")
        if not all(np.isfinite(values).all() for values in (*self.weights, *self.biases)):
            raise SepcoreError("the network's weights must be finite")

    def __repr__(self) -> str:
        return f"<UNet of {sum(w.size for w in (*self.weights, *self.biases)):,} weights>"

    def __call__(self, features: FloatArray) -> FloatArray:
        """The log odds (frames, rows, 2) of each axis, for features (frames, rows, 7)."""
        if features.shape[1:] != (N_ROWS, len(FEATURE_NAMES)):
            raise SepcoreError(
                f"the network takes (frames, {N_ROWS}, {len(FEATURE_NAMES)}) features, "
                f"not {features.shape}"
            )
        whole = np.pad(features.astype(np.float32), ((0, -len(features) % STRIDE), (0, 0), (0, 0)))
        x = self._convolve("enter", whole, stride=2)
        skips = []
        for level in range(len(CHANNELS)):
            if level:
                skips.append(x)
                x = self._convolve(f"down {level}", _relu(x), stride=2)
            x = self._block(f"encoder {level}", x)
        x = x + self._context(x)
        for level in reversed(range(len(CHANNELS))):
            x = self._block(f"decoder {level}", x)
            if level:
                x = skips.pop() + _unfolded(self._convolve(f"up {level}", _relu(x)))
        return _unfolded(self._convolve("leave out", _relu(x)))[: len(features)]

    @cached_property
    def _layers(self) -> dict[str, tuple[FloatArray, FloatArray]]:
        """The weights in single precision, with a convolution's as (frames, rows, in, out)."""
        return {
            name: (
                np.ascontiguousarray(w.transpose(2, 3, 1, 0) if w.ndim == 4 else w.T, np.float32),
                np.asarray(bias, np.float32),
            )
            for name, w, bias in zip(LAYERS, self.weights, self.biases, strict=True)
        }

    def _convolve(self, name: str, x: FloatArray, stride: int = 1) -> FloatArray:
        """Each patch of (frames, rows, channels), laid out in a line, times the weights."""
        weights, bias = self._layers[name]
        size, n_outputs = len(weights), len(bias)
        if margin := (size - stride) // 2:
            x = np.pad(x, ((margin, margin), (margin, margin), (0, 0)))
        windows = np.lib.stride_tricks.sliding_window_view(x, (size, size), axis=(0, 1))
        patches = windows[::stride, ::stride].transpose(0, 1, 3, 4, 2)
        output = np.empty((*patches.shape[:2], n_outputs), np.float32)
        matrix = weights.reshape(-1, n_outputs)
        for frames in blocks(len(output), max(_BLOCK_POINTS // output.shape[1], 1)):
            lines = output[frames].reshape(-1, n_outputs)
            np.matmul(patches[frames].reshape(len(lines), -1), matrix, out=lines)
            lines += bias
        return output

    def _dense(self, name: str, x: FloatArray) -> FloatArray:
        weights, bias = self._layers[name]
        return np.asarray(x @ weights + bias)

    def _along_frequency(self, name: str, x: FloatArray) -> FloatArray:
        weights, bias = self._layers[name]
        return np.asarray(weights.T @ x + bias[:, None])

    def _block(self, name: str, x: FloatArray) -> FloatArray:
        """Add what the nearby points say, and then what the far rows say, such as harmonics."""
        inner = _relu(self._convolve(f"{name} near in", _relu(x)))
        x = x + self._convolve(f"{name} near out", inner)
        inner = _relu(self._along_frequency(f"{name} far in", x))
        return np.asarray(x + self._along_frequency(f"{name} far out", inner))

    def _context(self, x: FloatArray) -> FloatArray:
        """Sum up each moment's whole spectrum, and compare it with those a second around."""
        squeezed = self._convolve("squeeze", _relu(x))
        summary = self._dense("summarise", squeezed.reshape(len(x), -1))
        for step in DILATIONS:
            padded = np.pad(_relu(summary), ((step, step), (0, 0)))
            taps = [padded[tap * step : tap * step + len(x)] for tap in range(3)]
            summary = summary + self._dense(f"compare {step} out", np.hstack(taps))
        spread = self._dense("spread", _relu(summary)).reshape(squeezed.shape)
        return self._convolve("widen out", spread)


@cache
def shipped_unet() -> UNet:
    """The mask network that ships with the package.

    Returns
    -------
    network : UNet
        The same object at every call. docs/models.md lists its training audio.
    """
    return resolve_model(_SHIPPED, UNet)


def untrained(rng: np.random.Generator) -> UNet:
    """A network with random weights, of the size that keeps each layer's output near 1."""
    weights = [
        rng.standard_normal(shape, np.float32)
        * np.float32(0 if name.endswith("out") else np.prod(shape[1:]) ** -0.5)
        for name, shape in LAYERS.items()
    ]
    return UNet(tuple(weights), tuple(np.zeros(len(w), np.float32) for w in weights))


def _relu(x: FloatArray) -> FloatArray:
    return np.asarray(np.maximum(x, 0))


def _unfolded(x: FloatArray) -> FloatArray:
    """Each point's channels shared out among the 2 × 2 points that it stands for."""
    frames, rows, _ = x.shape
    return x.reshape(frames, rows, 2, 2, -1).swapaxes(1, 2).reshape(2 * frames, 2 * rows, -1)
