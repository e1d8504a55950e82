"""Figures of notebook 06."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sepcore import source_filter as sf
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.workbook import plots
from sepcore.workbook.drawing import MIXTURE, MUSIC, VOICE, VOICE_MAP, label, panels, picture

_N_FILTERS = 3  # as many as can be read in a small plot
_FILTER_SPACING_DB = 66  # from one curve to the next, which keeps their labels apart
_FILTER_DB = 50  # under a filter's peak: enough to show its formants


@picture
def glottis(flow: FloatArray, comb: FloatArray, hz: FloatArray) -> Figure:
    """Draw two periods of the air flow and of its slope, and the comb that the slope makes.

    Parameters
    ----------
    flow : (samples,)
        One period of the flow.
    comb : (bins,)
        The power spectrum of one frame.
    hz : (bins,)
        The centre of each bin in Hz.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(1, 3, height=2.4, width_ratios=[1, 1, 1.7])
    periods, flow = np.arange(2 * len(flow)) / len(flow), np.tile(flow, 2)
    axes[0].plot(periods, flow, c=VOICE, lw=1.2)
    label(axes[0], "The air flow", "time (periods)", "flow (share of its peak)")
    axes[1].plot(periods, np.gradient(flow, periods), c=VOICE, lw=1.2)
    label(axes[1], "Its slope, which we hear", "time (periods)", "slope (per period)")
    axes[2].plot(hz, plots.to_db(comb / comb.max()), c=VOICE, lw=0.9)
    axes[2].set(xlim=(0, 4000), ylim=(-50, 3))
    label(axes[2], "The slope's spectrum: a comb", plots.FREQUENCY, "power (dB)")
    return figure


@picture
def dictionaries(song: sf.Spectrogram, *, top: float = 3000) -> Figure:
    """Draw the model's fixed parts: every comb of W_F0, and every smooth atom of W_Γ.

    Parameters
    ----------
    song : source_filter.Spectrogram
        The analysis whose dictionaries to draw.
    top : float
        The highest frequency to show, in Hz.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (left, right) = panels(1, 2)
    shown = song.frequencies <= top
    hz = song.frequencies[shown]
    combs = plots.to_db(song.combs[shown] / song.combs.max())
    image = plots.draw_image(left, combs, np.log2(song.f0s), hz, cmap=VOICE_MAP, vmin=-50, vmax=0)
    ticks = [tick for tick in (100, 200, 400, 800) if song.f0s[0] <= tick <= song.f0s[-1] + 1]
    left.set_xticks(np.log2(ticks), ticks)
    label(left, "The combs: one column for each pitch", "pitch (Hz)", plots.FREQUENCY)
    plots.add_colour_bar(image, left, "power (dB)")
    right.plot(hz, song.atoms[shown] / song.atoms[shown, 4:].max(), c=VOICE, lw=0.7)
    middle = song.atoms[shown, song.atoms[shown.sum() // 2].argmax()]
    right.fill_between(hz, middle / song.atoms[shown, 4:].max(), color=VOICE, alpha=0.5, lw=0)
    right.set_ylim(0, 1.6)
    label(right, "The atoms, with one shaded", plots.FREQUENCY, "weight (relative)")
    return figure


@picture
def divergence_curve(ratios: FloatArray, divergences: FloatArray) -> Figure:
    """Draw the misfit of one bin against the model's variance.

    Parameters
    ----------
    ratios : (points,)
        The variance S over the power P.
    divergences : (points,)
        The misfit at each, in nats.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (ax,) = panels(height=2.3)
    ax.semilogx(ratios, divergences, c=MIXTURE, lw=1.6)
    ticks = [0.1, 0.3, 1, 3, 10, 30, 100]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_ylim(0, 8)
    ax.grid(alpha=0.25)
    ax.text(0.2, 5, "the model is too weak", fontsize=9)
    ax.text(8, 3.6, "the model is too strong", fontsize=9)
    label(ax, "The Itakura-Saito divergence of one bin", "S / P (ratio)", "divergence (nats)")
    return figure


@picture
def components(
    power: FloatArray, spectra: FloatArray, gains: FloatArray, times: FloatArray, hz: FloatArray
) -> Figure:
    """Draw a spectrogram, and beside it a row for each of a few components of its NMF.

    Parameters
    ----------
    power : (bins, frames)
        P, which was factored.
    spectra : (bins, components)
        The columns of W to draw.
    gains : (components, frames)
        Their rows of H.
    times : (frames,)
        The centre of each frame in seconds.
    hz : (bins,)
        The centre of each bin in Hz.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, axes = panels(len(gains), 3, height=3.4)
    whole = figure.add_subplot(axes[0].get_gridspec()[:, 0])
    whole.tick_params(labelsize=9)
    plots.draw_power(whole, "The music", power, times, hz, power.max())
    for row, (spectrum, gain) in enumerate(zip(spectra.T, gains, strict=True)):
        unused, left, right = axes[3 * row : 3 * row + 3]
        unused.remove()
        left.plot(hz, spectrum / spectrum.max(), c=MUSIC, lw=1)
        right.fill_between(times, gain / gain.max(), color=MUSIC, lw=0)
        left.set_ylabel(str(row + 1), rotation=0, weight="bold", va="center", labelpad=8)
        for ax in (left, right):
            ax.set(ylim=(0, 1.05), yticks=[0, 1])
            ax.tick_params(labelbottom=row == len(gains) - 1)
    axes[1].set_title("Spectra in W (power / its peak)", fontsize=10, loc="left")
    axes[2].set_title("Activations in H (power / its peak)", fontsize=10, loc="left")
    axes[-2].set_xlabel(plots.FREQUENCY, fontsize=9)
    axes[-1].set_xlabel(plots.TIME, fontsize=9)
    return figure


@picture
def factors_figure(heard: sf.Spectrogram, factors: sf.Factors) -> Figure:
    """Draw the pitch activations H_F0, the most used filters of W_Φ, and the music's variance.

    Parameters
    ----------
    heard : source_filter.Spectrogram
        The analysis that the model was fitted to, which supplies the axes.
    factors : source_filter.Factors
        The model after round 1.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    analysis = heard  # the parameter keeps its released name
    figure, axes = panels(1, 3, height=2.7, width_ratios=[3, 2, 2.4])
    plots.draw_salience(
        axes[0], "Pitch activations", factors.dense_pitch_gains(), analysis.times, analysis.f0s
    )
    shown = analysis.frequencies <= 3000
    hz = analysis.frequencies[shown]
    _draw_filters(axes[1], factors, shown, hz)
    music = factors.music().mean(axis=0)[shown]
    plots.draw_power(axes[2], "Music model", music, analysis.times, hz, music.max())
    return figure


def _draw_filters(ax: Any, factors: sf.Factors, shown: BoolArray, hz: FloatArray) -> None:
    """One curve above another, since together they would be a blot."""
    use = factors.filter_gains @ factors.pitch_gains.sum(axis=0)
    for row, index in enumerate(np.argsort(-use)[:_N_FILTERS]):
        response = factors.filters[shown, index]
        curve = np.maximum(plots.to_db(response / response.max()), -_FILTER_DB)
        base = -row * _FILTER_SPACING_DB
        ax.fill_between(hz, base - _FILTER_DB, base + curve, color=VOICE, alpha=0.15, lw=0)
        ax.plot(hz, base + curve, c=VOICE, lw=0.9)
    tops = -np.arange(_N_FILTERS) * _FILTER_SPACING_DB
    ax.set_yticks([*tops, *(tops - _FILTER_DB)], ["0"] * len(tops) + [f"−{_FILTER_DB}"] * len(tops))
    label(ax, "The most used filters", plots.FREQUENCY, "response (dB)")
