"""A melody as a plain table of pitch and length."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice

from livecomp.errors import LivecompError, quoted
from livecomp.music.limits import MAX_NOTES
from livecomp.music.melody import Melody, Note, check_count, tidy
from livecomp.music.pitch import HWANG
from livecomp.music.time import parse_fraction
from livecomp.notation.bars import in_one_meter
from livecomp.notation.jeongganbo.sheet import PITCHES, REST_NAMES
from livecomp.notation.request import Request
from livecomp.notation.score import Score
from livecomp.storage import tables

_METER = 4
_SUSPICIOUS_LENGTH = 20
_PITCH_HEADS = ("pitch", "note", "midi", "음", "율명")
_LENGTH_HEADS = ("length", "duration", "dur", "beats", "jeonggan", "길이")
_ONSET_HEADS = ("onset", "start", "offset", "time")
_RESTS = ("", "r", "na", "nan", "null", "none", *REST_NAMES)
_WESTERN = re.compile(r"([a-g])([#♯b♭-]{0,2}?)(-1|\d)")  # music21 writes a flat as a dash


def _pitch(cell: str) -> int | None:
    name = cell.lower()
    if name in _RESTS:
        return None
    if name in PITCHES:
        return HWANG + PITCHES[name]
    value = parse_fraction(name)
    if match := _WESTERN.fullmatch(name):
        altered = sum(1 if sign in "#♯" else -1 for sign in match[2])
        value = Fraction("c d ef g a b".index(match[1]) + altered + 12 * (int(match[3]) + 1))
    if value is None or value.denominator != 1 or value > 127:
        raise LivecompError(f"{quoted(cell)} is no pitch. Write a MIDI number to 127, Eb4, 황 or rest.")
    return int(value)


def _length(cell: str) -> tuple[Fraction, bool]:
    """Return the length in a cell, and whether it was a rounded decimal such as 0.333."""
    whole, _, rest = cell.replace("⁄", "/").rpartition(" ")
    parts = [parse_fraction(whole or "0"), parse_fraction(rest)]
    length = sum((part for part in parts if part is not None), Fraction(0))
    if None in parts or not length or (whole and "/" not in rest):
        raise LivecompError(
            f"{quoted(cell)} is no length. Write jeonggan above 0, as 1, 0.5 or 5/3; "
            "format the column as text if a spreadsheet turns fractions into dates."
        )
    decimals = len(rest.partition(".")[2].rstrip("0"))
    if decimals >= 2 and length.denominator not in (4, 5, 8, 16, 20, 32, 64):
        for divisions in (3, 6, 8, 9, 12, 7, 16, 18, 24, 36, 48, 72):
            near = Fraction(round(length * divisions), divisions)
            if near and abs(near - length) < Fraction(1, 10 ** min(decimals, 5)):
                return near, True
    return length, False


def _column(cells: list[str], heads: tuple[str, ...]) -> int | None:
    """Return the index of the column that has one of those heads, or None.

    The heads are listed best first, so that "pitch" wins over a "note" column beside it.
    """
    words = [re.split(r"[\W_]", cell.lower()) for cell in cells]
    return next((at for head in heads for at, cell in enumerate(words) if head in cell), None)


def _reads_as(read: Callable[[str], object], cell: str) -> bool:
    try:
        read(cell)
    except LivecompError:
        return False
    return True


def _is_music(cells: list[str], columns: tuple[int, int] | None) -> bool:
    """Return whether a row before the first note is meant as a note, readable or not, and not as a title or header."""
    if any(map(parse_fraction, cells)):
        return columns is not None or cells != ["0", "1"]  # pandas numbers the columns that have no name.
    filled = [cell for cell in cells if cell]
    if len(filled) == 1 and not columns:
        return False
    # A longer row without a figure is a title, though a word of it, such as "go", may be a pitch.
    has_figure = any(character.isdigit() for cell in filled for character in cell)
    is_read = (_reads_as(_pitch, cell) or _reads_as(_length, cell) for cell in filled)
    return (columns is not None or len(filled) == 2 or has_figure) and any(is_read)


def has_notes(text: str) -> bool:
    """Return whether one of the table's first rows has a pitch and a length, whatever else it has."""
    for _, cells in islice(tables.rows(text), 100):
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and any(_reads_as(_pitch, c) for c in filled) and any(_reads_as(_length, c) for c in filled):
            return True
    return False


def _notes(text: str, request: Request) -> Iterator[Note]:
    columns: tuple[int, int] | None = None
    rounded = 0
    count = 0
    read_length = lru_cache(maxsize=1024)(_length)  # A table has few different lengths, and reading one is slow.
    for seen, (line, cells) in enumerate(tables.rows(text)):
        check_count(max(count, seen - 8 * MAX_NOTES))
        filled = [at for at, cell in enumerate(cells) if cell]
        if not filled:
            continue
        if not count and not _is_music(cells, columns):
            pitch_at = _column(cells, _PITCH_HEADS)
            length_at = _column(cells, _LENGTH_HEADS)
            if pitch_at is not None and length_at is not None and pitch_at != length_at:
                columns = (pitch_at, length_at)
                if (onset_at := _column(cells, _ONSET_HEADS)) not in (None, *columns):
                    request.warn(f"{quoted(cells[onset_at or 0])} is not read: each note follows the one before.")
            else:
                request.warn(f"Line {line} is not music, and was passed over: {' '.join(cells)[:60]}")
            continue
        try:
            if columns is None:
                if len(filled) > 2:
                    raise LivecompError("it has more than two columns. Head two of them pitch and length.")
                last = max(filled[-1], 1)
                columns = (filled[0] if len(filled) == 2 else last - 1, last)
            pitch, length = (cells[at] if at < len(cells) else "" for at in columns)
            if not count:
                width = len(cells)
            elif filled[-1] >= width:
                raise LivecompError("it has more cells than the first note. Write decimals with a point.")
            exact, was_rounded = read_length(length)
            yield Note(_pitch(pitch), exact)
        except LivecompError as error:
            raise LivecompError(f"line {line}: {error}") from None
        rounded += was_rounded
        count += 1
    if rounded:
        request.remark(f"Read {rounded} rounded lengths as exact fractions, such as 0.333 as 1/3.")


def read_note_table(text: str, request: Request) -> Melody:
    request.choose([""])
    return melody_of_table(text, request)


def melody_of_table(text: str, request: Request) -> Melody:
    notes, silence = tidy(_notes(text, request))
    if notes and all(note.length >= _SUSPICIOUS_LENGTH for note in notes):
        request.remark(f"Every note lasts {_SUSPICIOUS_LENGTH} beats or more. Check the columns' order and units.")
    return in_one_meter(Melody(notes=notes), request.meter or _METER, silence)


def write_note_table(score: Score) -> bytes:
    """Return the first part as a table of pitches and lengths."""
    melody = score.parts[0]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("pitch", "length"))
    for note in (Note(None, melody.start), *melody.notes):
        if note.length:
            writer.writerow(("rest" if note.pitch is None else note.pitch, note.length))
    return text.getvalue().encode()
