"""The types in which the engine's parts save their state.

Positions are saved as fractions of a jeonggan, and counted from a gak line, so that they can be loaded at any time.
A part's `load` makes a new part, or raises ValueError if the state does not fit.
"""

from typing import Annotated

import msgspec

from livecomp.music.overlap import Column

Count = Annotated[int, msgspec.Meta(ge=0, lt=2**32)]
# Hexadecimal, with cycle 1 as the lowest bit. JSON's numbers would not hold a column of 81 cycles.
SavedColumn = Annotated[str, msgspec.Meta(pattern="^[0-9a-f]+$")]


class Saved(msgspec.Struct, frozen=True, kw_only=True):
    pass


def save_column(column: Column) -> SavedColumn:
    return f"{column:x}"


def load_column(digits: SavedColumn, cycles: int) -> Column:
    column = int(digits, 16)
    if column.bit_length() > cycles:
        raise ValueError("a column has too many cycles")
    return column
