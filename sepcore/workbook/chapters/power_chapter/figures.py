"""The figures of notebook 04."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sepcore.base.arrays import FloatArray
from sepcore.power_gmm import ErrorAnalysis
from sepcore.workbook import plots
from sepcore.workbook.drawing import ACCENT, MIXTURE, MUSIC, VOICE, label, panels, picture


@picture
def one_bin(power: FloatArray, times: FloatArray, hz: float) -> Figure:
    """Show the power of one bin over time, and its delta.

    Parameters
    ----------
    power : (frames,)
        The voice's power in that bin, at any level.
    times : (frames,)
        The centre of each frame, in seconds.
    hz : float
        The bin's frequency in Hz, for the title.

    Returns
    -------
    Picture
        The two curves, from the second frame on.
    """
    figure, (ax,) = panels(height=2.4)
    named = {"voice power": power[1:], "its delta": np.diff(power)}
    plots.draw_curves(ax, times[1:], named)
    label(ax, f"One bin, at {hz:.0f} Hz", plots.TIME, "power (relative)", legend=True)
    return figure


@picture
def delta_spreads(ratios: Mapping[str, FloatArray], hz: FloatArray) -> Figure:
    """Show, for each bin, how the variance of the delta compares with that of the power.

    Parameters
    ----------
    ratios : mapping of (bins,)
        The delta's variance over the power's, by the source's name.
    hz : (bins,)
        The centre of each bin in Hz.

    Returns
    -------
    Picture
        A curve for each source, and lines at the ratios 1 and 2.
    """
    figure, (ax,) = panels(height=2.6)
    plots.draw_curves(ax, hz, ratios)
    for ratio, meaning in ((1, "as good as\nthe mean"), (2, "unrelated\nframes")):
        ax.axhline(ratio, c=MIXTURE, ls=":", lw=1)
        ax.text(1.01, ratio, meaning, va="center", fontsize=8, transform=ax.get_yaxis_transform())
    ax.set(xlim=(0, hz[-1]), ylim=(0, 2.3))
    title = "The last frame as a guess at this one: lower is better"
    label(ax, title, plots.FREQUENCY, "delta's variance / power's", legend=True)
    return figure


def draw_opinions(
    ax: Any, names: Sequence[str], found: ErrorAnalysis, styles: Sequence[tuple[str, str]]
) -> None:
    """Draw Gaussian opinions on the voice's power, each in a (colour, dash), and their product."""
    power = np.linspace(0, 10, 600)

    def bell(mean: FloatArray, variance: FloatArray) -> FloatArray:
        return np.asarray(np.exp(-((power - mean) ** 2) / (2 * variance)))

    for n, (name, (colour, dash)) in enumerate(zip(names, styles, strict=True)):
        ax.plot(power, bell(found.targets[n], found.variances[n]), dash, c=colour, label=name)
    product = bell(found.estimate, found.error_variance)
    ax.fill_between(power, product, color=MIXTURE, alpha=0.3, lw=0, label="their product")
    ax.set(ylim=(0, 1.45), yticks=[0, 1])
    ax.legend(fontsize=8, ncols=3, loc="upper center", frameon=False, columnspacing=1)


@picture
def given_the_sum(total: float, means: FloatArray, variances: FloatArray) -> Figure:
    """Show what the sum of two Gaussian powers says about the first.

    Parameters
    ----------
    total : float
        P, the mixture's power in one bin.
    means, variances : (2,)
        Those of the voice's power and of the music's. The plots reach to a power of 10.

    Returns
    -------
    Picture
        The joint density with the line of that sum, and the two opinions with their product.
    """
    found = ErrorAnalysis(np.array([means[0], total - means[1]]), np.asarray(variances))
    figure, (plane, ax) = panels(1, 2, height=3.1, width_ratios=[1, 1.5])
    voice, music = np.meshgrid(np.linspace(-3, 10, 200), np.linspace(2, 10, 200))
    distance = (voice - means[0]) ** 2 / variances[0] + (music - means[1]) ** 2 / variances[1]
    plane.contour(voice, music, np.sqrt(distance), [1, 2, 3], colors="#999999", linewidths=0.8)
    plane.plot(voice[0], total - voice[0], c=MIXTURE, label=f"the sum is {total:g}")
    plane.plot(*means, "+", c=MIXTURE, ms=9, label="the two means")
    plane.plot(found.estimate, total - found.estimate, "o", c=ACCENT, label="the estimate")
    plane.set(ylim=(2, 10))
    label(plane, "The two powers together", "the voice's power", "the music's power", legend=True)
    names = ("the voice's model", "P less the music's model")
    draw_opinions(ax, names, found, [(VOICE, "-"), (MUSIC, "-")])
    label(ax, "Along the line", "the voice's power", "density (peak = 1)")
    return figure
