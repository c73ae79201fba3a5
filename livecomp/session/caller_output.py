"""The engine's end of a program that has called `perform`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

from livecomp.control.commands import End, Stop
from livecomp.control.parsing import PREFIX
from livecomp.engine.events import Changed, Event, Heard, Notice, Problem, Step
from livecomp.engine.view import View
from livecomp.errors import LivecompError, sendable
from livecomp.music.overlap import bits
from livecomp.protocol.calls import OfferRule, Order, Receipt, SoundedNote, Tiding, Tidings
from livecomp.protocol.messages import Connections, Invitation
from livecomp.protocol.reports import Reporter, note_fields
from livecomp.runtime.roles import Performable, Steerable
from livecomp.session.asking import submit_asked
from livecomp.system.channel import Channel
from livecomp.system.loop import unwatch, watch
from livecomp.system.parent import is_an_orphan

_CHECK_SECONDS = 0.25
_SOUNDS = frozenset(("/player/note", "/layer/note", "/stroke", "/beat"))  # These change no state.


class _Performance(Steerable, Performable, Protocol):
    """What the caller's end needs of the conductor."""

    @property
    def has_concluded(self) -> bool: ...


def _sounded(step: Step) -> SoundedNote:
    fields = note_fields(step)
    return SoundedNote(str(fields[0]), str(fields[1]), *fields[2:])


def _state(view: View, connections: Connections) -> dict[str, Any]:
    """Return `Show.state`, whose keys docs/python.md lists."""
    feed = view.feed
    muted, held, soloed = ([row + 1 for row in bits(rows)] for rows in feed.switches)
    return view.settings.by_name() | {
        "preset": view.preset.name,
        "cycles": len(view.preset.cycles),
        "columns": feed.matrix.width,
        "playing": view.playing,
        "source": feed.source,
        "column": feed.column + 1,
        "loop": feed.loop_columns,
        "lock": view.locked,
        "muted": muted,
        "held": held,
        "soloed": soloed,
        "pending": [change.in_words for change in view.pending],
        "scene": view.scene,
        "section": view.set.place.number if view.set else None,
        "recording": connections.recording,
        "connections": connections.status,
    }


class CallerOutput:
    """An output that tells the program what happens, and never waits for it. It also takes the program's orders.

    The performance ends when the program does, or closes the channel.
    """

    name = "The link to Python"
    lead = 0.0

    def __init__(
        self,
        performance: _Performance,
        channel: Channel,
        *,
        connections: Callable[[], Connections],
        on_rule: Callable[[str], None],
        invitation: Invitation | None,
    ) -> None:
        self._performance = performance
        self._channel = channel
        self._connections = connections
        self._on_rule = on_rule
        self._web = invitation and {"play": invitation.play, "watch": invitation.watch, "code": invitation.code}
        self._reporter = Reporter()
        self._is_open = True
        watch(channel.socket, self._read)
        self._check()

    def _check(self) -> None:
        self._channel.flush()
        if is_an_orphan():
            self._end()
        elif self._is_open:
            self._performance.clock.call_at(self._performance.clock.now() + _CHECK_SECONDS, self._check)

    def _end(self) -> None:
        self.close()
        self._performance.perform(End())

    def _read(self) -> None:
        messages = self._channel.receive()
        if messages is None:
            self._end()
        for message in messages or ():
            if isinstance(message, OfferRule):
                self._on_rule(message.key)
            elif isinstance(message, Order):
                self._obey(message)

    def _obey(self, order: Order) -> None:
        def refuse(error: LivecompError) -> None:
            self._channel.send(Receipt(order.number, str(error)))

        submit_asked(self._performance, order.address, order.args, refuse, partial(self.confirm, order.number))

    def _state(self, view: View) -> dict[str, Any]:
        return _state(view, self._connections()) | {"web": self._web}

    def confirm(self, number: int) -> None:
        """Send the present state, and then the receipt for that order."""
        state = self._state(self._performance.view())
        self._channel.send(Tidings(0.0, [], state, has_concluded=False))
        self._channel.send(Receipt(number))

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        size = self._reporter.new_size(view)
        told: list[SoundedNote | Tiding] = [Tiding(f"/{size[0]}", size[1])] if size else []
        has_stopped = False
        for event in events:
            if type(event) is Problem:
                told.append(Tiding("/error", (event.name.removeprefix(PREFIX), sendable(event.message))))
            elif report := self._reporter.report(event, view):
                told.append(Tiding(f"/{report[0]}", report[1]))
            if type(event) is Step:
                told.append(_sounded(event))
            elif type(event) is Changed:
                told.append(Tiding(f"/{event.command.address}", event.command.args))
                has_stopped |= isinstance(event.command, Stop)
            elif type(event) is Heard:
                told.append(Tiding("/heard", (event.pitch, event.velocity)))
            elif type(event) is Notice:
                told.append(Tiding("/notice", (sendable(event.message),)))
        if told:
            is_only_sound = all(isinstance(each, Tiding) and each.address in _SOUNDS for each in told)
            state = None if is_only_sound else self._state(view)
            self._channel.send(Tidings(when, told, state, has_stopped and self._performance.has_concluded))

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            unwatch(self._channel.socket)
