"""The engine's end of the MIDI ports."""

import contextlib
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from livecomp.engine.events import Event, Midi, Resumed
from livecomp.engine.view import View
from livecomp.errors import printable
from livecomp.midi.greeter import Greeter
from livecomp.midi.messages import FromHost, Greet, Open, Pick, PortStatus, Received, Status, Wish
from livecomp.midi.start import failed, meet_midi, start_midi
from livecomp.runtime.conductor import Conductor
from livecomp.runtime.helper import Helper
from livecomp.runtime.helper_messages import AT_ONCE, Perform
from livecomp.runtime.outputs import LEAD
from livecomp.system.children import Child


class MidiPorts:
    """An output that passes MIDI to the MIDI process, and hands what comes in to its listeners.

    It keeps what a new MIDI process needs in order to carry on, and greets each synth that connects or returns.
    """

    name = "The MIDI output"

    def __init__(self, conductor: Conductor, child: Child | None, orders: Open, status: Status) -> None:
        """`child` was started with `orders`, and has answered with `status`."""
        self._conductor, self._orders, self.status = conductor, orders, status
        self._remember(status)
        self._started_with = orders
        self._listeners: list[Callable[[Received], None]] = []
        self._greeter = Greeter()
        self._helper = Helper(
            conductor.clock,
            self._start,
            first=child,
            on_message=self._hear,
            on_loss=self._lose,
            on_restart=self._catch_up,
        )
        self._helper.send(Greet(AT_ONCE, [], to=()))  # Those who are there from the start have missed nothing.

    @property
    def lead(self) -> float:
        return max(self.status.output.lead, LEAD)

    def add_listener(self, listener: Callable[[Received], None]) -> None:
        self._listeners.append(listener)

    def choose(self, is_output: bool, name: str | None) -> None:
        """`name` is a whole one from the status, or `OWN_PORT`."""
        devices = (self.status.output if is_output else self.status.input).devices
        wish = Wish(name, found=next((device for device in devices if device.name == name), None))
        self._orders = replace(self._orders, output=wish) if is_output else replace(self._orders, input=wish)
        self._helper.send(Pick(is_output, wish))

    def describe(self) -> str:
        """For the screen."""
        parts = []
        for arrow, wish, port in (
            ("→", self._orders.output, self.status.output),
            ("←", self._orders.input, self.status.input),
        ):
            if wish.name:
                name = printable(wish.found.name if wish.found else wish.name, 60)
                parts.append(f"{arrow} {name} ({port.trouble})" if port.trouble else f"{arrow} {name}")
        return " ".join(parts) or "off"

    # The MIDI process

    def _start(self) -> Child:
        self._started_with = self._orders
        return start_midi(self._started_with).meet(FromHost)

    def _catch_up(self) -> None:
        """With what the performer picked while the process was starting."""
        now, then = self._orders, self._started_with
        for is_output, wish, earlier in ((True, now.output, then.output), (False, now.input, then.input)):
            if wish != earlier:
                self._helper.send(Pick(is_output, wish))

    def _hear(self, message: Status | Received) -> None:
        if isinstance(message, Status):
            self._remember(message)
            self._take_status(message)
        else:
            for listener in self._listeners:
                listener(message)

    def _lose(self) -> None:
        self._take_status(failed("lost", "The MIDI system is lost. Waiting for it to return."))

    def _remember(self, status: Status) -> None:
        def latest(ours: Wish, port: PortStatus) -> Wish:
            return port.wish if port.wish.name == ours.name else ours  # A status may be from before a pick.

        output, input_ = latest(self._orders.output, status.output), latest(self._orders.input, status.input)
        self._orders = replace(self._orders, output=output, input=input_)

    def _take_status(self, status: Status) -> None:
        before, self.status, conductor = self.status, status, self._conductor
        for listeners, were_cut_off in ((status.output.returned, True), (status.output.newcomers, False)):
            if listeners:
                greeting = self._greeter.greet(listeners, conductor.view(), were_cut_off)
                self._helper.send(Greet(AT_ONCE, greeting, listeners))
        if status.output.lead != before.output.lead:
            conductor.take_leads()
        self._report(before, status)

    def _report(self, before: Status, status: Status) -> None:
        """Tell the performer what has changed; a problem of both directions, once."""
        conductor, problems = self._conductor, []
        for wish, now, then in (
            (self._orders.output, status.output, before.output),
            (self._orders.input, status.input, before.input),
        ):
            if now.opened and now.opened != then.opened:
                conductor.notify(f"The MIDI port '{printable(now.opened)}' is open.")
            if now.news:
                conductor.notify(now.news)
            is_new = (now.trouble, now.wish.name) != (then.trouble, then.wish.name)
            if wish.name and now.problem and is_new and now.problem not in problems:
                problems.append(now.problem)
                conductor.complain("midi", now.problem)
        conductor.refresh()

    # Playing

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        if not self.status.output.sees_peers and self._greeter.has_played and any(type(e) is Resumed for e in events):
            self._helper.send(Perform(AT_ONCE, view.synth_setup))  # for whoever may have connected unseen
        if not (messages := [event for event in events if type(event) is Midi]):
            return
        first, listeners = self._greeter.follow(messages, view)
        if first:
            self._helper.send(Greet(when, first, listeners))
        if self._orders.output.name:
            self._helper.send(Perform(when, [event.data for event in messages]))

    def close(self) -> None:
        self._helper.close()
        if not self.status.systems and self._orders.output.peers:
            self._end_notes_with_a_new_process()

    def _end_notes_with_a_new_process(self) -> None:
        """The last one died just before the end, and may have left a note sounding."""
        orders = replace(self._orders, input=Wish())
        with contextlib.suppress(OSError), contextlib.closing(start_midi(orders)) as launch:
            child, _ = meet_midi(launch)
            if child:
                endings = self._greeter.greet((), self._conductor.view(), were_cut_off=True)
                child.channel.send(Greet(AT_ONCE, endings, to=()))
