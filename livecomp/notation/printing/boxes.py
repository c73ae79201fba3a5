"""Drawing what stands in one jeonggan's box."""

from collections.abc import Iterator

from livecomp.music.symbols import BREATH
from livecomp.notation.jeongganbo.cells import PROLONGS, Cell, Entry, is_blank
from livecomp.notation.printing.hanja import in_one_square
from livecomp.notation.printing.ink import Ink, Lettering, Stamp
from livecomp.notation.printing.signs import SHAPES
from livecomp.notation.printing.typeface import MIDDLE

LANE = 2.4  # the width of the lane for breath marks, at the right of a column
_LONE = 5.6  # the size of a name that has a box to itself
_LARGEST = 4.4  # the size of any other name
_SMALLEST = 2.7  # A column is widened if its names would have to be smaller.
_PADDING = 0.5
# These are sizes in ems of a name.
_ORNAMENT = 0.5
_DASH = 0.6
_SYMBOL = 0.85


def _ornaments(entry: Entry) -> tuple[list[str], list[str]]:
    """Return those of the entry's ornaments that have a shape, and the others, which are printed by name."""
    names = [name for each in entry.ornaments for name in each.split("/")]
    return [name for name in names if name in SHAPES], [name for name in names if name not in SHAPES]


def _ems(entry: Entry) -> float:
    """Return an entry's width. Its ornaments stand at its right, two above each other."""
    drawn, named = _ornaments(entry)
    return (_DASH if entry.head == PROLONGS else 1) + _ORNAMENT * ((len(drawn) + 1) // 2 + len("".join(named)))


def least_width(cell: Cell) -> float:
    """Return how wide a box must be for the cell to be read."""
    return _SMALLEST * max(sum(map(_ems, row)) for row in cell) + 2 * _PADDING


def _entry(entry: Entry, left: float, middle: float, size: float, hwang: int) -> Iterator[Ink]:
    if isinstance(entry.head, int):
        for each in in_one_square(entry.head - hwang):
            yield Lettering(left + each.left * size, middle + MIDDLE * size, each.letter, size, each.narrowed)
    elif entry.head == PROLONGS:
        yield Stamp(left + _DASH * size / 2, middle, PROLONGS, _DASH * size)
    else:
        yield Stamp(left + size / 2, middle, entry.head, _SYMBOL * size)
    drawn, named = _ornaments(entry)
    small = _ORNAMENT * size
    for number, name in enumerate(drawn):
        is_alone = number == len(drawn) - 1 and number % 2 == 0
        below = 0 if is_alone else (number % 2 - 0.5) * small
        yield Stamp(left + size + (number // 2 + 0.5) * small, middle + below, name, 0.92 * small)
    if named:
        yield Lettering(left + size + (len(drawn) + 1) // 2 * small, middle + MIDDLE * small, "".join(named), small)


def box(cell: Cell, left: float, top: float, width: float, height: float, hwang: int) -> Iterator[Ink]:
    """Yield the ink of a cell in a box of that place and size, and of its breath marks in the lane at its right."""
    row_height = (height - _PADDING) / len(cell)
    room = width - 2 * _PADDING
    for number, row in enumerate(() if is_blank(cell) else cell):
        middle = top + _PADDING / 2 + (number + 0.5) * row_height
        widths = [_ems(entry) for entry in row]
        size = min(_LONE if len(cell) == 1 else _LARGEST, 0.95 * row_height, room / sum(widths))
        gap = (room - size * sum(widths)) / len(row)
        at = left + _PADDING + gap / 2
        if len(row) == 1 and row[0].ornaments:  # The name keeps to the middle, as far as its ornaments let it.
            at += min(gap / 2, (widths[0] - 1) * size / 2)
        for entry, ems in zip(row, widths, strict=True):
            if entry.head != PROLONGS or len(cell) > 1:
                yield from _entry(entry, at, middle, size, hwang)
            at += ems * size + gap
        if any(entry.breath for entry in row):
            yield Stamp(left + width + LANE / 2, middle + row_height / 2 - LANE / 2, BREATH, 0.85 * LANE)
