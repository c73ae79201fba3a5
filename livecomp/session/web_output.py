"""The engine's end of the web server's process."""

from collections.abc import Callable, Sequence
from functools import partial

from livecomp.engine.events import Event
from livecomp.engine.view import View
from livecomp.errors import LivecompError
from livecomp.osc.allowance import FileAllowance
from livecomp.protocol.messages import Ask, Connections, Invitation
from livecomp.protocol.serving import LOOPBACK, FromWeb, NotServing, WebOrders
from livecomp.runtime.pacer import Pacer
from livecomp.runtime.roles import Steerable
from livecomp.runtime.supervisor import Supervisor
from livecomp.session.asking import submit_asked
from livecomp.session.publisher import Publisher
from livecomp.system.channel import Message
from livecomp.system.children import Child, Launch

_CLOSING_SECONDS = 1.0
_MAX_WAITING_COMMANDS = 512  # from all the pages together


def _meet(launch: Launch) -> tuple[Child, Invitation]:
    """Block until the server listens. Raises LivecompError if it cannot."""
    child = launch.meet(FromWeb)
    first = child.channel.wait_for(Message)
    if isinstance(first, Invitation):
        return child, first
    launch.close()
    raise LivecompError(first.problem if isinstance(first, NotServing) else "The web server crashed as it started.")


class WebOutput:
    """An output that keeps the web server told and alive, and takes its pages' commands."""

    name = "The web page"
    lead = 0.0

    def __init__(
        self,
        performance: Steerable,
        orders: WebOrders,
        launch: Launch,
        *,
        connections: Callable[[], Connections],
        allowance: FileAllowance,
    ) -> None:
        """Wait for the server that has been launched with those orders. Raises LivecompError if it cannot listen."""
        self._performance = performance
        self._orders = orders
        self._allowance = allowance
        self._publisher = Publisher(performance, connections, with_network=True)
        self._pacer = Pacer(performance.clock)
        child, self.invitation = _meet(launch)
        self._server = Supervisor(
            performance.clock,
            lambda: _meet(Launch(orders.PROCESS, orders))[0],
            on_message=self._take,
            on_loss=self._lose,
            on_restart=self._greet,
            first=child,
        )
        performance.clock.call_at(performance.clock.now(), self._greet)

    def describe(self) -> str:
        """Return a few words for the status line. Every front end gets them, so they hold no secret."""
        host = f"{LOOPBACK}:" if self._orders.host == LOOPBACK else ""
        return f"{host}{self._orders.port}" if self._publisher.is_heard else "lost"

    def _greet(self) -> None:
        self._publisher.publish_to(self._server)
        self._performance.refresh()

    def _lose(self) -> None:
        if self._publisher.is_heard:
            self._publisher.publish_to(None)
            self._performance.complain("web", "The web server's process died, and is started again.")

    def _take(self, ask: Ask) -> None:
        if self._pacer.waiting < _MAX_WAITING_COMMANDS:
            self._pacer.add(partial(self._carry_out, ask))
        elif self._pacer.waiting == _MAX_WAITING_COMMANDS:
            self._pacer.add(partial(self._refuse, "web", LivecompError("Commands came too fast, and some were lost.")))

    def _carry_out(self, ask: Ask) -> None:
        refuse = partial(self._refuse, ask.address)
        submit_asked(self._performance, ask.address, ask.args, refuse, self._publisher.hurry, self._allowance)

    def _refuse(self, address: str, error: LivecompError) -> None:
        self._performance.complain(address, str(error))
        self._publisher.hurry()

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        self._publisher.take(events, when, view)

    def close(self) -> None:
        self._pacer.close()
        self._server.close(_CLOSING_SECONDS)
