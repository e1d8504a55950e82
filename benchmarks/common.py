"""What the benchmarks share. Each takes the data folder as its first argument."""

import statistics
import sys
import time
from pathlib import Path

import sepcore
from sepcore.data.song import from_stems

DATA = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[2] / "shared" / "data")


def song(folder):
    vocals, sr = sepcore.load(next((DATA / folder).glob("vocals.*")))
    accompaniment, _ = sepcore.load(next((DATA / folder).glob("accompaniment.*")))
    return from_stems(Path(folder).name, vocals, accompaniment, sr)


def seconds(job, repeats=5):
    """Median wall time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
