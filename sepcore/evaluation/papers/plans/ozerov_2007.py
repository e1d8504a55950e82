"""The tables of Ozerov 2007."""

from __future__ import annotations

from functools import cache, partial

from sepcore.evaluation.papers import ozerov
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan, for_groups


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    songs = corpora.preferring("whole songs")
    by_size = cache(partial(ozerov.size_tables, songs, seed=seed))
    return describe(corpora.groups), {
        **for_groups("Table I", corpora, ozerov.adaptation_table_2007, seed=seed),
        **for_groups("Figure 5", corpora, ozerov.detection_table),
        "Figure 6": lambda: by_size()[0],
        "Figure 7": lambda: by_size()[1],
        "τ": partial(ozerov.sweep_table, songs, "tau", ozerov.TAUS, seed=seed),
        "ψ": partial(ozerov.sweep_table, songs, "psi", ozerov.PSIS, seed=seed),
    }
