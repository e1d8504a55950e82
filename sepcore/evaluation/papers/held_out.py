"""A paired trial of the methods that need training audio and those that do not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sepcore.base.arrays import FloatArray
from sepcore.base.table import Cell, Table
from sepcore.data import Song
from sepcore.errors import SepcoreError
from sepcore.evaluation.candidates import Method
from sepcore.evaluation.measures.distortion import nsdr
from sepcore.evaluation.results import Results, bootstrap
from sepcore.evaluation.runner import evaluate
from sepcore.evaluation.silent_stems import silent_stems
from sepcore.separation import SUPERVISED_METHODS

_REFERENCE = "gmm"  # the plainest method that knows nothing of the song


@dataclass(frozen=True)
class Trial:
    """The scores of some songs, whole and in their held-out parts.

    Attributes
    ----------
    whole : Results
        Of the methods that need no training audio.
    held_out : dict of str to dict of str to float
        The voice's NSDR in dB, by song and then by method. Every song has every method.
    left_out : list of str
        A line for each song that `held_out` lacks, with the cause.
    """

    whole: Results
    held_out: Mapping[str, Mapping[str, float]]
    left_out: Sequence[str]

    def held_out_table(self) -> Table:
        """Each method's mean on the held-out parts, and its paired difference from `gmm`."""
        songs = list(self.held_out.values())
        rows: list[list[Cell]] = []
        for name in songs[0] if songs else ():
            heard = "yes" if name in SUPERVISED_METHODS else "no"
            scores = [song[name] for song in songs]
            gains = [song[name] - song[_REFERENCE] for song in songs]
            rows.append([name, heard, len(songs), _mean(scores), _mean(gains)])
        caption = (
            "Voice NSDR on the part of each song after half of its singing: mean dB "
            "[95 % interval]. The methods that heard training audio learnt from the true stems of "
            "the part before. The others separated the whole mixture."
        )
        caption += "".join(f" Left out: {line}." for line in self.left_out)
        columns = ["method", "heard training audio", "songs", "NSDR", f"less {_REFERENCE}'s"]
        return Table(columns, rows, caption)


@dataclass(frozen=True)
class _Remembering(Method):
    """Keeps its last voice, so that the held-out part needs no second separation."""

    voices: dict[str, FloatArray] = field(default_factory=dict, repr=False, compare=False)

    def stems(self, song: Song, seed: int = 0) -> tuple[FloatArray, FloatArray]:
        found = super().stems(song, seed)
        self.voices[self.name] = found[0]
        return found


def run_trial(songs: Sequence[Song], methods: Sequence[str], *, seed: int = 0) -> Trial:
    """Score `methods` on whole songs, and then with the supervised ones on the held-out parts."""
    results, held_out, left_out = [], {}, []
    for song in songs:
        voices: dict[str, FloatArray] = {}
        remembering = [_Remembering(name, name, voices=voices) for name in methods]
        results.append(evaluate([song], remembering, seed=seed))
        try:
            if missing := [name for name in methods if name not in voices]:
                raise SepcoreError(f"{missing[0]} failed")
            held_out[song.label] = _held_out_scores(song, voices, seed)
        except SepcoreError as error:  # all methods lose the song, to keep their scores paired
            left_out.append(f"{song.label} ({error})")
    rows = [row for each in results for row in each.rows]
    failures = [line for each in results for line in each.failures]
    return Trial(Results(rows, failures), held_out, left_out)


def _held_out_scores(song: Song, voices: Mapping[str, FloatArray], seed: int) -> dict[str, float]:
    training, test = song.train_and_test()
    if any(silent_stems(test)):
        raise SepcoreError("a stem is silent")
    parts = {name: voice[..., -test.mixture.shape[-1] :] for name, voice in voices.items()}
    for name in SUPERVISED_METHODS:
        parts[name] = Method(name, name, {"train": training}).stems(test, seed)[0]
    return {name: nsdr(voice, test.stems()[0], test.mixture) for name, voice in parts.items()}


def _mean(scores: Sequence[float]) -> str:
    """As text, with its interval. A silent estimate has no score, and so leaves no paired mean."""
    if not np.isfinite(scores).all():
        return "n/a"
    mean, low, high = bootstrap(scores)
    return f"{mean:.1f} [{low:.1f}, {high:.1f}]" if len(scores) > 1 else f"{mean:.1f}"
