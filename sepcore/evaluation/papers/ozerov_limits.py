"""Where the adaptation of Ozerov 2007 fails: singing in the frames that train the music model.

The protocols in these docstrings were fixed before their results were seen.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from sepcore.audio import frames_to_segments, segments_to_frames
from sepcore.base.arrays import BoolArray, FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.evaluation.papers.claims import interval
from sepcore.evaluation.papers.ozerov_claims import blind_gain
from sepcore.evaluation.papers.ozerov_scores import Scores, true_frames
from sepcore.evaluation.silent_stems import over_songs_with_both_sources, with_both_sources
from sepcore.spectral_gmm.doubts import DOUBT
from sepcore.spectral_gmm.methods import FRAME_RATE

SHARES = (0, 5, 10, 25, 50, 75, 100)  # %: closer together where a good segmenter works
FAR_BELOW_DB = 2  # four times what a seed moves a mean, and half the paper's smallest gain
_TUNED_ON = "vocadito 1 over Vibe Ace"  # the one scored song that the warning's constants have seen


def training_frames(times: FloatArray, sung: BoolArray, share: float, seed: int) -> BoolArray:
    """Frames for the music model to learn from, of which `share` % are sung.

    Their number is the same at every share: that of the sung or the unsung frames, whichever are
    fewer. They are drawn in whole seconds, as the segmenter errs, and in one order for each seed.
    """
    seconds = np.maximum(times, 0).astype(int)
    turns = np.random.default_rng(seed).permutation(seconds.max() + 1)[seconds]
    order = np.argsort(turns, kind="stable")
    total = min(sung.sum(), (~sung).sum())
    n_sung = round(total * share / 100)
    chosen = np.zeros(len(times), bool)
    chosen[order[sung[order]][:n_sung]] = True
    chosen[order[~sung[order]][: total - n_sung]] = True
    return chosen


@over_songs_with_both_sources
def share_table(songs: Sequence[Song], scores: Scores) -> Table:
    """The gain of `gmm-adapted` over `gmm`, with only the share of singing varied.

    The method is told that the `training_frames` are the non-vocal ones, and keeps its defaults.
    """
    scored = np.zeros((len(SHARES), len(songs), len(scores.seeds)))
    for n, song in enumerate(songs):
        times, sung, _ = true_frames(song)
        for k, s in np.ndindex(len(SHARES), len(scores.seeds)):
            seed = scores.seeds[s]
            vocal = ~training_frames(times, sung, SHARES[k], seed)
            segments = tuple(map(tuple, frames_to_segments(vocal, times, song.duration)))
            scored[k, n, s] = scores.outcome(
                song, seed, "gmm-adapted", vocal_segments=segments
            ).nsdr
    gains = scored - scores.nsdr(songs, "gmm")
    rows = [[share, *interval(each)] for share, each in zip(SHARES, gains, strict=True)]
    caption = (
        "Voice NSDR of gmm-adapted less that of gmm, in dB, against the share of singing in the "
        f"frames that train the music model. Low to high is a 95 % interval over {len(songs)} "
        f"songs and {len(scores.seeds)} seeds."
    )
    return Table(["singing (%)", "gain", "gain, low", "gain, high"], rows, caption)


def song_table(groups: Mapping[str, Sequence[Song]], scores: Scores) -> Table:
    """For each song, what the segmenter gave the music model, and what adaptation then gained."""
    rows: list[list[Cell]] = []
    for name, group in groups.items():
        songs = with_both_sources(group)
        gains, warned = blind_gain(songs, scores), _warned(songs, scores)
        for song, gain, warnings in zip(songs, gains, warned, strict=True):
            found = _music_found(song, scores)
            rows.append([song.title, name, *found, float(gain.mean()), int(warnings.sum())])
    caption = (
        "With no labels: the seconds taken for music, the share of singing in them (blank if they "
        "were too few to train on), and the voice NSDR of gmm-adapted less that of gmm, in dB. The "
        f"last column counts the seeds, of {len(scores.seeds)}, at which the user was warned."
    )
    columns = ["song", "set", "music (s)", "singing (%)", "gain", "warned"]
    return Table(columns, rows, caption + scores.note())


def warning_table(groups: Mapping[str, Sequence[Song]], scores: Scores) -> Table:
    """How often `gmm-adapted`, with no labels, is right to warn that it may be below `gmm`.

    A run is one song and one seed, at the defaults. It is far below if its NSDR is 2 dB or more
    under that of `gmm`. `spectral_gmm.doubts` says how the warning was tuned.
    """
    sets = {name: with_both_sources(group) for name, group in groups.items()}
    every = [song for songs in sets.values() for song in songs]
    sets |= {"all": every, "all, not tuned on": [s for s in every if s.title != _TUNED_ON]}
    rows = [[name, *_warning_cells(songs, scores)] for name, songs in sets.items() if songs]
    counts = ["runs", "hits", "misses", "false alarms", "rightly quiet"]
    columns = ["set", *counts, "precision (%)", "recall (%)", "gain if warned", "gain if not"]
    caption = (
        f"Runs of gmm-adapted with no labels, {len(scores.seeds)} seeds for each song. A hit is a "
        f"warning on a run that ends {FAR_BELOW_DB} dB or more below gmm. Precision is the hits' "
        "share of the warnings, and recall their share of such runs. Gains over gmm are in dB. The "
        f"warning was tuned on training audio and on {_TUNED_ON}."
    )
    return Table(columns, rows, caption)


def _warning_cells(songs: Sequence[Song], scores: Scores) -> list[Cell]:
    def mean(values: FloatArray) -> float | None:
        return float(values.mean()) if values.size else None

    gains, warned = blind_gain(songs, scores).ravel(), _warned(songs, scores).ravel()
    below = gains <= -FAR_BELOW_DB
    cases = (below & warned, below & ~warned, ~below & warned, ~below & ~warned)
    averaged = (100.0 * below[warned], 100.0 * warned[below], gains[warned], gains[~warned])
    return [len(gains), *(int(case.sum()) for case in cases), *map(mean, averaged)]


def _warned(songs: Sequence[Song], scores: Scores) -> BoolArray:
    outcomes = [[scores.outcome(s, seed, "gmm-adapted") for seed in scores.seeds] for s in songs]
    return np.array([[DOUBT in each.warnings for each in row] for row in outcomes])


def _music_found(song: Song, scores: Scores) -> tuple[float, float | None]:
    """The seconds that the segmenter calls non-vocal, and the % of them that are sung."""
    outcome = scores.outcome(song, scores.seeds[0], "gmm-adapted")
    times, sung, sounding = true_frames(song)
    segments = () if outcome.segments is None else outcome.segments
    music = sounding & ~segments_to_frames(segments, times)
    share = 100 * float(sung[music].mean()) if outcome.music_adapted else None
    return float(music.sum() / FRAME_RATE), share
