"""Figures of notebook 03."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from sepcore.base.arrays import FloatArray
from sepcore.evaluation import DetCurve
from sepcore.spectral_gmm import Deformation
from sepcore.workbook import plots
from sepcore.workbook.drawing import MIXTURE, VOICE, label, panels, picture

_DET_LIMITS = (0.002, 0.95)  # the error rates at the ends of a DET axis, where 0 and 1 are infinite


@picture
def features(values: FloatArray, times: FloatArray, segments: FloatArray) -> Figure:
    """Show the segmenter's features, under a strip that marks the singing.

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
        An image with one row for each feature.
    """
    figure, (ax,) = panels()
    rows = np.arange(1, len(values) + 1)
    image = plots.draw_image(ax, values, times, rows, cmap="PRGn", vmin=-3, vmax=3)
    ax.set_yticks([7, 20, 33], ["MFCC, energy", "Δ", "ΔΔ"])
    ax.set_ylim(0.5, len(values) + 3)
    plots.draw_segments(ax, segments, 0.95, 1)
    label(ax, "The 39 features; the strip on top marks the singing", plots.TIME)
    plots.add_colour_bar(image, ax, "standard deviations")
    return figure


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
    right.bar(np.arange(1, len(bent.gains) + 1), plots.to_db(bent.gains), color=VOICE)
    label(left, "The voice's filter", plots.FREQUENCY, "response (dB)")
    label(right, "The gain of each state", "state", "gain (dB)")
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
