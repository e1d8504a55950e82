"""The tables of the comparison of all methods."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from sepcore.base.table import Table
from sepcore.data import Song
from sepcore.evaluation.papers.corpora import Corpora, describe
from sepcore.evaluation.papers.held_out import Trial, run_trial
from sepcore.evaluation.papers.plans.plan import Plan
from sepcore.evaluation.results import Results
from sepcore.evaluation.runner import evaluate
from sepcore.separation import BLIND_METHODS

_METHODS = ("high-pass", "repet-sim-librosa", "repet-sim", "rpca", *BLIND_METHODS, "oracle-wiener")
# What flatters a method on a set, under the title of a song by which that set is known.
_CAUTIONS = {
    "mallory": "The settings of source-filter, some of which hybrid shares, were chosen on these "
    "songs.",
    "zeno--signs": "One rule of hybrid was made for one of these songs.",
}
# By what follows the set's name in the title.
_TABLES: dict[str, Callable[[Trial], Table]] = {
    "": lambda trial: _with_failures(trial.whole.summary(), trial.whole),
    ", by song": lambda trial: trial.whole.by_song(),
    ", held-out part": Trial.held_out_table,
    ", BSS Eval 4": lambda trial: _with_failures(trial.whole.medians(), trial.whole),
}


def plan(corpora: Corpora, seed: int) -> Plan:
    """The recordings and the tables."""
    trial = cache(lambda name: run_trial(corpora.groups[name], _METHODS, seed=seed))

    def table(name: str, ending: str) -> Table:
        cautions = [_CAUTIONS[s.title] for s in corpora.groups[name] if s.title in _CAUTIONS]
        return _noted(_TABLES[ending](trial(name)), cautions)

    jobs: dict[str, Callable[[], Table]] = {}
    for name in corpora.groups:
        jobs |= {name + ending: partial(table, name, ending) for ending in _TABLES}
        if clips := corpora.clips(name):  # papers on karaoke report these scores, not version 4's
            del jobs[f"{name}, BSS Eval 4"]
            jobs[f"{name}, over clips"] = partial(_clips_table, clips, seed)
    return describe(corpora.groups), jobs


def _clips_table(clips: Sequence[Song], seed: int) -> Table:
    results = evaluate(clips, _METHODS, seed=seed)
    table = _noted(results.weighted_means(), ["Each clip was mixed and separated by itself."])
    return _with_failures(table, results)


def _with_failures(table: Table, results: Results) -> Table:
    return _noted(table, [f"Failed: {line}." for line in results.failures])


def _noted(table: Table, notes: Sequence[str]) -> Table:
    if not notes:
        return table
    return replace(table, caption=" ".join([table.caption.removesuffix(".") + ".", *notes]))
