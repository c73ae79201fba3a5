"""A matrix that arrives in pieces, any of which may be lost."""

from collections.abc import Sequence
from typing import Annotated, Self

import msgspec
import numpy as np

from livecomp.errors import LivecompError
from livecomp.music.overlap import Matrix, blocks_of

MAX_CELLS = 2_000_000
_MISSING = -1

# Each row is saved as a string of "0" and "1". A missing cell is "/", which is the character before "0".
SavedUpload = list[Annotated[str, msgspec.Meta(pattern="^[/01]+$")]]


class Upload:
    """Collects cells, and gives a matrix only when every one has come. Rows and columns count from 0."""

    def __init__(self, height: int, width: int) -> None:
        if height * width > MAX_CELLS:
            raise LivecompError(f"An upload may have {MAX_CELLS:,} cells; {height} by {width} is more.")
        self._cells = np.full((height, width), _MISSING, np.int8)

    def write(self, row: int, first: int, cells: Sequence[bool]) -> None:
        width = self._cells.shape[1]
        if first + len(cells) > width:
            raise LivecompError(f"That row reaches column {first + len(cells)}, but the upload has {width}.")
        self._cells[row, first : first + len(cells)] = cells

    def matrix(self) -> Matrix:
        missing = self._cells == _MISSING
        incomplete = np.flatnonzero(missing.any(axis=1))
        if len(incomplete):
            gaps = [
                f"cycle {row + 1} columns {first + 1}-{end}"
                for row in incomplete[:4]
                for first, end in blocks_of(missing[row])[:2]
            ]
            more = f", in {len(incomplete)} rows in all" if len(incomplete) > 4 else ""
            raise LivecompError(f"The upload is missing {', '.join(gaps)}{more}. Send them, and commit again.")
        return Matrix.from_rows(self._cells, self._cells.shape[1])

    def save(self) -> SavedUpload:
        return [(row + ord("0")).tobytes().decode() for row in self._cells]

    @classmethod
    def load(cls, saved: SavedUpload, height: int) -> Self:
        if len(saved) != height or len({len(row) for row in saved}) != 1:
            raise ValueError("its upload does not fit")
        self = cls(height, len(saved[0]))
        self._cells[:] = [np.frombuffer(row.encode(), np.int8) - ord("0") for row in saved]
        return self
