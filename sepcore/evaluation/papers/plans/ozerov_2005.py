"""The tables of Ozerov 2005."""

from __future__ import annotations

from functools import partial

from sepcore.evaluation.papers import ozerov
from sepcore.evaluation.papers.claims import seeds_from
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.ozerov_claims import claims_2005
from sepcore.evaluation.papers.ozerov_scores import Scores
from sepcore.evaluation.papers.ozerov_songs import made_songs, table_groups
from sepcore.evaluation.papers.plans.plan import Plan


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    scores = Scores(seeds_from(seed))
    whole, made = corpora.preferring("whole songs"), made_songs(corpora)
    groups = table_groups(corpora, made)
    jobs = {f"Table 1, {k}": partial(ozerov.table_2005, s, scores) for k, s in groups.items()}
    jobs["Claims"] = partial(claims_2005, whole + made, scores)
    if made:
        jobs["Claims, whole songs"] = partial(claims_2005, whole, scores)
    return describe(groups), dict(jobs)
