"""Threads for jobs that do their own splitting, with one BLAS thread to each."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

MAX_THREADS = 8


class _BlasLimit:
    """The limit is global, so jobs that overlap share it and the last one out lifts it."""

    def __init__(self) -> None:
        import scipy.linalg  # noqa: F401  (loads the BLAS that numba calls, so that it is found)
        from threadpoolctl import ThreadpoolController

        self.blas = ThreadpoolController().select(user_api="blas")
        self.lock = threading.Lock()
        self.users = 0

    def acquire(self) -> int:
        with self.lock:
            if not self.users:
                counts = [library["num_threads"] for library in self.blas.info()]
                self.n_threads = min(*counts, MAX_THREADS) if counts else 2
                self.limit = self.blas.limit(limits=1)
            self.users += 1
            return int(self.n_threads)

    def release(self) -> None:
        with self.lock:
            self.users -= 1
            if not self.users:
                self.limit.restore_original_limits()


_blas_limit = cache(_BlasLimit)


@contextmanager
def threaded_map() -> Iterator[Callable[..., Any]]:
    """Yield a `map` with as many threads as BLAS is allowed, so `OMP_NUM_THREADS` governs both."""
    n_threads = _blas_limit().acquire()
    try:
        if n_threads == 1:
            yield map
        else:
            with ThreadPoolExecutor(n_threads) as pool:
                yield pool.map
    finally:
        _blas_limit().release()
