"""What stands in each jeonggan of a part. Typed and printed Jeongganbo both show this."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from livecomp.errors import LivecompError
from livecomp.music.gak import Gak
from livecomp.music.melody import Melody
from livecomp.music.symbols import NOTE_SYMBOLS
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.notation.jeongganbo.rows import divide
from livecomp.notation.jeongganbo.runs import Divider, Timed, symbols_for
from livecomp.notation.layout import with_its_rests

PROLONGS = "-"
REST = "쉼"
_MOST_PLACES = 250


class Entry(NamedTuple):
    """What has one place in a row."""

    head: int | str  # a MIDI pitch; or `PROLONGS`, `REST`, a symbol that is a note, or a drum stroke
    ornaments: tuple[str, ...] = ()
    breath: bool = False  # whether a breath mark follows it, as it is the last place of a note


Cell = list[list[Entry]]  # the rows of a jeonggan
GakCells = list[Cell]


def is_blank(cell: Cell) -> bool:
    """Return whether the jeonggan only prolongs the note before."""
    return cell == [[Entry(PROLONGS)]]


def _entries(notes: Timed, divider: Divider) -> Iterator[tuple[Ticks, Entry]]:
    symbols = symbols_for(notes, divider)
    number = 0
    while number < len(notes):
        onset, note = notes[number]
        symbol = symbols.get(number)
        number += len(NOTE_SYMBOLS[symbol]) if symbol else 1
        last = notes[number - 1][1]
        yield onset, Entry(symbol or (REST if note.pitch is None else note.pitch), last.ornaments, last.breath)


def _laid_out(entries: Iterable[tuple[Ticks, Entry]], gaks: Sequence[Gak], divider: Divider) -> list[GakCells]:
    """Return the cells of those gak. Each entry's breath mark is moved to the last place that it lasts through."""
    by_beat: defaultdict[int, dict[Ticks, Entry]] = defaultdict(dict)
    for onset, entry in entries:
        beat, offset = divmod(onset, JEONGGAN)
        by_beat[beat][offset] = entry
    cells: list[Cell] = []
    sounding = Entry(PROLONGS)
    last_row: list[Entry] = []
    for gak in gaks:
        if sounding.head == REST:  # A player who counts a long rest wants to see it in each gak.
            by_beat[gak.first] = {0: Entry(REST)} | by_beat[gak.first]
        for beat in range(gak.first, gak.first + gak.beats):
            its = by_beat.pop(beat, {})
            division = divider(tuple(its))
            if sum(division.places) > _MOST_PLACES:
                raise LivecompError(
                    f"A jeonggan would need {sum(division.places)} places. Write MIDI, or use --generator markov."
                )
            filled = dict(zip(division.filled, its.values(), strict=True))
            cells.append([[] for _ in division.places])
            for number, row in enumerate(cells[-1]):
                for place in range(division.places[number]):
                    begun = filled.get((number, place))
                    if begun is None and sounding.breath:
                        last_row[-1] = last_row[-1]._replace(breath=False)
                    sounding = begun or sounding
                    row.append(begun or Entry(PROLONGS, breath=sounding.breath))
                    last_row = row
    return [cells[gak.first : gak.first + gak.beats] for gak in gaks]


def cells_of(melody: Melody, gaks: Sequence[Gak]) -> list[GakCells]:
    """Return the cells of a part in each of those gak."""
    divider = cache(divide)  # A part has few different rhythms.
    notes = []
    onset = 0
    for note in with_its_rests(melody, gaks):
        notes.append((onset, note))
        onset += to_ticks(note.length)
    return _laid_out(_entries(notes, divider), gaks, divider)


def stroke_cells(strokes: Iterable[tuple[Fraction, str]], gaks: Sequence[Gak]) -> list[GakCells]:
    """Return the cells of the drum in each of those gak, from the time and the name of each stroke."""
    return _laid_out(((to_ticks(at), Entry(name)) for at, name in strokes), gaks, cache(divide))
