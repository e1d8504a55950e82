"""The claims of Emiya et al., and how their system learns as its training audio grows.

The length of the paper's training excerpts is illegible in our copy, so we vary it. The protocol
is:

- Each song is scored on the ten seconds that `emiya.joint_state_table` scores, with three seeds.
- The training audio grows backwards from those ten seconds. At the song's start it goes on
  backwards from the song's end, so each length holds the shorter ones, and never the scored audio.
- The factorial GMM and the discriminant system, with and without eight remixes, learn from the same
  8, 15 and 30 s, and from all the rest of the song.
- Figure 2 has every Q at 30 s. The curves have the Q = 4 and 9 at which the paper finds a gain.
  Q = 16, at which it finds overfitting, runs with 30 s and with the rest.
- The systems' claims are judged at both of those lengths. The independent units are the songs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from sepcore.audio import to_mono
from sepcore.base.arrays import FloatArray
from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.evaluation.papers import emiya
from sepcore.evaluation.papers.claims import Claim, Kind, claims_table, seeds_from
from sepcore.evaluation.papers.condition_curves import condition_table
from sepcore.evaluation.papers.emiya import BOUNDS, SIZES, SYSTEMS, TRAINING_SECONDS
from sepcore.evaluation.silent_stems import over_songs_with_both_sources

_CURVE_SIZES = (4, 9)  # Q at which the paper's system beats the GMM (section 4)
_OVERFITTED_SIZE = 16  # Q at which it loses
_LARGE_SIZES = (*_CURVE_SIZES, _OVERFITTED_SIZE)
_REST = math.inf  # s: all of the song that is not scored
# The values of Q at each length in seconds. Chosen: the lengths about double, from one that still
# has more frames than Q = 9 has joint states.
_SIZES_AT = {8: _CURVE_SIZES, 15: _CURVE_SIZES, TRAINING_SECONDS: SIZES, _REST: _LARGE_SIZES}
TITLES = (
    "Figure 2",
    *(f"Learning curve, Q = {size}" for size in _CURVE_SIZES),
    "Lead over the GMM",
    "Claims",
)

# By bound or system, Q and seconds of training: the voice's SDR in dB, (songs, seeds). The bounds
# have no training, and stand with the systems of Figure 2.
Scores = dict[tuple[str, int, float], FloatArray]


@over_songs_with_both_sources
def trial_tables(songs: Sequence[Song], *, seed: int = 0) -> tuple[Table, ...]:
    """The tables of `TITLES`, in that order. One song has no interval, and so gets one seed."""
    seeds = seeds_from(seed) if len(songs) > 1 else [seed]
    found, durations = [], []
    for song in songs:
        rest, test = rest_and_test(song)
        excerpt = emiya.ScoredExcerpt(test)
        found.append([_score(excerpt, rest, song.sr, each) for each in seeds])
        durations.append(len(rest[0]) / song.sr)
    scores = {key: np.array([[run[key] for run in runs] for runs in found]) for key in found[0][0]}
    means = [[scores[name, q, TRAINING_SECONDS].mean() for name in BOUNDS + SYSTEMS] for q in SIZES]
    lengths = [float(np.minimum(durations, seconds).mean()) for seconds in _SIZES_AT]
    return emiya.figure_2(np.array(means), songs, SIZES), *_curves(scores, lengths), _claims(scores)


def rest_and_test(song: Song) -> tuple[list[FloatArray], Song]:
    """Mono stems to learn from, which end where the scored audio begins, and the song from there.

    A song that has its own `training` learns from that alone.
    """
    training, test = song.train_and_test()
    rest = [to_mono(y) for y in training]
    if song.training is None:
        after = [to_mono(y)[emiya.TEST_SECONDS * song.sr :] for y in test.stems()]
        rest = [np.concatenate(parts) for parts in zip(after, rest, strict=True)]
    return rest, test


def _score(
    excerpt: emiya.ScoredExcerpt, rest: Sequence[FloatArray], sr: int, seed: int
) -> dict[tuple[str, int, float], float]:
    scores = {
        (name, size, float(TRAINING_SECONDS)): score
        for size, row in zip(SIZES, excerpt.bounds(SIZES, seed), strict=True)
        for name, score in zip(BOUNDS, row, strict=True)
    }
    # In a short song several lengths are the same audio, which is learned from once.
    learned: dict[tuple[int, int], FloatArray] = {}
    for seconds, sizes in _SIZES_AT.items():
        length = int(min(seconds * sr, max(map(len, rest))))
        if new := [size for size in sizes if (length, size) not in learned]:
            rows = excerpt.systems([y[-length:] for y in rest], sr, new, seed)
            learned |= {(length, size): row for size, row in zip(new, rows, strict=True)}
        for size in sizes:
            for name, score in zip(SYSTEMS, learned[length, size], strict=True):
                scores[name, size, seconds] = score
    return scores


def _curves(scores: Scores, lengths: Sequence[float]) -> list[Table]:
    def table(curves: dict[str, list[FloatArray]], caption: str) -> Table:
        caption += " The last row is all the rest of each song, at its mean length."
        return condition_table("training, s", lengths, curves, caption)

    levels = [
        table(
            {name: [scores[name, size, seconds] for seconds in _SIZES_AT] for name in SYSTEMS},
            f"Voice SDR in dB at Q = {size}, K = {size**2}.",
        )
        for size in _CURVE_SIZES
    ]
    leads = {
        f"{name}, Q = {size}": [_lead(scores, name, size, seconds) for seconds in _SIZES_AT]
        for size in _CURVE_SIZES
        for name in SYSTEMS[1:]
    }
    return [*levels, table(leads, "Voice SDR over that of the GMM on the same audio, in dB.")]


def _lead(scores: Scores, name: str, size: int, seconds: float) -> FloatArray:
    return scores[name, size, seconds] - scores["GMM", size, seconds]


def _claims(scores: Scores) -> Table:
    gmm, joint, oracle = ({q: scores[name, q, TRAINING_SECONDS] for q in SIZES} for name in BOUNDS)
    claims = [
        *(
            Claim(f"joint-state bound over the GMM's, Q = {q}", "illegible", joint[q] - gmm[q])
            for q in _LARGE_SIZES
        ),
        Claim("bound at K = 4 equals the GMM's at Q = 16", 0.0, joint[2] - gmm[16], "no change"),
        Claim(
            "bound nearer the oracle than the GMM's bound, Q = 16",
            "close",
            (joint[16] - gmm[16]) - (oracle[16] - joint[16]),
        ),
    ]
    _, plain, remixed = SYSTEMS
    # The claim, the paper's word for it, the system that is set against the GMM, and where.
    against_the_gmm: list[tuple[str, str, Kind, str, Sequence[int]]] = [
        ("discriminant beats the GMM", "small", "gain", plain, _CURVE_SIZES),
        ("discriminant loses to the GMM", "poor", "loss", plain, [_OVERFITTED_SIZE]),
        ("remixed equals the GMM", "similar", "no change", remixed, _LARGE_SIZES),
    ]
    for seconds, audio in {TRAINING_SECONDS: f"{TRAINING_SECONDS} s", _REST: "the rest"}.items():
        claims += [
            Claim(f"{text}, Q = {q}, {audio}", paper, _lead(scores, name, q, seconds), kind)
            for text, paper, kind, name, sizes in against_the_gmm
            for q in sizes
        ]
        after, before = (scores[name, _OVERFITTED_SIZE, seconds] for name in (remixed, plain))
        claims.append(
            Claim(f"remixing helps, Q = {_OVERFITTED_SIZE}, {audio}", None, after - before)
        )
    # Our own explanation of a failure at 30 s: too few frames for each state.
    claims += [
        Claim(
            f"the rest helps discriminant more than the GMM, Q = {q}",
            None,
            _lead(scores, plain, q, _REST) - _lead(scores, plain, q, TRAINING_SECONDS),
        )
        for q in _LARGE_SIZES
    ]
    return claims_table(claims, "the voice's SDR, in dB")
