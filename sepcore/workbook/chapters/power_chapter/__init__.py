"""Figures and panels of notebook 04."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from sepcore import power_gmm
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.evaluation import sdr, segmental_sdr
from sepcore.evaluation.measures.distortion import segment_sdrs
from sepcore.workbook import plots
from sepcore.workbook.drawing import MIXTURE, MUSIC, VOICE, label, panels, picture
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.view import View, run_on_split

PENALTY = option_control("power-gmm", "delta_penalty")
POWER_STATES = option_control("power-gmm", "n_states")
_SEGMENT_SAMPLES = 512  # at the paper's 11,025 Hz, as in its SegSDR (section 4)
_OPINIONS = (
    "voice prior: μ₁",
    "voice prediction: ŝ₁ + μΔ₁",
    "mixture less music prior",
    "mixture less music prediction",
)


@picture
def one_bin(power: FloatArray, times: FloatArray, hz: float) -> Figure:
    """Show the power of one bin over time, and its delta.

    Parameters
    ----------
    power : (frames,)
        The voice's power in that bin, at any level.
    times : (frames,)
        The centre of each frame, in seconds.
    hz : float
        The bin's frequency in Hz, for the title.

    Returns
    -------
    Picture
        The two curves, from the second frame on.
    """
    figure, (ax,) = panels(height=2.4)
    named = {"voice power s": power[1:], "change Δs": np.diff(power)}
    plots.draw_curves(ax, times[1:], named)
    label(ax, f"One bin, at {hz:.0f} Hz", plots.TIME, "power (relative)", legend=True)
    return figure


@picture
def against_penalty(table: Table) -> Figure:
    """Show the speech's SDR and SegSDR against r, beside those of the spectral GMM.

    Parameters
    ----------
    table : Table
        The scores in dB, as `evaluation.delta_table` gives them.

    Returns
    -------
    Picture
        One plot for each measure. The static estimator is the last point, as r = ∞.
    """
    figure, axes = panels(1, 2, height=2.6)
    names = [str(row[0]) for row in table.rows[2:]] + ["static"]
    for ax, measure in zip(axes, ("speech SDR", "speech SegSDR"), strict=True):
        ax.plot(
            [name.removeprefix("r = ") for name in names],
            [table[name, measure] for name in names],
            "o-",
            c=VOICE,
            label="power GMM",
        )
        ax.axhline(table["spectral", measure], c=MIXTURE, ls="--", label="spectral GMM")
        label(ax, f"{measure} against r", "r", "dB", legend=True)
    return figure


def explore_error_analysis() -> Explorer:
    """A panel that shows how four estimates of one bin combine, for one pair of states.

    It draws `power_gmm.error_analysis` for made-up numbers. The controls set r, and which of the
    four has the smallest variance.

    Returns
    -------
    Explorer
        The panel, which shows the four Gaussians, their product and their weights.
    """
    cases = {"none: all alike": -1} | {
        name.partition(":")[0]: n for n, name in enumerate(_OPINIONS)
    }
    controls = [PENALTY, Control("sharp", "", "smallest variance", -1, cases)]
    return Explorer(_error_analysis_view, controls)


def explore_deltas(song: Song) -> Explorer:
    """A panel that runs `power-gmm` with a choice of r and Q.

    Parameters
    ----------
    song : Song
        A song with stems, which `Song.train_and_test` splits into training and test audio.

    Returns
    -------
    Explorer
        The panel, which shows what the deltas add to the SDR over time and plays the result.
    """
    return Explorer(_deltas_view, [PENALTY, POWER_STATES], song)


def _error_analysis_view(_: None, settings: Settings, progress: ProgressCallback) -> View:
    variances = np.where(np.arange(4) == settings["sharp"], 0.02, 1.0).reshape(4, 1, 1)
    one, still = np.ones(1), np.zeros((1, 1))
    voice = power_gmm.PowerGMM(one, still + 2, variances[0], still, variances[1])
    music = power_gmm.PowerGMM(one, still + 6, variances[2], still, variances[3])
    r = settings["delta_penalty"]
    found = power_gmm.error_analysis(10 * one, (8 * one, 3.5 * one), voice, music, delta_penalty=r)
    scores = {"Estimate": (found.estimate[0], ""), "Error variance": (found.error_variance[0], "")}
    return View(_error_analysis_figure(found), scores=scores)


@picture
def _error_analysis_figure(found: power_gmm.ErrorAnalysis) -> Figure:
    figure, (ax, bars) = panels(1, 2, width_ratios=[3, 1.1])
    s = np.linspace(0, 10, 600)
    colours = [VOICE, VOICE, MUSIC, MUSIC]
    for n, name in enumerate(_OPINIONS):
        bell = np.exp(-((s - found.targets[n]) ** 2) / (2 * found.variances[n]))
        ax.plot(s, bell, "--" if n % 2 else "-", c=colours[n], label=name)
    bell = np.exp(-((s - found.estimate) ** 2) / (2 * found.error_variance))
    ax.fill_between(s, bell, color=MIXTURE, alpha=0.3, lw=0, label="their product: the estimate")
    ax.set(ylim=(0, 1.55), yticks=[0, 1])
    label(
        ax,
        "Four opinions on one bin, where the mixture's power is 10",
        "the voice's power",
        "belief (peak = 1)",
    )
    ax.legend(fontsize=8, ncols=3, loc="upper center", frameon=False, columnspacing=1)
    names = ["prior", "pred.", "prior", "pred."]
    bars.bar(
        range(4), 100 * found.weights[:, 0], color=colours, hatch=["", "//"] * 2, tick_label=names
    )
    bars.set_ylim(0, 100)
    label(bars, "The say of each", "voice          music", "weight (%)")
    return figure


@lru_cache(maxsize=8)
def _static_sdrs(song: Song, n_states: int) -> FloatArray:
    static = run_on_split(song, "power-gmm", False, n_states=n_states, delta_penalty=None)
    return segment_sdrs(static.result.vocals, static.song.stems()[0], length=_segment(song))


def _segment(song: Song) -> int:
    return round(_SEGMENT_SAMPLES * song.sr / power_gmm.SAMPLE_RATE)


def _deltas_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    done = run_on_split(song, "power-gmm", progress, **settings)
    test = done.song
    if test.vocals is None:
        return done.view()
    found, true, length = done.result.vocals, test.stems()[0], _segment(song)
    gain = segment_sdrs(found, true, length=length) - _static_sdrs(song, settings["n_states"])
    scores = {
        "SDR": (sdr(found, true), "dB"),
        "SegSDR": (segmental_sdr(found, true, length=length), "dB"),
    }
    return done.view(_gain_figure(gain, test.duration), **scores)


@picture
def _gain_figure(gain: FloatArray, duration: float) -> Figure:
    figure, (ax,) = panels(height=1.9)
    ax.fill_between(np.linspace(0, duration, len(gain)), gain, color=VOICE, lw=0)
    ax.axhline(0, c=MIXTURE, lw=0.8)
    ax.set(xlim=(0, duration), ylim=(-8, 8))
    label(
        ax, "What the deltas add to the SDR of each 46 ms segment", plots.TIME, "over static (dB)"
    )
    return figure


explore_pulls = explore_error_analysis  # the released name
