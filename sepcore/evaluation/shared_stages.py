"""Sharing stages among the settings of one method on one song, and charging each for them.

A setting that reuses a stage would look faster than the one that computed it. So every result keeps
its cost, and a separation's time is what it took plus the cost of what it reused.
"""

from __future__ import annotations

import uuid
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from time import perf_counter
from typing import Any, TypeVar

from sepcore.data import Song
from sepcore.modelling.mixture import Mixture

_REMEMBERED_RESULTS = 12  # of each stage: as many values as a slider has, for a grid's last option

Result = TypeVar("Result")


@dataclass(eq=False)
class _Cost:
    """What one result of a stage took, in seconds, without the inner stages that it `needs`."""

    seconds: float
    needs: set[_Cost]
    digest: str
    results: _StageResults
    key: Hashable


class SharedStages:
    """The stages of one song, kept from one separation to the next."""

    def __init__(self, song: Song) -> None:
        self._song = song
        self._stages: dict[Hashable, OrderedDict[Hashable, Any]] = defaultdict(
            lambda: _StageResults(self)
        )
        # Of the separation in hand, in order: the results that it used, and those that it computed.
        self.used: list[_Cost] = []
        self.computed: list[_Cost] = []
        self.overhead = 0.0  # s: spent on digests, which no separation should be charged for

    def mixture(self, song: Song) -> Mixture:
        """A mixture of its own for one separation, with the stages of the earlier ones."""
        mixture = Mixture(song.mixture.copy(), song.sr, remember=_REMEMBERED_RESULTS)
        if song is self._song:
            mixture.stages = self._stages
        return mixture

    def clock(self) -> float:
        """Seconds from an arbitrary start."""
        return perf_counter() - self.overhead

    def timed(self, separate: Callable[[], Result]) -> tuple[Result, float]:
        """What `separate` returns, and the seconds that it would have taken with nothing shared."""
        self.used, self.computed = [], []
        start = self.clock()
        try:
            found, seconds = separate(), self.clock() - start
        finally:
            self._forget_what_was_changed()
        return found, seconds + sum(cost.seconds for cost in {*self.used} - {*self.computed})

    def forget(self) -> None:
        """Free the results at once: they refer back to this, so counting references would not."""
        for results in self._stages.values():
            results.clear()

    def _forget_what_was_changed(self) -> None:
        """A user's method may work in place on a stage's result, which must not reach the next."""
        for cost in set(self.used):
            result = cost.results.get(cost.key)
            if result is not None and _digest(result) != cost.digest:
                self.forget()  # other results may have been computed from the changed one
                return


class _StageResults(OrderedDict[Hashable, Any]):
    """One stage's entry in `Mixture.stages`. `stage` asks for a key, and stores it if missing."""

    def __init__(self, shared: SharedStages) -> None:
        super().__init__()
        self.costs: dict[Hashable, _Cost] = {}
        self._shared = shared
        self._begun: dict[Hashable, tuple[float, int, int]] = {}

    def __contains__(self, key: object) -> bool:
        shared, known = self._shared, super().__contains__(key)
        if known:
            shared.used += [*self.costs[key].needs, self.costs[key]]
        else:
            self._begun[key] = shared.clock(), len(shared.used), len(shared.computed)
        return known

    def __setitem__(self, key: Hashable, result: Any) -> None:
        shared, (start, n_used, n_computed) = self._shared, self._begun[key]
        stop = shared.clock()
        inner = sum(cost.seconds for cost in shared.computed[n_computed:])
        cost = _Cost(stop - start - inner, set(shared.used[n_used:]), _digest(result), self, key)
        shared.overhead += shared.clock() - stop
        shared.used.append(cost)
        shared.computed.append(cost)
        self.costs[key] = cost
        super().__setitem__(key, result)


def _digest(result: Any) -> str:
    import joblib

    try:
        return str(joblib.hash(result))
    except Exception:  # what cannot be checked for changes is not shared
        return uuid.uuid4().hex
