"""Algorithm 1 of Durrieu 2009: the multiplicative rules 13 to 19, tiled for speed.

tests/helpers/literal/durrieu.py has the rules as the paper prints them. This gives their numbers:

- Rules 13 to 15 treat each frame alone and the others are sums over frames, so the work is done on
  tiles of frames that fit the cache, in four sweeps an iteration.
- Tiles are dealt into a fixed number of lanes, whose sums are added in order. Threads only decide
  who runs a lane, so their number cannot change the result.
- The rules commute with the normalisations, which are therefore made once, at the end.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from sepcore.base.arrays import FloatArray, IntArray
from sepcore.base.checks import MAX_ITERATIONS, check_integer
from sepcore.base.parallel import MAX_THREADS, threaded_map
from sepcore.base.progress import SILENT, Progress
from sepcore.errors import SepcoreError
from sepcore.modelling.probability import Fit
from sepcore.source_filter.model import Factors

PAN_EXPONENT = 0.3  # on the ratio, for α² and β²: undamped, rules 18 and 19 oscillate
_LEAST_PAN = 1e-10  # of a source's power: a channel that reached 0 could never be updated again
_TILE_VALUES = 130_000  # channels × frames × bins: half a megabyte, to fit the processor's cache
_KEEP_MUSIC_VALUES = 20_000_000  # 80 MB: the music's variance is recomputed if it needs more


def estimate(
    power: FloatArray,
    start: Factors,
    n_iter: int,
    *,
    fixed_filters: bool = False,
    progress: Progress = SILENT,
) -> Fit[Factors]:
    """Fit the model to a power by multiplicative updates, which is the paper's Algorithm 1.

    With S the model's variance, each parameter θ is updated by

    θ ← θ · Σ (∂S/∂θ) · P/S² / Σ (∂S/∂θ) / S    (Durrieu 2009, eqs. 13 to 19; notebook 06)

    where the sums run over channels, bins and frames. An iteration takes H_F0, H_Φ, H_M, H_Γ, W_M,
    α² and β² in turn. Their ratio is raised to the power 0.3, since the paper's square oscillates.
    The aim is a high log-likelihood, −Σ (log πS + P/S), which is eq. 10 up to a constant.

    Parameters
    ----------
    power : (channels, bins, frames)
        P, such as `Spectrogram.power`. Its mean should be near 1.
    start : Factors
        The parameters to start from, which are left unchanged. Zeros of H_F0 stay zero.
    n_iter : int
        The number of iterations.
    fixed_filters : bool
        Leave H_Γ, and so the filters W_Φ, as they are, which is what round 3 does.
    progress : Progress, optional
        Is told the share of the iterations that is done.

    Returns
    -------
    fit : Fit
        Its `model` is the normalised `Factors`. Its `history`, (n_iter,), is the log-likelihood per
        frame before each iteration, in nats.
    """
    n_iter = check_integer("n_iter", n_iter, 0, MAX_ITERATIONS)
    expected = (len(start.solo_pan), len(start.combs), start.n_frames)
    if np.shape(power) != expected:
        raise SepcoreError(f"these factors need a power of shape {expected}, not {np.shape(power)}")
    with threaded_map() as run:
        solver = _Solver(power, start, run)
        history = [solver.iterate(step == 0, not fixed_filters) for step in progress.steps(n_iter)]
    return Fit(solver.factors().normalised(), np.array(history))


class _Solver:
    """Runs the sweeps on every lane, and applies the rules that need sums over the whole song."""

    def __init__(self, power: FloatArray, start: Factors, run: Callable[..., Any]) -> None:
        from sepcore.source_filter import kernels

        self.kernels, self.start, self.run = kernels, start, run
        n_channels, n_bins, n_frames = power.shape
        n_kept = n_frames if power.size <= _KEEP_MUSIC_VALUES else 0
        rows = np.zeros((0, 0)) if start.pitch_rows is None else start.pitch_rows
        self.state = kernels.State(
            power=np.require(power.transpose(2, 0, 1), np.float32, ["C", "W"]),
            source=np.empty((n_frames, n_bins), np.float32),
            music=np.empty((n_kept, n_channels, n_bins), np.float32),
            combs=_copy(start.combs.T),
            combs_by_bin=_copy(start.combs),
            pitch_gains=_copy(start.pitch_gains.T),
            pitch_rows=np.array(rows.T, np.int32, order="C"),
            filters=_copy(start.filters.T),
            filter_gains=_copy(start.filter_gains.T),
            spectra=_copy(start.music_spectra.T),
            spectra_by_bin=_copy(start.music_spectra),
            music_gains=_copy(start.music_gains.T),
            solo_pan=_copy(start.solo_pan),
            music_pan=_copy(start.music_pan),
        )
        self.atom_gains = _copy(start.atom_gains.T)
        n_lanes = min(MAX_THREADS, 2 * -(-power.size // (2 * _TILE_VALUES)), n_frames)
        per_lane = min(-(-power.size // (n_lanes * _TILE_VALUES)), n_frames // n_lanes)
        edges = np.arange(n_lanes * per_lane + 1) * n_frames // (n_lanes * per_lane)
        self.lanes = [edges[lane * per_lane :][: per_lane + 1] for lane in range(n_lanes)]
        n_rows = 2 * n_channels * np.diff(edges).max()
        self.scratch_size = n_bins * max(n_rows, len(self.state.spectra), len(self.state.filters))
        self.scratch: dict[int, FloatArray] = {}

    def iterate(self, first: bool, with_filters: bool) -> float:
        """Apply each rule once. Returns the log-likelihood per frame from before."""
        kernels, state, atoms = self.kernels, self.state, self.start.atoms
        costs, sums = zip(*self._sweep(kernels.sweep_gains, first, with_filters), strict=True)
        if with_filters:  # rule 16
            total = np.sum(sums, axis=0)
            up, down = total if atoms is None else _copy(total @ atoms)
            kernels.multiply(self.atom_gains, up, down)
            state.filters[:] = self.atom_gains if atoms is None else self.atom_gains @ atoms.T
        kernels.multiply(state.spectra, *self._sums(kernels.sweep_spectra))  # rule 17
        state.spectra_by_bin[:] = state.spectra.T
        n_frames, n_channels, n_bins = state.power.shape
        if n_channels > 1:
            _update_pan(state.solo_pan, *self._sums(kernels.sweep_solo_pan))  # rule 18
            _update_pan(state.music_pan, *self._sums(kernels.sweep_music_pan))  # rule 19
        return float(-sum(costs) / n_frames - n_channels * n_bins * np.log(np.pi))

    def factors(self) -> Factors:
        return replace(
            self.start,
            atom_gains=self.atom_gains.T,
            pitch_gains=self.state.pitch_gains.T,
            filter_gains=self.state.filter_gains.T,
            music_spectra=self.state.spectra.T,
            music_gains=self.state.music_gains.T,
            solo_pan=self.state.solo_pan,
            music_pan=self.state.music_pan,
        )

    def _sums(self, sweep: Callable[..., Any]) -> Any:
        return sum(self._sweep(sweep))

    def _sweep(self, sweep: Callable[..., Any], *flags: bool) -> Any:
        def on_lane(edges: IntArray) -> Any:
            # Each thread reuses its buffers, since fresh memory would miss the cache.
            if (thread := threading.get_ident()) not in self.scratch:
                self.scratch[thread] = np.empty((3, self.scratch_size), np.float32)
            return sweep(self.state, edges, self.scratch[thread], *flags)

        return list(self.run(on_lane, self.lanes))


def _update_pan(pan: FloatArray, up: FloatArray, down: FloatArray) -> None:
    ratio = np.divide(up, down, out=np.ones_like(up), where=down > 0)
    np.maximum(pan * ratio**PAN_EXPONENT, _LEAST_PAN, out=pan)


def _copy(matrix: Any) -> FloatArray:
    return np.array(matrix, np.float32, order="C")
