"""Position-coded Jeongganbo, the form of the public dataset: `:2 남 니레 :8 임 | :0 중`."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody
from livecomp.music.symbols import NOTE_SYMBOLS, ORNAMENTS
from livecomp.notation.jeongganbo.sheet import MAX_JEONGGAN, PITCHES, REST_NAMES, Sheet, numbered_lines
from livecomp.notation.request import Request

# A row's start and length, and the positions of its left, middle and right.
_ROWS = (
    (Fraction(0), Fraction(1, 3), (1, 2, 3)),
    (Fraction(1, 3), Fraction(1, 3), (4, 5, 6)),
    (Fraction(2, 3), Fraction(1, 3), (7, 8, 9)),
    (Fraction(0), Fraction(1, 2), (12, 10, 13)),
    (Fraction(1, 2), Fraction(1, 2), (14, 11, 15)),
)
_ENTRY = re.compile(r"(?:^|\|)[ \t]*:\d{1,2}[ \t]*[^\s\d:]", re.MULTILINE)
_POSITION = re.compile(r":(\d{1,9})")


def is_position_coded(text: str) -> bool:
    return _ENTRY.search(text) is not None


def _offsets(written: frozenset[int]) -> dict[int, Fraction]:
    """Return where in its jeonggan each position code begins, given the codes that are written there."""
    offsets = {0: Fraction(0)}
    for start, length, (left, middle, right) in _ROWS:
        in_three = left in written and middle in written
        offsets[left] = start
        offsets[middle] = start + length / 3 if in_three else start
        offsets[right] = start + length * 2 / 3 if in_three else start + length / 2
    return offsets


def _read_cell(cell: str, sheet: Sheet, offsets_for: Callable[[frozenset[int]], dict[int, Fraction]]) -> None:
    before, *rest = _POSITION.split(cell.lower())
    for word in before.split():
        if word != "-":
            sheet.unknown(word)
    positions = [int(position) for position in rest[::2]]
    offsets = offsets_for(frozenset(position for position in positions if position < 16))
    entries = []
    for position, words in zip(positions, rest[1::2], strict=True):
        if position in offsets:
            entries.append((offsets[position], words.split()))
        else:
            sheet.unknown(f":{position}{words}".strip())
    for offset, words in sorted(entries, key=lambda entry: entry[0]):
        for index, word in enumerate(words):
            if index == 0 and (word in PITCHES or word in REST_NAMES or word in NOTE_SYMBOLS):
                sheet.add(offset, word)
            elif word in ORNAMENTS:
                sheet.ornament(word)
            elif word != "-":
                sheet.unknown(word)


def read_position_coded(text: str, request: Request) -> Melody:
    parts: list[list[tuple[int, str]]] = [[]]
    gaks = 0
    for number, line in numbered_lines(text):
        if not line:
            if parts[-1]:
                parts.append([])
        elif not line.startswith("#") and ("|" in line or _ENTRY.match(line)):
            parts[-1].append((number, line))
            if (gaks := gaks + 1) > MAX_JEONGGAN:
                raise LivecompError(f"it has more than {MAX_JEONGGAN:,} gak, which is the limit.")
        else:
            request.warn(f"Line {number} is not music, and was passed over: {line[:60]}")
    parts = [part for part in parts if part]
    index, label = request.choose([""] * len(parts))
    sheet = Sheet(request)
    offsets_for = cache(_offsets)
    for number, line in parts[index]:
        for cell in sheet.cells(number, line):
            if cell:
                _read_cell(cell, sheet, offsets_for)
    return replace(sheet.melody(), part=label)
