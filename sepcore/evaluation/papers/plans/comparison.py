"""The tables of the comparison of all methods."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from sepcore.base.table import Table
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan
from sepcore.evaluation.runner import evaluate
from sepcore.separation import BLIND_METHODS


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    methods = ["high-pass", "repet-sim", *BLIND_METHODS, "oracle-wiener"]
    results = cache(lambda name: evaluate(corpora.groups[name], methods, seed=seed))
    jobs: dict[str, Callable[[], Table]] = {}
    for name in corpora.groups:
        jobs[name] = partial(lambda name: results(name).summary(), name)
        jobs[f"{name}, by song"] = partial(lambda name: results(name).by_song(), name)
    return describe(corpora.groups), jobs
