"""The best that masks made of K joint states can do, given the true sources (notebook 05)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.base.checks import MAX_ITERATIONS, MAX_STATES, check_integer, check_seed
from sepcore.base.progress import SILENT, Progress
from sepcore.discriminant.factorial import wiener_filters
from sepcore.discriminant.updates import joint_masks, targets_of, update_activations, update_filters
from sepcore.modelling.probability import Fit
from sepcore.spectral_gmm.model import SpectralGMM, combine, posteriors

MAX_JOINT_STATES = 16 * MAX_STATES  # a round limit on memory, well above the paper's 256

# The random start, in plain factors that are then scaled to sum to 1. All are our choices.
_START_EXPONENT = 8  # on uniform draws; uneven activations tell the states apart from the start
_START_OFFSET = 1e-3  # added to each activation, since an update can hardly move one near 0
_START_FILTERS = (0.1, 1)  # the range of the filters, away from 0 for the same reason


@dataclass(frozen=True, repr=False)
class JointStates:
    """The two factors from which `joint_masks` makes masks (Emiya 2009, eq. 5; notebook 05).

    Attributes
    ----------
    activations : (states, frames)
        Hₖ(t), how much each joint state counts in each frame.
    filters : (sources, states, bins)
        Wₛₖ(f), each joint state's mask for each source.
    """

    activations: FloatArray
    filters: FloatArray

    @property
    def masks(self) -> FloatArray:
        """Gₛ, the mask of every source, (sources, bins, frames)."""
        return joint_masks(self.activations, self.filters)


def joint_state_bound(
    sources: ComplexArray,
    start: int | Sequence[SpectralGMM],
    *,
    n_iter: int = 100,
    constrained: bool = True,
    seed: int = 0,
    progress: Progress = SILENT,
) -> Fit[JointStates]:
    """The best masks that K joint states can make, found with the true sources at hand.

    This is a ceiling for the practical system, not a method. It takes turns at `update_activations`
    and `update_filters`, to reach a local minimum of the error

    Σₛ Σ_f Σₜ |Sₛ(f, t) − Gₛ(f, t) X(f, t)|²    (Emiya 2009, eq. 6; notebook 05)

    Parameters
    ----------
    sources : (sources, bins, frames), complex
        Sₛ, the true sources' STFTs, as `source_spectra` gives them. Channels may come before the
        bins.
    start : int or sequence of SpectralGMM
        Either K, to begin at random values, or one GMM for each source, to begin at their masks.
        Their posteriors are mostly zeros, and zeros stay zero, so a random start often ends lower.
    n_iter : int
        How often both factors are updated. The paper takes 100.
    constrained : bool
        Whether activations and filters go on summing to 1. False gives the paper's updates.
    seed : int
        Fixes the random start.
    progress : Progress
        Is told how far the work has come.

    Returns
    -------
    Fit[JointStates]
        The two factors, and the error before each iteration. The error is a sum over all frames, in
        the units of the sources' power, and never rises.

    Examples
    --------
    The sources swap bins between two frames. One state cannot follow that, but two can.

    >>> import numpy as np
    >>> from sepcore.discriminant import joint_state_bound
    >>> sources = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]]], complex)
    >>> [round(abs(float(joint_state_bound(sources, k).history[-1])), 2) for k in (1, 2)]
    [2.0, 0.0]
    """
    targets = targets_of(sources)
    n_sources, n_bins, n_frames = targets.cross.shape
    if isinstance(start, Sequence):
        activations, filters = posteriors(targets.power, combine(*start)), wiener_filters(start)
    else:
        n_states = check_integer("the number of states", start, 1, MAX_JOINT_STATES)
        rng = np.random.default_rng(check_seed(seed))
        activations = rng.random((n_states, n_frames)) ** _START_EXPONENT + _START_OFFSET
        filters = rng.uniform(*_START_FILTERS, (n_sources, n_states, n_bins))
        activations, filters = activations / activations.sum(axis=0), filters / filters.sum(axis=0)
    activations, filters = (
        activations.astype(targets.power.dtype),
        filters.astype(targets.power.dtype),
    )
    history = []
    for _ in progress.steps(check_integer("n_iter", n_iter, 0, MAX_ITERATIONS)):
        history.append(targets.error(joint_masks(activations, filters)))
        activations = update_activations(targets, activations, filters, constrained=constrained)
        filters = update_filters(targets, activations, filters, constrained=constrained)
    return Fit(JointStates(activations, filters), np.array(history))
