"""Results that panels have shown or may soon be asked for, within one bound on memory."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, Generic, TypeVar

from sepcore.base.progress import ProgressCallback
from sepcore.workbook.widgets.worker import SupersededError

Result = TypeVar("Result")
Job = Callable[[ProgressCallback], Result]
Ready = Callable[[Result, int], None]
_PAUSE_SECONDS = 0.1  # before work in advance, so that the browser has the processor for a while
_POLL_SECONDS = 0.02  # between looks at whether an awaited result is still wanted


class LookAhead(Generic[Result]):
    """Keeps the latest results by their keys, and computes likely ones while nothing else runs.

    Parameters
    ----------
    most_bytes : int
        The bound on the results that are kept.
    size : function
        The bytes that a result holds.
    """

    def __init__(self, most_bytes: int, size: Callable[[Result], int]) -> None:
        self._most_bytes, self._size = most_bytes, size
        self._results: OrderedDict[Hashable, tuple[Result, int]] = OrderedDict()
        self._plan: list[tuple[int, Hashable, Job[Result]]] = []
        self._ready: Ready[Result] | None = None
        self._in_hand: Hashable = None
        self._wanted: set[Hashable] = set()
        self._running = False
        self._changed = threading.Condition()

    def get(self, key: Hashable, job: Job[Result], progress: ProgressCallback) -> Result:
        """The kept result, or the one in hand, or else that of `job`. All other work is dropped."""
        with self._changed:
            self._plan, self._wanted, self._ready = [], {key}, None
            while self._in_hand == key:
                progress(0, "")
                self._changed.wait(_POLL_SECONDS)
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key][0]
        result = job(progress)
        self._keep(key, result)
        return result

    def plan(
        self, jobs: Sequence[tuple[Hashable, Job[Result]]], ready: Ready[Result] | None = None
    ) -> None:
        """Do these in the background, in order, as far as there is room beside the last result.

        `ready` is called with each result and its place in the plan, also if it was already kept.
        """
        with self._changed:
            last = next(reversed(self._results.values()), None)
            room = self._most_bytes // max(last[1], 1) - 1 if last else 0
            self._plan = [(place, *job) for place, job in enumerate(jobs[: max(room, 0)])]
            self._ready = ready
            for _, key, _ in reversed(self._plan):
                if key in self._results:  # or the later jobs would push it out
                    self._results.move_to_end(key)
            self._wanted = {key for _, key, _ in self._plan}
            if self._plan and not self._running:
                self._running = True
                threading.Thread(target=self._work, daemon=True).start()

    def forget(self, which: Callable[[Any], bool] = lambda _: True) -> None:
        """Let go of the results whose keys pass a test, and drop the work in hand."""
        with self._changed:
            for key in list(filter(which, self._results)):
                del self._results[key]
            self._plan, self._wanted = [], set()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the plan is done. False if `timeout` seconds ran out first."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._running, timeout)

    def _keep(self, key: Hashable, result: Result) -> None:
        with self._changed:
            self._results[key] = result, self._size(result)
            while sum(size for _, size in self._results.values()) > self._most_bytes:
                self._results.popitem(last=False)

    def _work(self) -> None:
        threading.Event().wait(_PAUSE_SECONDS)
        while True:
            with self._changed:
                self._running, self._in_hand = bool(self._plan), None
                self._changed.notify_all()
                if not self._plan:
                    self._ready = None  # or it would keep its panel alive
                    return
                place, key, job = self._plan.pop(0)
                self._in_hand, ready, kept = key, self._ready, self._results.get(key)
            with suppress(BaseException):  # it shows if the user asks for these settings
                result = kept[0] if kept else job(self._check_wanted)
                if not kept:
                    self._keep(key, result)
                if ready and ready is self._ready:
                    ready(result, place)

    def _check_wanted(self, _done: float, _stage: str) -> None:
        if self._in_hand not in self._wanted:
            raise SupersededError
