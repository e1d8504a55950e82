"""From a recording to the network's masks: where the singer stands, and then block by block."""

from __future__ import annotations

import numpy as np

from sepcore.base.arrays import ComplexArray, FloatArray, blocks
from sepcore.base.progress import SILENT, Progress
from sepcore.modelling.probability import sigmoid
from sepcore.network.features import (
    FEATURE_NAMES,
    REACH,
    TRANSFORM,
    input_features,
    to_bins,
)
from sepcore.network.layout import N_MASKS
from sepcore.network.unet import UNet

_BLOCK_FRAMES = 2048  # 33 s: bounds the memory. It and the margin are whole steps of every level.
_MARGIN = 128  # frames around a block: more than the network looks ahead or back
_TINY = 1e-20  # stands in for the power of silence in a division

# Finding the singer. These were chosen and not derived.
_SAMPLE_FRAMES = 160  # in each sample of the song: as long as the network's training mixtures
_SAMPLED_SHARE, _LEAST_SAMPLES = 0.2, 5
_SURENESS = 4  # the power of the mask that weighs a bin, so that doubtful ones hardly count
_MIXTURE_WEIGHT = 0.002  # of every bin: where no voice is found, the mixture's own axis wins
_CENTRE_SHARE = 0.97  # of the voice's power: if the centre has this much, the singer is there


def axis_masks(on_axes: FloatArray, unet: UNet, progress: Progress = SILENT) -> FloatArray:
    """The voice's share of each bin, on the singer's axis and across it.

    G = sigmoid(network(features of the spectrogram))    (ours; notebook 09)

    A long recording goes through in blocks, whose margins are so wide that the masks are those of
    a single pass.

    Parameters
    ----------
    on_axes : (axes, samples)
        The mixture at 16 kHz, with the singer's axis first: `singers_axes(y, unet) @ y`.
    unet : UNet
        The network, such as `shipped_unet()`.
    progress : Progress, optional
        Is told the share of the work that is done.

    Returns
    -------
    masks : (axes, bins, frames)
        G under `TRANSFORM`, from 0 to 1. All axes but the first have the same.

    Examples
    --------
    >>> from sepcore.network import shipped_unet
    >>> hiss = np.random.default_rng(0).standard_normal((1, 16_000))
    >>> masks = axis_masks(hiss, shipped_unet())
    >>> masks.shape, bool(masks.mean() < 0.2)
    ((1, 513, 66), True)
    """
    n_frames = TRANSFORM.n_frames(on_axes.shape[1])
    masks = np.empty((len(on_axes), n_frames, TRANSFORM.n_bins), np.float32)
    parts = list(blocks(n_frames, _BLOCK_FRAMES))
    for index in progress.steps(len(parts)):
        seen = _widened(parts[index], _MARGIN, n_frames)
        heard = _widened(seen, REACH, n_frames)
        features = input_features(_spectra(on_axes, heard))[_within(seen, heard)]
        shares = sigmoid(unet(features)[_within(parts[index], seen)])
        for axis, mask in enumerate(masks):
            mask[parts[index]] = to_bins(shares[..., min(axis, N_MASKS - 1)])
    return masks.swapaxes(1, 2)


def singers_axes(samples: FloatArray, unet: UNet) -> FloatArray:
    """The weights on the channels that catch most of the voice, and those across them.

    The network first hears samples of the song as if they were mono. With its mask G and the
    channels X of each bin, the singer's axis is the first eigenvector of

    C = Σ (G⁴ + 0.002) · Re(X Xᴴ)    (ours; notebook 09)

    If the centre holds nearly as much of the voice, it is taken instead, since most singers are
    exactly there.

    Parameters
    ----------
    samples : (channels, samples)
        The mixture at 16 kHz.
    unet : UNet
        The network, such as `shipped_unet()`.

    Returns
    -------
    axes : (axes, channels)
        An orthogonal matrix. Its first row is (1, 1) / √2 for a singer in the centre, (1, 0) for
        one on the left, and (1, −1) / √2 for one in antiphase.

    Examples
    --------
    >>> from sepcore.network import shipped_unet
    >>> hiss = np.random.default_rng(0).standard_normal(16_000)
    >>> singers_axes(np.outer([0.8, -0.6], hiss), shipped_unet())[0].round(2)
    array([ 0.8, -0.6], dtype=float32)
    """
    n_channels = len(samples)
    if n_channels == 1:
        return np.ones((1, 1), np.float32)
    covariance = np.zeros((n_channels, n_channels))
    for frames in _sampled(TRANSFORM.n_frames(samples.shape[1])):
        spectra = _spectra(samples, frames)
        features = input_features(spectra)
        features[..., FEATURE_NAMES.index("share of the main axis")] = 0
        weights = to_bins(sigmoid(unet(features)[..., 0]) ** _SURENESS + _MIXTURE_WEIGHT)
        bins = spectra.reshape(n_channels, -1)
        covariance += ((bins * weights.ravel()) @ bins.conj().T).real
    powers, directions = np.linalg.eigh(covariance)
    centre = np.full(n_channels, n_channels**-0.5)
    centred = centre @ covariance @ centre >= _CENTRE_SHARE * powers[-1]
    main = centre if centred else directions[:, -1]
    axes = np.linalg.qr(main[:, None], mode="complete")[0].T
    return np.asarray(axes * np.where(axes[0].sum() < 0, -1, 1), np.float32)


def channel_masks(masks: FloatArray, axes: FloatArray, samples: FloatArray) -> FloatArray:
    """Each channel's mask: the mean of the axes' masks, weighted by the power that each brings it.

    G_c = Σₐ A²(a, c) · Pₐ · Gₐ / Σₐ A²(a, c) · Pₐ    (ours; notebook 09)

    Parameters
    ----------
    masks : (axes, bins, frames)
        Gₐ, as `axis_masks` gives them.
    axes : (axes, channels)
        A, as `singers_axes` gives them.
    samples : (channels, samples)
        The mixture at 16 kHz, whose power on each axis is Pₐ.

    Returns
    -------
    masks : (channels, bins, frames)
        G_c, from 0 to 1.
    """
    if len(axes) == 1:
        return masks.copy(order="K")
    found = TRANSFORM.power((axes @ samples).astype(np.float32, copy=False))
    for frames in blocks(found.shape[2], _SAMPLE_FRAMES):
        power = found[..., frames] + _TINY
        voiced, total = (np.tensordot(axes.T**2, p, 1) for p in (masks[..., frames] * power, power))
        found[..., frames] = (voiced / total).clip(0, 1)
    return found


def _sampled(n_frames: int) -> list[slice]:
    """Evenly spaced stretches of a song, or all of a short one."""
    count = max(round(_SAMPLED_SHARE * n_frames / _SAMPLE_FRAMES), _LEAST_SAMPLES)
    if count * _SAMPLE_FRAMES >= n_frames:
        return [slice(0, n_frames)]
    starts = np.linspace(0, n_frames - _SAMPLE_FRAMES, count).astype(int).tolist()
    return [slice(start, start + _SAMPLE_FRAMES) for start in starts]


def _spectra(samples: FloatArray, frames: slice) -> ComplexArray:
    """Those frames of the whole recording's spectrogram, as (channels, frames, bins)."""
    hop = TRANSFORM.hop_length
    first = max(frames.start - TRANSFORM.n_fft // hop, 0)
    spectra = TRANSFORM.forward(samples[:, first * hop : frames.stop * hop]).swapaxes(1, 2)
    return spectra[:, frames.start - first : frames.stop - first]


def _widened(frames: slice, margin: int, n_frames: int) -> slice:
    return slice(max(frames.start - margin, 0), min(frames.stop + margin, n_frames))


def _within(inner: slice, outer: slice) -> slice:
    return slice(inner.start - outer.start, inner.stop - outer.start)
