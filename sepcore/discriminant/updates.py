"""The separation error, and updates 8 and 9 that lower it (Emiya 2009, section 3.2).

A multiplicative update is the minimum of a parabola that lies above the cost and touches it at the
current values. The paper's updates forget that activations and filters must each sum to 1. Ours
minimise the same parabola under that constraint, which subtracts one constant from the numerators
of each sum. The cost still cannot rise, and the masks stay in [0, 1] and sum to 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.errors import SepcoreError

# Three guards, all plain factors. Their sizes are our choices, far from any value that matters.
_SMALLEST_STEP = 1e-9  # no update takes a value to zero, from where it could never return
_SMALLEST_VALUE = 1e-12  # keeps activations and filters clear of the slow subnormal floats
_UNDERFLOW_MARGIN = 1e10  # a denominator under this many times the smallest float counts as zero


@dataclass(frozen=True, repr=False)
class Targets:
    """All that the error of a mask depends on, taken from the true sources.

    With Sₛ for the STFT of source s and X for their sum, the best real mask in a bin is Cₛ / P, and
    an error there counts in proportion to P (Emiya 2009, eq. 7; notebook 05).

    Attributes
    ----------
    power : (bins, frames)
        P = |X|², the mixture's power.
    cross : (sources, bins, frames)
        Cₛ = Re(Sₛ X*). It can be negative, and sums to P over the sources.
    energy : float
        The sum of |Sₛ|² over sources, bins and frames, which is the error of masks of 0.
    """

    power: FloatArray
    cross: FloatArray
    energy: float

    def scaled(self, factor: float) -> Targets:
        """The targets of the same sources at another level.

        Parameters
        ----------
        factor : float
            What the power of every source is multiplied by.

        Returns
        -------
        Targets
            New targets, with the same best masks.
        """
        return Targets(self.power * factor, self.cross * factor, self.energy * factor)

    def error(self, masks: FloatArray) -> float:
        """The squared error that masks leave in the sources' STFTs.

        Σ |Sₛ − Gₛ X|² = Σ |Sₛ|² + Σ Gₛ · (P Gₛ − 2 Cₛ)    (Emiya 2009, eq. 6 and 7; notebook 05)

        Parameters
        ----------
        masks : (sources, bins, frames)
            Gₛ, the mask of every source.

        Returns
        -------
        float
            The sum over sources, bins and frames, in the units of `power`.
        """
        return self.energy + float((masks * (self.power * masks - 2 * self.cross)).sum(dtype=float))


def targets_of(sources: ComplexArray) -> Targets:
    """Reduce the true sources to what training needs of them.

    Parameters
    ----------
    sources : (sources, bins, frames) or (sources, channels, bins, frames), complex
        The STFTs of two or more simultaneous sources, as `source_spectra` gives them.

    Returns
    -------
    Targets
        P, Cₛ and the sources' energy, each averaged over the channels.
    """
    sources = np.asarray(sources)
    if sources.ndim not in (3, 4) or len(sources) < 2 or not np.isfinite(sources).all():
        raise SepcoreError("expected finite STFTs of two or more sources: (sources, bins, frames)")
    by_frame = np.ascontiguousarray(sources.swapaxes(-1, -2))
    by_frame = by_frame.reshape(len(sources), -1, *by_frame.shape[-2:])
    mixture = by_frame.sum(axis=0)
    return Targets(
        (abs(mixture) ** 2).mean(axis=0).T,
        (by_frame * mixture.conj()).real.mean(axis=1).swapaxes(1, 2),
        float((abs(by_frame) ** 2).mean(axis=1).sum(dtype=float)),
    )


def joint_masks(activations: FloatArray, filters: FloatArray) -> FloatArray:
    """The masks that joint states make: in each frame, a weighted sum of their filters.

    Gₛ(f, t) = Σₖ Hₖ(t) · Wₛₖ(f)    (Emiya 2009, eq. 5; notebook 05)

    Parameters
    ----------
    activations : (states, frames)
        Hₖ(t), how much each state counts in each frame.
    filters : (sources, states, bins)
        Wₛₖ(f), each state's mask for each source.

    Returns
    -------
    masks : (sources, bins, frames)
        Gₛ. They sum to 1 if the activations do over the states, and the filters over the sources.
    """
    return np.asarray(activations.T @ filters).swapaxes(1, 2)


def update_activations(
    targets: Targets, activations: FloatArray, filters: FloatArray, *, constrained: bool = True
) -> FloatArray:
    """One multiplicative update of the activations, which lowers the error with fixed filters.

    Hₖ(t) ← Hₖ(t) · (Σₛ Σ_f Cₛ Wₛₖ − ν(t)) / Σₛ Σ_f P Gₛ Wₛₖ    (Emiya 2009, eq. 8; notebook 05)

    The shift ν is ours, and makes each frame's activations sum to 1. A numerator is kept just above
    0, and an activation of exactly 0 stays there.

    Parameters
    ----------
    targets : Targets
        P and Cₛ of the true sources.
    activations : (states, frames)
        Hₖ(t) so far. With the filters they give the masks Gₛ.
    filters : (sources, states, bins)
        Wₛₖ(f), each state's mask for each source.
    constrained : bool
        False sets ν = 0, which is the paper's update and does not keep the sum.

    Returns
    -------
    activations : (states, frames)
        The new values, in a new array.
    """
    numerator = (filters @ targets.cross).sum(axis=0)
    denominator = (filters @ (targets.power * joint_masks(activations, filters))).sum(axis=0)
    return _multiplicative_update(activations, numerator, denominator, constrained)


def update_filters(
    targets: Targets, activations: Any, filters: FloatArray, *, constrained: bool = True
) -> FloatArray:
    """One multiplicative update of the filters, which lowers the error with fixed activations.

    Wₛₖ(f) ← Wₛₖ(f) · (Σₜ Cₛ Hₖ − νₖ(f)) / Σₜ P Gₛ Hₖ    (Emiya 2009, eq. 9; notebook 05)

    The shift ν is ours, and makes the filters sum to 1 over the sources. A numerator is kept just
    above 0, and a filter's value of exactly 0 stays there.

    Parameters
    ----------
    targets : Targets
        P and Cₛ of the true sources.
    activations : (states, frames), dense or sparse
        Hₖ(t), how much each state counts in each frame.
    filters : (sources, states, bins)
        Wₛₖ(f) so far. With the activations they give the masks Gₛ.
    constrained : bool
        False sets ν = 0, which is the paper's update and does not keep the sum.

    Returns
    -------
    filters : (sources, states, bins)
        The new values, in a new array.
    """
    numerator = np.stack([activations @ cross.T for cross in targets.cross])
    power = targets.power.T
    denominator = np.stack([activations @ (power * (activations.T @ each)) for each in filters])
    return _multiplicative_update(filters, numerator, denominator, constrained)


def optimal_masks(sources: ComplexArray) -> FloatArray:
    """The oracle: in each bin, the non-negative masks with a sum of 1 and the least error.

    Gₛ = Cₛ / P, clipped to [0, 1], for two sources    (Emiya 2009, section 4; notebook 05)

    With more sources, one constant is subtracted from all before clipping, to keep the sum.

    Parameters
    ----------
    sources : (sources, bins, frames), complex
        The true sources' STFTs. Channels may come before the bins, and then share a mask.

    Returns
    -------
    masks : (sources, bins, frames)
        Gₛ. Where the mixture is silent, the sources get equal shares.

    Examples
    --------
    The sources are in phase in the first frame. In the second, the weaker one opposes the mixture.

    >>> import numpy as np
    >>> from sepcore.discriminant import optimal_masks
    >>> sources = np.array([[[3, 3]], [[1, -1]]], complex)
    >>> optimal_masks(sources)[:, 0].round(2).tolist()
    [[0.75, 1.0], [0.25, 0.0]]
    """
    targets = targets_of(sources)
    even = np.full_like(targets.cross, 1 / len(targets.cross))
    return _multiplicative_update(even, targets.cross, targets.power * even, constrained=True)


def _multiplicative_update(
    values: FloatArray, numerator: FloatArray, denominator: FloatArray, constrained: bool
) -> FloatArray:
    """The values times (numerator − ν) / denominator, where ν makes the first axis sum to 1.

    Without the constraint, ν is 0.
    """
    # Where the data are silent on a value, it keeps its place.
    known = denominator > np.finfo(denominator.dtype).tiny * _UNDERFLOW_MARGIN
    step_size = np.divide(values, denominator, out=np.zeros(values.shape), where=known)
    floor = _SMALLEST_STEP * values
    if not constrained:
        stepped = np.where(known, np.maximum(step_size * numerator, floor), values)
        return _floored(stepped, values)
    # ν only rises as values drop out at zero, so each pass can only remove more.
    budget, active = 1 - (values * ~known).sum(axis=0), step_size > 0
    while True:
        total = (step_size * active).sum(axis=0)
        excess = (step_size * active * numerator).sum(axis=0) - budget
        shift = excess / np.where(total > 0, total, 1)
        if not (dropped := active & (numerator < shift)).any():
            break
        active &= ~dropped
    stepped = np.where(known, np.maximum(step_size * (numerator - shift), floor), values)
    return _floored(stepped / stepped.sum(axis=0), values)


def _floored(stepped: FloatArray, values: FloatArray) -> FloatArray:
    """Keep non-zero values clear of the slow subnormal floats."""
    return np.asarray(np.maximum(stepped, _SMALLEST_VALUE) * (values > 0), values.dtype)
