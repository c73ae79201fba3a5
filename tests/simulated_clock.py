"""A clock for the conductor on which an hour takes no time."""

import heapq
import itertools

import msgspec

from livecomp.runtime.clock import Callback, Done, Timer, attempt


class _SimulatedTimer(msgspec.Struct, order=True):
    when: float
    order: int  # No two have the same, so callbacks are never compared.
    callback: Callback | None

    def cancel(self) -> None:
        self.callback = None


class SimulatedClock:
    """Time passes only in `run_until`, or when `time` is moved on by hand, which is a stall."""

    def __init__(self, start: float = 0.0) -> None:
        self.time = start
        self._timers: list[_SimulatedTimer] = []
        self._order = itertools.count()

    def now(self) -> float:
        return self.time

    def call_at(self, when: float, callback: Callback) -> Timer:
        timer = _SimulatedTimer(when, next(self._order), callback)
        heapq.heappush(self._timers, timer)
        return timer

    def hold(self, when: float) -> None:
        self.time = max(self.time, when)

    def in_background(self, work: Callback, done: Done) -> None:
        self.call_at(self.time, lambda: done(attempt(work)))

    def run_until(self, when: float) -> None:
        while self._timers and self._timers[0].when <= when:
            timer = heapq.heappop(self._timers)
            if timer.callback:
                self.hold(timer.when)
                timer.callback()
        self.hold(when)
