"""A note of the line, as programs get it."""

from dataclasses import dataclass
from fractions import Fraction

from livecomp.protocol.calls import SoundedNote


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


def played_note(note: SoundedNote) -> PlayedNote:
    onset = Fraction(note.onset)
    return PlayedNote(onset, Fraction(note.length), note.pitch, note.velocity, note.node, note.column, note.cycles)
