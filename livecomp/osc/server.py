"""Receiving commands. Whatever arrives, the work done between two looks at the clock is bounded."""

import heapq
import itertools
import socket
from collections import deque
from functools import partial
from typing import Protocol

from livecomp.control.commands import (
    CYCLE_SWITCHES,
    AskState,
    LockGak,
    OscCommand,
    PerformerCommand,
    Subscribe,
    TakeCommand,
    Unsubscribe,
)
from livecomp.control.parsing import PREFIX, SYNTAX, button_form, parse
from livecomp.engine.events import Problem
from livecomp.errors import LivecompError
from livecomp.osc import answers, packets, patterns
from livecomp.osc.allowance import FileAllowance
from livecomp.osc.output import NAMES, OscOutput, error_packet
from livecomp.osc.sockets import Address, Sender
from livecomp.runtime.clock import Timer
from livecomp.runtime.pacer import Pacer, TaskSource
from livecomp.runtime.roles import Steerable, Timekeeper
from livecomp.system.time import WallClock

HORIZON_SECONDS = 60
MAX_SCHEDULED = 1024
ERRORS_A_SECOND = 20
_PATTERN_CYCLES = 256
_MARGIN_SECONDS = 0.002

_ADDRESSES = tuple(f"{PREFIX}/{name}" for name, syntax in SYNTAX.items() if not issubclass(syntax.type, TakeCommand))
_OUR_OWN = frozenset(f"{PREFIX}/{name}" for name in (*NAMES, *answers.NAMES))
_MAX_DATAGRAM = 65_535  # Windows drops what does not fit, where a packet that is too long should get an error.


class _Performance(Steerable, Timekeeper, Protocol):
    """What the server needs of the conductor."""


class OscServer:
    """Turns packets into commands for the conductor. A bad one gets an error in reply, and changes nothing."""

    def __init__(
        self,
        performance: _Performance,
        connection: socket.socket,
        sender: Sender,
        output: OscOutput,
        allowance: FileAllowance,
    ) -> None:
        self._allowance = allowance
        self._performance = performance
        self._clock = performance.clock
        self._wall_clock = WallClock()
        self._socket = connection
        self._sender = sender
        self._output = output
        self._answers = answers.Answers(performance.clock, sender)
        self.address: Address = connection.getsockname()
        self.received = 0
        self.last_address = ""
        self._scheduled: list[tuple[float, int, bytes, Address]] = []
        self._order = itertools.count()
        self._timer: Timer | None = None
        self._errors: deque[float] = deque(maxlen=ERRORS_A_SECOND)
        self._pacer = Pacer(self._clock, TaskSource(connection, self._receive))

    def _receive(self) -> None:
        try:
            packet, sender = self._socket.recvfrom(_MAX_DATAGRAM)
        except OSError:  # Windows reports here that something we sent found no listener.
            return
        self.received += 1
        try:
            for time, message in packets.messages(packet):
                due = 0.0 if time is None else self._due(time)
                if due <= self._clock.now():
                    self._pacer.add(partial(self._dispatch, message, sender))
                elif due > self._clock.now() + HORIZON_SECONDS:
                    raise LivecompError(f"A timetag may be {HORIZON_SECONDS} s ahead. Check the sender's clock.")
                elif len(self._scheduled) >= MAX_SCHEDULED:
                    raise LivecompError(f"{MAX_SCHEDULED} timed messages are waiting already.")
                else:
                    heapq.heappush(self._scheduled, (time or 0, next(self._order), message, sender))
                    self._set_timer()
        except LivecompError as error:
            self._refuse(PREFIX, str(error), sender)

    def _set_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._scheduled:
            self._timer = self._clock.call_at(self._due(self._scheduled[0][0]), self._release)

    def _due(self, timetag: float) -> float:
        """Return the time on our clock at which to carry out a command with that timetag.

        A command that is timed for a note is meant for that note, so it must act before the note is committed.
        """
        return self._wall_clock.from_unix(timetag) - self._performance.lead - _MARGIN_SECONDS

    def _release(self) -> None:
        while self._scheduled and self._due(self._scheduled[0][0]) <= self._clock.now():
            self._pacer.add(partial(self._dispatch, *heapq.heappop(self._scheduled)[2:]))
        self._set_timer()

    def _dispatch(self, message: bytes, sender: Address) -> None:
        address = packets.address_of(message)
        if address in _OUR_OWN:  # A patch that echoes what it hears must not start an exchange of errors.
            self._output.echoes.notice_echo(sender)
            return
        self.last_address = address
        try:
            args = packets.arguments_of(message)
        except LivecompError as error:
            self._refuse(address, str(error), sender)
            return
        if not patterns.is_pattern(address):
            self._run(address, args, sender)
            return
        cycles = range(1, min(len(self._performance.view().preset.cycles), _PATTERN_CYCLES) + 1)
        kinds = [k for k in CYCLE_SWITCHES if patterns.matches(address.rpartition("/")[0], f"{PREFIX}/{k}")]
        candidates = (*_ADDRESSES, *(f"{PREFIX}/{kind}/{number}" for kind in kinds for number in cycles))
        found = patterns.matching(address, candidates)
        self._pacer.do_next([partial(self._run, match, args, sender) for match in found])
        if not found:
            self._refuse(address, "The pattern matches no address.", sender)

    def _run(self, address: str, args: list[object], sender: Address) -> None:
        try:
            if not address.startswith(PREFIX + "/"):
                raise LivecompError(f"Every address starts with {PREFIX}.")
            command = parse(address, args)
            if isinstance(command, TakeCommand):
                raise LivecompError(f"{command.address} belongs in a command list, and is not taken over OSC.")
            if form := button_form(address):
                self._output.forms.notice_button(form[0])
                if command == LockGak(0) and form[1] not in ("0", str(self._performance.view().locked)):
                    command = None  # Of a row of switches, only the one that is on lets go.
            if command is None:
                self._performance.refresh()  # The screen shows that a message came.
            elif isinstance(command, OscCommand):
                self._serve(command, sender)
                self._performance.refresh()
            else:
                self._output.echoes.receive(sender, address, command, partial(self._obey, command, address, sender))
        except LivecompError as error:
            self._refuse(address, str(error), sender)

    def _obey(self, command: PerformerCommand, address: str, sender: Address) -> None:
        def refuse(error: LivecompError) -> None:
            self._refuse(address, str(error), sender)

        try:
            self._allowance.spend_on(command)
        except LivecompError as error:
            refuse(error)
        else:
            self._performance.submit(command, refuse)

    def _serve(self, command: OscCommand, sender: Address) -> None:
        host = sender[0]
        targets = list({sender, *(listener for listener in self._output.listeners if listener[0] == host)})
        match command:
            case AskState():
                settings = self._performance.view().as_commands()
                self._pacer.do_next([partial(self._output.tell, setting, targets) for setting in settings])
            case Subscribe(port):
                if self.is_own((host, port)):
                    raise LivecompError("That is the port on which livecomp listens. Subscribe with your own.")
                self._output.subscribe((host, port))
            case Unsubscribe(port):
                self._output.unsubscribe((host, port))
            case _:
                self._answers.answer(command, self._performance.view(), self._performance.position(), targets)

    def is_own(self, address: Address) -> bool:
        """Return whether a packet sent to that address would reach this server."""
        host, port = self.address
        return address[1] == port and (address[0] == host or (host == "0.0.0.0" and address[0].startswith("127.")))

    def _refuse(self, address: str, message: str, sender: Address) -> None:
        now = self._clock.now()
        if len(self._errors) == ERRORS_A_SECOND and now - self._errors[0] < 1:
            return
        self._errors.append(now)
        self._performance.complain(address, message)
        if sender not in self._output.listeners:
            self._sender.send([error_packet(Problem(0, address, message))], [sender])

    def close(self) -> None:
        self._pacer.close()
        self._scheduled.clear()
        self._answers.close()
