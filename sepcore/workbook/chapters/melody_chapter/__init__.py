"""Figures and panels of notebook 07."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sepcore import source_filter as sf
from sepcore.audio.melody import Melody
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.evaluation import melody_scores
from sepcore.modelling.mixture import Separation
from sepcore.workbook import plots
from sepcore.workbook.drawing import ACCENT, MIXTURE_MAP, MUSIC, VOICE, label, panels, picture
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.view import Code, View, run

PRESET = option_control("source-filter", "preset")
UNVOICED = option_control("source-filter", "unvoiced")
JUMP = option_control("source-filter", "jump_penalty")


@lru_cache(maxsize=4)
def reference_melody(song: Song) -> Melody:
    """The best melody that we have for a song, to judge a tracked one against.

    Parameters
    ----------
    song : Song
        A song with a labelled melody or with true stems.

    Returns
    -------
    melody : (times, hz)
        The labelled melody, or else the one that the tracker finds in the true voice alone. Times
        are in seconds and pitches in Hz, with 0 for silence.
    """
    return song.melody or sf.solo_melody(song.stems()[0], song.sr)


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


def explore_tracking(song: Song) -> Explorer:
    """A panel that tracks the melody through the salience, with a slider for the jump penalty λ.

    Parameters
    ----------
    song : Song
        The song to track. If it has a labelled melody or true stems, the result is scored.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    return Explorer(_tracking_view, [JUMP], song)


def explore_system(song: Song) -> Explorer:
    """A panel that separates a song by any variant of the paper's system, behind a Run button.

    Parameters
    ----------
    song : Song
        The song to separate. Choosing the reference melody needs its labels or its true stems.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    controls = [
        PRESET,
        Control("melody", "", "melody", False, {"tracked": False, "reference": True}, "tracked"),
        UNVOICED,
        option_control("source-filter", "smooth"),
        option_control("source-filter", "stereo"),
        JUMP,
    ]
    return Explorer(_system_view, controls, song, on_demand=True)


def _has_truth(song: Song) -> bool:
    return song.melody is not None or song.vocals is not None


@lru_cache(maxsize=2)
def _first_round(song: Song) -> tuple[sf.Spectrogram, sf.Factors]:
    analysis = sf.analyse(song.mixture, song.sr)
    return analysis, sf.first_round(analysis).model


def _tracking_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    analysis, first = _first_round(song)
    melodies = {"tracked": (analysis.times, sf.track_melody(analysis, first, **settings))}
    scores = {}
    if _has_truth(song):
        melodies["reference"] = reference_melody(song)
        found = melody_scores(melodies["tracked"], melodies["reference"])
        scores["Raw pitch accuracy"] = (100 * found.raw_pitch_accuracy, "%")
        scores["Rests given a pitch"] = (100 * found.voicing_false_alarm, "%")
    tone = song.mixture.std() * sf.hum(melodies["tracked"], song.sr, song.mixture.shape[-1])
    return View(
        salience(analysis, first, melodies),
        {"Mixture": song.mixture, "Tracked notes": tone, "Both": (song.mixture + tone) / 2},
        song.sr,
        scores,
        f"sf.track_melody(analysis, first.model, jump_penalty={settings['jump_penalty']})",
    )


def _system_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    options = dict(settings)
    if options.pop("melody"):
        options["melody"] = Code("melody_chapter.reference_melody(song)", reference_melody(song))
    done = run(song, "source-filter", progress, **options)
    return done.view(mask_and_melody(done.result))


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
