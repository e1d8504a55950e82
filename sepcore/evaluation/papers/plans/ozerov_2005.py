"""The tables of Ozerov 2005."""

from __future__ import annotations

from sepcore.evaluation.papers import ozerov
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan, for_groups


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    return describe(corpora.groups), for_groups(
        "Table 1", corpora, ozerov.adaptation_table_2005, seed=seed
    )
