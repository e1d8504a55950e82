"""Figures and panels of notebook 05."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from sepcore import discriminant as joint
from sepcore.base.arrays import ComplexArray, FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.evaluation.papers.emiya import BOUNDS, SYSTEMS
from sepcore.spectral_gmm import posteriors
from sepcore.workbook import plots
from sepcore.workbook.chapters.gmm_chapter import draw_posteriors
from sepcore.workbook.drawing import MASK_MAP, label, panels, picture
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.view import View, run_on_split

JOINT_STATES = option_control("discriminant", "n_states")
REMIXES = option_control("discriminant", "n_remixes")
_TOY_BINS, _TOY_FRAMES = 48, 8  # in a spectrum and in a note; few enough to see each one
_TOY_FLOOR = 1e-4  # power between the peaks (−40 dB), so that no bin is silent


def toy_sources(pattern: str, *, seed: int = 0) -> ComplexArray:
    """Make STFTs of two sources that each have two notes, and always change note together.

    Two joint states then describe the mixture, where a factorial GMM has four.

    Parameters
    ----------
    pattern : str
        The notes in order, such as "ABAB". Each is "A" or "B", and lasts 8 frames.
    seed : int
        Fixes the Gaussian noise that each note's spectrum shapes.

    Returns
    -------
    sources : (2, 48, frames), complex
        The voice and the music.
    """
    peaks = {"A": ([10, 30], [16, 38]), "B": ([16, 34], [5, 24])}
    centres = np.array([peaks[note] for note in pattern]).repeat(_TOY_FRAMES, axis=0)
    bumps = np.exp(-((np.arange(_TOY_BINS) - centres[..., None]) ** 2) / 2).sum(axis=2)
    variances = (bumps + _TOY_FLOOR).transpose(1, 2, 0)
    noise = np.random.default_rng(seed).standard_normal((2, *variances.shape))
    return np.asarray(np.sqrt(variances / 2) * (noise[0] + 1j * noise[1]))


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
        plots.draw_power(ax, name, power, frames, np.arange(_TOY_BINS), 4).set_clim(-30, 0)
        label(ax, name, "frame", "bin" if ax in axes[::3] else "")
        if "states" in name:
            winners = posteriors(power, model.states).argmax(axis=0)
            for start in frames[::_TOY_FRAMES]:
                ax.text(start + 3, _TOY_BINS - 6, str(winners[start + 3] + 1), fontsize=9)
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


def explore_joint_states(song: Song) -> Explorer:
    """A panel that runs `discriminant` with a choice of K and of the number of remixes.

    Parameters
    ----------
    song : Song
        A song with stems, which `Song.train_and_test` splits into training and test audio.

    Returns
    -------
    Explorer
        The panel, which shows the states' spectra, filters and activations and plays the result.
    """
    return Explorer(_joint_view, [JOINT_STATES, REMIXES], song)


def _joint_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    done = run_on_split(song, "discriminant", progress, **settings)
    model, analysis = done.result.models["trained"], joint.analyse(done.song.mixture, song.sr)
    gamma = posteriors(analysis.power, model.states)
    return done.view(_model_figure(model, gamma, analysis.times, analysis.frequencies))


@picture
def _model_figure(
    model: joint.JointStateModel, gamma: FloatArray, times: FloatArray, hz: FloatArray
) -> Figure:
    figure, axes = panels(1, 3, height=2.6)
    shown, states = hz <= 2000, np.array([0.5, len(gamma) + 0.5])
    spectra = model.states.psds[:, shown].T
    plots.draw_power(axes[0], "Spectra of the mixture", spectra, states, hz[shown], spectra.max())
    style = {"cmap": MASK_MAP, "vmin": 0, "vmax": 1, "interpolation": "nearest"}
    plots.draw_image(axes[1], model.filters[0][:, shown].T, states, hz[shown], **style)
    axes[0].images[0].set_interpolation("nearest")
    axes[0].set_xlabel("state")
    label(axes[1], "Filters: orange passes to the voice", "state")
    draw_posteriors(axes[2], "Activations on new audio", gamma, times)
    return figure
