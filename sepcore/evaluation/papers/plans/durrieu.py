"""The tables of Durrieu et al."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sepcore.base.table import Table
from sepcore.evaluation.papers import durrieu
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    songs = corpora.preferring("produced excerpts")
    jobs: dict[str, Callable[[], Table]] = {
        "Table 1": partial(durrieu.source_filter_table, songs, seed=seed)
    }
    used = {"Table 1": songs}
    if tamy := [song for song in songs if "tamy" in song.title.lower()]:
        jobs["Table 2"] = partial(durrieu.tamy_table, tamy[0], seed=seed)
    if labelled := [song for song in corpora.preferring("MIR-1K") if song.melody]:
        jobs["melody"], used["Melody"] = (
            partial(durrieu.melody_table, labelled, seed=seed),
            labelled,
        )
    return describe(used), jobs
