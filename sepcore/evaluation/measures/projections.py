"""The least-squares fits of estimates by filtered true sources, on which all BSS Eval rests.

The fits follow from correlations alone, and those add up over blocks. So no whole signal is ever
copied, and memory does not grow with a song's length.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sepcore.base.arrays import FloatArray, blocks
from sepcore.base.checks import check_audio
from sepcore.errors import SepcoreError

Sources = FloatArray | Sequence[FloatArray]
TAPS = 512  # samples in each allowed filter: BSS Eval's convention, so scores match other programs
_FFT = 16_384  # samples in a block of the correlations: chosen so that the taps are a small part
# Shares of the Gram matrix's diagonal that are added to it, tried in turn. None comes first: where
# a coder has emptied the top of the spectrum, even 1e-14 moves a frame's SIR by 0.1 dB.
_RIDGES = (0, 1e-15, 1e-14, 1e-12, 1e-10, 1e-8)


class Fit(NamedTuple):
    """The best fit to each target by some true channels.

    Attributes
    ----------
    filters : (true channels, taps, targets)
        What each true channel goes through on its way to each target.
    energies : (targets,)
        The energy of each fit.
    """

    filters: FloatArray
    energies: FloatArray


@dataclass(frozen=True)
class Projections:
    """Fits to the targets, which are each estimated channel and then each channel of the mixture.

    Attributes
    ----------
    signals : list of (samples,)
        Every true channel, source by source, and then every estimated one.
    n_channels : int
        The channels of one source.
    true_energies : (true channels,)
    energies : (targets,)
    cross : (true channels, targets)
        The inner product of each true channel with each target.
    on_all : Fit
        By the channels of all the sources.
    on_own : list of Fit
        By those of each source alone.
    """

    signals: list[FloatArray]
    n_channels: int
    true_energies: FloatArray
    energies: FloatArray
    cross: FloatArray
    on_all: Fit
    on_own: list[Fit]


def check_sources(estimates: Sources, references: Sources) -> tuple[Sources, Sources]:
    """Both as lists of (channels, samples), all of one shape."""
    found = [np.atleast_2d(check_audio("each estimate", y)) for y in estimates]
    true = [np.atleast_2d(check_audio("each reference", y)) for y in references]
    if not true or len(found) != len(true) or len({y.shape for y in found + true}) != 1:
        raise SepcoreError("BSS Eval needs one estimate for each reference, all of one shape")
    return found, true


def project(estimates: Sources, references: Sources) -> Projections:
    """Fit the estimates, and the references' sum, with filters that hold for the whole signal."""
    estimates, references = check_sources(estimates, references)
    n_sources, n_channels = len(references), len(references[0])
    n_rows = n_sources * n_channels
    signals = [channel for source in (*references, *estimates) for channel in source]
    lagged, products = _correlations(signals, n_rows)
    gram = _gram(lagged[:, :n_rows])
    # Columns: each estimated channel, then each channel of the mixture, as sums of `signals`.
    mixing = np.vstack(
        [np.tile(np.eye(n_channels), (n_sources, 1)), np.zeros((n_rows, n_channels))]
    )
    columns = np.hstack([np.eye(2 * n_rows)[:, n_rows:], mixing])
    targets = np.einsum("ajk,jc->akc", lagged, columns).reshape(n_rows * TAPS, -1)
    return Projections(
        signals,
        n_channels,
        true_energies=np.diag(products)[:n_rows],
        energies=np.diag(columns.T @ products @ columns),
        cross=(products @ columns)[:n_rows],
        on_all=_fit(gram, targets),
        on_own=[_fit(gram[own, own], targets[own]) for own in blocks(len(gram), n_channels * TAPS)],
    )


def _correlations(signals: list[FloatArray], n_rows: int) -> tuple[FloatArray, FloatArray]:
    """Σₙ a(n)·b(n + lag) for the first `n_rows` signals a and all b; and all products at lag 0."""
    from scipy import fft

    spectra = np.zeros((n_rows, len(signals), _FFT // 2 + 1), complex)
    products = np.zeros((len(signals), len(signals)))
    for block in blocks(len(signals[0]), _FFT - TAPS):
        ahead = np.array([y[block.start : block.stop + TAPS] for y in signals], float)
        own = ahead[:, : block.stop - block.start]
        spectra += fft.rfft(own[:n_rows], _FFT).conj()[:, None] * fft.rfft(ahead, _FFT)
        products += own @ own.T
    return fft.irfft(spectra)[..., :TAPS], products


def _gram(lagged: FloatArray) -> FloatArray:
    from scipy.linalg import toeplitz

    rows = range(len(lagged))
    return np.block([[toeplitz(lagged[a, b], lagged[b, a]) for b in rows] for a in rows])


def _fit(gram: FloatArray, targets: FloatArray) -> Fit:
    """G⁻¹d and dᵀG⁻¹d for each column d. A small ridge copes with silent or identical channels."""
    from scipy import linalg

    for ridge in _RIDGES:
        loaded = gram.copy().T  # the same matrix, in the order that LAPACK works on in place
        np.fill_diagonal(loaded, (1 + ridge) * np.diag(gram) + (np.diag(gram) == 0))
        try:
            factor = linalg.cholesky(loaded, lower=True, overwrite_a=True, check_finite=False)
        except linalg.LinAlgError:
            continue
        half = linalg.solve_triangular(factor, targets, lower=True, check_finite=False)
        filters = linalg.solve_triangular(factor, half, trans="T", lower=True, check_finite=False)
        return Fit(filters.reshape(-1, TAPS, targets.shape[1]), (half**2).sum(axis=0))
    raise SepcoreError("BSS Eval cannot resolve these references: they are numerically singular")
