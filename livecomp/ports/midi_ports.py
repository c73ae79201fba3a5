"""The engine's end of the MIDI ports."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from livecomp.engine.conductor import Conductor
from livecomp.engine.events import Event, Midi
from livecomp.errors import printable
from livecomp.music import midi
from livecomp.ports.channel import Child
from livecomp.ports.helper import Helper
from livecomp.ports.messages import Open, Received, Status
from livecomp.ports.midi_start import MODULE


class MidiPorts:
    name = "The MIDI output"

    def __init__(self, conductor: Conductor, child: Child, wanted: Open, status: Status) -> None:
        self._conductor, self.wanted, self.status = conductor, wanted, status
        self.listeners: list[Callable[[float, bytes], None]] = []
        self._offs: set[bytes] = set()  # a note-off for every key used so far
        self._setup: dict[tuple[int, int], list[bytes]] = {}  # what a synth has been told that lasts
        self._pin()
        self._helper = Helper(MODULE, conductor.clock, self._hear, child)
        self._helper.on_start = self._ask

    def _pin(self) -> None:
        """From now on want exactly what was found, so that a new MIDI process takes no other device."""
        status, wanted = self.status, self.wanted
        self._again = replace(
            wanted,
            output=status.output or wanted.output,
            input=status.input or wanted.input,
            api=status.api or wanted.api,
        )

    def _ask(self) -> None:
        if self._helper.child:
            self._helper.child.channel.send(self._again)

    def choose(self, is_output: bool, name: str | None) -> None:
        change = {"output" if is_output else "input": name}
        self.wanted, self._again = replace(self.wanted, **change), replace(self._again, **change)
        self._ask()

    def describe(self) -> str:
        """For the screen."""
        parts = []
        for arrow, wanted, opened in (
            ("→", self.wanted.output, self.status.output),
            ("←", self.wanted.input, self.status.input),
        ):
            if wanted:
                state = "lost" if self._again.api else "no MIDI system"
                parts.append(f"{arrow} {printable(opened or f'{wanted} ({state})', 60)}")
        return " ".join(parts) or "off"

    def _hear(self, message: Status | Received | None) -> None:
        if isinstance(message, Received):
            for listener in self.listeners:
                listener(message.when, message.data)
            return
        before = self.status
        self.status = status = message or Status(problem="The MIDI system is lost. Waiting for it to return.")
        if status.output and status.output != before.output:
            # Whatever the port missed while it was away, it is now silent, centred and set up.
            channels = {data[0] & 15 for data in self._offs}
            cues = [*sorted(self._offs), *(midi.bend(channel, 0) for channel in channels)]
            self._helper.play(0.0, cues + [data for told in self._setup.values() for data in told])
        for now, then in ((status.output, before.output), (status.input, before.input)):
            if now and now != then:
                self._conductor.notify(f"The MIDI port '{printable(now)}' is open.")
        if status.problem and (not before.problem or (before.output and not status.output)):
            self._conductor.complain("midi", status.problem)
        self._conductor.emit([])

    def send(self, events: Sequence[Event], when: float) -> None:
        cues: list[bytes] = []
        for event in events:
            if type(event) is Midi:
                data = event.data
                cues.append(data)
                kind, channel = data[0] & 0xF0, data[0] & 15
                if kind == midi.NOTE_ON:
                    self._offs.add(midi.note_off(channel, data[1]))
                elif kind == midi.PROGRAM:
                    self._setup[kind, channel] = [data]
                elif data in (bend_range := midi.bend_range(channel) if kind == midi.CONTROL else []):
                    self._setup[kind, channel] = bend_range
        if cues and self.status.output:
            self._helper.play(when, cues)

    def close(self) -> None:
        self._helper.close()
