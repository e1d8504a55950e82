"""Figures of notebook 07."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sepcore import source_filter as sf
from sepcore.audio.melody import Melody
from sepcore.base.arrays import FloatArray, IntArray
from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.modelling.mixture import Separation
from sepcore.workbook import plots
from sepcore.workbook.drawing import (
    ACCENT,
    MIXTURE_MAP,
    MUSIC,
    VOICE,
    Picture,
    label,
    panels,
    picture,
)


@picture
def salience(heard: sf.Spectrogram, first: sf.Factors, melodies: Mapping[str, Melody]) -> Figure:
    """Draw the salience H_F0 after round 1, with up to two melodies over it.

    Parameters
    ----------
    heard : source_filter.Spectrogram
        The analysis that the model was fitted to, which supplies the axes.
    first : source_filter.Factors
        The model after round 1.
    melodies : mapping of str to (times, hz)
        The melodies by their names in the legend. The first is drawn thin and the second broad, so
        give the tracked one before the reference.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    analysis = heard  # the parameter keeps its released name
    figure, (ax,) = panels(height=3)
    title = "Salience after round 1"
    plots.draw_salience(
        ax, title, first.pitch_gains, analysis.times, analysis.f0s, cmap=MIXTURE_MAP
    )
    styles = [{"c": VOICE, "ms": 2.5, "zorder": 3}, {"c": ACCENT, "ms": 7, "alpha": 0.5, "mew": 0}]
    for (name, melody), style in zip(melodies.items(), styles, strict=False):
        plots.draw_melody(ax, melody, label=name, **style)
    if melodies:
        ax.legend(fontsize=8, loc="upper right", ncols=2, markerscale=2)
    return figure


@picture
def trellis(evidence: FloatArray, best: FloatArray, back: IntArray, path: IntArray) -> Figure:
    """Draw a small trellis twice: with its evidence, and with what the Viterbi algorithm found.

    Parameters
    ----------
    evidence : (pitches, frames)
        E, what each pitch earns in each frame, in nats.
    best : (pitches, frames)
        δ, the score of the best path that ends there.
    back : (pitches, frames) of int
        That path's pitch in the frame before. The first column is not used.
    path : (frames,) of int
        The best path of all, which is marked.

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    figure, (left, right) = panels(1, 2, height=2.9)
    _draw_nodes(
        left, "Evidence E (nats), with each frame's best", evidence, evidence.argmax(axis=0)
    )
    _draw_nodes(right, "Best scores δ (nats), back-pointers and the best path", best, path)
    for (u, t), origin in np.ndenumerate(back):
        if t:
            style = {"color": VOICE, "lw": 2.2} if u == path[t] else {"color": "#888888", "lw": 0.9}
            style |= {"arrowstyle": "-|>", "shrinkA": 13, "shrinkB": 13}
            right.annotate("", (t - 1, origin), (t, u), arrowprops=style, zorder=1)
    return figure


@picture
def panning(factors: sf.Factors, song: Song) -> Figure:
    """Draw where the model puts the voice and each of the music's components, from left to right.

    The voice's angle is arctan(α_right / α_left) − 45°, and a component's is the same with β.

    Parameters
    ----------
    factors : source_filter.Factors
        A model that was fitted to both channels, as in round 2.
    song : Song
        The song that it models. If it has a true voice, that angle is drawn too.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (ax,) = panels(height=2.4)
    _draw_panning(ax, factors, song)
    return figure


@picture
def mask_and_melody(result: Separation) -> Figure:
    """Draw the voice's mask up to 3 kHz, with the melody over it.

    Parameters
    ----------
    result : Separation
        What `sepcore.separate` gave. If it has no melody, the mask is drawn alone.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (ax,) = panels(height=2.6)
    shown = result.frequencies <= 3000
    title = "Mask: orange goes to the voice, blue to the music; the black line is the melody"
    plots.draw_mask(ax, title, result.mask[..., shown, :], result.times, result.frequencies[shown])
    if result.melody is not None:
        times, hz = result.melody
        ax.plot(times[hz > 0], hz[hz > 0], ".", c="black", ms=1)
    return figure


def two_starts(table: Table) -> Picture:
    """Draw the score after round 2 against the iterations, from the usual start and the other.

    Parameters
    ----------
    table : Table
        "Iterations, Tamy" of the report "durrieu".

    Returns
    -------
    Picture
        Shown when it ends a cell.
    """
    names = {"V-IMM with all three": "the start of step 5", "V-IMM": "a head start"}
    headings = (column.partition(",") for column in table.columns)
    columns = [names.get(curve, curve) + comma + end for curve, comma, end in headings]
    return plots.with_intervals(
        replace(table, columns=columns),
        names=list(names.values()),
        steps=True,
        title="Tamy's voice after round 2",
        x_label="iterations in each round",
        y_label="image SDR (dB)",
    )


def _draw_nodes(ax: Any, title: str, values: FloatArray, marked: IntArray) -> None:
    for (u, t), value in np.ndenumerate(values):
        face, edge = ("#FBE0CC", VOICE) if u == marked[t] else ("white", "#888888")
        ax.plot(t, u, "o", ms=23, mfc=face, mec=edge)
        ax.text(t, u, f"{value:g}", ha="center", va="center", fontsize=10)
    n_pitches, n_frames = values.shape
    ax.set(xticks=range(n_frames), xlim=(-0.4, n_frames - 0.6))
    ax.set(yticks=range(n_pitches), ylim=(-0.5, n_pitches - 0.5))
    label(ax, title, "frame t", "pitch u (semitones)")


def _angle(shares: FloatArray) -> FloatArray:
    """Degrees from the centre, −45 being the first channel alone and 45 the last."""
    return np.asarray(np.degrees(np.arctan2(np.sqrt(shares[-1]), np.sqrt(shares[0]))) - 45)


def _draw_panning(ax: Any, factors: sf.Factors, song: Song) -> None:
    energy = factors.music_gains.sum(axis=1)
    ax.vlines(
        _angle(factors.music_pan),
        0,
        100 * energy / energy.sum(),
        color=MUSIC,
        label="music components",
    )
    ax.axvline(_angle(factors.solo_pan), c=VOICE, lw=2, label="voice")
    if song.vocals is not None:
        true = _angle((np.atleast_2d(song.vocals) ** 2).sum(axis=1))
        ax.axvline(true, c="black", ls=":", label="true voice")
    ax.set(xlim=(-45, 45), ylim=(0, None))
    label(
        ax,
        "Estimated panning",
        "angle (degrees): left to right",
        "share of the music (%)",
        legend=True,
    )
