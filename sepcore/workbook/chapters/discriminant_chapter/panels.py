"""The panel of notebook 05."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from sepcore import discriminant as joint
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.spectral_gmm import posteriors
from sepcore.workbook import plots
from sepcore.workbook.chapters.gmm_chapter import draw_posteriors
from sepcore.workbook.drawing import MASK_MAP, label, panels
from sepcore.workbook.live_drawing import live_picture
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.song_menu import WITH_STEMS
from sepcore.workbook.widgets.view import View, run_on_split

JOINT_STATES = option_control("discriminant", "n_states")
REMIXES = option_control("discriminant", "n_remixes")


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
    return Explorer(_joint_view, [JOINT_STATES, REMIXES], song, examples=WITH_STEMS, pure=True)


def _joint_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    done = run_on_split(song, "discriminant", progress, **settings)
    model, analysis = done.result.models["trained"], joint.analyse(done.song.mixture, song.sr)
    gamma = posteriors(analysis.power, model.states)
    return done.view(_model_figure(model, gamma, analysis.times, analysis.frequencies))


@live_picture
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
    for axis in (axes[0].xaxis, axes[1].xaxis, axes[2].yaxis):
        axis.set_animated(True)  # they count up to K
    return figure
