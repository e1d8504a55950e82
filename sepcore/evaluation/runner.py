"""`evaluate`: every method on every song, resumably, on one machine or several."""

import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any

from sepcore.arrays import FilePath
from sepcore.checks import check_integer, check_seed
from sepcore.data import Song
from sepcore.data.datasets import Entry, find_songs
from sepcore.errors import SepcoreError, SepcoreWarning
from sepcore.evaluation.bss import bss_eval_images
from sepcore.evaluation.candidates import Method, as_methods
from sepcore.evaluation.metrics import nsdr
from sepcore.evaluation.results import SOURCES, Results, Score, read_results
from sepcore.files import as_path, file_stamp
from sepcore.progress import ProgressCallback, reporting


@dataclass(frozen=True)
class _Job:
    name: str
    song: Song | Entry
    method: Method
    seed: int
    settings: str

    def failure(self, error: BaseException) -> str:
        kind = "" if isinstance(error, SepcoreError) else f"{type(error).__name__}: "
        return f"{self.name}, {self.method.name}: {kind}{error}"


def evaluate(
    dataset: FilePath | Sequence[Song],
    methods: Any,
    *,
    output: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    seed: int = 0,
    progress: bool | ProgressCallback = False,
) -> Results:
    """Score `methods` (see `Method` and `grid`) on a folder of songs with stems, or on `Song`s.

    `output` is a CSV file, saved after each song and method. A row already there is reused if
    nothing that it depends on has changed, and replaced if something has; other rows are kept.
    `jobs` is the number of processes, −1 for one a core. `scheduler` is a Dask scheduler's address,
    whose workers must see the same files. A song that fails goes into the result's `failures`.
    """
    if check_integer("jobs", jobs, -1, 1024) == 0:
        raise SepcoreError("jobs must be a number of processes, or -1 for one a core")
    plan = _plan(dataset, as_methods(methods), check_seed(seed))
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
    with reporting(progress, "Evaluating") as report:
        for count, outcome in enumerate(outcomes, 1):
            if isinstance(outcome, str):
                failures.append(outcome)
            else:
                table |= {(row.song, row.method, row.source): row for row in outcome}
                save()
            report(count / len(pending))
    return Results([row for job in plan for row in finished(job)], sorted(failures))


def _plan(dataset: FilePath | Sequence[Song], methods: list[Method], seed: int) -> list[_Job]:
    import joblib

    songs: list[tuple[str, Song | Entry, object]]
    if isinstance(dataset, str | PathLike):
        songs = [(e.name, e, [file_stamp(file) for file in e.files]) for e in find_songs(dataset)]
    else:
        given = [dataset] if isinstance(dataset, Song) else list(dataset)
        if not given or not all(isinstance(song, Song) for song in given):
            raise SepcoreError("dataset must be a folder's path, or a list of Song objects")
        songs = [(s.label, s, joblib.hash([s.mixture, s.stems(), s.sr])) for s in given]
    for kind, names in ("song", [song[0] for song in songs]), ("method", [m.name for m in methods]):
        if repeated := [name for name in names if names.count(name) > 1]:
            raise SepcoreError(f"two {kind}s are called {repeated[0]!r}; give each its own name")
    if not methods:
        raise SepcoreError("name at least one method")
    prints = [method.fingerprint() for method in methods]
    return [
        _Job(name, song, method, seed, "s" + joblib.hash([stamp, fingerprint, seed])[:15])
        for name, song, stamp in songs
        for method, fingerprint in zip(methods, prints, strict=True)
    ]


def _score(job: _Job) -> list[Score] | str:
    """The two rows, or else why there are none."""
    try:
        song = job.song.read() if isinstance(job.song, Entry) else job.song
        start = time.perf_counter()
        found = job.method.stems(song, job.seed)
        seconds = time.perf_counter() - start
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SepcoreWarning)  # a silent stem scores NaN
            bss = bss_eval_images(found, song.stems())
            gains = [nsdr(*pair, song.mixture) for pair in zip(found, song.stems(), strict=True)]
    except Exception as error:  # one bad song, or a bug in a user's method, must not end the run
        return job.failure(error)
    columns = zip(gains, bss.sdr, bss.isr, bss.sir, bss.sar, bss.gsdr, bss.gsir, strict=True)
    rows = []
    for source, ratios in zip(SOURCES, columns, strict=True):
        numbers: Any = [round(float(value), 4) for value in (*ratios, seconds, song.duration)]
        rows.append(Score(job.name, job.method.name, source, *numbers, settings=job.settings))  # type: ignore[misc]
    return rows


def _on_this_machine(pending: list[_Job], jobs: int) -> Iterator[list[Score] | str]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    try:
        yield from Parallel(jobs, return_as="generator_unordered")(map(delayed(_score), pending))
    except BrokenExecutor as error:
        raise SepcoreError(
            "a worker process died, perhaps for lack of memory; run again with fewer jobs to resume"
        ) from error


def _on_dask(pending: list[_Job], address: str) -> Iterator[list[Score] | str]:
    try:
        import distributed
    except ImportError as error:
        raise SepcoreError(
            'a scheduler needs Dask; in a checkout: pip install ".[cluster]"'
        ) from error
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SepcoreError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        # The scheduler reruns the jobs of a worker that it loses.
        futures = {client.submit(partial(_score, job), pure=False): job for job in pending}
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:
                yield futures[future].failure(error)
