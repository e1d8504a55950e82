"""Panels of notebook 03."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.evaluation import DetCurve, ErrorRates, det_curve, error_rates, scored_frames
from sepcore.modelling.mixture import Separation
from sepcore.spectral_gmm import decide
from sepcore.spectral_gmm.adaptation import PARAMETERS
from sepcore.workbook import plots
from sepcore.workbook.chapters.adaptation_chapter.figures import SCORE_LIMITS, deviate, draw_det
from sepcore.workbook.chapters.gmm_chapter import N_STATES, draw_states
from sepcore.workbook.drawing import ACCENT, MIXTURE, MUSIC, VOICE, label, panels
from sepcore.workbook.live_drawing import live_picture
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.song_menu import WITH_PASSAGES
from sepcore.workbook.widgets.view import View, run

TAU = option_control("gmm-adapted", "tau")
TAUS = TAU.values
PSI = option_control("gmm-adapted", "psi")
MUTE = option_control("gmm-adapted", "mute_nonvocal")


def explore_threshold(song: Song) -> Explorer:
    """A panel that runs `gmm-adapted` with a choice of ψ and of the block's length.

    Parameters
    ----------
    song : Song
        The song to separate. Error rates need its stems, or vocal segments for all of it.

    Returns
    -------
    Explorer
        The panel, which shows the segmenter's scores and, if the truth is known, the DET curve.
    """
    return Explorer(
        _threshold_view,
        [PSI, option_control("gmm-adapted", "block_seconds")],
        song,
        examples=WITH_PASSAGES,
        pure=True,
    )


def explore_adaptation(song: Song) -> Explorer:
    """A panel for all of `gmm-adapted`: τ, ψ, Q, and which filters and gains adapt.

    Parameters
    ----------
    song : Song
        The song to separate.

    Returns
    -------
    Explorer
        The panel, which shows the segmenter's scores and the adapted models and plays the result.
    """
    switches = [
        Control(name, symbol, name.replace("_", " "), "voice" in name, paper=best)
        for name, symbol, best in zip(
            PARAMETERS, ("hv", "gv", "hm", "gm"), ("on", "on", "off", "off"), strict=True
        )
    ]
    lesser = [replace(control, folded=True) for control in (MUTE, *switches)]
    return Explorer(
        _adaptation_view, [TAU, PSI, N_STATES, *lesser], song, examples=WITH_PASSAGES, pure=True
    )


def _scores(result: Separation) -> tuple[FloatArray, FloatArray]:
    assert result.vocal_scores is not None  # these panels give no vocal segments
    return result.times, result.vocal_scores


def _known_segments(song: Song) -> FloatArray | None:
    labelled = song.segments is not None and song.labelled_spans is None
    return song.true_segments() if labelled or song.vocals is not None else None


def _threshold_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    done = run(song, "gmm-adapted", progress, **settings)
    times, scores = _scores(done.result)
    measures, detection = {}, None
    if (segments := _known_segments(song)) is not None:
        truth, counted = scored_frames(segments, times)
        if 0 < truth[counted].mean() < 1:
            rates = error_rates(decide(scores[counted], settings["psi"]), truth[counted])
            detection = det_curve(scores[counted], truth[counted]), rates
            shares = {"VMER": rates.vmer, "VFAR": rates.vfar, "EER": detection[0].eer}
            measures = {name: (100 * share, "%") for name, share in shares.items()}
    return done.view(_threshold_figure(song, times, scores, settings["psi"], detection), **measures)


def _adaptation_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    options = {name: value for name, value in settings.items() if name not in PARAMETERS}
    adapt = [name for name in PARAMETERS if settings[name]]
    done = run(song, "gmm-adapted", progress, **options, adapt=adapt)
    return done.view(_adaptation_figure(song, done.result, settings["psi"]))


@live_picture
def _threshold_figure(
    song: Song,
    times: FloatArray,
    scores: FloatArray,
    psi: float,
    detection: tuple[DetCurve, ErrorRates] | None,
) -> Figure:
    figure, axes = panels(1, 2, width_ratios=[2.4, 1]) if detection else panels()
    _draw_scores(axes[0], song, times, scores, psi)
    if detection:
        curve, rates = detection
        draw_det(axes[1], curve)
        axes[1].plot(deviate(rates.vfar), deviate(rates.vmer), "s", c=ACCENT, clip_on=False)
    return figure


@live_picture
def _adaptation_figure(song: Song, result: Separation, psi: float) -> Figure:
    figure, axes = panels(1, 3, height=2.4, width_ratios=[2.6, 1, 1])
    _draw_scores(axes[0], song, *_scores(result), psi)
    draw_states(axes[1], "Music model", result.models["music"].psds, result.frequencies)
    draw_states(axes[2], "Voice model", result.models["voice"].psds, result.frequencies)
    axes[2].set(yticklabels=[], ylabel="")
    for ax in axes[1:]:
        ax.xaxis.set_animated(True)  # it counts up to Q
    return figure


def _draw_scores(ax: Any, song: Song, times: FloatArray, scores: FloatArray, psi: float) -> None:
    vocal = decide(scores, psi)
    ax.plot(times, scores, c=MIXTURE, lw=0.7)
    ax.fill_between(times, scores, psi, where=vocal, color=VOICE, alpha=0.6, lw=0)
    ax.fill_between(times, scores, psi, where=~vocal, color=MUSIC, alpha=0.6, lw=0)
    ax.axhline(psi, c=ACCENT)
    ax.set(xlim=(0, song.duration), ylim=SCORE_LIMITS)
    title = "Vocal above ψ, non-vocal below"
    if (segments := _known_segments(song)) is not None:
        plots.draw_segments(ax, segments, 0.96, 1)
        title += "; top strip: the truth"
    label(ax, title, plots.TIME, "score (nats)")
