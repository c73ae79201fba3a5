"""The engine's end of the MIDI ports."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from livecomp.engine.events import Event, Midi
from livecomp.engine.view import View
from livecomp.errors import printable
from livecomp.midi.messages import FromHost, Open, Received, Status
from livecomp.midi.start import start_host
from livecomp.music import midi
from livecomp.runtime.conductor import Conductor
from livecomp.runtime.helper import AT_ONCE, Helper
from livecomp.runtime.helper_messages import Perform
from livecomp.runtime.outputs import LEAD
from livecomp.system.children import Child


class MidiPorts:
    """An output that passes MIDI to the MIDI process, and hands what comes in to its listeners.

    When a port opens or returns, it is silenced and set up before the next note.
    """

    name = "The MIDI output"
    lead = LEAD

    def __init__(self, conductor: Conductor, child: Child, wanted: Open, status: Status) -> None:
        """`child` has been asked for `wanted`, and has answered with `status`."""
        self._conductor, self._wanted, self.status = conductor, wanted, status
        # By the full names that were found, so that a new MIDI process takes no other device.
        self._pinned = replace(
            wanted,
            output=status.output or wanted.output,
            input=status.input or wanted.input,
            api=status.api or wanted.api,
        )
        self._listeners: list[Callable[[Received], None]] = []
        self._note_offs: set[bytes] = set()  # for every key used so far
        self._helper = Helper(
            conductor.clock, start_host, first=child, on_message=self._hear, on_loss=self._lose, on_restart=self._ask
        )

    def add_listener(self, listener: Callable[[Received], None]) -> None:
        self._listeners.append(listener)

    def choose(self, is_output: bool, name: str | None) -> None:
        change = {"output" if is_output else "input": name}
        self._wanted, self._pinned = replace(self._wanted, **change), replace(self._pinned, **change)
        self._ask()

    def _ask(self) -> None:
        self._helper.send(self._pinned)

    def describe(self) -> str:
        """For the screen."""
        parts = []
        for arrow, wanted, opened in (
            ("→", self._wanted.output, self.status.output),
            ("←", self._wanted.input, self.status.input),
        ):
            if wanted:
                state = "lost" if self._pinned.api else "no MIDI system"
                parts.append(f"{arrow} {printable(opened or f'{wanted} ({state})', 60)}")
        return " ".join(parts) or "off"

    def _hear(self, message: FromHost) -> None:
        if isinstance(message, Status):
            self._take_status(message)
        else:
            for listener in self._listeners:
                listener(message)

    def _lose(self) -> None:
        self._take_status(Status(problem="The MIDI system is lost. Waiting for it to return."))

    def _take_status(self, status: Status) -> None:
        before, self.status = self.status, status
        if status.output and status.output != before.output:
            centred = [midi.bend(channel, 0) for channel in {midi.channel_of(data) for data in self._note_offs}]
            messages = [*sorted(self._note_offs), *centred, *self._conductor.view().synth_setup]
            self._helper.send(Perform(AT_ONCE, messages))
        for now, then in ((status.output, before.output), (status.input, before.input)):
            if now and now != then:
                self._conductor.notify(f"The MIDI port '{printable(now)}' is open.")
        if status.problem and (not before.problem or (before.output and not status.output)):
            self._conductor.complain("midi", status.problem)
        self._conductor.refresh()

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        messages = [event.data for event in events if type(event) is Midi]
        if messages and self.status.output:
            self._helper.send(Perform(when, messages))
        for data in messages:
            if midi.is_note_on(data):
                self._note_offs.add(midi.ending_of(data))

    def close(self) -> None:
        self._helper.close()
