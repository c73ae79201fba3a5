"""MIDI controllers: notes and CCs as commands, by a map that the performer can teach."""

from collections.abc import Callable
from pathlib import Path

import msgspec

from livecomp import documents
from livecomp.engine.commands import Command, command, from_address
from livecomp.engine.conductor import Conductor
from livecomp.errors import LivecompError, quoted
from livecomp.files import read_text, write_atomically
from livecomp.music import midi

VERSION = 1

# What a knob's 0 to 127 means for each setting. 64 is the middle of each range.
KNOBS: dict[str, Callable[[int], object]] = {
    "tempo": lambda value: round(86 * 2 ** ((value - 64) / 42), 1),
    "temperature": lambda value: round(value / 64, 2),
    "transpose": lambda value: round((value - 64) * 12 / 64),
    "velocity": lambda value: max(value, 1),
    "ornaments": lambda value: round(value / 127, 2),
    "generator": lambda value: ("a", "b", "markov", "mlp")[value // 32],
}
BUTTONS = ("play", "stop", "panic", "drum", "record")


class Mapping(msgspec.Struct):
    """From a note or CC number, on any channel, to a knob, a button, "cycle/N" or "hold/N"."""

    notes: dict[int, str]
    controls: dict[int, str]


def default_mapping() -> Mapping:
    notes = {36 + n: f"cycle/{n + 1}" for n in range(24)} | {60 + n: f"hold/{n + 1}" for n in range(24)}
    controls = {1: "temperature", 7: "velocity", 20: "tempo", 21: "transpose", 22: "ornaments", 23: "generator"}
    return Mapping(notes, controls | {24: "drum", 25: "play", 26: "stop", 27: "panic"})


def read_mapping(path: Path) -> Mapping:
    if not path.exists():
        return default_mapping()
    mapping = documents.parse(read_text(path), "mapping", VERSION, Mapping, path)
    for number, target in (*mapping.notes.items(), *mapping.controls.items()):
        kind, _, cycle = target.partition("/")
        is_switch = kind in ("cycle", "hold") and cycle.isdecimal() and 0 < int(cycle[:6]) < 100_000
        if not 0 <= number <= 127 or not (is_switch or target in KNOBS or target in BUTTONS):
            raise LivecompError(
                f"{path} maps {number} to {quoted(target)}. Map numbers from 0 to 127 to cycle/N, hold/N, "
                f"{', '.join((*KNOBS, *BUTTONS))}."
            )
    return mapping


class Controllers:
    def __init__(self, conductor: Conductor, path: Path, is_recording: Callable[[], bool]) -> None:
        self._conductor, self._path, self._is_recording = conductor, path, is_recording
        self._mapping = read_mapping(path)
        self.learning = ""  # the target that the next note or CC will be bound to

    def receive(self, _time: float, data: bytes) -> None:
        kind = data[0] & 0xF0
        if len(data) != 3 or not (kind == midi.CONTROL or (kind == midi.NOTE_ON and data[2])):
            return
        is_note, number, value = kind == midi.NOTE_ON, data[1], data[2]
        table = self._mapping.notes if is_note else self._mapping.controls
        if self.learning:
            table[number], self.learning = self.learning, ""
            self._save(f"{'Note' if is_note else 'CC'} {number} now works {table[number]}.")
        elif number in table and (made := self._command(table[number], value, is_note)):
            self._conductor.submit(made)

    def _command(self, target: str, value: int, is_note: bool) -> Command | None:
        """A note toggles a switch; a CC sets it, on from 64 up."""
        engine = self._conductor.engine
        if target in KNOBS:
            setting = KNOBS[target](value)
            lacking = target == "generator" and setting not in engine.library.available(engine.preset)
            return None if lacking else command(target, setting)
        if target in ("play", "stop", "panic"):
            return command(target) if is_note or value >= 64 else None
        kind, _, cycle = target.partition("/")
        if cycle and int(cycle) > len(engine.preset.cycles):
            return None
        if cycle:
            feed = engine.composer.feed
            is_on = bool((feed.held if kind == "hold" else ~feed.muted) >> int(cycle) - 1 & 1)
        else:
            is_on = bool(engine.settings.drum) if kind == "drum" else self._is_recording()
        return from_address(target, [int(not is_on if is_note else value >= 64)])

    def _save(self, news: str) -> None:
        data = documents.dump("mapping", VERSION, self._mapping)

        def done(error: Exception | None) -> None:
            if error:
                self._conductor.complain("learn", f"{news} {error}")
            else:
                self._conductor.notify(f"{news} Saved in {self._path}.")

        self._conductor.clock.in_background(lambda: write_atomically(self._path, data, make_folder=True), done)
