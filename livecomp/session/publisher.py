"""Publishing the state of a performance to a front end's process: the screen's, or the web server's."""

import math
from collections.abc import Callable, Sequence

from livecomp.engine.events import Event
from livecomp.engine.view import View
from livecomp.protocol.messages import Connections
from livecomp.protocol.observer import Observer, network_of, piece_of
from livecomp.runtime.roles import Viewable
from livecomp.runtime.supervisor import Supervisor

_FRAME_SECONDS = 1 / 15
_SLOW_FRAME_SECONDS = 1 / 4  # for changes that are neither a note nor a setting, such as OSC traffic
_QUICK_FRAME_SECONDS = 1 / 100  # for the answer to a touch


class Publisher:
    """Sends a front end a frame's worth of state now and then, and never waits for it."""

    def __init__(self, performance: Viewable, connections: Callable[[], Connections], with_network: bool) -> None:
        """`with_network` is for a front end that draws each preset's network."""
        self._clock = performance.clock
        self._connections = connections
        self._with_network = with_network
        self._observer = Observer()
        self._view = performance.view()
        self._piece_sent: View | None = None
        self._last_frame = 0.0
        self._next_frame = math.inf
        self._front_end: Supervisor | None = None

    @property
    def is_heard(self) -> bool:
        return self._front_end is not None

    def publish_to(self, front_end: Supervisor | None) -> None:
        """Tell a process that has just started all that it must know; or, with None, stop sending."""
        self._front_end = front_end
        self._piece_sent = None
        self._publish()

    def take(self, events: Sequence[Event], when: float, view: View) -> None:
        self._view = view
        wait = _FRAME_SECONDS if self._observer.note(events, when, view) else _SLOW_FRAME_SECONDS
        self._publish_at(max(self._last_frame + wait, when + 0.001))

    def hurry(self) -> None:
        """Send the next frame almost at once."""
        self._publish_at(max(self._last_frame + _QUICK_FRAME_SECONDS, self._clock.now()))

    def _publish_at(self, due: float) -> None:
        """Have a frame sent at the time `due`, unless one is to be sent sooner already."""
        if due < self._next_frame:
            self._next_frame = due
            self._clock.call_at(due, lambda: self._publish() if self._next_frame == due else None)

    def _publish(self) -> None:
        """Send the present state, and the piece if that is new. If the front end is behind, try again later."""
        self._last_frame = self._clock.now()
        self._next_frame = math.inf
        front_end = self._front_end
        if front_end is None:
            return
        view = self._view
        sent = self._piece_sent
        if not front_end.is_behind():
            is_new = sent is None or sent.preset is not view.preset
            if is_new and self._with_network:
                front_end.send(network_of(view.preset))
            if is_new or (sent and (sent.feed.matrix is not view.feed.matrix or sent.key != view.key)):
                self._piece_sent = view
                front_end.send(piece_of(view))
            front_end.send(self._observer.state(view, self._connections(), self._last_frame))
        if front_end.is_behind() or (view.set and view.playing):  # A set's clock runs between the notes too.
            self._publish_at(self._last_frame + _SLOW_FRAME_SECONDS)
