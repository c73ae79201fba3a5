"""The public Python API. It is a promise: add to it sparingly, and change nothing."""

import numbers
import os
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TypeVar, get_args

from livecomp.control.options import read_options
from livecomp.control.parameters import Settings
from livecomp.control.values import Index
from livecomp.engine.events import Step
from livecomp.errors import LivecompError, quoted
from livecomp.export.formats import writer_for
from livecomp.music.limits import MAX_METER
from livecomp.music.melody import Melody, Note
from livecomp.music.overlap import bits
from livecomp.music.time import parse_fraction, to_jeonggan
from livecomp.preset.file import write_preset
from livecomp.preset.model import Preset
from livecomp.preset.store import DEFAULT, find_preset, is_score, name_after_score, named_preset
from livecomp.storage.files import write_atomically
from livecomp.takes.replay import Replay

__all__ = ["LivecompError", "Melody", "Note", "PlayedNote", "Preset"]
__all__ += ["analyze", "generate", "load", "read", "render", "save"]

AnyPath = str | os.PathLike[str]
T = TypeVar("T")


@dataclass(frozen=True)
class PlayedNote:
    """A note or, with no pitch, a rest. Times are in jeonggan; `column` and `cycles` count from 1."""

    onset: Fraction
    length: Fraction
    pitch: int | None
    velocity: int
    node: int
    column: int
    cycles: tuple[int, ...]


def _fraction(name: str, value: Fraction | float | str | None) -> Fraction | None:
    if value is None:
        return None
    number = parse_fraction(str(value))
    if number is None or not Fraction(1, 100) <= number <= 100:
        raise LivecompError(f"The {name} must be a fraction from 1/100 to 100, like 1/3, not {quoted(value)}.")
    return number.limit_denominator(100)


def _one_of(name: str, value: str | None, choices: tuple[T, ...]) -> T | None:
    chosen = next((choice for choice in choices if choice == value), None)
    if chosen is None and value is not None:
        raise LivecompError(f"The option {name} must be {' or '.join(map(str, choices))}, not {quoted(value)}.")
    return chosen


def read(
    path: AnyPath,
    *,
    part: str | int | None = None,
    beat: Fraction | float | str | None = None,
    grid: Fraction | float | str | None = None,
    repeats: str | None = None,
    staccato: str | None = None,
    meter: int | str | None = None,
) -> Melody:
    """Read one part of a score. `beat` is quarter notes to a jeonggan; `grid` is in jeonggan.

    `repeats` is "played", the default, or "written". `staccato` is "notes" or "rests": whether a MIDI note that is
    held short lasts until the next, or has a rest after it. By default each is judged by the notes around it.
    `meter` gives every gak that many jeonggan, in place of the score's own bar lines.
    """
    from livecomp.notation.reading import read_score
    from livecomp.notation.request import Repeats, Request, Staccato

    request = Request(
        Path(path),
        part=None if part is None else str(part),
        beat=_fraction("beat", beat),
        grid=_fraction("grid", grid),
        repeats=_one_of("repeats", repeats, get_args(Repeats)),
        meter=None if meter is None else Index(1, MAX_METER).check("The meter", meter),
        staccato=_one_of("staccato", staccato, get_args(Staccato)),
    )
    return read_score(request)


def _jeonggan(value: object) -> Fraction:
    number = parse_fraction(f"{float(value):.9f}" if isinstance(value, float) else str(value))
    if number is None:
        raise LivecompError(f"A length or a start must be a number of jeonggan, not {quoted(value)}.")
    return number if isinstance(value, numbers.Rational) else number.limit_denominator(100)


def _exact(note: Note) -> Note:
    """Return the note with an int for its pitch and a Fraction for its length.

    A program's own notes may hold floats, or numpy's numbers.
    """
    if not isinstance(note, Note):
        raise LivecompError(f"A melody's notes must be livecomp.Note, not {quoted(note)}.")
    if type(note.length) is Fraction and (note.pitch is None or type(note.pitch) is int):
        return note
    pitch = None if note.pitch is None else Index(0, 127).check("A pitch", note.pitch)
    return Note(pitch, _jeonggan(note.length), note.ornaments)


def analyze(melody: Melody, *, scale: int = 4) -> Preset:
    """Find a melody's nodes, cycles and overlap matrix."""
    from livecomp.analysis.analyze import analyze as run

    if not isinstance(melody, Melody):
        raise LivecompError(f"analyze takes a Melody, such as livecomp.read gives, not {quoted(melody)}.")
    exact = replace(
        melody,
        notes=tuple(map(_exact, melody.notes)),
        start=_jeonggan(melody.start),
        meter=Index(1, MAX_METER).check("The meter", melody.meter),
        gak_lengths=tuple(Index(1, MAX_METER).check("A gak's length", length) for length in melody.gak_lengths),
        tempo=None if melody.tempo is None else Settings.tempo.check(melody.tempo),
    )
    return run(exact, int(scale) if isinstance(scale, numbers.Integral) else scale)


def load(preset: AnyPath = DEFAULT) -> Preset:
    """Return a preset: by its name, from its file, or by analysing a score."""
    if not is_score(preset):
        return find_preset(preset)
    return name_after_score(analyze(read(preset)), Path(preset))


def save(preset: Preset, path: AnyPath, *, melody: bool = True) -> None:
    """Write a preset, with its melody unless told not to."""
    write_preset(preset if melody else replace(preset, melody=None), Path(path))


def _preset_for(replay: Replay, preset: Preset | AnyPath | None) -> Preset:
    """Return the preset that was given; or else the take's, the scene's or the default one."""
    if isinstance(preset, Preset):
        return preset
    name = replay.preset_name if preset is None else preset
    if isinstance(name, str) and (written_out := replay.own_preset(name)):
        return written_out
    return named_preset(name) if preset is None and isinstance(name, str) else load(DEFAULT if name is None else name)


def generate(preset: Preset | AnyPath | None = None, **options: object) -> list[PlayedNote]:
    """Return the notes of one pass, or as many as `passes` or `notes` ask for.

    docs/reference.md lists the options. With no preset it plays the take's or the scene's, or else the default one.
    """
    replay = Replay(read_options(options))
    events = replay.events(_preset_for(replay, preset))
    return [
        PlayedNote(
            onset=to_jeonggan(step.at),
            length=to_jeonggan(step.length),
            pitch=step.pitch,
            velocity=step.velocity,
            node=step.node,
            column=step.column,
            cycles=tuple(row + 1 for row in bits(step.cycles)),
        )
        for step in events
        if isinstance(step, Step)
    ]


def render(preset: Preset | AnyPath | None, path: AnyPath, **options: object) -> None:
    """Write what `generate` would give to a file, whose ending picks the format."""
    write = writer_for(Path(path))
    replay = Replay(read_options(options))
    replay.refuse_to_overwrite(Path(path), preset)
    loaded = _preset_for(replay, preset)
    write_atomically(Path(path), write(replay.events(loaded), loaded))
