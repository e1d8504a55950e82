"""Panels of notebook 06."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from sepcore import source_filter as sf
from sepcore.audio import STFT, resample, to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.progress import Progress, ProgressCallback
from sepcore.data import EXAMPLES, Song
from sepcore.modelling.options import steps
from sepcore.source_filter.model import NOISE_FLOOR
from sepcore.workbook import plots
from sepcore.workbook.chapters.source_filter_chapter.figures import components, factors_figure
from sepcore.workbook.drawing import MIXTURE, VOICE, label, panels
from sepcore.workbook.live_drawing import live_picture
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.method_controls import option_control
from sepcore.workbook.widgets.view import View

_RATE = 22_050  # Hz: enough for a sung note, and half as much to send to the browser as 44.1 kHz
_NOTE_TRANSFORM = STFT(1024, 512, "sine")  # the paper's window of 46 ms
_THIRD_FORMANT_HZ = 2900  # it has no slider, since the first two formants decide the vowel
# The NMF panel hears a few low notes, which a long window tells apart.
_BAND_SECONDS, _BAND_RATE, _BAND_TOP_HZ = 5, 8000, 1000
_BAND_TRANSFORM = STFT(1024, 256, "hann")
_N_SHOWN = 4  # components: as many rows as can be read
ITERATIONS = Control("n_iter", "", "iterations", 15, (0, 1, 2, 3, 5, 8, 15, 30, 60), "500")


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
        Control("first", "", "first formant (Hz)", 800, steps(250, 1000, 50)),
        Control("second", "", "second formant (Hz)", 1200, steps(600, 2600, 50)),
        Control("breath", "", "unvoiced share", 0, (0, 0.01, 0.03, 0.1, 0.3, 1)),
    ]
    return Explorer(_note_view, controls, pure=True)


def explore_nmf(song: Song) -> Explorer:
    """A panel that fits an Itakura-Saito NMF, with sliders for its components and iterations.

    Parameters
    ----------
    song : Song
        The start of its true music is factored, or of its mixture if it has no stems.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    count = Control("n_components", "J", "components", 8, (1, 2, 4, 8, 16, 50), "50")
    return Explorer(
        _nmf_view, [count, replace(ITERATIONS, default=60)], song, examples=EXAMPLES, pure=True
    )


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
    return Explorer(_factors_view, [ITERATIONS, smooth], song, examples=EXAMPLES, pure=True)


def _note_view(_: None, settings: Settings, progress: ProgressCallback) -> View:
    f0, formants = settings["f0"], (settings["first"], settings["second"], _THIRD_FORMANT_HZ)
    shape = {name: settings[name] for name in ("open_quotient", "breath")}
    source, note = sf.sing_note(f0, formants, _RATE, **shape)
    options = ", ".join(f"{name}={value:g}" for name, value in shape.items())
    return View(
        _note_figure(f0, formants, **shape),
        {"Glottal source": source, "Sung note": note},
        _RATE,
        call=f"source, note = sf.sing_note({f0:g}, {formants}, {_RATE}, {options})",
    )


@live_picture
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
    spectra = {"Comb": source, "× Filter": response, "= Note": source * response}
    for ax, (name, power) in zip(axes[1:], spectra.items(), strict=True):
        ax.plot(hz, plots.to_db(power / power.max()), c=VOICE, lw=0.9)
        ax.set(xlim=(0, 3500), ylim=(-60, 3))
        label(ax, name, plots.FREQUENCY, "power (dB)" if name == "Comb" else "")
    return figure


@lru_cache(maxsize=2)
def low_band(song: Song) -> tuple[FloatArray, FloatArray]:
    """The first seconds of the music, and their power up to `_BAND_TOP_HZ`."""
    music = song.mixture if song.accompaniment is None else song.accompaniment
    music = resample(to_mono(music)[: _BAND_SECONDS * song.sr], song.sr, _BAND_RATE)
    low = _BAND_TRANSFORM.frequencies(_BAND_RATE) <= _BAND_TOP_HZ
    power = abs(_BAND_TRANSFORM.forward(music)[low]) ** 2
    return music, power / (power.mean() or 1) + NOISE_FLOOR


def _nmf_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    music, power = low_band(song)
    spectra, gains = sf.is_nmf(power, settings["n_components"], n_iter=settings["n_iter"]).model
    model = spectra @ gains + NOISE_FLOOR
    strongest = np.argsort(-gains.sum(axis=1))[:_N_SHOWN]
    tracks, above = {"Music": music}, ((0, _BAND_TRANSFORM.n_bins - len(power)), (0, 0))
    for row, index in enumerate(strongest, 1):
        mask = np.pad(np.outer(spectra[:, index], gains[index]) / model, above)
        tracks[f"Music, component {row}"] = _BAND_TRANSFORM.apply_mask(music, mask)
    times = _BAND_TRANSFORM.times(power.shape[1], _BAND_RATE)
    hz = _BAND_TRANSFORM.frequencies(_BAND_RATE)[: len(power)]
    return View(
        components(power, spectra[:, strongest], gains[strongest], times, hz),
        tracks,
        _BAND_RATE,
        {"Divergence": (sf.itakura_saito(power, model), "nats per bin")},
        "power = source_filter_chapter.panels.low_band(song)[1]\n"
        f"sf.is_nmf(power, {settings['n_components']}, n_iter={settings['n_iter']})",
    )


@lru_cache(maxsize=2)
def _analysed(song: Song) -> sf.Spectrogram:
    return sf.analyse(song.mixture, song.sr, "preview")


def _factors_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    analysis, n_iter, smooth = _analysed(song), settings["n_iter"], settings["smooth"]
    factors = sf.first_round(
        analysis, n_iter=n_iter, smooth=smooth, progress=Progress(progress)
    ).model
    solo = analysis.transform.apply_mask(np.atleast_2d(song.mixture), analysis.masks(factors))
    solo = solo.reshape(song.mixture.shape)
    return View(
        factors_figure(analysis, factors),
        {"Mixture": song.mixture, "Voice model": solo, "Music model": song.mixture - solo},
        song.sr,
        call='analysis = sf.analyse(song.mixture, song.sr, "preview")\n'
        f"sf.first_round(analysis, n_iter={n_iter}, smooth={smooth})",
    )
