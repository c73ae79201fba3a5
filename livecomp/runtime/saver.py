"""Writing files in the background while playing."""

import contextlib
import threading
from collections.abc import Hashable
from functools import partial

from livecomp.runtime.clock import Callback, Clock, Done

_PATIENCE_SECONDS = 3


class Saver:
    """Does one job at a time, in order, so that an older version never replaces a newer one."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._waiting: dict[Hashable, tuple[Callback, Done]] = {}
        self._running: threading.Event | None = None  # set when its job has been done

    def save(self, file: Hashable, job: Callback, done: Done) -> None:
        """Queue a job that writes `file`, in place of any job for that file that has not begun."""
        self._waiting[file] = job, done
        self._go_on()

    def _go_on(self) -> None:
        if self._waiting and not self._running:
            job, done = self._waiting.pop(next(iter(self._waiting)))
            self._running = threading.Event()
            self._clock.in_background(partial(_do, job, self._running), partial(self._finish, done))

    def _finish(self, done: Done, error: Exception | None) -> None:
        self._running = None
        done(error)
        self._go_on()

    def close(self) -> None:
        """Do the remaining jobs on this thread, unless the disk is stuck. Their `done` is not called."""
        jobs = self._waiting.values()
        self._waiting = {}
        if self._running is None or self._running.wait(_PATIENCE_SECONDS):
            for job, _ in jobs:
                with contextlib.suppress(Exception):
                    job()


def _do(job: Callback, finished: threading.Event) -> None:
    try:
        job()
    finally:
        finished.set()
