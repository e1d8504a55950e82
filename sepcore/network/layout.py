"""The layers of the mask network and their sizes, which inference and training share."""

from __future__ import annotations

from sepcore.network.features import FEATURE_NAMES, N_ROWS

# Each level has half the frames and half the rows of the one above, and more channels.
CHANNELS = (32, 48, 64)
_INNER_CHANNELS = (16, 48, 64)  # within a block; fewest where there are most points to compute
_INNER_ROWS = (48, 32, 24)  # the width of a block's dense layer along frequency
_SUMMARY_CHANNELS = 12  # of each row that go into the summary of a whole frame
_SUMMARY_SIZE = 128
DILATIONS = (1, 2, 4)  # steps of 128 ms between the taps of the layers that compare summaries
N_MASKS = 2  # for the axis that the singer is on, and for the one across it

STRIDE = 2 ** len(CHANNELS)  # frames in one step of the lowest level


def _layers() -> dict[str, tuple[int, ...]]:
    layers: dict[str, tuple[int, ...]] = {"enter": (CHANNELS[0], len(FEATURE_NAMES), 4, 4)}
    for level, channels in enumerate(CHANNELS):
        rows, inner = N_ROWS >> (level + 1), _INNER_CHANNELS[level]
        if level:
            layers[f"down {level}"] = (channels, CHANNELS[level - 1], 2, 2)
            layers[f"up {level}"] = (4 * CHANNELS[level - 1], channels, 1, 1)
        for block in (f"encoder {level}", f"decoder {level}"):
            layers[f"{block} near in"] = (inner, channels, 3, 3)
            layers[f"{block} near out"] = (channels, inner, 3, 3)
            layers[f"{block} far in"] = (_INNER_ROWS[level], rows)
            layers[f"{block} far out"] = (rows, _INNER_ROWS[level])
    flat = _SUMMARY_CHANNELS * N_ROWS // STRIDE
    layers["squeeze"] = (_SUMMARY_CHANNELS, CHANNELS[-1], 1, 1)
    layers["summarise"] = (_SUMMARY_SIZE, flat)
    for dilation in DILATIONS:
        layers[f"compare {dilation} out"] = (_SUMMARY_SIZE, 3 * _SUMMARY_SIZE)
    layers["spread"] = (flat, _SUMMARY_SIZE)
    layers["widen out"] = (CHANNELS[-1], _SUMMARY_CHANNELS, 1, 1)
    layers["leave out"] = (4 * N_MASKS, CHANNELS[0], 3, 3)
    return layers


# The shape of each layer's weights: (outputs, inputs), and a convolution's (frames, rows).
# A layer whose name ends in "out" starts at zero, so that a new block changes nothing.
LAYERS = _layers()
