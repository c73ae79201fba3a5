"""Cutting a melody at the gak and jeonggan lines, as written scores need."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from livecomp.music.barring import written_lines
from livecomp.music.gak import Gak, GakLines
from livecomp.music.melody import Melody, Note
from livecomp.music.time import to_jeonggan, to_ticks


@dataclass(frozen=True)
class Fragment:
    """The part of a note or rest that lies in one jeonggan."""

    note: Note
    length: Fraction
    begins: bool
    ends: bool


GakMusic = list[list[Fragment]]  # what lies in each jeonggan of one gak of one staff


def _lines(melody: Melody) -> GakLines:
    return written_lines(melody.gak_lengths, melody.meter)


def _silence(melody: Melody) -> Fraction:
    """Return how long after the start of the written score the melody's first note begins."""
    return melody.start - _lines(melody).gaks[0].skipped


def gaks_under(melody: Melody) -> list[Gak]:
    """Return the gak in which a melody is written."""
    return list(_lines(melody).between(0, to_ticks(_silence(melody) + melody.duration)))


def with_its_rests(melody: Melody, gaks: Sequence[Gak]) -> Iterator[Note]:
    """Yield the melody's notes, between the rests that fill those gak up before the first and after the last."""
    silence = _silence(melody)
    left = to_jeonggan(gaks[-1].end) - silence - melody.duration
    return (note for note in (Note(None, silence), *melody.notes, Note(None, left)) if note.length)


def cut_into(melody: Melody, gaks: Sequence[Gak]) -> list[GakMusic]:
    """Return what lies in each of those gak."""
    beats = list(by_jeonggan(with_its_rests(melody, gaks)))
    return [beats[gak.first : gak.first + gak.beats] for gak in gaks]


def by_jeonggan(notes: Iterable[Note]) -> Iterator[list[Fragment]]:
    fragments: list[Fragment] = []
    room = Fraction(1)
    for note in notes:
        left = note.length
        while left:
            length = min(left, room)
            fragments.append(Fragment(note, length, begins=left == note.length, ends=left == length))
            left -= length
            room -= length
            if not room:
                yield fragments
                fragments = []
                room = Fraction(1)
