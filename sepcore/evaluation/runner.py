"""`evaluate`: every method on every song, resumably, on one machine or several."""

from __future__ import annotations

import itertools
import math
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from sepcore.base.arrays import FilePath
from sepcore.base.checks import check_integer, check_seed
from sepcore.base.files import as_path, file_stamp
from sepcore.base.progress import ProgressCallback, reporting
from sepcore.data import Song
from sepcore.data.datasets import Entry, named_songs
from sepcore.errors import SepcoreError, SepcoreWarning
from sepcore.evaluation.candidates import (
    Method,
    as_methods,
    sharing,
    staged_function,
    stems_fingerprint,
)
from sepcore.evaluation.relay import collecting_warnings
from sepcore.evaluation.results import SOURCES, Results, Score, read_results
from sepcore.evaluation.shared_stages import SharedStages
from sepcore.evaluation.song_scores import song_scores
from sepcore.evaluation.stem_folders import StemFolder, match_stems
from sepcore.evaluation.written_stems import WrittenStems

_CONNECT_SECONDS = 30  # a scheduler on a busy machine can take over ten to answer
_MAX_JOBS = 1024  # processes: chosen, and only there to refuse a slip of the keyboard
_DECIMALS = 4  # kept of each score in dB and time in seconds: far finer than either can be trusted
_DIGEST_LETTERS = 15  # hexadecimal, so 60 bits: a short cell, and no match by chance
_MAX_BATCH = 16  # jobs that a worker does before it reports: the most that an interruption loses it


class _Outcome(NamedTuple):
    rows: Sequence[Score] = ()
    failure: str = ""
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class _Job:
    name: str
    song: Song | Entry
    method: Method | WrittenStems
    seed: int
    settings: str
    stages: SharedStages | None = None

    def failure(self, error: BaseException) -> _Outcome:
        kind = "" if isinstance(error, SepcoreError) else f"{type(error).__name__}: "
        return _Outcome(failure=f"{self.name}, {self.method.name}: {kind}{error}")


def evaluate(
    dataset: FilePath | Sequence[Song],
    methods: Any,
    *,
    output: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    seed: int = 0,
    progress: bool | ProgressCallback = False,
    clips: bool = False,
) -> Results:
    """Score methods on songs with stems.

    Every method separates every song, and both stems are scored by `nsdr`, `bss_eval_images`,
    `bss_eval_v4` and, in mono, `bss_eval_sources` (notebook 08). Settings of one method that
    follow each other, as in a `grid`, share the stages that they have in common on a song. Each is
    still charged for them in its `seconds`.

    Parameters
    ----------
    dataset : str, Path or list of Song
        A folder in one of the layouts of docs/datasets.md, or songs that have true stems.
    methods : str, function, Method, StemFolder, or a list or dict of them
        What to compare: the name of a method or of one of `BASELINES`, a function `(y, sr)` that
        returns the vocals, or a `Method`, which carries options and which `grid` makes. A
        `StemFolder` holds stems that another program wrote. A dict gives names of your own to
        names, functions and folders.
    output : str or Path, optional
        A CSV file, saved as the scores come in. A row already there is reused if nothing that it
        depends on has changed, and replaced if something has; other rows are kept.
    jobs : int
        The number of processes, −1 for one a core.
    scheduler : str, optional
        A Dask scheduler's address. Its workers must see the same files.
    seed : int
        Fixes the random numbers of the methods that are given by name.
    progress : bool or function
        True shows a bar. A function is called with the share that is done and the stage's name.
    clips : bool
        True scores MIR-1K clip by clip, each mixed at 0 dB, as papers do. False joins its songs.

    Returns
    -------
    results : Results
        A song that fails goes into its `failures`. A `SepcoreWarning` from reading a song is raised
        here once, wherever the song was read, and is kept in its `warnings`.

    Examples
    --------
    >>> from sepcore.data import load_example
    >>> song = load_example("synthetic").excerpt(6, 8)
    >>> results = evaluate([song], ["mixture", "high-pass", "oracle-wiener"])
    >>> for method in results.methods:
    ...     print(method, round(results.values(method, "nsdr")[song.label]), "dB")
    mixture 0 dB
    high-pass 15 dB
    oracle-wiener 24 dB
    """
    if check_integer("jobs", jobs, -1, _MAX_JOBS) == 0:
        raise SepcoreError("jobs must be a number of processes, or -1 for one a core")
    plan = _plan(as_methods(methods), named_songs(dataset, clips=clips), check_seed(seed))
    resumes = output is not None and as_path(output).exists() and as_path(output).stat().st_size
    earlier = read_results(output).rows if output is not None and resumes else ()
    table = {(row.song, row.method, row.source): row for row in earlier}

    def finished(job: _Job) -> list[Score]:
        rows = (table.get((job.name, job.method.name, source)) for source in SOURCES)
        return [row for row in rows if row and row.settings == job.settings]

    def save() -> None:
        if output is not None:
            Results(sorted(table.values(), key=lambda row: (row.song, row.method))).save(output)

    pending, failures = [job for job in plan if len(finished(job)) < len(SOURCES)], []
    save()  # an unwritable file should fail before the work, not after it
    outcomes = _on_dask(pending, scheduler) if scheduler else _on_this_machine(pending, jobs)
    told: list[str] = []
    with reporting(progress, "Evaluating") as report:
        for count, outcome in enumerate(outcomes, 1):
            if outcome.failure:
                failures.append(outcome.failure)
            else:
                table |= {(row.song, row.method, row.source): row for row in outcome.rows}
                save()
            for message in outcome.warnings:
                if message not in told:  # each method reads the song again
                    told.append(message)
                    warnings.warn(message, SepcoreWarning, stacklevel=2)
            report(count / len(pending))
    return Results([row for job in plan for row in finished(job)], sorted(failures), sorted(told))


def _plan(
    methods: list[Method | StemFolder], songs: dict[str, Song | Entry], seed: int
) -> list[_Job]:
    import joblib

    if not methods:
        raise SepcoreError("name at least one method")
    # For each row of the summary: by song, what gives the stems and what they depend on.
    rows: list[dict[str, tuple[Method | WrittenStems, object]]] = []
    for method in methods:
        if isinstance(method, StemFolder):
            rows += [
                {name: (stems, stems_fingerprint(stems)) for name, stems in model.items()}
                for model in match_stems(method, songs)
            ]
        else:
            rows.append(dict.fromkeys(songs, (method, [method.fingerprint(), seed])))
    names = [row[next(iter(songs))][0].name for row in rows]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise SepcoreError(f"two methods are called {repeated[0]!r}; give each its own name")
    jobs = []
    for name, song in songs.items():
        stamp = (
            [file_stamp(file) for file in song.files]
            if isinstance(song, Entry)
            else joblib.hash([song.mixture, song.stems(), song.sr])
        )
        for source, causes in (row[name] for row in rows):
            settings = "s" + joblib.hash([stamp, causes])[:_DIGEST_LETTERS]
            jobs.append(_Job(name, song, source, seed, settings))
    return jobs


def _score(job: _Job) -> _Outcome:
    """The two rows, or else why there are none; and the warnings from reading the song."""
    messages: list[str] = []
    try:
        with collecting_warnings(messages):
            song = job.song.read() if isinstance(job.song, Entry) else job.song
        if isinstance(job.method, WrittenStems):
            with collecting_warnings(messages):
                found, seconds = job.method.stems(song), math.nan
        elif job.stages:
            separate = partial(sharing(job.method, job.stages).stems, song, job.seed)
            found, seconds = job.stages.timed(separate)
        else:
            start = time.perf_counter()
            found = job.method.stems(song, job.seed)
            seconds = time.perf_counter() - start
        rows = []
        for source, ratios in zip(SOURCES, song_scores(found, song), strict=True):
            measures = ratios | {"seconds": seconds, "duration": song.duration}
            numbers = {name: round(value, _DECIMALS) for name, value in measures.items()}
            rows.append(Score(job.name, job.method.name, source, settings=job.settings, **numbers))
        outcome = _Outcome(rows)
    except Exception as error:  # one bad song, or a bug in a user's method, must not end the run
        outcome = job.failure(error)
    return outcome._replace(warnings=_naming(job.name, messages))


def _naming(song: str, messages: list[str]) -> list[str]:
    return [text if text.startswith(f"{song}:") else f"{song}: {text}" for text in messages]


def _alike(pending: list[_Job]) -> list[list[_Job]]:
    """The jobs in order, in groups that can share stages: one song and one registered method."""
    groups = itertools.groupby(
        pending, lambda job: (job.name, staged_function(job.method) or id(job))
    )
    return [list(group) for _, group in groups]


def _batches(pending: list[_Job], workers: int) -> list[list[_Job]]:
    """Those groups, cut into equal parts where that is needed to keep every worker busy."""
    most, batches = min(math.ceil(len(pending) / workers), _MAX_BATCH), []
    for group in _alike(pending):
        parts = math.ceil(len(group) / most)
        ends = [len(group) * part // parts for part in range(parts + 1)]
        batches += [group[start:end] for start, end in itertools.pairwise(ends)]
    return batches


def _score_in_turn(batch: list[_Job]) -> Iterator[_Outcome]:
    """The outcomes of jobs that are alike, for which the song is read once."""
    first, messages = batch[0], list[str]()
    if len(batch) == 1:
        yield _score(first)
        return
    try:
        with collecting_warnings(messages):
            song = first.song.read() if isinstance(first.song, Entry) else first.song
    except Exception as error:
        yield from (job.failure(error) for job in batch)
        return
    stages = SharedStages(song)
    for job in batch:
        outcome = _score(replace(job, song=song, stages=stages))
        yield outcome._replace(warnings=_naming(job.name, messages))
    stages.forget()


def _score_batch(batch: list[_Job]) -> list[_Outcome]:
    return list(_score_in_turn(batch))


def _on_this_machine(pending: list[_Job], jobs: int) -> Iterator[_Outcome]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed, effective_n_jobs

    if (workers := effective_n_jobs(jobs)) == 1:
        for group in _alike(pending):
            yield from _score_in_turn(group)
        return
    tasks = map(delayed(_score_batch), _batches(pending, workers))
    try:
        for outcomes in Parallel(jobs, return_as="generator_unordered")(tasks):
            yield from outcomes
    except BrokenExecutor as error:
        raise SepcoreError(
            "a worker process died, perhaps for lack of memory; run again with fewer jobs to resume"
        ) from error


def _on_dask(pending: list[_Job], address: str) -> Iterator[_Outcome]:
    try:
        import distributed
    except ImportError as error:
        raise SepcoreError(
            'a scheduler needs Dask; in a checkout: pip install ".[cluster]"'
        ) from error
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SepcoreError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:

        def submit(batch: list[_Job]) -> Any:
            return client.submit(partial(_score_batch, batch), pure=False)

        n_threads = sum(client.nthreads().values()) or 1
        batches = {submit(batch): batch for batch in _batches(pending, n_threads)}
        lost: list[_Job] = []
        # The scheduler reruns the jobs of a worker that it loses, until it gives up on them.
        for future in dask.as_completed(list(batches), loop=client.loop):
            batch = batches.pop(future)
            try:
                yield from future.result()
            except Exception:
                lost += batch
        # One at a time, since Dask blames a worker's death on all the tasks that it held.
        for job in lost:
            try:
                yield from submit([job]).result()
            except Exception as error:
                yield job.failure(error)
