"""Sending notes, beats and feedback."""

import math
from collections.abc import Sequence
from functools import partial

from livecomp.control.commands import Command, Panic, SaveScene, Stop
from livecomp.control.parsing import PREFIX
from livecomp.engine.events import Applied, Beat, Changed, Event, LayerNote, Problem, Step, Stroke, Tone, Waiting
from livecomp.engine.view import View
from livecomp.errors import LivecompError, printable
from livecomp.osc.echoes import FeedbackEchoes
from livecomp.osc.forms import FeedbackForms
from livecomp.osc.packets import build, timetagged
from livecomp.osc.sockets import Address, Sender
from livecomp.protocol.reports import Reporter
from livecomp.runtime.conductor import STALE
from livecomp.runtime.outputs import LEAD, Delivery
from livecomp.system.time import WallClock

MAX_SUBSCRIBERS = 16
MAX_COLUMN_CYCLES = 190  # keeps /column under the 1,000 bytes that older Pd reads
_SENDING_SECONDS = 0.00025  # This is ample for one packet to one listener.
_READING_SECONDS = 0.0025  # and this for the listener to read it, while the engine sleeps
_STALE_SECONDS = 2.5 * STALE  # Music that a stall has held back for longer is not sent.
_MUSIC = frozenset((Beat, Tone, LayerNote, Stroke))
NAMES = (
    "note",
    "player/note",
    "layer/note",
    "column",
    "phrase",
    "beat",
    "stroke",
    "error",
    "matrix/queued",
    "pending",
    "piece/size",
    "scene/saved",
    "section/begun",
)


def error_packet(problem: Problem) -> bytes:
    address = problem.name if problem.name.startswith("/") else f"{PREFIX}/{problem.name}"
    message = problem.message.encode(errors="replace")[:600].decode(errors="ignore")
    return build("error", (printable(address, 60), printable(message)))


class OscOutput:
    """An output that codes packets ahead of time, and has each sent to every listener at its exact moment."""

    name = "The OSC output"

    def __init__(self, sender: Sender, echoes: FeedbackEchoes, targets: Sequence[Address], ahead: float = 0.0) -> None:
        """Send to `targets`. With `ahead`, the music leaves so many seconds early, in bundles with a timetag.

        The timetag says when the music is due.
        """
        self._sender = sender
        self._ahead = ahead
        self._wall_clock = WallClock()
        self.echoes = echoes
        self.lead = ahead + LEAD
        self._fixed = len(targets)  # how many listeners came from --osc-out. The rest are subscribers.
        self.listeners = list(targets)
        self._reporter = Reporter()
        self.forms = FeedbackForms(frozenset(NAMES))
        self._least_head_start = 0.0
        self._last_music = 0.0  # when the latest notes, beats and strokes are due
        self._last_news = 0.0  # when the latest feedback and errors are due

    def let_listeners_read(self) -> None:
        """Send /column well before its note. A listener that it wakes may take the core from an ordinary process."""
        self._least_head_start = _READING_SECONDS

    def subscribe(self, address: Address) -> None:
        if address not in self.listeners:
            if len(self.listeners) - self._fixed >= MAX_SUBSCRIBERS:
                raise LivecompError(f"There are {MAX_SUBSCRIBERS} subscribers already. Unsubscribe one first.")
            self.listeners.append(address)

    def unsubscribe(self, address: Address) -> None:
        if address in self.listeners[self._fixed :]:
            self.listeners.remove(address)

    def send(self, events: Sequence[Event], when: float, view: View) -> list[Delivery]:
        size = self._reporter.new_size(view)
        if not self.listeners:
            return []
        columns: list[bytes] = []
        music: list[bytes] = []
        news: list[bytes] = [build(*size)] if size else []
        has_landed = Waiting in map(type, events)
        for event in events:
            if type(event) is Step:
                cells = [event.cycles >> row & 1 for row in range(min(event.height, MAX_COLUMN_CYCLES))]
                columns.append(build("column", (event.column, *cells)))
                if phrase := self._reporter.report(event, view):
                    columns.append(build(*phrase))
                if event.pitch is not None:
                    velocity = round(event.velocity * view.settings.level)
                    note = (event.pitch, velocity, event.milliseconds, event.column, event.network_node)
                    music.insert(0, build("note", note))
            elif type(event) is Changed:
                news += self._feedback(event.command, when, was_pending=has_landed)
                if isinstance(event.command, Stop):  # A stop must follow the last note. Other news need not.
                    self._last_news = max(self._last_news, self._last_music)
            elif type(event) is Applied and isinstance(event.command, Panic):
                self.echoes.notice_panic()
            elif type(event) is Problem:
                news.append(error_packet(event))
            elif told := self._reporter.report(event, view):
                (music if type(event) in _MUSIC else news).append(build(*told))
        deliveries = self._time_music(columns, music, when) if columns or music else []
        if news:
            self._last_news = max(self._last_news, when)
            deliveries += self._deliver(self._last_news, news, is_exact=False)
        return deliveries

    def _feedback(self, command: Command, when: float, was_pending: bool) -> list[bytes]:
        if isinstance(command, SaveScene):  # Were it told under its own address, an echo would save again.
            return [build("scene/saved", command.args)]
        if self.echoes.holds_back(command, partial(self.tell, command, self.listeners)):
            return []
        self.echoes.record(command, when, was_pending)
        return self.forms.packets(command)

    def tell(self, command: Command, targets: Sequence[Address]) -> None:
        """Send feedback now."""
        self.echoes.record(command)
        self._sender.send(self.forms.packets(command), targets)

    def _time_music(self, columns: list[bytes], music: list[bytes], when: float) -> list[Delivery]:
        """Return the deliveries of music that sounds at `when`. They never overtake earlier music."""
        before = self._last_music
        when = max(self._last_music, when)
        self._last_music = when
        expires = when + _STALE_SECONDS
        if self._ahead:
            timetag = self._wall_clock.to_unix(when)
            bundles = [timetagged(packet, timetag) for packet in columns + music]
            return self._deliver(when - self._ahead, bundles, is_exact=False, expires=expires)
        # /column goes out early, so that its note waits for no system call but its own. In real time it is only just
        # early, as it also brings the system's code for sending into the caches, and so evens out the note's delay.
        head_start = min(max(_SENDING_SECONDS * len(columns) * len(self.listeners), self._least_head_start), LEAD)
        early = self._deliver(max(when - head_start, before), columns, is_exact=bool(music), expires=expires)
        return early + self._deliver(when, music, is_exact=True, expires=expires)

    def _deliver(self, when: float, packets: list[bytes], is_exact: bool, expires: float = math.inf) -> list[Delivery]:
        return (
            [Delivery(when, partial(self._sender.send, packets, self.listeners), is_exact, expires)] if packets else []
        )

    def close(self) -> None:
        self._sender.close()
