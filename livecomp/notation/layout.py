"""Cutting a melody at the jeonggan lines, as written scores need."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from livecomp.music.melody import Melody, Note


@dataclass(frozen=True)
class Fragment:
    """The part of a note or rest that lies in one jeonggan."""

    pitch: int | None
    length: Fraction
    begins: bool
    ends: bool


def by_jeonggan(melody: Melody) -> Iterator[list[Fragment]]:
    """Whole gak: silence before the first note and after the last is filled with rests."""
    total = melody.start + sum(note.length for note in melody.notes)
    pieces: list[Fragment] = []
    room = Fraction(1)
    for note in (Note(None, melody.start), *melody.notes, Note(None, -total % melody.meter)):
        left = note.length
        while left:
            length = min(left, room)
            pieces.append(Fragment(note.pitch, length, begins=left == note.length, ends=left == length))
            left, room = left - length, room - length
            if not room:
                yield pieces
                pieces, room = [], Fraction(1)
