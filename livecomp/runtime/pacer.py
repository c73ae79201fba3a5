"""Doing a flood of small tasks in the engine's process without making a note late."""

import socket
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from livecomp.runtime.clock import Callback, Clock
from livecomp.system.loop import unwatch, watch

# Under a flood, work and rest take turns. A real-time thread that never rests is throttled by the kernel.
_WORK_SECONDS = 0.002
_REST_SECONDS = 0.001
# No note comes between tasks that were added together, unless they take longer than this.
_TURN_SECONDS = 0.001


class TaskSource(NamedTuple):
    """A socket that is read only while no task waits, and the function that reads it and adds its tasks."""

    connection: socket.socket
    read: Callback


class Pacer:
    """Does tasks in their order, and lets the clock's timers have a turn about every millisecond."""

    def __init__(self, clock: Clock, source: TaskSource | None = None) -> None:
        self._clock = clock
        self._source = source
        self._tasks: deque[Callback] = deque()
        self._worked = 0.0  # seconds since the last rest
        self._last_step_ended = 0.0
        self._reading = False
        self._in_step = False
        self._coming_back = False
        self._closed = False
        self._carry_on()

    @property
    def waiting(self) -> int:
        return len(self._tasks)

    def add(self, task: Callback) -> None:
        self._tasks.append(task)
        if not self._in_step:
            self._carry_on()

    def do_next(self, tasks: Sequence[Callback]) -> None:
        """Put tasks ahead of those that wait. It is for a task that has turned out to be several."""
        self._tasks.extendleft(reversed(tasks))

    def _carry_on(self) -> None:
        """Watch the socket if there is nothing else to do; or else come back after the timers have had a turn."""
        idle = not self._tasks and self._worked < _WORK_SECONDS and not self._closed
        if self._source and idle != self._reading:
            self._reading = idle
            if idle:
                watch(self._source.connection, self._step)
            else:
                unwatch(self._source.connection)
        if not idle and not self._coming_back and not self._closed:
            rest = _REST_SECONDS if self._worked >= _WORK_SECONDS else 0
            self._coming_back = True
            self._worked = 0 if rest else self._worked
            self._clock.call_at(self._clock.now() + rest, self._come_back)

    def _come_back(self) -> None:
        self._coming_back = False
        self._step()

    def _step(self) -> None:
        began = self._clock.now()
        if began - self._last_step_ended > _WORK_SECONDS:  # Tasks this far apart are no flood.
            self._worked = 0.0
        self._in_step = True
        try:
            if self._source and not self._tasks:
                self._source.read()
            while self._tasks:
                self._tasks.popleft()()
                if self._clock.now() - began > _TURN_SECONDS:
                    break
        finally:
            self._in_step = False
            self._last_step_ended = self._clock.now()
            self._worked += self._last_step_ended - began
            self._carry_on()

    def close(self) -> None:
        self._closed = True
        self._tasks.clear()
        self._carry_on()
