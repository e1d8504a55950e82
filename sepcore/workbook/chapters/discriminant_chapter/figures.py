"""The figures of notebook 05."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from sepcore import discriminant as joint
from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.base.table import Table
from sepcore.evaluation.papers.emiya import BOUNDS, SYSTEMS
from sepcore.spectral_gmm import posteriors
from sepcore.workbook import plots
from sepcore.workbook.chapters.discriminant_chapter.examples import TOY_BINS, TOY_FRAMES
from sepcore.workbook.drawing import MIXTURE_MAP, label, panels, picture


@picture
def pair_counts(named: Mapping[str, FloatArray]) -> Figure:
    """Show how many frames each pair of states gets.

    Parameters
    ----------
    named : mapping of (voice states, music states)
        The counts, by title.

    Returns
    -------
    Picture
        A grid for each title, with the count in each square.
    """
    figure, axes = panels(1, len(named), height=2.8)
    for ax, (name, counts) in zip(axes, named.items(), strict=True):
        ax.imshow(counts, cmap=MIXTURE_MAP, vmin=0, origin="lower")
        for (i, j), count in np.ndenumerate(counts):
            ink = "white" if count > counts.max() / 2 else "black"
            ax.text(j, i, f"{count:.0f}", ha="center", va="center", color=ink, fontsize=9)
        ax.set(xticks=range(counts.shape[1]), yticks=range(counts.shape[0]))
        label(ax, name, "state of the music", "state of the voice")
    return figure


@picture
def target_and_weight(
    target: FloatArray, power: FloatArray, times: FloatArray, hz: FloatArray, *, top: float = 2500
) -> Figure:
    """Show what the weighted NMF is to fit, and how much each bin counts.

    Parameters
    ----------
    target, power : (bins, frames)
        The voice's best gain C / P, which is drawn from 0 to 1, and the mixture's power P.
    times : (frames,)
        The centre of each frame in seconds.
    hz : (bins,)
        The centre of each bin in Hz.
    top : float
        The highest frequency shown, in Hz.

    Returns
    -------
    Picture
        The target on the left, and the weight on the right.
    """
    figure, (left, right) = panels(1, 2, height=3, sharey=True)
    shown = hz <= top
    image = plots.draw_mask(left, "The target, C / P", target[shown], times, hz[shown])
    plots.add_colour_bar(image, left, "voice's share")
    image = plots.draw_power(right, "The weight, P", power[shown], times, hz[shown], power.max())
    plots.add_colour_bar(image, right, "power (dB)")
    right.label_outer()
    return figure


@picture
def toy(training: ComplexArray, mixture: ComplexArray, model: joint.JointStateModel) -> Figure:
    """Show joint states at work on toy sources, as in Emiya 2009, Figure 1.

    Parameters
    ----------
    training : (2, 48, frames), complex
        The `toy_sources` that the model was trained on.
    mixture : (48, frames), complex
        The sum of other toy sources, to be separated.
    model : JointStateModel
        The result of `train_joint_states` on `training`.

    Returns
    -------
    Picture
        The training sources and their mixture above, and the estimates and the new mixture below.
    """
    figure, axes = panels(2, 3, height=4, sharey=True)
    estimates = joint.discriminant_masks(abs(mixture) ** 2, model) * mixture
    shown = {
        "Training voice": training[0],
        "Training music": training[1],
        "Training mixture, and its states": training.sum(axis=0),
        "Estimated voice": estimates[0],
        "Estimated music": estimates[1],
        "New mixture, and its states": mixture,
    }
    for ax, (name, spectrogram) in zip(axes, shown.items(), strict=True):
        power, frames = abs(spectrogram) ** 2, np.arange(spectrogram.shape[1])
        plots.draw_power(ax, name, power, frames, np.arange(TOY_BINS), 4).set_clim(-30, 0)
        label(ax, name, "frame", "bin" if ax in axes[::3] else "")
        if "states" in name:
            winners = posteriors(power, model.states).argmax(axis=0)
            for start in frames[::TOY_FRAMES]:
                ax.text(start + 3, TOY_BINS - 6, str(winners[start + 3] + 1), fontsize=9)
    return figure


@picture
def figure_2(table: Table) -> Figure:
    """Show the voice's SDR against the number of states, as in Emiya 2009, Figure 2.

    Parameters
    ----------
    table : Table
        The scores in dB, as `evaluation.joint_state_table` gives them.

    Returns
    -------
    Picture
        The bounds on the left, and the practical systems on the right.
    """
    figure, axes = panels(1, 2, height=3)
    sizes = [column.removeprefix("Q = ") for column in table.columns[1:]]
    rows = {row[0]: row[1:] for row in table.rows}
    titles = "Bounds: the stems are known", "Systems: unseen audio"
    for ax, names, title in zip(axes, (BOUNDS, SYSTEMS), titles, strict=True):
        plots.draw_curves(ax, np.arange(len(sizes)), {name: rows[name] for name in names})
        ax.set_xticks(range(len(sizes)), [f"{size} ({int(size) ** 2})" for size in sizes])
        label(
            ax, title, "states of each source, Q (joint states, K)", "voice SDR (dB)", legend=True
        )
    return figure
