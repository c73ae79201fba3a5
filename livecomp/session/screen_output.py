"""The engine's end of the screen's process."""

import math
from collections.abc import Callable, Sequence

from livecomp.engine.events import Event
from livecomp.engine.view import View
from livecomp.protocol.messages import Connections, FromFrontEnd, Keys
from livecomp.protocol.observer import Observer, piece_of
from livecomp.runtime.roles import Reporting
from livecomp.system.children import Child, Launch
from livecomp.system.loop import unwatch, watch
from livecomp.system.terminal import Terminal

_FRAME_SECONDS = 1 / 15
_SLOW_FRAME_SECONDS = 1 / 4  # for changes that are neither a note nor a setting, such as OSC traffic
_RESTARTS = 5


class ScreenOutput:
    """An output that sends the screen a frame's worth of state now and then, and never waits for it.

    It starts the screen again if that dies, and leaves the terminal as it found it.
    """

    name = "The screen"
    lead = 0.0

    def __init__(
        self,
        performance: Reporting,
        *,
        keys: dict[str, str],
        connections: Callable[[], Connections],
        on_message: Callable[[FromFrontEnd], None],
        on_giving_up: Callable[[], None],
    ) -> None:
        self._performance, self._clock, self._keys = performance, performance.clock, Keys(keys)
        self._connections, self._on_message, self._on_giving_up = connections, on_message, on_giving_up
        self._terminal, self._observer, self._view = Terminal(), Observer(), performance.view()
        self._child: Child | None = None
        self._started: list[Child] = []  # filled by another thread, so it may have the child before `_child` does
        self._piece_sent: View | None = None
        self._last_frame, self._next_frame = 0.0, math.inf
        self._restarts, self._closed = 0, False
        self._start()

    def _start(self) -> None:
        def start() -> None:
            self._started.append(Launch("livecomp.screen.process", self._keys, on_terminal=True).meet(FromFrontEnd))

        self._started.clear()
        self._clock.in_background(start, self._adopt)

    def _adopt(self, error: Exception | None) -> None:
        if error:
            self._on_giving_up()
            return
        self._child, self._piece_sent = self._started[0], None
        watch(self._child.channel.socket, self._read)
        self._publish()

    def _read(self) -> None:
        assert self._child
        messages = self._child.channel.receive()
        for message in messages or ():
            self._on_message(message)
        if messages is None:
            child, self._child = self._child, None
            unwatch(child.channel.socket)
            self._clock.in_background(lambda: self._end(child), self._died)

    def _died(self, _: Exception | None) -> None:
        if self._closed:
            return
        self._restarts += 1
        if self._restarts > _RESTARTS:
            self._on_giving_up()
        else:
            self._performance.complain("screen", "The screen's process died, and was started again.")
            self._start()

    def _end(self, child: Child) -> None:
        child.resume()
        child.close()
        self._terminal.restore(display_too=child.failed)

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        self._view = view
        wait = _FRAME_SECONDS if self._observer.note(events, view) else _SLOW_FRAME_SECONDS
        self._publish_at(max(self._last_frame + wait, when + 0.001))

    def _publish_at(self, due: float) -> None:
        """Unless a frame is due sooner."""
        if due < self._next_frame:
            self._next_frame = due
            self._clock.call_at(due, lambda: self._publish() if self._next_frame == due else None)

    def _publish(self) -> None:
        self._last_frame, self._next_frame = self._clock.now(), math.inf
        if not self._child:
            return
        channel, view, sent = self._child.channel, self._view, self._piece_sent
        if channel.backlog:
            channel.flush()
        if not channel.backlog:
            if sent is None or sent.preset is not view.preset or sent.feed.matrix is not view.feed.matrix:
                self._piece_sent = view
                channel.send(piece_of(view))
            channel.send(self._observer.state(view, self._connections()))
        if channel.backlog:
            self._publish_at(self._last_frame + _SLOW_FRAME_SECONDS)

    def close(self) -> None:
        self._closed = True
        if self._child:
            unwatch(self._child.channel.socket)
        self._child = None
        for child in self._started:
            self._end(child)
