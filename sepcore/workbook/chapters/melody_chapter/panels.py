"""Panels of notebook 07."""

from __future__ import annotations

from functools import lru_cache, partial

from sepcore import source_filter as sf
from sepcore.audio.melody import Melody
from sepcore.base.progress import ProgressCallback
from sepcore.data import EXAMPLES, Song
from sepcore.evaluation import melody_scores
from sepcore.workbook.chapters.melody_chapter.figures import mask_and_melody, salience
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


def explore_tracking(song: Song, preset: str = "default") -> Explorer:
    """A panel that tracks the melody through the salience, with a slider for the jump penalty λ.

    Parameters
    ----------
    song : Song
        The song to track. If it has a labelled melody or true stems, the result is scored.
    preset : {"preview", "default", "paper"}
        The sizes of the model whose salience is tracked.

    Returns
    -------
    panel : Explorer
        The controls and their display, which a notebook shows.
    """
    return Explorer(partial(_tracking_view, preset), [JUMP], song, examples=EXAMPLES, pure=True)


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
    return Explorer(_system_view, controls, song, on_demand=True, examples=EXAMPLES)


def _has_truth(song: Song) -> bool:
    return song.melody is not None or song.vocals is not None


@lru_cache(maxsize=2)
def _first_round(song: Song, preset: str) -> tuple[sf.Spectrogram, sf.Factors]:
    analysis = sf.analyse(song.mixture, song.sr, preset)
    return analysis, sf.first_round(analysis).model


def _tracking_view(preset: str, song: Song, settings: Settings, progress: ProgressCallback) -> View:
    analysis, first = _first_round(song, preset)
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
        f'analysis = sf.analyse(song.mixture, song.sr, "{preset}"); '
        "first = sf.first_round(analysis)\n"
        f"sf.track_melody(analysis, first.model, jump_penalty={settings['jump_penalty']})",
    )


def _system_view(song: Song, settings: Settings, progress: ProgressCallback) -> View:
    options = dict(settings)
    if options.pop("melody"):
        options["melody"] = Code("melody_chapter.reference_melody(song)", reference_melody(song))
    done = run(song, "source-filter", progress, **options)
    return done.view(mask_and_melody(done.result))
