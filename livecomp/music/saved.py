"""The types in which the engine's parts and the generators save their state.

Times are saved as fractions of a jeonggan. A position is counted from a gak line, so that it can be loaded at any time.
A part's `load` makes a new part, or raises ValueError if the state does not fit.
"""

from fractions import Fraction
from typing import Annotated, TypeVar

import msgspec

from livecomp.music.overlap import Column
from livecomp.music.time import Ticks, parse_fraction, to_ticks

Count = Annotated[int, msgspec.Meta(ge=0, lt=2**32)]
# A column is saved in hexadecimal, with cycle 1 as the lowest bit. JSON's numbers would not hold a column of 81 cycles.
SavedColumn = Annotated[str, msgspec.Meta(pattern="^[0-9a-f]+$")]


class Saved(msgspec.Struct, frozen=True, kw_only=True):
    pass


S = TypeVar("S", bound=Saved)


def convert(document: object, kind: type[S]) -> S:
    """Return decoded JSON as that kind of saved state. Raises ValueError if it is not one."""
    try:
        return msgspec.convert(document, kind, dec_hook=_fraction, str_keys=True)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise ValueError(error) from None


def _fraction(_: type, text: object) -> Fraction:
    size = parse_fraction(str(text).removeprefix("-"))
    if size is None:
        raise ValueError("Expected a fraction")
    return -size if str(text).startswith("-") else size


def save_column(column: Column) -> SavedColumn:
    return f"{column:x}"


def load_column(digits: SavedColumn, cycles: int) -> Column:
    column = int(digits, 16)
    if column.bit_length() > cycles:
        raise ValueError("a column has too many cycles")
    return column


def load_node(node: int, nodes: int) -> int:
    if node >= nodes:
        raise ValueError("it was played with another preset")
    return node


def load_length(jeonggan: Fraction) -> Ticks:
    if to_ticks(jeonggan) <= 0:
        raise ValueError("a note has no length")
    return to_ticks(jeonggan)
