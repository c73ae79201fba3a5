"""The engine's end of every child process, such as those for the MIDI ports, the built-in voice and the screen."""

import contextlib
from collections.abc import Callable
from typing import Any

from livecomp.runtime.clock import Clock
from livecomp.runtime.helper_messages import HEARTBEAT
from livecomp.system.channel import Heartbeat, Message
from livecomp.system.children import Child
from livecomp.system.loop import unwatch, watch
from livecomp.system.terminal import Terminal

_RESTART_SECONDS = 0.5
# Seconds that a process is given to end by itself: one that has been lost, and one that is told to end.
_PATIENCE_WHEN_LOST = 0.3
_PATIENCE_AT_THE_END = 2.0
# Heartbeats that may go unanswered: by a process that has answered before, and by one that is still starting.
_PATIENCE = round(5 / HEARTBEAT)
_PATIENCE_AT_FIRST = round(60 / HEARTBEAT)


class Supervisor:
    """Keeps a process alive: it is started again if it dies, or if it stops answering heartbeats.

    Only `listen` waits for the process. What is sent while it is away is lost.
    """

    def __init__(
        self,
        clock: Clock,
        start: Callable[[], Child],
        *,
        on_message: Callable[[Any], None],
        on_loss: Callable[[], None],
        on_restart: Callable[[], None] = lambda: None,
        first: Child | None = None,
        terminal: Terminal | None = None,
    ) -> None:
        """Take charge of `first`, a process that was started early; or else start one.

        `start` may block, as it runs on another thread. A process that draws on `terminal` gets no heartbeats, since a
        paused terminal may rightly hold it up. The terminal is put back as it was whenever that process ends.
        """
        self._clock = clock
        self._start = start
        self._on_message = on_message
        self._on_loss = on_loss
        self._on_restart = on_restart
        self._terminal = terminal
        self._child: Child | None = None  # the process that is being listened to
        # The processes that may still be running. Another thread adds each as it starts, and removes it once it ends.
        self._unended: list[Child] = []
        self._wanted = True
        self._patience = 0  # how many more heartbeats may go unanswered
        if first:
            self._unended.append(first)
            self._adopt(first)
        else:
            self._restart()
        if not terminal:
            self._beat()

    def send(self, message: Message) -> None:
        if self._child:
            self._child.channel.send(message)

    def is_behind(self) -> bool:
        """Send what the process now has room for, and return whether earlier messages are still waiting."""
        if self._child and self._child.channel.backlog:
            self._child.channel.flush()
        return bool(self._child and self._child.channel.backlog)

    def listen(self, seconds: float) -> bool:
        """Block for at most so long, take any messages that come, and return whether the process is still there."""
        if self._child and self._child.channel.wait(seconds):
            self._read()
        return self._child is not None

    def _adopt(self, child: Child) -> None:
        self._child = child
        self._patience = _PATIENCE_AT_FIRST
        watch(child.channel.socket, self._read)

    def _read(self) -> None:
        assert self._child
        messages = self._child.channel.receive()
        if messages is None:
            self._lose()
        for message in messages or ():
            if isinstance(message, Heartbeat):
                self._patience = _PATIENCE
            else:
                self._on_message(message)

    def _lose(self) -> None:
        assert self._child
        old = self._child
        self._child = None
        unwatch(old.channel.socket)
        if self._terminal:  # Nothing else may write to the terminal until it has been put back.
            self._clock.in_background(lambda: self._end(old, _PATIENCE_AT_THE_END), lambda _: self._replace(0))
        else:
            self._clock.in_background(lambda: self._end(old, _PATIENCE_WHEN_LOST), lambda _: None)
            self._replace(_RESTART_SECONDS)

    def _replace(self, seconds_later: float) -> None:
        self._clock.call_at(self._clock.now() + seconds_later, self._restart)
        if self._wanted:
            self._on_loss()

    def _restart(self) -> None:
        started: list[Child] = []

        def start() -> None:
            started.append(self._start())
            self._unended += started

        def adopt(_: Exception | None) -> None:
            if not started:
                self._clock.call_at(self._clock.now() + 10 * _RESTART_SECONDS, self._restart)
                self._on_loss()
            elif self._wanted:
                self._adopt(started[0])
                self._on_restart()
            else:
                self._end(started[0], _PATIENCE_AT_THE_END)

        if self._wanted:
            self._clock.in_background(start, adopt)

    def _end(self, child: Child, patience_seconds: float) -> None:
        """Block until the process has ended. Ending it twice is harmless."""
        if self._terminal:
            child.resume()
        child.close(patience_seconds)
        if self._terminal:
            self._terminal.restore(display_too=child.failed)
        with contextlib.suppress(ValueError):
            self._unended.remove(child)

    def _beat(self) -> None:
        if not self._wanted:
            return
        self._patience -= 1
        if self._child and self._patience < 0:
            self._lose()
        self.send(Heartbeat())
        self._clock.call_at(self._clock.now() + HEARTBEAT, self._beat)

    def give_up(self) -> None:
        """Never start the process again."""
        self._wanted = False

    def close(self, patience_seconds: float = _PATIENCE_AT_THE_END) -> None:
        self.give_up()
        if self._child:
            unwatch(self._child.channel.socket)
        self._child = None
        for child in tuple(self._unended):
            self._end(child, patience_seconds)
