"""A small convolutional network that estimates the voice's mask. It is ours (notebook 09)."""

from sepcore.network.features import FEATURE_NAMES, SAMPLE_RATE, TRANSFORM, input_features
from sepcore.network.masks import axis_masks, channel_masks, singers_axes
from sepcore.network.remixing import Material
from sepcore.network.training import train_unet
from sepcore.network.unet import UNet, shipped_unet

__all__ = [
    "FEATURE_NAMES",
    "SAMPLE_RATE",
    "TRANSFORM",
    "Material",
    "UNet",
    "axis_masks",
    "channel_masks",
    "input_features",
    "shipped_unet",
    "singers_axes",
    "train_unet",
]
