"""The engine's end of the screen's process. It never waits for the screen."""

import asyncio
import contextlib
import os
import signal
import sys
import termios
from collections.abc import Callable, Sequence

from livecomp.engine.conductor import Conductor
from livecomp.engine.events import Event
from livecomp.live.observer import Observer, piece_of
from livecomp.live.view import FromScreen, State
from livecomp.ports.channel import Child

_FRAME_SECONDS = 1 / 15
_SLOW_FRAME_SECONDS = 1 / 4  # for changes that are neither a note nor a setting, such as OSC traffic
_RESTARTS = 5
# Leave the alternate screen; show the cursor; end mouse, focus, paste and keyboard reporting; wrap lines.
_RESET = b"\x1b[<u\x1b[?1049l\x1b[?25h\x1b[?1000;1002;1003;1004;1006;1015;1016;2004;2048l\x1b[?7h\x1b[0m"


class ScreenOutput:
    name = "The screen"

    def __init__(
        self,
        conductor: Conductor,
        describe: Callable[[State], None],
        hear: Callable[[FromScreen], None],
        give_up: Callable[[], None],
    ) -> None:
        """`describe` adds what the session knows to a state; `give_up` is called if the screen keeps dying."""
        self._conductor, self._describe, self._hear, self._give_up = conductor, describe, hear, give_up
        self._loop = asyncio.get_running_loop()
        self._terminal = termios.tcgetattr(0)
        self._observer = Observer(conductor.engine)
        self._child: Child | None = None
        self._shown: tuple[object, object] = (None, None)
        self._sent, self._due = 0.0, float("inf")
        self._restarts, self._closed = 0, False
        self._start()

    def _start(self) -> None:
        started: list[Child] = []

        def adopt(error: Exception | None) -> None:
            if error:
                self._give_up()
                return
            self._child, self._shown = started[0], (None, None)
            self._loop.add_reader(self._child.channel.socket, self._read)
            self._publish()

        self._starting = started
        self._conductor.clock.in_background(
            lambda: started.append(Child("livecomp.screen.process", FromScreen, on_terminal=True)), adopt
        )

    def _read(self) -> None:
        assert self._child
        messages = self._child.channel.receive()
        for message in messages or ():
            self._hear(message)
        if messages is None:
            child, self._child = self._child, None
            self._loop.remove_reader(child.channel.socket)
            self._conductor.clock.in_background(lambda: self._end(child), self._died)

    def _died(self, _: Exception | None) -> None:
        if self._closed:
            return
        self._restarts += 1
        if self._restarts > _RESTARTS:
            self._give_up()
        else:
            self._conductor.complain("screen", "The screen's process died, and was started again.")
            self._start()

    def _end(self, child: Child) -> None:
        with contextlib.suppress(OSError):
            child.process.send_signal(signal.SIGCONT)
        child.close()
        with contextlib.suppress(OSError, termios.error):  # The terminal itself may be gone.
            if child.process.returncode:
                os.write(sys.__stdout__.fileno() if sys.__stdout__ else 1, _RESET)
            termios.tcsetattr(0, termios.TCSANOW, self._terminal)

    def send(self, events: Sequence[Event], when: float) -> None:
        wait = _FRAME_SECONDS if self._observer.note(events) else _SLOW_FRAME_SECONDS
        due = max(self._sent + wait, when + 0.001)
        if due < self._due:
            self._due = due
            self._conductor.clock.call_at(due, lambda: self._publish() if self._due == due else None)

    def _publish(self) -> None:
        self._sent, self._due = self._conductor.clock.now(), float("inf")
        if not self._child:
            return
        channel, engine = self._child.channel, self._conductor.engine
        preset, feed = engine.preset, engine.composer.feed
        if channel.unsent:
            channel.flush()
        if not channel.unsent:
            if self._shown[0] is not preset or self._shown[1] is not feed.matrix:
                self._shown = (preset, feed.matrix)
                channel.send(piece_of(engine))
            state = self._observer.state()
            self._describe(state)
            channel.send(state)
        if channel.unsent:
            self.send([], self._conductor.clock.now())

    def close(self) -> None:
        self._closed = True
        if self._child:
            self._loop.remove_reader(self._child.channel.socket)
        self._child = None
        for child in self._starting:
            self._end(child)
