"""The tables of the ablation of `hybrid`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from sepcore.base.table import Table
from sepcore.evaluation.papers import ablation
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    # Each song is separated once for each ingredient, which makes the largest set too slow.
    groups = {name: songs for name, songs in corpora.groups.items() if name != "produced/dev"}
    groups = groups or corpora.groups
    jobs: dict[str, Callable[[], Table]] = {
        "ablation": partial(ablation.ablation_table, groups, seed=seed)
    }
    if pieces := corpora.instrumentals():
        jobs["instrumental pieces"] = partial(ablation.false_voice_table, pieces, seed=seed)
    return describe(groups), jobs
