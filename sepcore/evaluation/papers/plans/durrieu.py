"""The tables of Durrieu et al."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from sepcore.base.table import Table
from sepcore.evaluation.papers import durrieu, durrieu_iterations, durrieu_trial
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.plans.plan import Plan
from sepcore.evaluation.silent_stems import with_both_sources


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    songs = corpora.preferring("produced excerpts")
    jobs: dict[str, Callable[[], Table]] = {
        "Table 1": partial(durrieu.source_filter_table, songs, seed=seed)
    }
    used = {"Table 1": songs}
    if tamy := [song for song in songs if "tamy" in song.title.lower()]:
        jobs["Table 2"] = partial(durrieu.tamy_table, tamy[0], seed=seed)
        jobs["Iterations, Tamy"] = partial(
            durrieu_iterations.tamy_iterations_table, tamy[0], seed=seed
        )
    if labelled := [song for song in corpora.preferring("MIR-1K") if song.melody]:
        jobs["melody"], used["Melody"] = (
            partial(durrieu.melody_table, labelled, seed=seed),
            labelled,
        )
    # The preset was tuned on the produced excerpts, so other songs judge the claims if they can.
    judges = with_both_sources(corpora.groups.get("produced/dev") or songs)
    used["Claims, panning and iterations"] = list(judges)
    tables = cache(partial(durrieu_trial.trial_tables, judges, seed=seed))
    jobs |= {title: partial(lambda name: tables()[name], title) for title in durrieu_trial.TITLES}
    jobs["Iterations"] = partial(durrieu_iterations.iterations_table, judges, seed=seed)
    return describe(used), jobs
