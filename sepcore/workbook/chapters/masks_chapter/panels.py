"""The panel of notebook 01."""

from __future__ import annotations

import numpy as np

from sepcore.audio import STFT, to_mono
from sepcore.base.progress import ProgressCallback
from sepcore.data import Song
from sepcore.evaluation import nsdr, oracle_mask
from sepcore.evaluation.oracles import KINDS
from sepcore.workbook import plots
from sepcore.workbook.widgets.controls import Control
from sepcore.workbook.widgets.explorer import Explorer, Settings
from sepcore.workbook.widgets.song_menu import WITH_STEMS
from sepcore.workbook.widgets.view import View


def explore_oracles(song: Song) -> Explorer:
    """A panel for the window's length and the kind of oracle mask.

    Parameters
    ----------
    song : Song
        It needs true stems.

    Returns
    -------
    Explorer
        The panel.
    """
    controls = [
        Control("window", "N", "window (ms)", 93, (3, 6, 12, 23, 46, 93, 186, 372, 743), "93"),
        Control("kind", "G", "oracle mask", "wiener", {kind: kind for kind in KINDS}),
    ]
    return Explorer(_oracle_view, controls, song, examples=WITH_STEMS, pure=True)


def _oracle_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    n_fft = 1 << round(np.log2(settings["window"] / 1000 * song.sr))
    transform, kind = STFT(n_fft, n_fft // 2), settings["kind"]
    vocals, music = (to_mono(stem) for stem in song.stems())
    mixture = vocals + music
    mask = oracle_mask(transform.forward(vocals), transform.forward(music), kind)
    estimate = transform.apply_mask(mixture, mask)
    progress(0.5, "drawing")
    times, hz = transform.times(mask.shape[1], song.sr), transform.frequencies(song.sr)
    return View(
        plots.masks({f"The {kind} mask, with a window of {n_fft} samples": mask}, times, hz),
        {"Mixture": mixture, "Voice": estimate, "Music": mixture - estimate, "True voice": vocals},
        song.sr,
        {"Voice NSDR": (nsdr(estimate, vocals, mixture), "dB")},
        f'oracle_voice(*song.stems(), STFT({n_fft}, {n_fft // 2}), "{kind}")',
    )
