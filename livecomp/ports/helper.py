"""The engine's end of a helper process that plays MIDI messages: the MIDI ports, or the built-in voice."""

import asyncio
from collections.abc import Callable

from livecomp.engine.clock import Clock
from livecomp.ports.channel import Child
from livecomp.ports.messages import HEARTBEAT, Play, Received, Status

_RESTART_SECONDS = 0.5
_STUCK_BYTES = 1 << 16


class Helper:
    """Keeps the process alive: it is told that we are, and is started again if it dies or stops reading."""

    def __init__(
        self, module: str, clock: Clock, hear: Callable[[Status | Received | None], None], child: Child | None
    ) -> None:
        """`hear` gets None when the process has died. `child` is one that was started early."""
        self._module, self._clock, self._hear = module, clock, hear
        self._loop = asyncio.get_running_loop()
        self.child: Child | None = None
        self.on_start: Callable[[], None] = lambda: None
        self.closed = False
        self._adopt(child or Child(module, Status | Received))
        self._beat()

    def _adopt(self, child: Child) -> None:
        self.child = child
        self._loop.add_reader(child.channel.socket, self._read)
        self.on_start()

    def _read(self) -> None:
        assert self.child
        messages = self.child.channel.receive()
        if messages is None:
            self._lose()
        for message in messages or ():
            self._hear(message)

    def _lose(self) -> None:
        assert self.child
        old, self.child = self.child, None
        self._loop.remove_reader(old.channel.socket)
        self._clock.in_background(lambda: old.close(0.3), lambda _: None)
        self._clock.call_at(self._clock.now() + _RESTART_SECONDS, self._restart)
        self._hear(None)

    def _restart(self) -> None:
        started: list[Child] = []

        def adopt(_: Exception | None) -> None:
            if started and self.closed:
                started[0].close()
            elif started:
                self._adopt(started[0])
            else:
                self._clock.call_at(self._clock.now() + 10 * _RESTART_SECONDS, self._restart)

        if not self.closed:
            self._clock.in_background(lambda: started.append(Child(self._module, Status | Received)), adopt)

    def _beat(self) -> None:
        if self.closed:
            return
        if self.child and len(self.child.channel.unsent) > _STUCK_BYTES:
            self._lose()
        self.play(0.0, [])
        self._clock.call_at(self._clock.now() + HEARTBEAT, self._beat)

    def play(self, when: float, cues: list[bytes], voice: str | None = None) -> None:
        if self.child:
            self.child.channel.send(Play(when, cues, voice))

    def close(self) -> None:
        self.closed = True
        child, self.child = self.child, None
        if child:
            self._loop.remove_reader(child.channel.socket)
            child.close()
