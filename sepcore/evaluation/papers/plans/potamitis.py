"""The tables of Potamitis and Ozerov."""

from __future__ import annotations

from functools import cache, partial

from sepcore.evaluation.papers import potamitis, potamitis_trial
from sepcore.evaluation.papers.corpora import Corpora
from sepcore.evaluation.papers.plans.plan import Plan
from sepcore.power_gmm import SAMPLE_RATE

_N_PIECES = 10  # of instrumental music, as in Potamitis and Ozerov, section 4
# In seconds: the part of a piece that is learned from, and room before it for any sentence.
_PIECE_SECONDS = potamitis.MUSIC_TRAINING_SECONDS + potamitis.LONGEST_SENTENCE_SECONDS


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    speech = corpora.speech(SAMPLE_RATE)
    pieces = corpora.pieces(SAMPLE_RATE, count=_N_PIECES, seconds=_PIECE_SECONDS)
    tables = cache(partial(potamitis_trial.trial_tables, speech, list(pieces.values()), seed=seed))
    counts = " and ".join(f"{len(sentences)} {sex}" for sex, sentences in speech.items())
    jobs = {title: partial(lambda name: tables()[name], title) for title in potamitis_trial.TITLES}
    return f"{counts} sentences, laid in turn over: {'; '.join(pieces)}.", dict(jobs)
