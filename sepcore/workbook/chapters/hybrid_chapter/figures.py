"""The figures of notebook 09."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from sepcore.audio.melody import Melody
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.hybrid.features import F0S
from sepcore.network.features import N_ROWS, SAMPLE_RATE, TRANSFORM, to_bins
from sepcore.network.layout import CHANNELS
from sepcore.workbook import plots
from sepcore.workbook.drawing import (
    ACCENT,
    MIXTURE,
    MIXTURE_MAP,
    OTHER,
    VOICE,
    VOICE_MAP,
    label,
    panels,
    picture,
)

_ARROW = {"arrowstyle": "-|>", "color": "#666666"}
_TOP_HZ = 3000  # of the spectrograms: single harmonics still show


@picture
def u_shape() -> Figure:
    """Draw the U-Net's levels, each half the size of the one above, and the ways between them.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (ax,) = panels(height=2.9)
    ax.set(xlim=(-4.9, 4.9), ylim=(len(CHANNELS) + 0.75, -0.55))
    ax.set_axis_off()
    label(ax, "The U-Net: from the features down through its levels, and up again to the mask")
    boxes = {}
    for level, maps in enumerate((None, *CHANNELS)):
        ms = 1000 * 2**level * TRANSFORM.hop_length // SAMPLE_RATE
        for side, end in ((-1, "7 features"), (1, "the mask")):
            x, width = side * (3.9 - level), 1.9 - 0.1 * level
            box = Rectangle((x - width / 2, level - 0.34), width, 0.68, ec="#999999", fc="#F4F4F4")
            boxes[side, level] = ax.add_patch(box)
            text = f"{f'{maps} maps' if maps else end}\n{N_ROWS >> level} bands, every {ms} ms"
            ax.text(x, level, text, ha="center", va="center", fontsize=8)

    def arrow(start: tuple[int, int], end: tuple[int, int], **style: object) -> None:
        first, second = boxes[start], boxes[end]
        ends = _ARROW | {"patchA": first, "patchB": second} | style
        ax.annotate("", second.get_center(), first.get_center(), arrowprops=ends)

    bottom = len(CHANNELS)
    arrow((-1, bottom), (1, bottom))
    for level in range(bottom):
        arrow((-1, level), (-1, level + 1))
        arrow((1, level + 1), (1, level))
        if level:
            arrow((-1, level), (1, level), color=ACCENT, linestyle="--")
            ax.text(0, level - 0.08, "skip", ha="center", color="#00694C", fontsize=9)
    for x, word in ((-3.9, "halve"), (3.9, "double")):
        ax.text(x, bottom - 0.5, word, ha="center", fontsize=9)
    ax.text(0, bottom + 0.62, "compare whole spectra over time", ha="center", fontsize=9)
    return figure


@picture
def reach(features: FloatArray, change: FloatArray, place: tuple[int, int]) -> Figure:
    """Draw a spectrogram with one point marked, and how far a change there is felt.

    Parameters
    ----------
    features : (frames, rows, 7)
        The network's input, from `network.input_features`.
    change : (frames, rows)
        How much the log odds moved when the input was changed.
    place : (frame, row)
        Where it was changed, under 4 kHz.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (left, right) = panels(1, 2, sharey=True)
    times, hz = TRANSFORM.times(len(features), SAMPLE_RATE), TRANSFORM.frequencies(SAMPLE_RATE)
    level, felt = to_bins(features[..., 0]).T, to_bins(abs(change)).T
    plots.draw_image(left, level, times, hz, cmap=MIXTURE_MAP, vmin=-0.5)
    decibels = plots.to_db((felt / max(felt.max(), 1e-9)) ** 2)
    image = plots.draw_image(right, decibels, times, hz, cmap=VOICE_MAP, vmin=-70, vmax=0)
    figure.colorbar(image, ax=right, pad=0.01).set_label("dB of the largest", fontsize=9)
    for ax, title in ((left, "One point of the input is lowered"), (right, "The output changes")):
        ax.plot(times[place[0]], hz[place[1]], "o", ms=12, mfc="none", mec=ACCENT, mew=2)
        ax.set_ylim(0, _TOP_HZ)
        label(ax, title, plots.TIME, plots.FREQUENCY)
        ax.label_outer()
    return figure


@picture
def one_against_another(tables: Mapping[str, Table], first: str, second: str) -> Figure:
    """Draw each song as a point, at the scores that two methods give it.

    Parameters
    ----------
    tables : mapping of str to Table
        Up to three kinds of song, each with a row for a song and a column for a method.
    first, second : str
        The methods on the horizontal and on the vertical axis.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (ax,) = panels(height=3.4)
    styles = zip((MIXTURE, ACCENT, OTHER), "o^s", strict=True)
    for (kind, table), (colour, marker) in zip(tables.items(), styles, strict=False):
        x, y = ([table[str(row[0]), name] for row in table.rows] for name in (first, second))
        ax.plot(x, y, marker, c=colour, label=kind, ms=5)
    ax.axline((0, 0), slope=1, c="#999999", lw=1, label="equal scores")
    label(ax, "Voice NSDR of each song", f"{first} (dB)", f"{second} (dB)", legend=True)
    return figure


@picture
def odds_and_voicing(odds: FloatArray, voicing: FloatArray, melody: Melody) -> Figure:
    """Draw the pitch network's odds with the melody over them, and the voicing's log odds below.

    Parameters
    ----------
    odds : (pitches, frames)
        The log odds of each pitch in nats, from `hybrid.pitch_odds`.
    voicing : (frames,)
        The log odds that the voice sings, in nats.
    melody : (times, hz)
        The time in seconds and the pitch in Hz of those same frames, with 0 for silence.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (above, below) = panels(2, height=3.8, sharex=True, height_ratios=[2.5, 1])
    title = "Odds of each pitch, and in orange the melody"
    plots.draw_salience(
        above, title, np.exp(odds.clip(max=3)), melody[0], F0S, cmap=MIXTURE_MAP, vmin=-30
    )
    plots.draw_melody(above, melody, c=VOICE, ms=2)
    above.label_outer()
    below.plot(melody[0], voicing, c=VOICE, lw=1)
    below.axhline(0, c=MIXTURE, lw=0.7)
    label(below, "Is it a singer?", plots.TIME, "log odds (nats)")
    return figure


@picture
def gains(table: Table, columns: Mapping[str, str]) -> Figure:
    """Draw as bars how many dB are lost when each ingredient of `hybrid` is left out.

    Parameters
    ----------
    table : Table
        Scores as in `our_report("hybrid")["ablation"]`. The first row is the whole method's, and
        each other row is without one ingredient.
    columns : mapping of str to str
        Up to three names for the legend, each with the column of the table that it stands for.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (ax,) = panels()
    scores = np.array(
        [[row[table.columns.index(c)] for c in columns.values()] for row in table.rows], float
    )
    places, width = np.arange(len(scores) - 1), 0.8 / len(columns)
    for n, (name, colour) in enumerate(zip(columns, (MIXTURE, ACCENT, OTHER), strict=False)):
        bars = ax.bar(
            places + n * width, scores[0, n] - scores[1:, n], width, color=colour, label=name
        )
        ax.bar_label(bars, fmt="%.1f", fontsize=8)
    names = [str(row[0]).removeprefix("without ").replace("_", " ") for row in table.rows[1:]]
    names = [name.replace("the network alone", "model and\ntracker") for name in names]
    ax.set_xticks(places + 0.4 - width / 2, names)
    ax.margins(y=0.15)
    label(ax, "What is lost when one ingredient is left out", "", "dB", legend=True)
    return figure
