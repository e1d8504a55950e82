"""A small case for the mask network. Run this file, with PyTorch, to store its output anew."""

from pathlib import Path

import numpy as np

from sepcore.network import UNet
from sepcore.network.layout import LAYERS

STORED = Path(__file__).parents[1] / "network" / "torch_output.npy"
EVERY = 37  # only these outputs are stored; it shares no factor with any size


def scrambled(shape, salt):
    """Numbers from −1 to 1 by integer arithmetic, which no release of numpy can change."""
    counts = np.arange(np.prod(shape)) + 1000 * salt
    return (counts * counts % 10_007 * counts % 10_007 / 5003 - 1).reshape(shape).astype("f")


def case():
    """A network in which every layer counts, and an input longer than its widest comparison."""
    shapes = list(LAYERS.values())
    weights = [scrambled(s, n) * np.prod(s[1:]) ** -0.5 * 1.5 for n, s in enumerate(shapes, 1)]
    biases = [scrambled(s[:1], n) / 5 for n, s in enumerate(shapes, 1)]
    return UNet(tuple(weights), tuple(biases)), scrambled((72, 320, 7), 0)


def by_torch(unet, features):
    import torch

    from sepcore.network.torch_unet import TorchUNet

    return (
        TorchUNet(unet.weights, unet.biases)(torch.from_numpy(features)[None])[0].detach().numpy()
    )


if __name__ == "__main__":
    np.save(STORED, by_torch(*case()).ravel()[::EVERY])
