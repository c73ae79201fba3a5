"""The clock that a conductor runs on. In the engine's process, only this module reads the time."""

import asyncio
import threading
import time
from collections.abc import Callable
from typing import Protocol

from livecomp.system.priority import ask_for_fine_timers, ask_for_real_time
from livecomp.system.time import now

_SPIN_SECONDS = 0.0005
_PRIORITY = 5

Callback = Callable[[], object]
# A function that is called when background work has ended, with the exception that it raised or with None.
Done = Callable[[Exception | None], object]


class Timer(Protocol):
    def cancel(self) -> None: ...


class Clock(Protocol):
    def now(self) -> float:
        """Return the time in seconds, which never goes back."""

    def call_at(self, when: float, callback: Callback) -> Timer:
        """Have `callback` called soon after `when`, and return a timer with which that can be cancelled."""

    def hold(self, when: float) -> None:
        """Block until exactly `when`, which is no more than a few milliseconds off."""

    def in_background(self, work: Callback, done: Done) -> None:
        """Run `work` on another thread, where it may block, and then `done` on the clock's own thread."""


def attempt(work: Callback) -> Exception | None:
    """Do the work, and return the exception that it raised, or None."""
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

    def ask_for_real_time(self) -> bool:
        """Return whether real-time priority was granted."""
        self._real_time = ask_for_real_time(_PRIORITY)
        return self._real_time

    def now(self) -> float:
        return now()

    def call_at(self, when: float, callback: Callback) -> Timer:
        return self._loop.call_at(when, callback)

    def hold(self, when: float) -> None:
        # Without real-time priority, a process that spins for long uses up its time slice and is put aside at the
        # worst moment. So it sleeps for most of the wait.
        if not self._real_time and (nap := when - now() - _SPIN_SECONDS) > 0:
            time.sleep(nap)
        while now() < when:  # Waking from a sleep is late by tenths of a millisecond; spinning is not.
            pass

    def in_background(self, work: Callback, done: Done) -> None:
        def run() -> None:
            error = attempt(work)
            attempt(lambda: self._loop.call_soon_threadsafe(done, error))  # The loop may have closed.

        threading.Thread(target=run, daemon=True).start()
