"""The panels of notebook 04."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from sepcore import power_gmm
from sepcore.audio import resample, to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.evaluation import sdr, segmental_sdr
from sepcore.evaluation.measures.distortion import segment_sdrs
from sepcore.workbook import plots
from sepcore.workbook.chapters.power_chapter.figures import draw_opinions
from sepcore.workbook.drawing import MIXTURE, MUSIC, VOICE, label, panels, picture
from sepcore.workbook.live_drawing import live_picture
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.song_menu import WITH_STEMS
from sepcore.workbook.widgets.view import Run, View, run_on_split

PENALTY = option_control("power-gmm", "delta_penalty")
POWER_STATES = option_control("power-gmm", "n_states")
_OPINIONS = (
    "voice's mean",
    "voice's prediction",
    "P less music's mean",
    "P less music's prediction",
)


def explore_error_analysis() -> Explorer:
    """A panel that shows how four estimates of one bin combine, for one pair of states.

    It draws `power_gmm.error_analysis` for made-up numbers. The controls set r, and which of the
    four has the smallest variance.

    Returns
    -------
    Explorer
        The panel, which shows the four Gaussians, their product and their weights.
    """
    cases = {"none: all alike": -1} | {name: n for n, name in enumerate(_OPINIONS)}
    controls = [PENALTY, Control("sharp", "", "smallest variance", -1, cases)]
    return Explorer(_error_analysis_view, controls, pure=True)


def explore_deltas(song: Song) -> Explorer:
    """A panel that runs `power-gmm` with a choice of r and Q.

    Parameters
    ----------
    song : Song
        A song with stems, which `Song.train_and_test` splits into training and test audio.

    Returns
    -------
    Explorer
        The panel, which shows what the deltas add to the SDR over time and plays the result. It
        scores at the paper's 11,025 Hz, as `evaluation.delta_table` does.
    """
    return Explorer(_deltas_view, [PENALTY, POWER_STATES], song, examples=WITH_STEMS, pure=True)


def _error_analysis_view(_: None, settings: Settings, progress: ProgressCallback) -> View:
    variances = np.where(np.arange(4) == settings["sharp"], 0.02, 1.0).reshape(4, 1, 1)
    one, still = np.ones(1), np.zeros((1, 1))
    voice = power_gmm.PowerGMM(one, still + 2, variances[0], still, variances[1])
    music = power_gmm.PowerGMM(one, still + 6, variances[2], still, variances[3])
    r = settings["delta_penalty"]
    found = power_gmm.error_analysis(12 * one, (4 * one, 4 * one), voice, music, delta_penalty=r)
    scores = {"Estimate": (found.estimate[0], ""), "Error variance": (found.error_variance[0], "")}
    return View(_error_analysis_figure(found), scores=scores)


@picture
def _error_analysis_figure(found: power_gmm.ErrorAnalysis) -> Figure:
    figure, (ax, bars) = panels(1, 2, width_ratios=[3, 1.1])
    colours = [VOICE, VOICE, MUSIC, MUSIC]
    draw_opinions(ax, _OPINIONS, found, list(zip(colours, ["-", "--"] * 2, strict=True)))
    title = "Four opinions on one bin, where the mixture's power P is 12"
    label(ax, title, "the voice's power", "density (peak = 1)")
    names = ["mean", "pred.", "mean", "pred."]
    bars.bar(
        range(4), 100 * found.weights[:, 0], color=colours, hatch=["", "//"] * 2, tick_label=names
    )
    bars.set_ylim(0, 100)
    label(bars, "The say of each", "voice          music", "weight (%)")
    return figure


@lru_cache(maxsize=8)
def _static_sdrs(song: Song, n_states: int) -> FloatArray:
    static = run_on_split(song, "power-gmm", False, n_states=n_states, delta_penalty=None)
    return segment_sdrs(*_at_the_papers_rate(static))


def _at_the_papers_rate(done: Run) -> list[FloatArray]:
    """The estimated voice and the true one, without the treble that no model describes.

    SegSDR counts every segment alike, so those that are mostly treble would move it.
    """
    voices = (done.result.vocals, done.song.stems()[0])
    return [resample(to_mono(y), done.song.sr, power_gmm.SAMPLE_RATE) for y in voices]


def _deltas_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    done = run_on_split(song, "power-gmm", progress, **settings)
    test = done.song
    if test.vocals is None:
        return done.view()
    voices = _at_the_papers_rate(done)
    gain = segment_sdrs(*voices) - _static_sdrs(song, settings["n_states"])
    scores = {"SDR": (sdr(*voices), "dB"), "SegSDR": (segmental_sdr(*voices), "dB")}
    return done.view(_gain_figure(gain, test.duration), **scores)


@live_picture
def _gain_figure(gain: FloatArray, duration: float) -> Figure:
    figure, (ax,) = panels(height=1.9)
    ax.fill_between(np.linspace(0, duration, len(gain)), gain, color=VOICE, lw=0)
    ax.axhline(0, c=MIXTURE, lw=0.8)
    ax.set(xlim=(0, duration), ylim=(-8, 8))
    label(
        ax, "What the deltas add to the SDR of each 46 ms segment", plots.TIME, "over static (dB)"
    )
    return figure
