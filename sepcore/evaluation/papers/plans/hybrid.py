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
    groups = corpora.groups
    jobs: dict[str, Callable[[], Table]] = {
        "ablation": partial(ablation.ablation_table, groups, seed=seed),
        "by song": partial(
            ablation.kept_voice_table, corpora.preferring("produced/dev"), seed=seed
        ),
    }
    excerpts = corpora.preferring("produced excerpts")
    if stereo := [song for song in excerpts if song.mixture.shape[:-1] == (2,)]:
        jobs["panning"] = partial(ablation.panning_table, stereo, seed=seed)
    if pieces := corpora.instrumentals():
        jobs["instrumental pieces"] = partial(ablation.false_voice_table, pieces, seed=seed)
    return describe(groups), jobs
