"""BSS Eval version 4 against museval on real songs: CPU time, memory and the largest difference."""

import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from common import song
from threadpoolctl import threadpool_limits

from sepcore.evaluation import BASELINES, bss_eval_v4

sys.path.append(str(Path(__file__).parents[1] / "tests" / "helpers"))
from museval_oracle import museval_frames

REPEATS = 3


def cpu_seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def with_peak_megabytes(job):
    tracemalloc.start()
    result, peak = job(), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result, peak / 1e6


for folder in "songs/tamy", "songs/so-easy", "long-songs/daisy-daisy":
    track = song(folder)
    arguments = BASELINES["oracle-ratio"](track), track.stems(), track.sr
    jobs = partial(bss_eval_v4, *arguments), partial(museval_frames, *arguments)
    (scores, our_memory), (expected, their_memory) = map(with_peak_megabytes, jobs)
    found = np.array([scores.sdr, scores.isr, scores.sir, scores.sar])
    assert np.array_equal(np.isnan(found), np.isnan(expected))
    # One thread, since idle threads spin and count as CPU time. In turns, so that load hits both.
    with threadpool_limits(1):
        ours, theirs = np.median([list(map(cpu_seconds, jobs)) for _ in range(REPEATS)], axis=0)
    print(
        f"{track} Ours {ours:.2f} s and {our_memory:.0f} MB, museval {theirs:.2f} s and "
        f"{their_memory:.0f} MB: {theirs / ours:.1f} times as fast. "
        f"No frame differs by more than {np.nanmax(abs(found - expected)):.4f} dB."
    )
