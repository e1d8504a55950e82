"""Figures of notebook 02 that show a state as a spectrum, and how EM learns one."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from sepcore.base.arrays import FloatArray
from sepcore.spectral_gmm import SpectralGMM, posteriors
from sepcore.workbook import plots
from sepcore.workbook.drawing import ACCENT, MIXTURE, OTHER, VOICE, label, panels, picture

# Not orange and blue, since both states of the toy belong to one source.
_TWO_STATES = LinearSegmentedColormap.from_list("two states", [OTHER, "#CCCCCC", ACCENT])


@picture
def state_and_frames(
    psd: FloatArray, frames: Mapping[str, FloatArray], hz: FloatArray, *, top: float = 1500
) -> Figure:
    """A state of the voice as a spectrum, with a single frame over it in each plot.

    Parameters
    ----------
    psd : (bins,)
        The state's expected power.
    frames : mapping of str to (bins,)
        The power of each frame, by its plot's title.
    hz : (bins,)
        The frequency of each bin, in Hz.
    top : float
        The highest frequency to show, in Hz.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(1, len(frames), sharey=True)
    shown = hz <= top
    for ax, (name, power) in zip(axes, frames.items(), strict=True):
        ax.plot(hz[shown], plots.to_db(psd[shown]), c=VOICE, lw=2, label="the state's PSD")
        ax.plot(hz[shown], plots.to_db(power[shown]), ".", c=MIXTURE, ms=3, label="the frame")
        label(ax, name, plots.FREQUENCY, "power (dB)", legend=ax is axes[-1])
        ax.label_outer()
    return figure


@picture
def em_on_two_bins(power: FloatArray, models: Mapping[int, SpectralGMM]) -> Figure:
    """Frames of two bins as dots, coloured by their posteriors under models of two states.

    Parameters
    ----------
    power : (2, frames)
        The frames that the models are learned from.
    models : mapping of int to SpectralGMM
        By the number of iterations that led to each.

    Returns
    -------
    Picture
        One plot for each model, with its states as crosses.
    """
    figure, axes = panels(1, len(models), height=2.7, sharex=True, sharey=True)
    for ax, (count, model) in zip(axes, models.items(), strict=True):
        first = posteriors(power, model)[0]
        dots = ax.scatter(*plots.to_db(power), c=first, s=9, cmap=_TWO_STATES, vmin=0, vmax=1)
        ax.scatter(*plots.to_db(model.psds).T, c=[ACCENT, OTHER], s=110, marker="X", ec="black")
        title = f"After iteration {count}" if count else "The start"
        label(ax, title, "power in bin 0 (dB)", "power in bin 1 (dB)")
        ax.label_outer()
    plots.add_colour_bar(dots, axes, "posterior of state 0")
    return figure


@picture
def bound_and_likelihood(
    variances: FloatArray, likelihoods: FloatArray, bounds: FloatArray
) -> Figure:
    """The log-likelihood and EM's bound as one variance moves, and the step that EM takes.

    Parameters
    ----------
    variances : (points,)
        The values of that variance, among them the one at which the E step was made.
    likelihoods, bounds : (points,)
        The two curves, in nats for each frame.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels()
    ax.plot(variances, likelihoods, c=MIXTURE, lw=2, label="log-likelihood")
    ax.plot(variances, bounds, "--", c=ACCENT, lw=2, label="bound")
    old, new = np.argmin(np.subtract(likelihoods, bounds)), np.argmax(bounds)
    marks = (
        ("1: after the E step, they touch", old, likelihoods, (8, -8)),
        ("2: the M step finds the bound's top", new, bounds, (-30, -17)),
        ("3: the likelihood is higher still", new, likelihoods, (-30, 8)),
    )
    for text, place, curve, offset in marks:
        point = variances[place], curve[place]
        ax.plot(*point, "o", c="black")
        ax.annotate(text, point, offset, textcoords="offset points", fontsize=9)
    ax.margins(y=0.15)
    title = "One iteration of EM, seen along one parameter"
    label(ax, title, "the variance that moves (power)", "nats per frame", legend=True)
    return figure
