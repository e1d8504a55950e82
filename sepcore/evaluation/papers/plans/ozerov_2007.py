"""The tables of Ozerov 2007."""

from __future__ import annotations

from functools import cache, partial

from sepcore.evaluation.papers import ozerov, ozerov_limits
from sepcore.evaluation.papers.claims import seeds_from
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.ozerov_claims import claims_2007
from sepcore.evaluation.papers.ozerov_scores import Scores
from sepcore.evaluation.papers.ozerov_songs import made_songs, table_groups
from sepcore.evaluation.papers.plans.plan import Plan


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    scores = Scores(seeds_from(seed))
    whole, made = corpora.preferring("whole songs"), made_songs(corpora)
    groups = table_groups(corpora, made)
    others = {name: songs for name, songs in corpora.groups.items() if songs is not whole}
    by_size = cache(partial(ozerov.figures_6_and_7, whole, scores))
    on_whole = {"Claims, whole songs": partial(claims_2007, whole, scores, {})} if made else {}
    return describe(corpora.groups | groups), {
        **{f"Table I, {k}": partial(ozerov.table_2007, s, scores) for k, s in groups.items()},
        **{f"Figure 5, {k}": partial(ozerov.detection_table, s) for k, s in groups.items()},
        "Figure 6": lambda: by_size()[0],
        "Figure 7": lambda: by_size()[1],
        "τ": partial(ozerov.option_table, whole, scores, "tau", ozerov.TAUS),
        "ψ": partial(ozerov.option_table, whole, scores, "psi", ozerov.PSIS),
        "Claims": partial(claims_2007, whole + made, scores, others),
        **on_whole,
        "Share of singing": partial(ozerov_limits.share_table, whole + made, scores),
        "Share of singing, by song": partial(ozerov_limits.song_table, corpora.groups, scores),
        "Warning": partial(ozerov_limits.warning_table, corpora.groups, scores),
    }
