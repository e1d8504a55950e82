"""`reproduce`: each paper's protocol, by name."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Sequence

from sepcore.base.arrays import FilePath
from sepcore.base.checks import check_choice, check_seed
from sepcore.base.files import as_path
from sepcore.base.progress import Progress, ProgressCallback, reporting
from sepcore.base.table import Table
from sepcore.evaluation.papers.corpora import Corpora
from sepcore.evaluation.papers.plans import (
    comparison,
    durrieu,
    emiya,
    hybrid,
    ozerov_2005,
    ozerov_2007,
    potamitis,
)
from sepcore.evaluation.papers.report import Report


def reproduce(
    name: str,
    data: FilePath,
    *,
    music: Sequence[FilePath] = (),
    seed: int = 0,
    progress: bool | ProgressCallback = False,
) -> Report:
    """Run a paper's experiment on your recordings, and set its figures beside the results.

    Parameters
    ----------
    name : str
        One of `EXPERIMENTS`. "ozerov-2005", "ozerov-2007", "potamitis", "emiya" and "durrieu" are
        the papers'. "hybrid" leaves out that method's ingredients in turn, and "comparison" scores
        the baselines and all the methods.
    data : str or Path
        A data set with true stems, or a folder laid out as docs/results.md says. "potamitis" needs
        sentences in its `male` and `female` folders, or the LibriSpeech sample in `downloads`.
    music : list of str or Path
        Files or folders of instrumental pieces of 100 s or more, which only "potamitis" needs.
    seed : int
        Fixes all the random numbers.
    progress : bool or function
        True shows a bar. A function is called with the share that is done and the table's name.

    Returns
    -------
    report : Report
        The tables, with the command that makes them again. `our_report` has our own run.
    """
    plan = _PLANS[check_choice("the experiment", name, EXPERIMENTS)]
    corpora = Corpora(as_path(data), tuple(map(as_path, music)))
    with reporting(progress, name) as report:
        material, jobs = plan(corpora, check_seed(seed))
        tables = {
            title: _run(job, report.part(index / len(jobs), (index + 1) / len(jobs), title))
            for index, (title, job) in enumerate(jobs.items())
        }
    words = ["sepcore", "reproduce", name, "--data", data, *(["--music", *music] if music else [])]
    return Report(shlex.join(map(str, [*words, "--seed", seed])), seed, material, tables)


def _run(job: Callable[[], Table], progress: Progress) -> Table:
    table = job()
    progress(1)
    return table


_PLANS = {
    "ozerov-2005": ozerov_2005.plan,
    "ozerov-2007": ozerov_2007.plan,
    "potamitis": potamitis.plan,
    "emiya": emiya.plan,
    "durrieu": durrieu.plan,
    "hybrid": hybrid.plan,
    "comparison": comparison.plan,
}
EXPERIMENTS = tuple(_PLANS)
