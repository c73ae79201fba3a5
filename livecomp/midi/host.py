"""The MIDI process.

The ports live here, and not with the engine, for three reasons: a driver that blocks or crashes cannot stop
the music; looking for lost ports costs the engine nothing; and if the engine is killed or frozen, someone
is left to end its notes.
"""

import gc
from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, assert_never

from livecomp.midi.connection import Connection
from livecomp.midi.drivers.base import Mailbox
from livecomp.midi.echoes import ControllerEchoes
from livecomp.midi.messages import (
    OUTPUT,
    OWN_PORT,
    Control,
    FellSilent,
    Greet,
    Light,
    Open,
    Received,
    Reconnect,
    Status,
    ToHost,
    Wish,
)
from livecomp.midi.outlet import Outlet
from livecomp.midi.sensing import Sensing
from livecomp.midi.systems import Slot, Systems
from livecomp.music import midi
from livecomp.runtime.helper_messages import SILENCE_LIMIT, Perform
from livecomp.system import cores, priority, process
from livecomp.system.channel import Bell, Channel, Heartbeat
from livecomp.system.imports import standing_in
from livecomp.system.parent import channel_to_parent, first_orders
from livecomp.system.time import now

if TYPE_CHECKING:
    from livecomp.midi.drivers.jack_transport import TransportWatcher

_PRIORITY = 4  # just below the engine's
_CHECK_SECONDS = 0.25
_SEARCH_SECONDS = 1.0

_Decoder = Callable[[float, int, bytes], Received | None]


def _import_decoder() -> _Decoder:
    """Import `decode`, and mido with it. That delays the first note, so mido's slow version look-up is left out."""
    with standing_in("mido.version", SimpleNamespace(version_info=None)):
        from livecomp.midi.decoding import decode

    return decode


def _client_names(orders: Open) -> list[str]:
    """Return the name of each slot's client.

    The music's output gets the plain name. A virtual input, or else the first input, gets that name with "-in". The
    others are numbered by their slots.
    """
    wishes = orders.wishes
    names = {OUTPUT: orders.client}
    inputs = [slot for slot, wish in enumerate(wishes) if not wish.is_output]
    names[min(inputs, key=lambda slot: wishes[slot].name != OWN_PORT)] = f"{orders.client}-in"
    for slot, wish in enumerate(wishes):
        names.setdefault(slot, f"{orders.client}-{'out' if wish.is_output else 'in'}{slot}")
        if wish.found and wish.name == OWN_PORT:  # It keeps the name that it had in an earlier process.
            names[slot] = wish.found.name
    return [names[slot] for slot in range(len(wishes))]


class Host:
    """Keeps the wanted ports open, sends each message at its time, and reports input and every change of status."""

    def __init__(self, channel: Channel, orders: Open) -> None:
        self._inputs = [slot for slot, wish in enumerate(orders.wishes) if not wish.is_output]
        self._channel = channel
        self._bell = Bell()
        self._echoes = ControllerEchoes(self._inputs)
        self._sensing = Sensing()
        self._listened = orders.listened
        names = _client_names(orders)
        self._slots = [
            Slot(name, wish.is_output, Mailbox(self._bell)) for name, wish in zip(names, orders.wishes, strict=True)
        ]
        self._systems = Systems(orders.api, self._slots)
        self._connections = [Connection(self._systems, slot, wish) for slot, wish in enumerate(orders.wishes)]
        self._outlet = Outlet(self._connections[OUTPUT], self._echoes)
        self._lit: set[tuple[int, bytes]] = set()  # for each LED that has been lit: its slot, and the message for off
        self._transport_client = f"{orders.client}-transport" if orders.watches_transport else None
        self._transport: TransportWatcher | None = None
        self._transport_problem = ""
        self._status: Status | None = None
        self._next_check = 0.0
        self._next_search = 0.0
        self._heard = now()  # when the engine last sent anything
        self._decode: _Decoder | None = None  # imported only if there may be input
        if orders.may_get_input or any(wish.name and not wish.is_output for wish in orders.wishes):
            self._decode = _import_decoder()

    def run(self, real_time: bool) -> None:
        self._check()
        gc.freeze()
        gc.enable()
        if self._outlet.connection.lead:  # The driver keeps the time, so this process may wait for a core.
            cores.take_the_helpers_cores()
        if real_time:
            priority.ask_for_real_time(_PRIORITY)
        while self._read_the_engine():
            self._leave_if_a_server_died()
            self._outlet.send_what_is_due()
            self._pass_on_input()
            changes = [slot.mailbox.take_change() for slot in self._slots]
            if any(changes) or now() >= self._next_check:
                self._check()

    def _pass_on_input(self) -> None:
        for slot in self._inputs:
            for when, data in self._slots[slot].mailbox.take_arrivals():
                self._sensing.note(slot, data, now())
                self._decode = self._decode or _import_decoder()
                message = self._decode(when, slot, data)
                is_echo = message and self._echoes.is_echo(slot, data, when, self._outlet.connection.grain)
                if message and (not is_echo or self._is_a_players_note(message)):
                    self._channel.send(message)
        for slot in self._sensing.take_the_silent(now()):
            self._channel.send(FellSilent(now(), slot))
        for report in self._transport.take_reports() if self._transport else ():
            self._channel.send(report)

    def _is_a_players_note(self, message: Received) -> bool:
        """Return whether it is a note on a --listen channel, which is passed on even if it looks like an echo.

        A player may strike the note that we have just sent, so the engine's process judges those more finely.
        """
        if not isinstance(message, Control):
            return False
        return message.source == "note" and message.channel in self._listened.get(message.slot, ())

    def _read_the_engine(self) -> bool:
        """Wait until there is something to do, and take the engine's messages. Return False once it has gone."""
        wait = max(min(self._next_check, self._outlet.wake_time, self._sensing.wake_time) - now(), 0)
        if not self._channel.wait(wait, self._bell):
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
            case Light(slot, messages):
                self._light(slot, messages)
            case Heartbeat():
                self._channel.send(message)
            case Reconnect(slot, wish):
                self._pick(slot, wish)
            case _:
                assert_never(message)

    def _light(self, slot: int, messages: list[bytes]) -> None:
        connection = self._connections[slot]
        for data in messages:
            connection.send(now(), data)
            self._echoes.lit(data, now())
            if midi.is_note_on(data) and not midi.is_release(data):
                self._lit.add((slot, data[:2] + b"\0"))

    def _pick(self, slot: int, wish: Wish) -> None:
        self._leave_if_a_server_died()
        current = self._connections[slot]
        if current.is_open_to(wish):  # Opening it anew would cut off those who have connected to it.
            current.greet_again(wish.name)
        else:
            self._connections[slot] = Connection(self._systems, slot, wish)
            if slot == OUTPUT:
                self._outlet.change_to(self._connections[slot])
            else:
                current.close()
        self._next_search = 0.0
        self._status = None  # The engine gets an answer even if nothing has changed.
        self._check()

    def _check(self) -> None:
        """Look after every connection, and send the engine the status if it has changed or a peer has joined."""
        systems = self._systems
        connections = self._connections
        systems.forget_the_dead()
        # A search may take long enough to delay a note, so it needs a reason.
        needs_a_system = not connections[OUTPUT].client or any(each.is_waiting_for_a_system for each in connections)
        needs_the_transport = self._transport_client and not self._transport
        if (needs_a_system or needs_the_transport) and now() >= self._next_search:
            systems.search()
            self._watch_the_transport()
            self._next_search = now() + _SEARCH_SECONDS
        # Named ports are checked first, since a virtual one is made on the system that they are on.
        checked = {each: each.check() for each in sorted(connections, key=lambda each: each.is_virtual)}
        status = Status(
            ports=tuple(checked[each] for each in connections),
            systems=systems.names,
            problem="" if systems.names else systems.explain_absence(),
            transport_problem=self._transport_problem,
        )
        self._next_check = now() + _CHECK_SECONDS
        if status.output.newcomers or status.output.returned:
            self._outlet.wait_for_greeting()
        joined = {slot for slot, port in enumerate(status.ports) if port.newcomers or port.returned}
        if joined - {OUTPUT}:
            self._echoes.doubt_lights(now())
        if joined or status != self._status:
            self._status = status
            self._channel.send(status)

    def _watch_the_transport(self) -> None:
        if self._transport_client and not self._transport:
            from livecomp.midi.drivers.jack_transport import TransportWatcher

            try:
                self._transport = TransportWatcher(self._transport_client, self._bell)
                self._transport_problem = ""
            except OSError as error:
                self._transport_problem = str(error)

    def _leave_if_a_server_died(self) -> None:
        """End the notes and exit if one of our ports is on a server that has died.

        Such a port can be neither used nor closed safely. The engine starts a new MIDI process.
        """
        if any(client and client.is_dead for client in (self._transport, *(each.client for each in self._connections))):
            self._outlet.end_notes()
            process.exit_at_once()

    def close(self) -> None:
        self._outlet.send_all()
        self._outlet.part()
        for slot, data in sorted(self._lit):
            self._connections[slot].send(now(), data)
        for connection in self._connections:
            connection.close()
        self._systems.close()
        if self._transport:
            self._transport.close()


def main() -> None:
    gc.disable()  # `Host.run` enables it once the ports are open.
    process.leave_terminal()
    process.exit_on_signals()
    priority.ask_for_fine_timers()
    priority.switch_threads_quickly()
    orders = first_orders(Open)
    host = Host(channel_to_parent(ToHost), orders)
    try:
        host.run(orders.real_time)
    finally:
        process.die_after(3)  # A driver that hangs must not keep this process alive.
        host.close()
        process.exit_at_once()
