"""The score of Durrieu et al.'s system against its iterations, and against the start of round 2.

Every round gets the same number of iterations, as in the paper, which has 500. The protocol is:

- On Tamy, the model has the sizes of the preset `paper`, with a hop of half a window to save time.
  Its round 2 starts unlike that of `default` in three ways. Each is undone alone, and then all
  are. The preset's own start goes on to round 3. It is kept for short fits too, where the method
  itself would drop it, to show why.
- On many songs, each cut as `durrieu_trial` cuts it, the model has the sizes of `default`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sepcore import source_filter as sf
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.evaluation.papers.claims import seeds_from
from sepcore.evaluation.papers.condition_curves import condition_table
from sepcore.evaluation.papers.durrieu_trial import image_sdr, most_sung
from sepcore.separation import Separator

TAMY_ITERATIONS = (10, 30, 100, 500)  # chosen: nearly even steps of the logarithm
ITERATIONS = (5, 15, 50, 150)  # the same, and short of 500 to save time
_PAPER = replace(sf.PRESETS["paper"], hop=sf.PRESETS["paper"].window // 2)
_RESTS = sf.PRESETS["default"].silent_share
STARTS = {
    "V-IMM": _PAPER,
    "V-IMM with rests": replace(_PAPER, silent_share=_RESTS),
    "V-IMM with a loud start": replace(_PAPER, second_start_db=0),
    "V-IMM with the salience": replace(_PAPER, keep_salience=True),
    "V-IMM with all three": replace(
        _PAPER, silent_share=_RESTS, second_start_db=0, keep_salience=True
    ),
}


def tamy_iterations_table(song: Song, *, seed: int = 0) -> Table:
    """Each start's score on one song, as the mean, the lowest and the highest of the seeds."""
    rows: list[list[Cell]] = []
    for n_iter in TAMY_ITERATIONS:
        scores = np.array([start_scores(song, n_iter, each) for each in seeds_from(seed)])
        summary = np.stack([scores.mean(axis=0), scores.min(axis=0), scores.max(axis=0)], axis=1)
        rows.append([n_iter, *summary.ravel()])
    names = [name + end for name in (*STARTS, "VU-IMM") for end in ("", ", low", ", high")]
    caption = (
        "Voice image SDR in dB, at preset paper with a hop of half a window. Low to high is the "
        "range of the seeds: one song gives no interval."
    )
    return Table(["iterations", *names], rows, caption, decimals=2)


def start_scores(song: Song, n_iter: int, seed: int) -> list[float]:
    """The voice's image SDR in dB after round 2 from each of `STARTS`, and then after round 3."""
    heard = sf.analyse(song.mixture, song.sr, _PAPER)
    first = sf.first_round(heard, n_iter=n_iter, seed=seed).model  # which no start changes
    models = []
    for preset in STARTS.values():
        heard = replace(heard, preset=replace(preset, iterations=(n_iter, n_iter, n_iter)))
        hz = sf.track_melody(heard, first)
        models.append(sf.second_round(heard, hz, first.pitch_gains, seed=seed).model)
    models.append(sf.third_round(heard, models[0]).model)
    mixture, voice = np.atleast_2d(song.mixture, song.stems()[0])
    return [image_sdr(heard.transform.apply_mask(mixture, heard.masks(m)), voice) for m in models]


def iterations_table(songs: Sequence[Song], *, seed: int = 0) -> Table:
    """The score of the preset `default` against `ITERATIONS`, on songs with both stems."""

    def score(song: Song, n_iter: int, seed: int) -> float:
        result = Separator(song.mixture, song.sr).separate(
            "source-filter", n_iter=n_iter, seed=seed, progress=False
        )
        return image_sdr(result.vocals, song.stems()[0])

    excerpts, seeds = [most_sung(song) for song in songs], seeds_from(seed)
    scores = np.array([[[score(x, n, s) for s in seeds] for x in excerpts] for n in ITERATIONS])
    curves = {"VU-IMM": list(scores), "change": list(scores - scores[1])}
    caption = f"Voice image SDR in dB at preset default, and its change from {ITERATIONS[1]}."
    return condition_table("iterations", ITERATIONS, curves, caption)
