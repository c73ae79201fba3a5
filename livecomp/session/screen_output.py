"""The engine's end of the screen's process."""

from collections.abc import Callable, Sequence

from livecomp.engine.events import Event
from livecomp.engine.view import View
from livecomp.protocol.messages import Connections, FromFrontEnd, Preferences
from livecomp.runtime.roles import Reporting
from livecomp.runtime.supervisor import Supervisor
from livecomp.session.publisher import Publisher
from livecomp.system.children import Launch
from livecomp.system.terminal import Terminal

_RESTARTS = 5


class ScreenOutput:
    """An output that keeps the screen told.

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
        self._on_giving_up = on_giving_up
        self._publisher = Publisher(performance, connections, with_network=False)
        self._losses = 0
        self._screen = Supervisor(
            performance.clock,
            lambda: Launch("livecomp.screen.process", preferences, on_terminal=True).meet(FromFrontEnd),
            on_message=on_message,
            on_loss=self._lose,
            on_restart=self._greet,
            terminal=Terminal(),
        )

    def _greet(self) -> None:
        self._publisher.publish_to(self._screen)

    def _lose(self) -> None:
        """Let the screen be started again, unless it could not start at all or has died too often."""
        self._losses += 1
        if self._publisher.is_heard and self._losses <= _RESTARTS:
            self._performance.complain("screen", "The screen's process died, and was started again.")
        else:
            self._screen.give_up()
            self._on_giving_up()
        self._publisher.publish_to(None)

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        self._publisher.take(events, when, view)

    def close(self) -> None:
        self._screen.close()
