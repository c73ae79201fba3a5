"""A melody, as every reader delivers it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from livecomp.errors import LivecompError
from livecomp.music.limits import MAX_NOTES
from livecomp.music.pitch import HWANG


@dataclass(frozen=True, slots=True)
class Note:
    """A MIDI pitch, or None for a rest, and a length in jeonggan. `breath` is whether a breath mark follows it."""

    pitch: int | None
    length: Fraction
    ornaments: tuple[str, ...] = ()
    breath: bool = field(default=False, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Melody:
    """The notes of one voice, with what its score says of meter, tempo, scale and drum.

    `start` is the first note's place in its gak. `gak_lengths` has the length in jeonggan of each gak, from the first
    note's gak on; it is empty if every gak has `meter`. `remarks` tell the user what reading changed. `player` is
    the court instrument whose part it is, and `daegang` the groups of beats in a gak, if the score says.
    """

    notes: tuple[Note, ...]
    meter: int = 4
    start: Fraction = Fraction(0)
    gak_lengths: tuple[int, ...] = ()
    tempo: float | None = None
    title: str = ""
    part: str = ""
    hwang: int = HWANG
    tones: tuple[int, ...] = ()
    jangdan: str = ""
    remarks: tuple[str, ...] = ()
    player: str = ""
    daegang: tuple[int, ...] = ()

    @property
    def duration(self) -> Fraction:
        """The length of all its notes. Adding fractions is slow, so those of one denominator are added first."""
        sums: Counter[int] = Counter()
        for note in self.notes:
            sums[note.length.denominator] += note.length.numerator
        return sum((Fraction(total, denominator) for denominator, total in sums.items()), Fraction(0))


def check_count(notes: int) -> None:
    if notes > MAX_NOTES:
        raise LivecompError(f"it has more than {MAX_NOTES:,} notes, which is the limit. Use a part of it.")


def in_succession(timed: Iterable[tuple[Fraction, Note]]) -> list[Note]:
    """Return notes that have onsets as notes that follow each other from 0, with rests in the gaps."""
    notes: list[Note] = []
    end = Fraction(0)
    for onset, note in timed:
        if onset > end:
            notes.append(Note(None, onset - end))
        elif onset < end:  # The note before was cut short.
            notes[-1] = replace(notes[-1], length=notes[-1].length + onset - end)
        notes.append(note)
        end = onset + note.length
    return notes


def tidy(notes: Iterable[Note]) -> tuple[tuple[Note, ...], Fraction]:
    """Return the notes with adjacent rests joined and outer rests dropped, and the length of the opening silence."""
    kept: list[Note] = []
    silence = Fraction(0)
    for note in notes:
        if note.pitch is None and not kept:
            silence += note.length
        elif note.pitch is None and kept[-1].pitch is None:
            kept[-1] = Note(None, kept[-1].length + note.length)
        else:
            kept.append(note)
            check_count(len(kept))
    if kept and kept[-1].pitch is None:
        kept.pop()
    return tuple(kept), silence
