"""Sending notes, beats and feedback."""

import contextlib
import socket
from collections.abc import Iterator, Sequence
from functools import partial

from livecomp.control.commands import Command, HoldCycle, SwitchCycle
from livecomp.control.parsing import PREFIX
from livecomp.engine.events import Beat, Changed, Event, Problem, Queued, Step, Stroke
from livecomp.engine.view import View
from livecomp.errors import LivecompError, printable, quoted
from livecomp.osc.packets import build
from livecomp.runtime.outputs import LEAD, Cue

Address = tuple[str, int]

MAX_SUBSCRIBERS = 16
MAX_COLUMN_CYCLES = 190  # keeps /column under the 1,000 bytes that older Pd reads
NAMES = ("note", "column", "beat", "stroke", "error", "matrix/queued")
# /column goes out this long before its note, so that the note waits for no system call but its own.
_AHEAD = 0.0015


def parse_address(text: str, option: str) -> Address:
    host, _, port = text.rpartition(":")
    if not port.isascii() or not port.isdecimal() or not 0 < int(port[:9]) < 65536:
        raise LivecompError(f"{option} takes a port from 1 to 65535, or HOST:PORT; not {quoted(text)}.")
    try:
        return "127.0.0.1" if host in ("", "localhost") else socket.gethostbyname(host), int(port)
    except (OSError, UnicodeError, TypeError):
        raise LivecompError(f"{option}: the host {quoted(host)} has no IPv4 address. Give its number.") from None


def feedback(command: Command) -> Iterator[bytes]:
    """A switch goes out in both of its forms, since a controller listens to the one that it sends."""
    yield build(command.address, command.args)
    if isinstance(command, SwitchCycle | HoldCycle):
        yield build(f"{command.address}/{command.cycle}", command.args[1:])


def error_packet(problem: Problem) -> bytes:
    address = problem.name if problem.name.startswith("/") else f"{PREFIX}/{problem.name}"
    return build(
        "error",
        (printable(address, 60), printable(problem.message.encode(errors="replace")[:600].decode(errors="ignore"))),
    )


class OscOutput:
    """An output that codes packets ahead of time, and has each sent to every listener at its exact moment."""

    name = "The OSC output"
    lead = LEAD

    def __init__(self, targets: Sequence[Address]) -> None:
        self._fixed = len(targets)  # The listeners after so many are subscribers.
        self.listeners = list(targets)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

    def subscribe(self, address: Address) -> None:
        if address not in self.listeners:
            if len(self.listeners) - self._fixed >= MAX_SUBSCRIBERS:
                raise LivecompError(f"There are {MAX_SUBSCRIBERS} subscribers already. Unsubscribe one first.")
            self.listeners.append(address)

    def unsubscribe(self, address: Address) -> None:
        if address in self.listeners[self._fixed :]:
            self.listeners.remove(address)

    def send(self, events: Sequence[Event], when: float, view: View) -> list[Cue]:
        if not self.listeners:
            return []
        early: list[bytes] = []
        timed: list[bytes] = []
        after: list[bytes] = []
        for event in events:
            if type(event) is Step:
                cells = [event.cycles >> row & 1 for row in range(min(event.height, MAX_COLUMN_CYCLES))]
                early.append(build("column", (event.column, *cells)))
                if event.pitch is not None:
                    note = (event.pitch, event.velocity, event.milliseconds, event.column, event.node)
                    timed.insert(0, build("note", note))
            elif type(event) is Beat:
                timed.append(build("beat", (event.gak, event.jeonggan)))
            elif type(event) is Stroke:
                timed.append(build("stroke", (event.name, event.velocity)))
            elif type(event) is Changed:
                after += feedback(event.command)
            elif type(event) is Queued:
                after.append(build("matrix/queued", (event.count,)))
            elif type(event) is Problem:
                after.append(error_packet(event))
        batches = ((when - _AHEAD, early), (when, timed + after))
        return [Cue(time, partial(self._broadcast, packets)) for time, packets in batches if packets]

    def _broadcast(self, packets: list[bytes]) -> None:
        for packet in packets:
            for listener in self.listeners:
                try:  # noqa: SIM105 (a context manager would stand between the deadline and the packet)
                    self._socket.sendto(packet, listener)
                except OSError:  # A network that is down for now loses the packet, and no more.
                    pass

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.close()
