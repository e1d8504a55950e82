"""The tables of Emiya et al."""

from __future__ import annotations

from functools import partial

from sepcore.evaluation.papers import emiya
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    songs = corpora.preferring("MIR-1K")
    return describe({"Songs": songs}), {
        "Figure 2": partial(emiya.joint_state_table, songs, seed=seed)
    }
