"""The engine's end of the MIDI ports."""

import contextlib
from collections.abc import Callable, Sequence

from msgspec.structs import replace

from livecomp.engine.events import Event, Midi, Resumed
from livecomp.engine.view import View
from livecomp.errors import printable, quoted
from livecomp.midi.greeter import Greeter
from livecomp.midi.messages import (
    INPUT,
    OUTPUT,
    STARTING_SECONDS,
    Control,
    FellSilent,
    FromHost,
    Greet,
    Light,
    Open,
    PortStatus,
    Received,
    Reconnect,
    SongPlace,
    Status,
    Wish,
)
from livecomp.midi.start import failed, meet_midi, start_midi
from livecomp.midi.wiring import ALL_CHANNELS, Wiring
from livecomp.music import midi
from livecomp.runtime.helper_messages import AT_ONCE, Perform
from livecomp.runtime.outputs import LEAD
from livecomp.runtime.roles import OutputHost
from livecomp.runtime.supervisor import Supervisor
from livecomp.system.children import Child


class MidiPorts:
    """An output that passes MIDI to the MIDI process, and hands what comes in to whoever that input is for.

    It keeps what a new MIDI process needs in order to carry on, and greets each synth that connects or returns.
    """

    name = "The MIDI output"

    def __init__(
        self,
        performance: OutputHost,
        child: Child | None,
        orders: Open,
        status: Status,
        *,
        wiring: Wiring,
        clock_out: bool,
    ) -> None:
        """`child` was started with `orders`, and has answered with `status`."""
        self._performance = performance
        self._orders = orders
        self.status = status
        self.wiring = wiring
        self._starting_lead = 2 * STARTING_SECONDS if clock_out else 0.0  # for Song Position and Continue
        self._remember(status)
        self._started_with = orders
        self._on_control: list[Callable[[Control], None]] = []
        self._on_player: list[Callable[[Control], None]] = []
        self._on_status: list[Callable[[Status], None]] = []
        self._on_silence: list[Callable[[int], None]] = []
        self._on_clock: list[Callable[[Received], None]] = []
        self._on_transport: list[Callable[[SongPlace], None]] = []
        self._on_feedback_port: list[Callable[[int], None]] = []
        self._greeter = Greeter()
        self._midi_process = Supervisor(
            performance.clock,
            self._start,
            first=child,
            on_message=self._hear,
            on_loss=self._lose,
            on_restart=self._catch_up,
        )
        self._midi_process.send(Greet(AT_ONCE, [], to=()))  # Those who are there from the start have missed nothing.

    @property
    def lead(self) -> float:
        return max(self.status.output.lead, LEAD) + self._starting_lead

    def on_control(self, listener: Callable[[Control], None]) -> None:
        self._on_control.append(listener)

    def on_player(self, listener: Callable[[Control], None]) -> None:
        """Call `listener` with every control on a --listen channel, before the controllers get it."""
        self._on_player.append(listener)

    def on_status(self, listener: Callable[[Status], None]) -> None:
        self._on_status.append(listener)

    def on_silence(self, listener: Callable[[int], None]) -> None:
        """Call `listener` with the slot of an input whose Active Sensing has stopped."""
        self._on_silence.append(listener)

    def on_transport(self, listener: Callable[[SongPlace], None]) -> None:
        self._on_transport.append(listener)

    def on_clock(self, listener: Callable[[Received], None]) -> None:
        self._on_clock.append(listener)

    def on_feedback_port(self, listener: Callable[[int], None]) -> None:
        """Call `listener` with a feedback slot whenever a device is connected to it, or to an input that it lights."""
        self._on_feedback_port.append(listener)

    @property
    def controllers(self) -> list[int]:
        """The slots of the open inputs that work the controller map."""
        return [slot for slot, channels in self.wiring.channels.items() if channels and self.status.ports[slot].opened]

    def is_listened_to(self, slot: int, channel: int) -> bool:
        """Return whether the notes on that slot and channel are a live player's.

        Other slots count too, since one device may be open in two of them, under two parts of its name.
        """
        ports = self.status.ports
        return any(
            channel in channels and (other == slot or ports[other].opened == ports[slot].opened is not None)
            for other, channels in self.wiring.listened.items()
        )

    def name_of(self, slot: int) -> str:
        """Return the name of the slot's device, or "" if none has been found.

        The numbers that change when it is plugged in again are left out, unless only they tell it from a twin.
        """
        found = self._orders.wishes[slot].found
        if found is None:
            return ""
        if found.twins and found.name == found.kind:  # Windows numbers every twin but the first.
            return f"1- {found.name}"
        return found.name if found.twins or not found.kind else found.kind

    def choose(self, is_output: bool, name: str | None) -> None:
        """Connect the music's output, or else the first input, to another port.

        `name` is a device's whole name from the status, `OWN_PORT` for a virtual port, or None for no port.
        """
        slot = OUTPUT if is_output else INPUT
        found = next((device for device in self.status.ports[slot].devices if device.name == name), None)
        if any(found and self.status.ports[other].opened == name for other in self.controllers if other != slot):
            self._performance.notify(f"The MIDI port {quoted(name)} is open already.")
            return
        wishes = list(self._orders.wishes)
        wishes[slot] = Wish(name, is_output, found)
        self._orders = replace(self._orders, wishes=tuple(wishes))
        if not is_output:
            self.wiring = replace(self.wiring, channels=self.wiring.channels | {INPUT: ALL_CHANNELS})
        self._midi_process.send(Reconnect(slot, wishes[slot]))

    def describe(self) -> str:
        """Return a short line for the screen that names the wanted ports and their troubles."""
        parts = []
        for wish, port in zip(self._orders.wishes, self.status.ports, strict=True):
            if wish.name:
                arrow = "→" if wish.is_output else "←"
                name = printable(wish.found.name if wish.found else wish.name, 60)
                parts.append(f"{arrow} {name} ({port.trouble})" if port.trouble else f"{arrow} {name}")
        if len(parts) > 2:  # There is no room for all, so those in trouble come first.
            parts.sort(key=lambda part: not part.endswith("(lost)"))
            parts[2:] = [f"+{len(parts) - 2}"]
        return " ".join(parts) or "off"

    # The MIDI process

    def _start(self) -> Child:
        self._started_with = self._orders
        return start_midi(self._started_with).meet(FromHost)

    def _catch_up(self) -> None:
        """Send a new MIDI process the ports that the performer picked while it was starting."""
        for slot, (wish, earlier) in enumerate(zip(self._orders.wishes, self._started_with.wishes, strict=True)):
            if wish != earlier:
                self._midi_process.send(Reconnect(slot, wish))

    def _hear(self, message: Status | Received) -> None:
        if isinstance(message, Status):
            self._remember(message)
            self._take_status(message)
        elif isinstance(message, Control):
            self._route(message)
        elif isinstance(message, SongPlace):
            for on_transport in self._on_transport:
                on_transport(message)
        elif isinstance(message, FellSilent):
            for on_silence in self._on_silence:
                on_silence(message.slot)
        elif message.slot == self.wiring.clock:
            for on_clock in self._on_clock:
                on_clock(message)

    def _route(self, message: Control) -> None:
        slot = message.slot
        channel = message.channel
        listeners = self._on_player if channel in self.wiring.listened.get(slot, ()) else []
        if channel in self.wiring.channels[slot] and not (
            message.source == "note" and self.is_listened_to(slot, channel)
        ):
            listeners = listeners + self._on_control
        for listener in listeners:
            listener(message)

    def _lose(self) -> None:
        self._take_status(failed(self._orders, "lost", "The MIDI system is lost. Waiting for it to return."))

    def _remember(self, status: Status) -> None:
        """Update the orders with what the MIDI process has found, so that a new process can carry on from there."""

        def latest(ours: Wish, port: PortStatus) -> Wish:
            # The status may be from before a pick, and then our own wish is the newer.
            return port.wish if port.wish and port.wish.name == ours.name else ours

        self._orders = replace(self._orders, wishes=tuple(map(latest, self._orders.wishes, status.ports)))

    def _take_status(self, status: Status) -> None:
        before = self.status
        self.status = status
        performance = self._performance
        for listeners, were_cut_off in ((status.output.returned, True), (status.output.newcomers, False)):
            if listeners:
                greeting = self._greeter.greet(listeners, performance.view(), were_cut_off)
                self._midi_process.send(Greet(AT_ONCE, greeting, listeners))
        for slot, inputs in self.wiring.feedback.items():
            # An input that joins may echo the lights too, which shows best when all of them are sent.
            if any(status.ports[each].newcomers or status.ports[each].returned for each in (slot, *inputs)):
                for on_feedback_port in self._on_feedback_port:
                    on_feedback_port(slot)
        for on_status in self._on_status:
            on_status(status)
        if status.output.lead != before.output.lead:
            performance.take_leads()
        self._report(before, status)

    def _report(self, before: Status, status: Status) -> None:
        """Tell the performer what has changed. A problem that several ports share is told once."""
        performance = self._performance
        problems = []
        for wish, now, then in zip(self._orders.wishes, status.ports, before.ports, strict=True):
            if now.opened and now.opened != then.opened:
                performance.notify(f"The MIDI port '{printable(now.opened)}' is open.")
            if now.news:
                performance.notify(now.news)
            is_new = (now.trouble, now.wish and now.wish.name) != (then.trouble, then.wish and then.wish.name)
            if wish.name and now.problem and is_new and now.problem not in problems:
                problems.append(now.problem)
                performance.complain("midi", now.problem)
        performance.refresh()

    # Playing

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        if not self.status.output.sees_peers and self._greeter.has_played and any(type(e) is Resumed for e in events):
            self._midi_process.send(Perform(AT_ONCE, view.synth_setup))  # for whoever may have connected unseen
            self._greeter.doubt_the_wheels()
        if not (messages := [event for event in events if type(event) is Midi]):
            return
        first, listeners = self._greeter.follow(messages, view)
        if first:
            self._midi_process.send(Greet(when, first, listeners))
        self._perform(when, self._greeter.from_rest([event.data for event in messages]))

    def _perform(self, when: float, messages: list[bytes]) -> None:
        if self._orders.wishes[OUTPUT].name:
            self._midi_process.send(Perform(when, messages))

    def offer_pulse(self, when: float) -> None:
        """Send a clock pulse at `when`, unless the engine's own clock is running."""
        if not self._greeter.clock_is_running:
            self._perform(when, [midi.CLOCK])

    def light(self, slot: int, messages: list[bytes]) -> None:
        self._midi_process.send(Light(slot, messages))

    def close(self) -> None:
        self._midi_process.close()
        if not self.status.systems and self._orders.wishes[OUTPUT].peers:
            self._end_notes_with_a_new_process()

    def _end_notes_with_a_new_process(self) -> None:
        """Start a MIDI process only to end the notes that the last one may have left sounding when it died."""
        orders = replace(self._orders, wishes=(self._orders.wishes[OUTPUT], Wish(None, False)), may_get_input=False)
        with contextlib.suppress(OSError), contextlib.closing(start_midi(orders)) as launch:
            child, _ = meet_midi(launch, orders)
            if child:
                endings = self._greeter.greet((), self._performance.view(), were_cut_off=True)
                child.channel.send(Greet(AT_ONCE, endings, to=()))
