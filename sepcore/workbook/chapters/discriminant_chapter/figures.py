"""The figures of notebook 05."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from sepcore import discriminant as joint
from sepcore.base.arrays import ComplexArray
from sepcore.base.table import Table
from sepcore.evaluation.papers.emiya import BOUNDS, SYSTEMS
from sepcore.spectral_gmm import posteriors
from sepcore.workbook import plots
from sepcore.workbook.chapters.discriminant_chapter.examples import TOY_BINS, TOY_FRAMES
from sepcore.workbook.drawing import label, panels, picture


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
