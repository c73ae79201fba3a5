"""The engine's end of the screen's process."""

import math
from collections.abc import Callable, Sequence

from livecomp.engine.events import Event
from livecomp.engine.view import View
from livecomp.protocol.messages import Connections, FromFrontEnd, Preferences
from livecomp.protocol.observer import Observer, piece_of
from livecomp.runtime.roles import Reporting
from livecomp.runtime.supervisor import Supervisor
from livecomp.system.children import Launch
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
        preferences: Preferences,
        connections: Callable[[], Connections],
        on_message: Callable[[FromFrontEnd], None],
        on_giving_up: Callable[[], None],
    ) -> None:
        self._performance = performance
        self._clock = performance.clock
        self._connections = connections
        self._on_giving_up = on_giving_up
        self._observer = Observer()
        self._view = performance.view()
        self._piece_sent: View | None = None
        self._last_frame = 0.0
        self._next_frame = math.inf
        self._is_there = False
        self._losses = 0
        self._screen = Supervisor(
            self._clock,
            lambda: Launch("livecomp.screen.process", preferences, on_terminal=True).meet(FromFrontEnd),
            on_message=on_message,
            on_loss=self._lose,
            on_restart=self._greet,
            terminal=Terminal(),
        )

    def _greet(self) -> None:
        self._is_there = True
        self._piece_sent = None
        self._publish()

    def _lose(self) -> None:
        """Let the screen be started again, unless it could not start at all or has died too often."""
        self._losses += 1
        if self._is_there and self._losses <= _RESTARTS:
            self._performance.complain("screen", "The screen's process died, and was started again.")
        else:
            self._screen.give_up()
            self._on_giving_up()
        self._is_there = False

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        self._view = view
        wait = _FRAME_SECONDS if self._observer.note(events, when, view) else _SLOW_FRAME_SECONDS
        self._publish_at(max(self._last_frame + wait, when + 0.001))

    def _publish_at(self, due: float) -> None:
        """Have a frame sent at the time `due`, unless one is to be sent sooner already."""
        if due < self._next_frame:
            self._next_frame = due
            self._clock.call_at(due, lambda: self._publish() if self._next_frame == due else None)

    def _publish(self) -> None:
        """Send the screen the present state, and the piece if that is new. If it is behind, try again later."""
        self._last_frame = self._clock.now()
        self._next_frame = math.inf
        if not self._is_there:
            return
        view = self._view
        sent = self._piece_sent
        if not self._screen.is_behind():
            if (
                sent is None
                or sent.preset is not view.preset
                or sent.feed.matrix is not view.feed.matrix
                or sent.key != view.key
            ):
                self._piece_sent = view
                self._screen.send(piece_of(view))
            self._screen.send(self._observer.state(view, self._connections(), self._last_frame))
        if self._screen.is_behind() or (view.set and view.playing):  # A set's clock runs between the notes too.
            self._publish_at(self._last_frame + _SLOW_FRAME_SECONDS)

    def close(self) -> None:
        self._screen.close()
