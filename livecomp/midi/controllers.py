"""MIDI controllers: notes and CCs as commands, by a map that the performer can teach."""

from collections.abc import Callable
from pathlib import Path

from livecomp.control.commands import HoldCycle, PerformerCommand, Record, SetValue, SwitchCycle
from livecomp.control.targets import BUTTONS, KNOBS, RECORD, SWITCHES
from livecomp.errors import LivecompError
from livecomp.generators.registry import NoModelError
from livecomp.midi.mapping import Mapping, read_mapping, write_mapping
from livecomp.midi.messages import ControlChange, KeyDown, Received
from livecomp.music.overlap import has_row
from livecomp.runtime.conductor import Conductor

_HALF_WAY = 64


class Controllers:
    """Submits a command for each note or CC that is mapped. A note toggles a switch; a CC sets it, on from 64 up."""

    def __init__(self, conductor: Conductor, path: Path, is_recording: Callable[[], bool]) -> None:
        self._conductor, self._path, self._is_recording = conductor, path, is_recording
        self._mapping = read_mapping(path)
        self.learning = ""  # the target that the next note or CC will be bound to

    def learn(self, target: str) -> None:
        """An empty target calls it off."""
        self.learning = target

    def receive(self, message: Received) -> None:
        notes, controls = self._mapping.notes, self._mapping.controls
        match message:
            case KeyDown(note=note) if self.learning:
                self._bind(f"Note {note}", Mapping(notes | {note: self.learning}, controls))
            case ControlChange(control=control) if self.learning:
                self._bind(f"CC {control}", Mapping(notes, controls | {control: self.learning}))
            case KeyDown(note=note, velocity=velocity) if note in notes:
                self._work(notes[note], velocity, is_note=True)
            case ControlChange(control=control, value=value) if control in controls:
                self._work(controls[control], value, is_note=False)

    def _work(self, target: str, value: int, is_note: bool) -> None:
        def refuse(error: LivecompError) -> None:
            if not isinstance(error, NoModelError):  # A knob passes such generators on its way to others.
                self._conductor.complain(target, str(error))

        if command := self._command(target, value, is_note):
            self._conductor.submit(command, refuse)

    def _command(self, target: str, value: int, is_note: bool) -> PerformerCommand | None:
        def switched(is_on: bool) -> bool:
            return not is_on if is_note else value >= _HALF_WAY

        if (setting := KNOBS.get(target)) and setting.knob:
            return SetValue(setting, setting.check(setting.knob(value)))
        if target in BUTTONS:
            return BUTTONS[target] if is_note or value >= _HALF_WAY else None
        if target == RECORD:
            return Record(switched(self._is_recording()))
        view = self._conductor.view()
        if target in SWITCHES:
            return SetValue(SWITCHES[target], switched(view.settings.value_of(SWITCHES[target])))
        kind, _, number = target.partition("/")
        cycle = int(number)
        if cycle > len(view.preset.cycles):
            return None
        if kind == "hold":
            return HoldCycle(cycle, switched(has_row(view.feed.held, cycle - 1)))
        return SwitchCycle(cycle, switched(not has_row(view.feed.muted, cycle - 1)))

    def _bind(self, source: str, mapping: Mapping) -> None:
        news = f"{source} now works {self.learning}."
        self._mapping, self.learning = mapping, ""

        def done(error: Exception | None) -> None:
            if error:
                self._conductor.complain("learn", f"{news} {error}")
            else:
                self._conductor.notify(f"{news} Saved in {self._path}.")

        self._conductor.clock.in_background(lambda: write_mapping(mapping, self._path), done)
