"""Cutting a melody at the gak and jeonggan lines, as written scores need."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from livecomp.music.barring import written_lines
from livecomp.music.gak import Gak, GakLines
from livecomp.music.melody import Melody, Note
from livecomp.music.time import to_jeonggan, to_ticks


@dataclass(frozen=True)
class Fragment:
    """The part of a note or rest that lies in one jeonggan."""

    pitch: int | None
    length: Fraction
    begins: bool
    ends: bool


GakMusic = list[list[Fragment]]  # what lies in each jeonggan of one gak of one staff


def _lines(melody: Melody) -> GakLines:
    return written_lines(melody.gak_lengths, melody.meter)


def _silence(melody: Melody) -> Fraction:
    """Return how long after the start of the written score the melody's first note begins."""
    return melody.start - _lines(melody).gaks[0].skipped


def gaks_under(*staves: Melody) -> list[Gak]:
    """Return the gak of a score of those staves, which share the first one's lines."""
    end = max(_silence(staff) + staff.duration for staff in staves)
    return list(_lines(staves[0]).between(0, to_ticks(end)))


def cut_into(melody: Melody, gaks: Sequence[Gak]) -> list[GakMusic]:
    """Return what lies in each of those gak. Rests fill them up before the first note and after the last."""
    beats = list(_by_jeonggan(melody, to_jeonggan(gaks[-1].end)))
    return [beats[gak.first : gak.first + gak.beats] for gak in gaks]


def _by_jeonggan(melody: Melody, end: Fraction) -> Iterator[list[Fragment]]:
    silence = _silence(melody)
    total = silence + melody.duration
    fragments: list[Fragment] = []
    room = Fraction(1)
    for note in (Note(None, silence), *melody.notes, Note(None, end - total)):
        left = note.length
        while left:
            length = min(left, room)
            fragments.append(Fragment(note.pitch, length, begins=left == note.length, ends=left == length))
            left -= length
            room -= length
            if not room:
                yield fragments
                fragments = []
                room = Fraction(1)
