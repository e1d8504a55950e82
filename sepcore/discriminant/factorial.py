"""The paper's baseline: one GMM for each source, decoded together (Emiya 2009, section 2.2)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.checks import check_power
from sepcore.spectral_gmm.model import SpectralGMM, combine, sparse_posteriors
from sepcore.spectral_gmm.training import train_gmm


def train_sources(
    powers: Sequence[FloatArray], n_states: int, *, seed: int = 0
) -> list[SpectralGMM]:
    """Learn one spectral GMM for each source, for the paper's baseline.

    This is `spectral_gmm.train_gmm` on each in turn (Emiya 2009, Algorithm 1; notebook 05).

    Parameters
    ----------
    powers : sequence of (bins, frames) or (channels, bins, frames)
        The power of each source, scaled so that their sum is at the reference level. Channels are
        averaged.
    n_states : int
        Q, the number of states in each model.
    seed : int
        Fixes the random start of k-means.

    Returns
    -------
    list of SpectralGMM
        The models, in the order of `powers`.
    """
    mono = (power.mean(axis=0) if power.ndim == 3 else power for power in powers)
    return [train_gmm(power, n_states, seed=seed).model for power in mono]


def wiener_filters(models: Sequence[SpectralGMM]) -> FloatArray:
    """Each source's Wiener gain in each state of the factorial GMM.

    Wₛₖ(f) = σ²ₛₖ(f) / Σₛ σ²ₛₖ(f)    (Emiya 2009, eq. 4; notebook 05)

    Here σ²ₛₖ is the PSD of the state that source s has in the combination k.

    Parameters
    ----------
    models : sequence of SpectralGMM
        One model for each source, all with the same number of bins.

    Returns
    -------
    filters : (sources, states, bins)
        The gains, which sum to 1 over the sources. The states are in the order of
        `spectral_gmm.combine`.
    """
    states = np.indices([model.n_states for model in models]).reshape(len(models), -1)
    psds = np.stack([model.psds[own] for model, own in zip(models, states, strict=True)])
    return np.asarray(psds / psds.sum(axis=0))


def factorial_masks(power: FloatArray, models: Sequence[SpectralGMM]) -> FloatArray:
    """The baseline's masks: `spectral_gmm.wiener_mask` for any number of sources.

    Gₛ(f, t) = Σₖ γₖ(t) · Wₛₖ(f), with the W of `wiener_filters`
    (Emiya 2009, Algorithm 2, eq. 3 and 4; notebook 05)

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    models : sequence of SpectralGMM
        One model for each source, as `train_sources` gives them.

    Returns
    -------
    masks : (sources, bins, frames)
        Gₛ, from 0 to 1. They sum to 1 over the sources.
    """
    return weigh_filters(power, combine(*models), wiener_filters(models))


def weigh_filters(power: FloatArray, states: SpectralGMM, filters: FloatArray) -> FloatArray:
    """Average the states' filters in each frame, weighted by the states' posteriors.

    Gₛ(f, t) = Σₖ γₖ(t) · Wₛₖ(f)    (Emiya 2009, eq. 5; notebook 05)

    Parameters
    ----------
    power : (bins, frames)
        The mixture's power P at the reference level, as `analyse` gives it.
    states : SpectralGMM
        The model of the mixture, which gives the posteriors γₖ(t).
    filters : (sources, states, bins)
        Wₛₖ(f), each state's mask for each source that is wanted.

    Returns
    -------
    masks : (sources, bins, frames)
        Gₛ, the mask of each of those sources.
    """
    gamma, _ = sparse_posteriors(check_power(power, states.n_bins), states)
    return np.stack([gamma @ each.astype(gamma.dtype) for each in filters]).swapaxes(1, 2)
