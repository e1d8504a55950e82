"""Figures of notebook 01."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from sepcore.base.arrays import FloatArray
from sepcore.workbook import plots
from sepcore.workbook.drawing import ACCENT, MIXTURE, MUSIC, VOICE, label, panels, picture


@picture
def overlapping_windows(window: FloatArray, hop: int, *, count: int = 5) -> Figure:
    """The squared windows of a few frames in a row, and their sum.

    Parameters
    ----------
    window : (N,)
        The taper.
    hop : int
        The step from one frame to the next, in samples.
    count : int
        How many frames are drawn.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels(height=2.3)
    padding, total = len(window) - hop, np.zeros((count - 1) * hop + len(window))
    for start in range(0, count * hop, hop):
        places = start + np.arange(len(window))
        total[places] += window**2
        name = "each frame's squared window" if start == 0 else None
        ax.plot(places - padding, window**2, c=ACCENT, lw=1, label=name)
    ax.plot(np.arange(len(total)) - padding, total, c=MIXTURE, lw=2, label="their sum")
    ax.axvspan(-padding, 0, color="#E8E8E8", label="padding")
    ax.axvspan(len(total) - 2 * padding, len(total) - padding, color="#E8E8E8")
    label(ax, "What the inverse divides by", "sample n", "weight")
    figure.legend(loc="outside upper right", ncols=3, fontsize=8, frameon=False)
    return figure


@picture
def error_against_gain(voice_power: FloatArray, music_power: FloatArray) -> Figure:
    """For each of a few bins, the two parts of the expected error as the gain goes from 0 to 1.

    Parameters
    ----------
    voice_power, music_power : (bins,)
        The sources' variances.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(1, len(voice_power), height=2.6, sharey=True)
    gains = np.linspace(0, 1, 201)
    for ax, voice, music in zip(axes, voice_power, music_power, strict=True):
        lost, let_in = (1 - gains) ** 2 * voice, gains**2 * music
        total = lost + let_in
        ax.plot(gains, lost, "--", c=VOICE, label="voice lost")
        ax.plot(gains, let_in, ":", c=MUSIC, lw=2, label="music let in")
        ax.plot(gains, total, c=MIXTURE, label="their sum")
        ax.plot(gains[total.argmin()], total.min(), "o", c=MIXTURE)
        title = f"Voice power {voice:g}, music power {music:g}"
        label(ax, title, "gain G", "expected squared error", legend=ax is axes[0])
        ax.label_outer()
    return figure


@picture
def projection(estimate: FloatArray, voice: FloatArray) -> Figure:
    """An estimate of two samples as an arrow, split along the true voice and across it.

    Parameters
    ----------
    estimate, voice : (2,)
        The two signals.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels(height=3)
    origin, target = np.zeros(2), voice * (estimate @ voice) / (voice @ voice)
    ax.axline(origin, voice, c=VOICE, lw=0.8, ls=":", label="every multiple of the voice")
    arrows = {
        "estimate": (origin, estimate, MIXTURE),
        "target: the nearest multiple": (origin, target, VOICE),
        "error": (target, estimate, ACCENT),
    }
    for name, (start, end, colour) in arrows.items():
        ax.plot(*np.transpose([start, end]), c=colour, lw=2, label=name)
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2})
    ax.plot(*voice, "o", c=VOICE, mfc="white", label="true voice")
    ax.set_aspect("equal")
    ax.margins(0.15)
    ax.grid(alpha=0.25)
    label(ax, "SDR compares the target's length with the error's", "first sample", "second sample")
    ax.legend(loc="center left", bbox_to_anchor=(1.02, 0.5), fontsize=9, frameon=False)
    return figure


@picture
def sparsity(powers: Mapping[str, FloatArray]) -> Figure:
    """How much of each signal's energy its strongest values hold.

    Parameters
    ----------
    powers : mapping of arrays
        Squared samples or power spectrograms, by their names in the legend.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels()
    shares = np.geomspace(1e-4, 1, 200)
    held = {}
    for name, power in powers.items():
        energy = np.cumsum(np.sort(power, axis=None)[::-1], dtype=float)
        held[name] = 100 * energy[(shares * (len(energy) - 1)).astype(int)] / energy[-1]
    plots.draw_curves(ax, 100 * shares, held)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter("{x:g}")
    label(
        ax,
        "Few bins hold most of the energy",
        "strongest values kept (%)",
        "energy held (%)",
        legend=True,
    )
    return figure
