"""The claims of both Ozerov papers, each as a paired difference over songs and seeds.

The protocol was fixed before its results were seen. A claim is judged at Q = 32 on the songs with
long instrumental passages (`ozerov_songs`), unless its text names another group. "τ = 0 is best" is
tried against 1 and 10, and "ψ = 0 is best" against −1 and 1. A seed changes the models that are
trained on a song, and not the shipped ones.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.evaluation.measures.detection import det_curve
from sepcore.evaluation.papers import ozerov
from sepcore.evaluation.papers.claims import Claim, Kind, claims_table
from sepcore.evaluation.papers.ozerov_scores import Scores
from sepcore.evaluation.silent_stems import over_songs_with_both_sources, with_both_sources

_RIVAL_TAUS = (1, 10)  # frames for each state: the prior is light, and as heavy as the song
_RIVAL_PSIS = (-1, 1)  # nats: a clear step to each side of the paper's 0
_MEASURE = "voice NSDR, in dB"


@over_songs_with_both_sources
def claims_2005(songs: Sequence[Song], scores: Scores) -> Table:
    """The verdicts on Ozerov 2005, after the control that shows what muting alone gives."""
    unmuted, general, music, filtered, trained, full, reference = ozerov.scores_2005(songs, scores)
    lead = (music - general) - (filtered - music)
    claims = [
        Claim("Control: muting alone helps the general models", None, general - unmuted),
        Claim("Learning the music from non-vocal parts adds to that", 4.03, music - general),
        Claim("That step is larger than the filter's", 3.31, lead),
        Claim("The voice's filter adds to it", 0.72, filtered - music),
        Claim("Filter-adapted training adds a little", 0.24, trained - filtered),
        Claim("Full adaptation is no better than the filter", -0.15, full - trained, "no gain"),
        Claim("A reference voice model is further ahead", 2.49, reference - trained),
    ]
    table = claims_table(claims, _MEASURE)
    unheard: list[Cell] = ["Full adaptation sounds worse", *[None] * 6, "no listening test"]
    return replace(table, rows=[*table.rows, unheard])


@over_songs_with_both_sources
def claims_2007(
    songs: Sequence[Song], scores: Scores, others: Mapping[str, Sequence[Song]]
) -> Table:
    """The verdicts on Ozerov 2007. `others` are groups that lack long instrumental passages."""
    blind = partial(scores.nsdr, songs, "gmm-adapted")
    labelled = partial(blind, true_segments=True)
    general, ideal = scores.nsdr(songs, "gmm"), scores.nsdr(songs, "gmm", ideal=True)
    music, both = labelled(adapt=()), labelled(adapt=ozerov.ROWS_2007["+ music filter"][0])
    from_states = general - scores.nsdr(songs, "gmm", n_states=1)
    unhelpful: Kind = "no gain"
    claims = [
        Claim("Adapting the music model helps, true segments", 5.9, music - general),
        Claim("The voice's filter and gains add to it", 1.5, labelled() - music),
        Claim("The music's filter and gains add nothing", -0.6, both - labelled(), unhelpful),
        Claim("Ideal models are further ahead", 3.1, ideal - labelled()),
        Claim("The automatic system beats general models", 5.1, blind() - general),
        *(
            Claim(f"The same, on {name}", None, blind_gain(with_both_sources(group), scores))
            for name, group in others.items()
        ),
        Claim("Blocks beat frames (EER, in points)", -12.0, _eer_changes(songs), "loss"),
        Claim("General models gain nothing from Q = 1 to 32", "none", from_states, unhelpful),
        Claim("Adapted models do gain from it", "a rise", blind() - blind(n_states=1)),
        *(
            Claim(f"τ = {tau} is no better than 0", None, blind(tau=tau) - blind(), unhelpful)
            for tau in _RIVAL_TAUS
        ),
        *(
            Claim(f"ψ = {psi} is no better than 0", None, blind(psi=psi) - blind(), unhelpful)
            for psi in _RIVAL_PSIS
        ),
    ]
    table = claims_table(claims, _MEASURE)
    return replace(table, rows=[*table.rows, _every_song(blind() - general)])


def blind_gain(songs: Sequence[Song], scores: Scores) -> FloatArray:
    """The NSDR of `gmm-adapted` with no labels, less that of `gmm`, in dB, (songs, seeds)."""
    return scores.nsdr(songs, "gmm-adapted") - scores.nsdr(songs, "gmm")


def _every_song(gains: FloatArray) -> list[Cell]:
    """A claim about every song stands or falls with the worst, whose interval is over seeds."""
    worst = gains[gains.mean(axis=1).argmin()]
    text = "Automatic adaptation helps every song: the worst one"
    *cells, _, _, verdict = Claim(text, "6 of 6", worst[:, None]).row()
    return [*cells, 1, len(worst), verdict if verdict in ("holds", "fails") else "cannot be told"]


def _eer_changes(songs: Sequence[Song]) -> FloatArray:
    """Each song's EER by block less that by frame, in %, as (songs, 1): no seed enters it."""

    def eer(song: Song, block_seconds: float) -> float:
        scores, truth = ozerov.detections(song, block_seconds)
        return 100 * det_curve(scores, truth).eer if 0 < truth.sum() < len(truth) else np.nan

    return np.array([[eer(song, 1) - eer(song, 0)] for song in songs])
