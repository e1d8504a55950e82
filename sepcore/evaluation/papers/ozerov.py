"""The tables and figures of both Ozerov papers, recomputed on given songs (notebooks 02 and 03)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from sepcore import spectral_gmm
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.evaluation.measures.detection import det_curve, error_rates, scored_frames
from sepcore.evaluation.papers.ozerov_scores import REFERENCE_VOICE, Scores
from sepcore.evaluation.silent_stems import over_songs_with_both_sources
from sepcore.spectral_gmm.general import SIZES

# τ, in frames for each state: tenfold steps from full retraining to no adaptation.
TAUS = (0, 0.1, 1, 10, 100, 1000, np.inf)
PSIS = (-2, -1, -0.5, 0, 0.5, 1, 2)  # nats: chosen on both sides of the paper's 0
_FALSE_ALARMS = (5, 10, 20, 40)  # %: where the DET curve is read, chosen around the paper's 19
# Figure 5 of the 2007 paper: each decision, its block's length in seconds, and its EER in %.
_DECISIONS = (("by frame", 0, 29), ("by block", 1, 17))
_GENERAL_2007, _IDEAL_2007 = 5.4, 15.9  # dB: the NSDR of the first and last rows of Table I
_REFERENCE_2005 = 12.54  # dB: the NSDR in Table 1 with a voice model trained on the true voice
_VOICE = ("voice_filter", "voice_gains")
# Row: what Algorithm 2 adapts, and the paper's NSDR with manual and with automatic segments.
ROWS_2007: dict[str, tuple[tuple[str, ...], float, float]] = {
    "music model adapted": ((), 11.3, 9.5),
    "+ voice filter": (_VOICE[:1], 12.3, 10.2),
    "+ voice gains": (_VOICE, 12.8, 10.5),
    "+ music gains": ((*_VOICE, "music_gains"), 12.5, 10.4),
    "+ music filter": ((*_VOICE, "music_gains", "music_filter"), 12.2, 10.4),
}
# Row: the options that give it, and the 2005 paper's NSDR in dB.
_ROWS_2005: dict[str, tuple[dict[str, Any], float]] = {
    "general models": ({"tau": np.inf, "adapt": ()}, 5.06),
    "music learned from non-vocal parts": ({"adapt": ()}, 9.09),
    "+ voice filter": ({"adapt": _VOICE[:1]}, 9.81),
    "+ filter-adapted training": ({"adapt": _VOICE[:1], "filter_adapted": True}, 10.05),
    "full voice adaptation instead": ({"adapt": ("voice_model",), "filter_adapted": True}, 9.9),
}


def adaptation_table_2007(songs: Sequence[Song], *, n_states: int = 32, seed: int = 0) -> Table:
    """Table I of Ozerov 2007: the voice's NSDR after each step of adaptation (notebook 03).

    The rows go from the general models, through an adapted music model and adapted filters and
    gains, to the ideal models, which are trained on the song's own true stems.

    Parameters
    ----------
    songs : list of Song
        Songs with true stems, best with long instrumental passages. Instrumental and a cappella
        songs are left out.
    n_states : int
        Q, the states in each source's model. The paper's table has 32.
    seed : int
        Fixes the random start of each model that is trained.

    Returns
    -------
    table : Table
        The mean NSDR in dB with true and with automatic segments, each beside the paper's, which
        is on other songs.
    """
    return table_2007(songs, Scores([seed]), n_states)


@over_songs_with_both_sources
def table_2007(songs: Sequence[Song], scores: Scores, n_states: int = 32) -> Table:
    """`adaptation_table_2007`, as means over the seeds of `scores`."""

    def mean(method: str, **options: Any) -> float:
        return float(scores.nsdr(songs, method, n_states=n_states, **options).mean())

    general, ideal = mean("gmm"), mean("gmm", ideal=True)
    rows: list[list[Cell]] = [["general models", _GENERAL_2007, general, _GENERAL_2007, general]]
    for name, (adapt, manual, automatic) in ROWS_2007.items():
        true = mean("gmm-adapted", true_segments=True, adapt=adapt)
        rows.append([name, manual, true, automatic, mean("gmm-adapted", adapt=adapt)])
    rows.append(["ideal models", _IDEAL_2007, ideal, _IDEAL_2007, ideal])
    columns = [
        "models",
        "paper, manual",
        "ours, true segments",
        "paper, automatic",
        "ours, automatic",
    ]
    return Table(columns, rows, _caption(songs, n_states) + scores.note())


def adaptation_table_2005(songs: Sequence[Song], *, n_states: int = 32, seed: int = 0) -> Table:
    """Table 1 of Ozerov 2005 and its full adaptation, with true segments (notebook 02).

    As there, the voice is adapted and separated on the vocal parts only, and silent elsewhere.
    That muting is itself a gain, so the first row, which the paper lacks, is `gmm` without it. The
    last row's voice model is trained on the true voice, and so is a ceiling.

    Parameters
    ----------
    songs : list of Song
        Songs with true stems, best with long instrumental passages. Instrumental and a cappella
        songs are left out.
    n_states : int
        Q, the states in each source's model. The paper's table has 32.
    seed : int
        Fixes the random start of each model that is trained.

    Returns
    -------
    table : Table
        A row for each pair of models, with the voice's mean NSDR in dB beside the paper's, which
        is on other songs.
    """
    return table_2005(songs, Scores([seed]), n_states)


@over_songs_with_both_sources
def table_2005(songs: Sequence[Song], scores: Scores, n_states: int = 32) -> Table:
    """`adaptation_table_2005`, as means over the seeds of `scores`."""
    paper: dict[str, Cell] = {"general models, not muted": None}
    paper |= {name: figure for name, (_, figure) in _ROWS_2005.items()}
    paper[REFERENCE_VOICE] = _REFERENCE_2005
    found = scores_2005(songs, scores, n_states)
    rows = [[*row, float(ours.mean())] for row, ours in zip(paper.items(), found, strict=True)]
    caption = f"{_caption(songs, n_states)} All rows but the first mute the non-vocal frames."
    return Table(["models", "paper", "ours"], rows, caption + scores.note())


def scores_2005(songs: Sequence[Song], scores: Scores, n_states: int = 32) -> list[FloatArray]:
    """The NSDR in dB behind each row of that table, each (songs, seeds)."""
    score = partial(scores.nsdr, songs, n_states=n_states)
    shared = {"true_segments": True, "adapt_on": "vocal", "mute_nonvocal": True}
    muted = [score("gmm-adapted", **shared, **options) for options, _ in _ROWS_2005.values()]
    return [score("gmm"), *muted, score(REFERENCE_VOICE)]


def _caption(songs: Sequence[Song], n_states: int) -> str:
    material = songs[0].label if len(songs) == 1 else f"the mean of {len(songs)} songs"
    return f"Voice NSDR in dB, Q = {n_states}. Ours: {material}."


def detection_table(songs: Sequence[Song]) -> Table:
    """Figure 5 of Ozerov 2007: the segmenter's errors, pooled over the songs (notebook 03).

    Parameters
    ----------
    songs : list of Song
        Songs with labelled vocal segments, or with true stems from which to find them.

    Returns
    -------
    table : Table
        In %, for decisions by frame and by blocks of 1 s: the EER beside the paper's, both error
        rates at ψ = 0, and four points of the DET curve.
    """
    rows: list[list[Cell]] = []
    for name, seconds, paper in _DECISIONS:
        scores, truth = np.hstack([np.stack(detections(song, seconds)) for song in songs])
        curve, rates = det_curve(scores, truth), error_rates(scores > 0, truth)
        misses = np.interp(_FALSE_ALARMS, 100 * curve.vfar[::-1], 100 * curve.vmer[::-1])
        rows.append([name, paper, 100 * curve.eer, 100 * rates.vmer, 100 * rates.vfar, *misses])
    columns = ["decision", "EER, paper", "EER, ours", "VMER", "VFAR"]
    caption = "In %. VMER and VFAR are at ψ = 0, where the paper has 15 and 19 by block."
    return Table(columns + [f"VMER at VFAR {rate}" for rate in _FALSE_ALARMS], rows, caption)


def detections(song: Song, block_seconds: float) -> tuple[FloatArray, BoolArray]:
    """The segmenter's scores and the truth, in the frames that are not near a switch."""
    times, scores = spectral_gmm.vocal_scores(song.mixture, song.sr, block_seconds=block_seconds)
    truth, counted = scored_frames(song.true_segments(), times)
    return scores[counted], truth[counted]


def size_tables(songs: Sequence[Song], *, seed: int = 0) -> tuple[Table, Table]:
    """Figures 6 and 7 of Ozerov 2007: the voice's NSDR against the number of states Q.

    Parameters
    ----------
    songs : list of Song
        Songs with true stems. Instrumental and a cappella songs are left out.
    seed : int
        Fixes the random start of each model that is trained.

    Returns
    -------
    means, by_song : Table
        In dB, with a column for each Q. The rows are the general models, and those adapted with
        automatic and with true segments.
    """
    return figures_6_and_7(songs, Scores([seed]))


@over_songs_with_both_sources
def figures_6_and_7(songs: Sequence[Song], scores: Scores) -> tuple[Table, Table]:
    """`size_tables`, as means over the seeds of `scores`."""
    kinds = {
        "general": _sweep(songs, scores, "gmm", "n_states", SIZES),
        "adapted, automatic": _sweep(songs, scores, "gmm-adapted", "n_states", SIZES),
        "adapted, true segments": _sweep(
            songs, scores, "gmm-adapted", "n_states", SIZES, true_segments=True
        ),
    }
    columns = [f"Q = {size}" for size in SIZES]
    means = [[kind, *found.mean(axis=0)] for kind, found in kinds.items()]
    each = [
        [f"{song.title}: {kind}", *found[n]]
        for n, song in enumerate(songs)
        for kind, found in kinds.items()
    ]
    caption = f"Mean voice NSDR in dB over {len(songs)} songs."
    return (
        Table(["models", *columns], means, caption + scores.note()),
        Table(["song and models", *columns], each, "Voice NSDR in dB." + scores.note()),
    )


def sweep_table(
    songs: Sequence[Song], option: str, values: Sequence[float], *, seed: int = 0
) -> Table:
    """The voice's NSDR from `gmm-adapted`, with automatic segments, as one option varies.

    Parameters
    ----------
    songs : list of Song
        Songs with true stems. Instrumental and a cappella songs are left out.
    option : str
        The name of an option that takes a number, such as "tau" or "psi".
    values : sequence of float
        The values to try, in that option's unit. The other options keep their defaults.
    seed : int
        Fixes the random start of each model that is trained.

    Returns
    -------
    table : Table
        In dB, with a column for each value, a row for each song, and a last row of means.
    """
    return option_table(songs, Scores([seed]), option, values)


@over_songs_with_both_sources
def option_table(
    songs: Sequence[Song], scores: Scores, option: str, values: Sequence[float]
) -> Table:
    """`sweep_table`, as means over the seeds of `scores`."""
    found = _sweep(songs, scores, "gmm-adapted", option, values)
    rows = [[song.title, *row] for song, row in zip(songs, found, strict=True)]
    columns = ["song", *(f"{value:g}" for value in values)]
    caption = f"Voice NSDR in dB against {option}.{scores.note()}"
    return Table(columns, [*rows, ["mean", *found.mean(axis=0)]], caption)


def _sweep(
    songs: Sequence[Song],
    scores: Scores,
    method: str,
    option: str,
    values: Sequence[float],
    **fixed: Any,
) -> FloatArray:
    """The mean NSDR over the seeds, (songs, values)."""
    found = [scores.nsdr(songs, method, **fixed, **{option: value}) for value in values]
    return np.asarray(np.mean(found, axis=2).T)
