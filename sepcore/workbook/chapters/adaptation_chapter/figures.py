"""Figures of notebook 03."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from sepcore.audio import segments_to_frames
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.evaluation import DetCurve
from sepcore.spectral_gmm import Deformation
from sepcore.workbook import plots
from sepcore.workbook.drawing import ACCENT, MIXTURE, MUSIC, OTHER, VOICE, label, panels, picture

SCORE_LIMITS = (-8, 11)  # nats; they hold nearly every block's score
_FEATURES = (*(f"MFCC {number}" for number in range(1, 13)), "Log energy")
_DET_LIMITS = (0.002, 0.95)  # the error rates at the ends of a DET axis, where 0 and 1 are infinite


@picture
def frame_outline(bands: FloatArray, outline: FloatArray) -> Figure:
    """Show a frame's mel bands, and what its first few MFCCs keep of them.

    Parameters
    ----------
    bands, outline : (bands,)
        The power of each band in dB, and the same when it is rebuilt from the MFCCs.

    Returns
    -------
    Picture
        Both over the bands.
    """
    figure, (ax,) = panels(height=2.4)
    numbers = np.arange(1, len(bands) + 1)
    ax.plot(numbers, bands, "o-", c=MIXTURE, ms=4, lw=0.6, label="mel bands")
    ax.plot(numbers, outline, c=ACCENT, lw=2, label="what the MFCCs keep")
    label(ax, "One frame with singing", "mel band, from low to high", "power (dB)", legend=True)
    return figure


@picture
def features(values: FloatArray, times: FloatArray, segments: FloatArray) -> Figure:
    """Show the two features of the segmenter that singing changes most in a song.

    Parameters
    ----------
    values : (39, frames)
        A song's `segmentation_features`, in standard deviations.
    times : (frames,)
        The centre of each frame, in seconds.
    segments : (count, 2)
        The start and end of each vocal segment, in seconds.

    Returns
    -------
    Picture
        Each feature over time, beside its histograms with and without singing.
    """
    vocal = segments_to_frames(segments, times)
    # A feature's mean over the song is 0, so its sum over the vocal frames measures the change.
    rows = np.argsort(-abs(values[: len(_FEATURES)] @ vocal))[:2]
    figure, axes = panels(2, 2, height=3.4, width_ratios=[4, 1], sharex="col", sharey=True)
    for row, trace, side in zip(rows, axes[::2], axes[1::2], strict=True):
        _draw_over_singing(trace, values[row], times, segments)
        trace.set_ylim(-3.5, 3.5)
        label(trace, f"{_FEATURES[row]}; the singing is shaded", plots.TIME, "standard deviations")
        for name, frames, colour in (("vocal", vocal, VOICE), ("non-vocal", ~vocal, MUSIC)):
            counts, edges = np.histogram(values[row, frames], 28, (-3.5, 3.5))
            side.stairs(counts, edges, orientation="horizontal", color=colour, lw=1.4, label=name)
        label(side, x="frames", legend=row == rows[0])
    for ax in axes:
        ax.label_outer()
    return figure


@picture
def scores_over_time(
    named: Mapping[str, FloatArray], times: FloatArray, segments: FloatArray
) -> Figure:
    """Show the segmenter's scores over the true singing.

    Parameters
    ----------
    named : mapping of str to (frames,)
        Scores in nats, by their titles.
    times : (frames,)
        The centre of each frame, in seconds.
    segments : (count, 2)
        The start and end of each vocal segment, in seconds.

    Returns
    -------
    Picture
        One plot for each, on the same scales, with a line at 0.
    """
    figure, axes = panels(len(named), height=0.6 + 1.4 * len(named), sharex=True)
    for ax, (name, scores) in zip(axes, named.items(), strict=True):
        _draw_over_singing(ax, scores, times, segments)
        ax.axhline(0, c=ACCENT)
        ax.set_ylim(SCORE_LIMITS)
        label(ax, f"The score {name}; the singing is shaded", plots.TIME, "score (nats)")
        ax.label_outer()
    return figure


def _draw_over_singing(
    ax: Any, values: FloatArray, times: FloatArray, segments: FloatArray
) -> None:
    plots.draw_segments(ax, segments, 0, 1, alpha=0.2)
    ax.plot(times, values, c=MIXTURE, lw=0.7)
    ax.margins(x=0)


@picture
def det_curves(named: Mapping[str, DetCurve]) -> Figure:
    """Show how missed vocal frames trade against false alarms, as in Ozerov 2007, Figure 5.

    The axes are normal deviates, on which Gaussian scores give a straight line.

    Parameters
    ----------
    named : mapping of str to DetCurve
        Up to four curves from `det_curve`, by their names in the legend.

    Returns
    -------
    Picture
        The curves in one plot, with the EER of each in the legend.
    """
    figure, (_, ax, _) = panels(1, 3, height=3.4, width_ratios=[1, 1.6, 1])
    for spare in figure.axes[::2]:
        spare.set_axis_off()
    for (name, curve), dash in zip(named.items(), ["--", "-", ":", "-."], strict=False):
        draw_det(ax, curve, ls=dash, label=f"{name}: EER {curve.eer:.0%}")
    ax.legend(fontsize=8, loc="upper right")
    return figure


@picture
def deformation(bent: Deformation, hz: FloatArray) -> Figure:
    """Show the filter and the gains that adapt the voice model.

    Parameters
    ----------
    bent : Deformation
        The voice's deformation, from `adapt_filters_and_gains`.
    hz : (bins,)
        The frequency of each bin, in Hz.

    Returns
    -------
    Picture
        The filter's response and each state's gain, in dB.
    """
    figure, (left, right) = panels(1, 2, height=2.6, width_ratios=[3, 2])
    left.plot(hz, plots.to_db(bent.filter), c=VOICE, lw=1)
    right.bar(np.arange(len(bent.gains)), plots.to_db(bent.gains), color=VOICE)
    label(left, "The voice's filter", plots.FREQUENCY, "response (dB)")
    label(right, "The gain of each state", "state", "gain (dB)")
    return figure


@picture
def gain_by_song(table: Table) -> Figure:
    """Show what blind adaptation gained on each song, against the singing that it took for music.

    Parameters
    ----------
    table : Table
        "Share of singing, by song", from the report "ozerov-2007". A song whose music model was not
        adapted has no share, and is left out.

    Returns
    -------
    Picture
        One mark for each song, with a ring if any of its runs gave the warning.
    """
    songs = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    songs = [song for song in songs if song["singing (%)"] is not None]
    sets = np.array([song["set"] for song in songs])
    share, gain, warned = (
        np.array([song[name] for song in songs], float)
        for name in ("singing (%)", "gain", "warned")
    )
    figure, (ax,) = panels(height=3.2)
    styles = cycle(zip("os^D", (MIXTURE, ACCENT, OTHER, "#E69F00"), strict=True))
    for name, (marker, colour) in zip(dict.fromkeys(sets), styles, strict=False):
        ax.plot(share[sets == name], gain[sets == name], marker, c=colour, ms=5, label=name)
    ax.plot(share[warned > 0], gain[warned > 0], "o", c="black", mfc="none", ms=12, label="warned")
    ax.axhline(0, c=MIXTURE, lw=0.7)
    ax.grid(alpha=0.25)
    x_label = "singing in the frames that train the music model (%)"
    label(ax, "Real songs, with no marks", x_label, "NSDR over general models (dB)")
    ax.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1), labelspacing=1)
    return figure


def deviate(rate: FloatArray | float) -> FloatArray:
    """Where an error rate lies on an axis of the DET curve."""
    return np.asarray(ndtri(np.clip(rate, *_DET_LIMITS)))


def draw_det(ax: Any, curve: DetCurve, **style: Any) -> None:
    """Draw a DET curve, with the diagonal on which both rates are equal."""
    ax.plot(deviate(curve.vfar), deviate(curve.vmer), c=MIXTURE, **style)
    ticks, ends = np.array([1, 5, 20, 50, 80]), deviate(np.array([0, 1])) + np.array([-0.05, 0])
    ax.plot(ends, ends, c="#BBBBBB", lw=0.8)
    ax.set_xticks(deviate(ticks / 100), ticks)
    ax.set_yticks(deviate(ticks / 100), ticks)
    ax.set(xlim=ends, ylim=ends)
    label(ax, "DET curve", "false alarms, VFAR (%)", "misses, VMER (%)")
