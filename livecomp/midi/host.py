"""The MIDI process.

The ports live here, and not with the engine, for three reasons: a driver that blocks or crashes cannot stop
the music; looking for lost ports costs the engine nothing; and if the engine is killed or frozen, someone
is left to end its notes.
"""

import gc
import sys
from collections.abc import Callable
from functools import cache
from typing import assert_never

from livecomp.midi.connection import Connection
from livecomp.midi.drivers.base import Mailbox
from livecomp.midi.messages import OWN_PORT, Greet, Open, Pick, Received, Status, ToHost, Wish
from livecomp.midi.outlet import Outlet
from livecomp.midi.systems import Systems
from livecomp.runtime.helper_messages import SILENCE_LIMIT, Heartbeat, Perform
from livecomp.system import priority, process
from livecomp.system.channel import Channel
from livecomp.system.parent import channel_to_parent, first_orders
from livecomp.system.time import now

_PRIORITY = 4  # just below the engine's
_CHECK_SECONDS = 0.25
_SEARCH_SECONDS = 1.0
_SWITCH_SECONDS = 0.0002  # how soon a driver's thread gets the interpreter, which at a short JACK period is urgent


@cache
def _decoder() -> Callable[[float, bytes], Received | None]:
    from livecomp.midi.decoding import decode  # Without an input, importing mido would only delay the first note.

    return decode


def _name_for(wish: Wish, usual: str) -> str:
    """A virtual port keeps the name that it had in an earlier process."""
    return wish.found.name if wish.found and wish.name == OWN_PORT else usual


class Host:
    """Keeps the wanted ports open, sends each message at its time, and reports input and every change of status."""

    def __init__(self, channel: Channel, orders: Open) -> None:
        self._channel, self._mailbox = channel, Mailbox()
        names = _name_for(orders.output, orders.client), _name_for(orders.input, f"{orders.client}-in")
        self._systems = Systems(orders.api, *names, self._mailbox)
        self._outlet = Outlet(Connection(self._systems, True, orders.output))
        self._input = Connection(self._systems, False, orders.input)
        self._status = Status()
        self._next_check = self._next_search = 0.0
        self._heard = now()  # from the engine
        if orders.input.name:
            _decoder()

    def run(self, real_time: bool) -> None:
        self._check(tell_anyway=True)
        gc.freeze()
        gc.enable()
        if real_time:
            priority.ask_for_real_time(_PRIORITY)
        while self._read_the_engine():
            self._leave_if_a_server_died()
            self._outlet.send_what_is_due()
            for when, data in self._mailbox.take_arrivals():
                if message := _decoder()(when, data):
                    self._channel.send(message)
            if self._mailbox.take_change() or now() >= self._next_check:
                self._check()

    def _read_the_engine(self) -> bool:
        """Wait until there is something to do. False once the engine has gone."""
        wait = max(min(self._next_check, self._outlet.wake_time) - now(), 0)
        if not self._channel.wait(wait, self._mailbox.bell):
            if now() - self._heard > SILENCE_LIMIT:
                self._outlet.end_notes()
            return True
        if (messages := self._channel.receive()) is None:
            return False
        for message in messages:
            self._take(message)
        self._heard = now()
        return True

    def _take(self, message: ToHost) -> None:
        match message:
            case Perform() | Greet():
                self._outlet.put(message)
            case Heartbeat():
                self._channel.send(message)
            case Pick(is_output, wish):
                self._pick(is_output, wish)
            case _:
                assert_never(message)

    def _pick(self, is_output: bool, wish: Wish) -> None:
        current = self._outlet.connection if is_output else self._input
        if current.is_open_to(wish):  # Opening it anew would cut off those who have connected to it.
            current.greet_again(wish.name)
        elif is_output:
            self._outlet.change_to(Connection(self._systems, True, wish))
        else:
            current.close()
            self._input = Connection(self._systems, False, wish)
        self._next_search = 0.0
        self._check(tell_anyway=True)

    def _check(self, tell_anyway: bool = False) -> None:
        self._leave_if_a_server_died()
        systems, output = self._systems, self._outlet.connection
        systems.forget_the_dead()
        # A search may take long enough to delay a note, so it needs a reason.
        if (not output.client or self._input.is_waiting_for_a_system) and now() >= self._next_search:
            systems.search()
            self._next_search = now() + _SEARCH_SECONDS
        # A named port first, since a virtual one is made on the same system.
        checked = {each: each.check() for each in sorted((output, self._input), key=lambda each: each.is_virtual)}
        status = Status(
            output=checked[output],
            input=checked[self._input],
            systems=systems.names,
            problem="" if systems.names else systems.explain_absence(),
        )
        self._next_check = now() + _CHECK_SECONDS
        if needs_greeting := bool(status.output.newcomers or status.output.returned):
            self._outlet.wait_for_greeting()
        if tell_anyway or needs_greeting or status != self._status:
            self._status = status
            self._channel.send(status)

    def _leave_if_a_server_died(self) -> None:
        """A port on it can be neither used nor closed safely. The engine starts a new process."""
        if any(each.client and each.client.is_dead for each in (self._outlet.connection, self._input)):
            self._outlet.end_notes()
            process.exit_at_once()

    def close(self) -> None:
        self._outlet.send_all()
        self._outlet.end_notes()
        self._outlet.connection.close()
        self._input.close()
        self._systems.close()


def main() -> None:
    gc.disable()  # until the ports are open
    process.leave_terminal()
    process.exit_on_signals()
    priority.ask_for_fine_timers()
    sys.setswitchinterval(_SWITCH_SECONDS)
    orders = first_orders(Open)
    host = Host(channel_to_parent(ToHost), orders)
    try:
        host.run(orders.real_time)
    finally:
        process.die_after(3)  # A driver that hangs must not keep this process alive.
        host.close()
        process.exit_at_once()
