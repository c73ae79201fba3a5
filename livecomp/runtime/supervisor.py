"""The engine's end of a helper process: the MIDI ports, the built-in voice, or the analysis of captures."""

from collections.abc import Callable
from typing import Any

from livecomp.runtime.clock import Clock
from livecomp.runtime.helper_messages import HEARTBEAT
from livecomp.system.channel import Heartbeat, Message
from livecomp.system.children import Child
from livecomp.system.loop import unwatch, watch

_RESTART_SECONDS = 0.5
# Heartbeats that may go unanswered: by a process that has answered before, and by one that is still starting.
_PATIENCE, _PATIENCE_AT_FIRST = round(5 / HEARTBEAT), round(60 / HEARTBEAT)


class Supervisor:
    """Keeps a process alive: it is sent heartbeats, and is started again if it dies or stops answering.

    Nothing here waits for the process. What is sent while it is away is lost.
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
    ) -> None:
        """`start` may block, as it runs on another thread. `first` was started early."""
        self._clock, self._start = clock, start
        self._on_message, self._on_loss, self._on_restart = on_message, on_loss, on_restart
        self._child: Child | None = None
        self._wanted = True
        self._patience = 0  # how many more heartbeats may go unanswered
        if first:
            self._adopt(first)
        else:
            self._restart()
        self._beat()

    def send(self, message: Message) -> None:
        if self._child:
            self._child.channel.send(message)

    def _adopt(self, child: Child) -> None:
        self._child, self._patience = child, _PATIENCE_AT_FIRST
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
        old, self._child = self._child, None
        unwatch(old.channel.socket)
        self._clock.in_background(lambda: old.close(patience_seconds=0.3), lambda _: None)
        self._clock.call_at(self._clock.now() + _RESTART_SECONDS, self._restart)
        self._on_loss()

    def _restart(self) -> None:
        started: list[Child] = []

        def adopt(_: Exception | None) -> None:
            if not started:
                self._clock.call_at(self._clock.now() + 10 * _RESTART_SECONDS, self._restart)
                self._on_loss()
            elif self._wanted:
                self._adopt(started[0])
                self._on_restart()
            else:
                started[0].close()

        if self._wanted:
            self._clock.in_background(lambda: started.append(self._start()), adopt)

    def _beat(self) -> None:
        if not self._wanted:
            return
        self._patience -= 1
        if self._child and self._patience < 0:
            self._lose()
        self.send(Heartbeat())
        self._clock.call_at(self._clock.now() + HEARTBEAT, self._beat)

    def give_up(self) -> None:
        """Start it no more."""
        self._wanted = False

    def close(self, patience_seconds: float = 2.0) -> None:
        self.give_up()
        child, self._child = self._child, None
        if child:
            unwatch(child.channel.socket)
            child.close(patience_seconds)
