"""The public Python API. It is a promise: add to it sparingly, and change nothing."""

import numbers
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import TypedDict, Unpack

from livecomp.engine import command_list
from livecomp.engine.commands import Index, command
from livecomp.engine.events import Event, Step
from livecomp.engine.offline import run_offline
from livecomp.engine.setup import MatrixChoice, start_engine
from livecomp.errors import LivecompError, quoted
from livecomp.export.formats import writer_for
from livecomp.files import read_text, safe_name, write_atomically
from livecomp.matrices.file import matrix_from
from livecomp.music.melody import MAX_METER, Melody, Note
from livecomp.music.overlap import Matrix, bits
from livecomp.music.time import parse_fraction, to_jeonggan
from livecomp.notation.request import Request
from livecomp.preset.file import write_preset
from livecomp.preset.model import Preset
from livecomp.preset.store import DEFAULT, find_preset, is_score

__all__ = ["LivecompError", "Melody", "Note", "PlayedNote", "Preset"]
__all__ += ["analyze", "generate", "load", "read", "render", "save"]

AnyPath = str | os.PathLike[str]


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


class Options(TypedDict, total=False):
    """The options of `livecomp render`, under the same names. None is the default."""

    generator: str | None
    seed: int | None
    tempo: float | None
    passes: int | None
    notes: int | None
    matrix: AnyPath | Sequence[Sequence[int]] | None
    model: AnyPath | None
    commands: AnyPath | None
    temperature: float | None
    transpose: int | None
    velocity: int | None
    channel: int | None
    program: int | None
    underrun: str | None
    ornaments: float | None
    tuning: str | None
    drum: bool | None
    drum_pattern: str | None
    voice: str | None


def _fraction(name: str, value: Fraction | float | str | None) -> Fraction | None:
    if value is None:
        return None
    number = parse_fraction(str(value))
    if number is None or not Fraction(1, 100) <= number <= 100:
        raise LivecompError(f"The {name} must be a fraction from 1/100 to 100, like 1/3, not {quoted(value)}.")
    return number.limit_denominator(100)


def read(
    path: AnyPath,
    *,
    part: str | int | None = None,
    beat: Fraction | float | str | None = None,
    grid: Fraction | float | str | None = None,
) -> Melody:
    """Read one part of a score. `beat` is quarter notes to a jeonggan; `grid` is in jeonggan."""
    from livecomp.notation.reading import read_score

    label = None if part is None else str(part)
    return read_score(Path(path), label, _fraction("beat", beat), _fraction("grid", grid))


def _jeonggan(value: object) -> Fraction:
    number = parse_fraction(f"{float(value):.9f}" if isinstance(value, float) else str(value))
    if number is None:
        raise LivecompError(f"A length or a start must be a number of jeonggan, not {quoted(value)}.")
    return number if isinstance(value, numbers.Rational) else number.limit_denominator(100)


def _exact(note: Note) -> Note:
    """A program's own notes may hold floats, or numpy's numbers."""
    if not isinstance(note, Note):
        raise LivecompError(f"A melody's notes must be livecomp.Note, not {quoted(note)}.")
    if type(note.length) is Fraction and (note.pitch is None or type(note.pitch) is int):
        return note
    pitch = None if note.pitch is None else int(Index("A pitch", 0, 127).check(note.pitch))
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
        meter=int(Index("The meter", 1, MAX_METER).check(melody.meter)),
        tempo=None if melody.tempo is None else float(command("tempo", melody.tempo).args[0]),
    )
    return run(exact, int(scale) if isinstance(scale, numbers.Integral) else scale)


def load(preset: AnyPath = DEFAULT) -> Preset:
    """A preset by its name, from its file, or by analysing a score."""
    if not is_score(preset):
        return find_preset(preset)
    return replace(analyze(read(preset)), name=safe_name(Request(Path(preset)).title))


def save(preset: Preset, path: AnyPath, *, melody: bool = True) -> None:
    """Write a preset, with its melody unless told not to."""
    write_preset(preset if melody else replace(preset, melody=None), Path(path))


def perform(preset: Preset, options: Options) -> Iterator[Event]:
    """Internal: every event of an offline performance."""
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected option '{min(unknown)}'")
    path = options.get("commands")
    commands = [] if path is None else command_list.parse(read_text(Path(path)), path)
    passes, notes = options.get("passes"), options.get("notes")
    if passes is None and notes is None and not any(timed.name == "end" for _, timed, _ in commands):
        passes = 1
    given = options.get("matrix")
    matrix: MatrixChoice
    if given is None or isinstance(given, str | os.PathLike):
        matrix = given or "preset"
    else:
        try:
            rows = given.array() if isinstance(given, Matrix) else given
            matrix = matrix_from([[_cell(cell) for cell in row] for row in rows], len(preset.cycles))
        except LivecompError as error:
            raise LivecompError(f"Cannot use the matrix: {error}") from None
    settings = {k: v for k, v in options.items() if k not in ("commands", "passes", "notes", "matrix", "model")}
    chosen = {name.replace("_", "/") for name, value in settings.items() if value is not None and value is not False}
    chosen |= {"drum"} if "drum/pattern" in chosen else set()
    opened = command_list.take_opening(commands)
    commands = [entry for at, entry in enumerate(commands) if at >= len(opened) or entry[1].name not in chosen]
    engine, opening = start_engine(preset, settings, matrix, options.get("model"), passes, notes)
    yield from opening
    for events in run_offline(engine, commands):
        yield from events


def _cell(value: object) -> int:
    if value not in (0, 1):
        raise LivecompError(f"it has {quoted(value)} where a cell should be 0 or 1.")
    return int(value == 1)


def _preset(preset: Preset | AnyPath) -> Preset:
    return preset if isinstance(preset, Preset) else load(preset)


def generate(preset: Preset | AnyPath = DEFAULT, **options: Unpack[Options]) -> list[PlayedNote]:
    """The notes of one pass, or of as many as `passes` or `notes` ask for."""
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
        for step in perform(_preset(preset), options)
        if isinstance(step, Step)
    ]


def render(preset: Preset | AnyPath, path: AnyPath, **options: Unpack[Options]) -> None:
    """Write what `generate` would give to a file, whose ending picks the format."""
    write, loaded = writer_for(Path(path)), _preset(preset)
    write_atomically(Path(path), write(perform(loaded, options), loaded))
