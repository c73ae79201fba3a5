"""The clocks that a conductor can run on. In the engine's process, only this module reads the time."""

import asyncio
import heapq
import itertools
import threading
import time
from collections.abc import Callable
from typing import Protocol

import msgspec

from livecomp.system.priority import ask_for_fine_timers, ask_for_real_time
from livecomp.system.time import now

_SPIN_SECONDS = 0.0007
_PRIORITY = 5

Callback = Callable[[], object]
# Told the exception that the work raised, or None.
Done = Callable[[Exception | None], object]


class Timer(Protocol):
    def cancel(self) -> None: ...


class Clock(Protocol):
    def now(self) -> float:
        """Monotonic seconds."""

    def call_at(self, when: float, callback: Callback) -> Timer:
        """Soon after `when`."""

    def hold(self, when: float) -> None:
        """Block until exactly `when`, which is no more than a few milliseconds off."""

    def in_background(self, work: Callback, done: Done) -> None:
        """`work` may block. `done` runs like any other callback."""


def _attempt(work: Callback) -> Exception | None:
    try:
        work()
    except Exception as error:
        return error
    return None


class RealClock:
    """The clock that all processes share, with the timers of a loop from `system.loop`."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._real_time = False
        ask_for_fine_timers()

    def ask_for_real_time(self) -> None:
        self._real_time = ask_for_real_time(_PRIORITY)

    def now(self) -> float:
        return now()

    def call_at(self, when: float, callback: Callback) -> Timer:
        return self._loop.call_at(when, callback)

    def hold(self, when: float) -> None:
        # An ordinary process that spins for long has used up its turn, and is put aside at the worst moment.
        if not self._real_time and (nap := when - now() - _SPIN_SECONDS) > 0:
            time.sleep(nap)
        while now() < when:  # Waking from a sleep is late by tenths of a millisecond; spinning is not.
            pass

    def in_background(self, work: Callback, done: Done) -> None:
        def run() -> None:
            error = _attempt(work)
            _attempt(lambda: self._loop.call_soon_threadsafe(done, error))  # The loop may have closed.

        threading.Thread(target=run, daemon=True).start()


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
        self.call_at(self.time, lambda: done(_attempt(work)))

    def run_until(self, when: float) -> None:
        while self._timers and self._timers[0].when <= when:
            timer = heapq.heappop(self._timers)
            if timer.callback:
                self.hold(timer.when)
                timer.callback()
        self.hold(when)
