"""The tables of Emiya et al."""

from __future__ import annotations

from functools import cache, partial

from sepcore.evaluation.papers import emiya_trial
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    songs = corpora.preferring("MIR-1K")
    tables = cache(partial(emiya_trial.trial_tables, songs, seed=seed))
    jobs = {title: partial(lambda n: tables()[n], n) for n, title in enumerate(emiya_trial.TITLES)}
    return describe({"Songs": songs}), dict(jobs)
