"""Figures of notebook 02."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sepcore.base.arrays import FloatArray
from sepcore.modelling.mixture import Separation
from sepcore.spectral_gmm import SpectralGMM
from sepcore.workbook import plots
from sepcore.workbook.drawing import colour_map_of, label, panels, picture


def draw_states(ax: Any, name: str, psds: FloatArray, hz: FloatArray) -> Any:
    """Draw a model's spectra as columns, from the weakest state to the strongest.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    name : str
        The title. It also picks the voice's or the music's colours.
    psds : (states, bins)
        Each state's power. It is shown in dB under the largest value.
    hz : (bins,)
        The frequency of each bin, in Hz.

    Returns
    -------
    matplotlib.image.AxesImage
        The image, for a colour bar.
    """
    ordered = plots.to_db(psds[np.argsort(psds.sum(axis=1))].T / psds.max())
    label(ax, name, "state, by power", plots.FREQUENCY)
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    style = {
        "cmap": colour_map_of(name),
        "vmin": -plots.RANGE_DB,
        "vmax": 0,
        "interpolation": "nearest",
    }
    return plots.draw_image(ax, ordered, np.array([0.5, len(psds) + 0.5]), hz, **style)


def draw_posteriors(ax: Any, name: str, gamma: FloatArray, times: FloatArray) -> Any:
    """Draw the probability of each state over time.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    name : str
        The title. It also picks the voice's or the music's colours.
    gamma : (states, frames)
        The posteriors, from 0 to 1.
    times : (frames,)
        The centre of each frame, in seconds.

    Returns
    -------
    matplotlib.image.AxesImage
        The image, for a colour bar.
    """
    label(ax, name, plots.TIME, "state")
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    style = {"cmap": colour_map_of(name), "vmin": 0, "vmax": 1, "interpolation": "nearest"}
    return plots.draw_image(ax, gamma, times, np.arange(1, len(gamma) + 1), **style)


@picture
def states(models: Mapping[str, SpectralGMM], hz: FloatArray, *, top: float = 2500) -> Figure:
    """Show the spectra of several models side by side.

    Parameters
    ----------
    models : mapping of str to SpectralGMM
        The models, by their titles.
    hz : (bins,)
        The frequency of each bin, in Hz.
    top : float
        The highest frequency to show, in Hz.

    Returns
    -------
    Picture
        One image for each model, in dB under its own largest value.
    """
    figure, axes = panels(1, len(models), height=3, sharey=True)
    for ax, (name, model) in zip(axes, models.items(), strict=True):
        image = draw_states(ax, name, model.psds[:, hz <= top], hz[hz <= top])
        ax.label_outer()
    plots.add_colour_bar(image, axes, "power (dB)")
    return figure


@picture
def state_posteriors(named: Mapping[str, FloatArray], times: FloatArray) -> Figure:
    """Show which state explains each frame, for one or more models.

    Parameters
    ----------
    named : mapping of str to (states, frames)
        The posteriors under each model, by their titles.
    times : (frames,)
        The centre of each frame, in seconds.

    Returns
    -------
    Picture
        One image for each model, on a shared axis of time.
    """
    figure, axes = panels(len(named), height=0.6 + 1.4 * len(named), sharex=True)
    for ax, (name, gamma) in zip(axes, named.items(), strict=True):
        image = draw_posteriors(ax, name, gamma, times)
        ax.label_outer()
    plots.add_colour_bar(image, axes, "probability")
    return figure


@picture
def models_and_mask(result: Separation) -> Figure:
    """Show the two models behind a separation, and the mask that they gave.

    Parameters
    ----------
    result : Separation
        A result of `gmm` or `gmm-adapted`.

    Returns
    -------
    Picture
        The voice's spectra, the music's and the mask, on a shared axis of frequency.
    """
    figure, axes = panels(1, 3, height=2.5, sharey=True, width_ratios=[1, 1, 3.5])
    draw_states(axes[0], "Voice model", result.models["voice"].psds, result.frequencies)
    draw_states(axes[1], "Music model", result.models["music"].psds, result.frequencies)
    title = "Mask: orange goes to the voice, blue to the music"
    plots.draw_mask(axes[2], title, result.mask, result.times, result.frequencies)
    for ax in axes:
        ax.label_outer()
    return figure
