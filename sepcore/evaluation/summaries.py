"""The tables that sum up an evaluation: our own means, and those that papers publish."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.evaluation.measures.bss_frames import finite_median
from sepcore.evaluation.silent_stems import SILENT_DB, left_out_note

if TYPE_CHECKING:
    from sepcore.evaluation.results import Results

_RESAMPLINGS = 2000  # of the songs: chosen, and it leaves 50 means beyond each end of the interval
_INTERVAL_PERCENTILES = (2.5, 97.5)  # %: the ends of the customary 95 % interval
_SHORTEST_SECONDS = 1e-3  # s: keeps a baseline that takes no time from dividing by 0
_MEDIANS = {"SDR": "v4_sdr", "ISR": "v4_isr", "SIR": "v4_sir", "SAR": "v4_sar"}
# In mono, the SIR and SAR of images are those of sources.
_WEIGHTED = {"GNSDR": "source_nsdr", "GSIR": "sir", "GSAR": "sar", "gain-only GNSDR": "nsdr"}


def mean_table(results: Results, source: str) -> Table:
    """What `Results.summary` returns."""
    silent = _songs_with_a_silent_stem(results)
    rows, gaps, has_intervals = [], [], False
    for method in results.methods:
        cells: list[Cell] = [method, len(results.values(method))]
        for measure in ("nsdr", "sdr", "sir", "sar"):
            by_song = results.values(method, measure, source)
            scores = [score for song, score in by_song.items() if song not in silent]
            mean, low, high = bootstrap(scores)
            count = np.count_nonzero(np.isfinite(scores))
            interval = f" [{low:.1f}, {high:.1f}]" if count > 1 else ""
            cells.append(f"{mean:.1f}{interval}" if count else "n/a")
            has_intervals |= bool(interval)
            if count < len(scores):
                gaps.append(f"{len(scores) - count} for {method}'s {measure.upper()}")
        seconds, duration = (
            sum(results.values(method, measure).values()) for measure in ("seconds", "duration")
        )
        speed = None if np.isnan(seconds) else round(duration / max(seconds, _SHORTEST_SECONDS))
        rows.append([*cells, speed])
    title = f"{source.capitalize()}: mean dB{' [95 % interval]' if has_intervals else ''}"
    columns = ["method", "songs", "NSDR", "SDR", "SIR", "SAR", "× real time"]
    return Table(columns, rows, _caption(title, results, silent, gaps))


def median_table(results: Results, source: str) -> Table:
    """What `Results.medians` returns."""
    rows: list[list[Cell]] = []
    gaps = []
    for method in results.methods:
        scores = np.array(
            [[*results.values(method, m, source).values()] for m in _MEDIANS.values()]
        )
        count = int(np.isfinite(scores).any(axis=0).sum())
        rows.append([method, count, *(_cell(finite_median(each)) for each in scores)])
        if count < scores.shape[1]:
            gaps.append(f"{scores.shape[1] - count} for {method}")
    title = f"{source.capitalize()}: BSS Eval 4 in dB, the median over seconds and then over songs"
    return Table(["method", "songs", *_MEDIANS], rows, _caption(title, results, set(), gaps), 2)


def weighted_table(results: Results, source: str) -> Table:
    """What `Results.weighted_means` returns."""
    silent = _songs_with_a_silent_stem(results)
    rows: list[list[Cell]] = []
    gaps = []
    for method in results.methods:
        columns = [results.values(method, m, source) for m in ("duration", *_WEIGHTED.values())]
        clips = [clip for clip in columns[0] if clip not in silent]
        table = np.array([[column[clip] for clip in clips] for column in columns])
        lengths, *scores = table[:, np.isfinite(table[1])]  # a stereo song has no GNSDR
        rows.append([method, len(lengths), *(_weighted_mean(each, lengths) for each in scores)])
        if len(lengths) < len(clips):
            gaps.append(f"{len(clips) - len(lengths)} for {method}")
    title = f"{source.capitalize()}: BSS Eval 3 in dB, the mean over mono clips weighted by length"
    return Table(["method", "clips", *_WEIGHTED], rows, _caption(title, results, silent, gaps), 2)


def bootstrap(values: Sequence[float] | FloatArray, *, seed: int = 0) -> tuple[float, float, float]:
    """The mean of some scores, with an interval that shows how far it depends on the songs.

    The values are resampled 2,000 times, with replacement and to the same count. The interval holds
    the middle 95 % of the means of those resamplings.

    Parameters
    ----------
    values : (count,)
        A score for each song. Those that are not finite are left out.
    seed : int
        Fixes the random draws.

    Returns
    -------
    mean, low, high : float
        The mean and the interval's ends, in the unit of `values`. They are NaN if no value is
        finite.
    """
    known = np.array([value for value in values if np.isfinite(value)])
    if not len(known):
        return np.nan, np.nan, np.nan
    means = np.random.default_rng(seed).choice(known, (_RESAMPLINGS, len(known))).mean(axis=1)
    low, high = np.percentile(means, _INTERVAL_PERCENTILES, method="nearest")
    return float(known.mean()), float(low), float(high)


def _songs_with_a_silent_stem(results: Results) -> set[str]:
    """SDR − gSDR is the mixture's own SDR: how far one source's level is above the other's."""
    return {r.song for r in results.rows if np.isnan(r.sdr) or abs(r.sdr - r.gsdr) > SILENT_DB}


def _caption(title: str, results: Results, silent: set[str], gaps: Sequence[str]) -> str:
    notes = left_out_note(len(silent), len({row.song for row in results.rows}))
    if gaps:
        notes += f" Songs left out for having no finite score: {', '.join(gaps)}."
    if len({frozenset(results.values(method)) for method in results.methods}) > 1:
        notes += " The methods were not all scored on the same songs."
    return f"{title}.{notes}" if notes else title


def _weighted_mean(scores: FloatArray, lengths: FloatArray) -> Cell:
    """An estimate with no artefacts at all has an infinite SAR, and so has the mean."""
    with np.errstate(invalid="ignore"):
        return _cell(float(scores @ lengths / lengths.sum()))


def _cell(score: float) -> Cell:
    return None if np.isnan(score) else score
