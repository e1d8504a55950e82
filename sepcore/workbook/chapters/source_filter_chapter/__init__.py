"""Figures and panels of notebook 06."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from sepcore import source_filter as sf
from sepcore.audio import STFT
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import Progress, ProgressCallback
from sepcore.data import Song
from sepcore.modelling.options import steps
from sepcore.source_filter.model import NOISE_FLOOR
from sepcore.workbook import plots
from sepcore.workbook.drawing import MIXTURE, MUSIC_MAP, VOICE, VOICE_MAP, label, panels, picture
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.view import View

_RATE = 22_050  # Hz: enough for a sung note, and half as much to send to the browser as 44.1 kHz
_NOTE_TRANSFORM = STFT(1024, 512, "sine")  # the paper's window of 46 ms
_THIRD_FORMANT_HZ = 2900  # it has no slider, since the first two formants decide the vowel
ITERATIONS = Control("n_iter", "", "iterations", 15, (0, 1, 2, 3, 5, 8, 15, 30, 60), "500")


@picture
def dictionaries(song: sf.Spectrogram, *, top: float = 3000) -> Figure:
    """Draw the model's fixed parts: every comb of W_F0, and every smooth atom of W_Γ.

    Parameters
    ----------
    song : source_filter.Spectrogram
        The analysis whose dictionaries to draw.
    top : float
        The highest frequency to show, in Hz.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    figure, (left, right) = panels(1, 2)
    shown = song.frequencies <= top
    hz = song.frequencies[shown]
    combs = plots.to_db(song.combs[shown] / song.combs.max())
    image = plots.draw_image(left, combs, np.log2(song.f0s), hz, cmap=VOICE_MAP, vmin=-50, vmax=0)
    ticks = [tick for tick in (100, 200, 400, 800) if song.f0s[0] <= tick <= song.f0s[-1] + 1]
    left.set_xticks(np.log2(ticks), ticks)
    label(left, "The combs: one column for each pitch", "pitch (Hz)", plots.FREQUENCY)
    plots.add_colour_bar(image, left, "power (dB)")
    right.plot(hz, song.atoms[shown] / song.atoms[shown, 4:].max(), c=VOICE, lw=0.7)
    right.set_ylim(0, 1.6)
    label(right, "The atoms that filters are built from", plots.FREQUENCY, "weight")
    return figure


def explore_note() -> Explorer:
    """A panel that sings a note from a comb and a filter, with sliders for both.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    controls = [
        Control("f0", "F0", "pitch (Hz)", 220, steps(80, 800, 10), "60 to 1000"),
        Control("open_quotient", "Oq", "open quotient", 0.25, steps(0.1, 0.9, 0.05)),
        Control("first", "F1", "first formant (Hz)", 800, steps(250, 1000, 50)),
        Control("second", "F2", "second formant (Hz)", 1200, steps(600, 2600, 50)),
        Control("breath", "", "unvoiced share", 0, (0, 0.01, 0.03, 0.1, 0.3, 1)),
    ]
    return Explorer(_note_view, controls)


def explore_nmf(song: Song) -> Explorer:
    """A panel that fits an Itakura-Saito NMF, with sliders for its components and iterations.

    Parameters
    ----------
    song : Song
        Its true music is factored, or its mixture if it has no stems.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    components = Control("n_components", "J", "components", 8, (1, 2, 4, 8, 16, 50), "50")
    return Explorer(_nmf_view, [components, ITERATIONS], song)


def explore_factors(song: Song) -> Explorer:
    """A panel that shows and plays the model after any number of iterations of round 1.

    Parameters
    ----------
    song : Song
        The song whose mixture is fitted.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    smooth = option_control("source-filter", "smooth")
    return Explorer(_factors_view, [ITERATIONS, smooth], song)


def _note_view(_: None, settings: Settings, progress: ProgressCallback) -> View:
    f0, formants = settings["f0"], (settings["first"], settings["second"], _THIRD_FORMANT_HZ)
    shape = {name: settings[name] for name in ("open_quotient", "breath")}
    source, note = sf.sing_note(f0, formants, _RATE, **shape)
    options = ", ".join(f"{name}={value:g}" for name, value in shape.items())
    return View(
        _note_figure(f0, formants, **shape),
        {"Source": source, "Sung note": note},
        _RATE,
        call=f"source, note = sf.sing_note({f0:g}, {formants}, {_RATE}, {options})",
    )


@picture
def _note_figure(
    f0: float, formants: tuple[float, ...], open_quotient: float, breath: float
) -> Figure:
    figure, axes = panels(1, 4, height=2.3)
    time, hz = np.linspace(0, 15, 900), _NOTE_TRANSFORM.frequencies(_RATE)
    axes[0].plot(time, sf.glottal_pulse(f0 * time / 1000, open_quotient), c=MIXTURE, lw=1)
    axes[0].set_ylim(0, 1.05)
    label(axes[0], "Glottal pulses", "time (ms)", "air flow (relative)")
    comb = sf.glottal_combs(np.array([f0]), _RATE, _NOTE_TRANSFORM, open_quotient)[:, 0]
    source, response = (1 - breath) * comb + breath / len(hz), sf.formant_filter(hz, formants)
    spectra = {"Source": source, "× Filter": response, "= Note": source * response}
    for ax, (name, power) in zip(axes[1:], spectra.items(), strict=True):
        ax.plot(hz, plots.to_db(power / power.max()), c=VOICE, lw=0.9)
        ax.set(xlim=(0, 3500), ylim=(-60, 3))
        label(ax, name, plots.FREQUENCY, "power (dB)" if name == "Source" else "")
    return figure


@lru_cache(maxsize=2)
def _analysed(song: Song, accompaniment: bool) -> sf.Spectrogram:
    alone = accompaniment and song.accompaniment is not None
    return sf.analyse(song.stems()[1] if alone else song.mixture, song.sr, "preview")


def _nmf_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    analysis = _analysed(song, True)
    power = analysis.power.mean(axis=0)
    spectra, gains = sf.is_nmf(power, settings["n_components"], n_iter=settings["n_iter"]).model
    return View(
        _nmf_figure(analysis, spectra, gains),
        scores={
            "Divergence": (sf.itakura_saito(power, spectra @ gains + NOISE_FLOOR), "nats per bin")
        },
        call=f"sf.is_nmf(power, {settings['n_components']}, n_iter={settings['n_iter']})",
    )


@picture
def _nmf_figure(analysis: sf.Spectrogram, spectra: FloatArray, gains: FloatArray) -> Figure:
    figure, axes = panels(1, 4, height=2.6, width_ratios=[3, 3, 1.5, 3])
    shown = analysis.frequencies <= 2000
    hz, times, power = (
        analysis.frequencies[shown],
        analysis.times,
        analysis.power.mean(axis=0)[shown],
    )
    plots.draw_power(axes[0], "Music D", power, times, hz, power.max())
    plots.draw_power(axes[1], "≈ Music model", spectra[shown] @ gains, times, hz, power.max())
    style = {"cmap": MUSIC_MAP, "vmin": -45, "vmax": 0, "interpolation": "nearest"}
    components = np.array([0.5, len(gains) + 0.5])
    plots.draw_image(axes[2], plots.to_db(spectra[shown] / spectra.max()), components, hz, **style)
    axes[2].set_xticks([1, len(gains)])
    axes[3].set_yticks([1, len(gains)])
    label(axes[2], "= W", "component")
    rows = np.arange(1, len(gains) + 1)
    plots.draw_image(axes[3], plots.to_db(gains / gains.max()), times, rows, **style)
    label(axes[3], "× H", plots.TIME, "component")
    for ax in axes[1:3]:
        ax.set(yticklabels=[], ylabel="")
    return figure


def _factors_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    analysis, n_iter, smooth = _analysed(song, False), settings["n_iter"], settings["smooth"]
    factors = sf.first_round(
        analysis, n_iter=n_iter, smooth=smooth, progress=Progress(progress)
    ).model
    solo = analysis.transform.apply_mask(np.atleast_2d(song.mixture), analysis.masks(factors))
    solo = solo.reshape(song.mixture.shape)
    return View(
        factors_figure(analysis, factors),
        {"Mixture": song.mixture, "Voice model": solo, "Music model": song.mixture - solo},
        song.sr,
        call=f"sf.first_round(analysis, n_iter={n_iter}, smooth={smooth})",
    )


@picture
def factors_figure(heard: sf.Spectrogram, factors: sf.Factors) -> Figure:
    """Draw the pitch activations H_F0, the filters W_Φ and the music's variance of a model.

    Parameters
    ----------
    heard : source_filter.Spectrogram
        The analysis that the model was fitted to, which supplies the axes.
    factors : source_filter.Factors
        The model after round 1.

    Returns
    -------
    picture : Picture
        The drawn figure, which a notebook shows.
    """
    analysis = heard  # the parameter keeps its released name
    figure, axes = panels(1, 3, height=2.7, width_ratios=[3, 2, 2.4])
    plots.draw_salience(
        axes[0], "Pitch activations", factors.dense_pitch_gains(), analysis.times, analysis.f0s
    )
    shown = analysis.frequencies <= 3000
    hz, filters = analysis.frequencies[shown], factors.filters[shown]
    axes[1].plot(hz, plots.to_db(filters / filters.max()), c=VOICE, lw=0.8)
    axes[1].set_ylim(-45, 2)
    label(axes[1], "Filters", plots.FREQUENCY, "response (dB)")
    music = factors.music().mean(axis=0)[shown]
    plots.draw_power(axes[2], "Music model", music, analysis.times, hz, music.max())
    return figure
