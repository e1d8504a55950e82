"""How the mask network and the source/filter model help each other (notebook 09).

The constants were tuned on artists that were left out of the training; docs/hybrid.md has the
trials.
"""

from __future__ import annotations

from sepcore.base.arrays import FloatArray
from sepcore.hybrid.features import TRANSFORM

TRACKED_TRUST = 0.5  # the model's share of the mask in a frame where the tracker has found a note
GIVEN_TRUST = 0.7  # and where the user has given one
_KEPT_MUSIC = 0.25  # of its amplitude, so the tracker can still find a singer whom the network lost


def enhanced(samples: FloatArray, mask: FloatArray) -> FloatArray:
    """The mixture with the network's music turned down by 12 dB, for the tracker to hear.

    Y = (0.25 + 0.75 · G) · X    (ours; notebook 09)

    Parameters
    ----------
    samples : (1, samples)
        The mixture on the singer's axis, at 16 kHz.
    mask : (bins, frames)
        G, the network's mask for that axis.

    Returns
    -------
    clearer : (1, samples)
        The signal whose spectrogram is Y.
    """
    return _KEPT_MUSIC * samples + (1 - _KEPT_MUSIC) * TRANSFORM.apply_mask(samples, mask)


def blended(network: FloatArray, model: FloatArray, trust: FloatArray) -> FloatArray:
    """A weighted mean of the two masks, which is the network's alone where the trust is 0.

    G = (1 − λ(t)) · G_network + λ(t) · G_model    (ours; notebook 09)

    Parameters
    ----------
    network, model : (..., bins, frames)
        The network's mask, and the Wiener mask of the source/filter model.
    trust : (frames,)
        λ, from 0 to 1.

    Returns
    -------
    mask : (..., bins, frames)
        G, from 0 to 1.

    Examples
    --------
    >>> import numpy as np
    >>> blended(np.array([[0.5, 0.5]]), np.array([[1.0, 0]]), np.array([0.5, 0])).tolist()
    [[0.75, 0.5]]
    """
    mask = model - network
    mask *= trust
    mask += network
    return mask
