"""A matrix that arrives in pieces, any of which may be lost."""

from collections.abc import Sequence

import numpy as np

from livecomp.errors import LivecompError
from livecomp.music.overlap import Matrix, blocks_of

MAX_CELLS = 2_000_000


class Upload:
    """Rows and columns count from 0."""

    def __init__(self, height: int, width: int) -> None:
        if height * width > MAX_CELLS:
            raise LivecompError(f"An upload may have {MAX_CELLS:,} cells; {height} by {width} is more.")
        self._cells = np.full((height, width), -1, np.int8)

    @classmethod
    def from_strings(cls, rows: list[str]) -> "Upload":
        upload = cls(len(rows), len(rows[0]))
        upload._cells[:] = [np.frombuffer(row.encode(), np.int8) - ord("0") for row in rows]
        return upload

    def strings(self) -> list[str]:
        """A row each, of "0", "1", and "/" for a cell that has not arrived."""
        return [(row + ord("0")).tobytes().decode() for row in self._cells]

    def write(self, row: int, first: int, values: Sequence[int]) -> None:
        width = self._cells.shape[1]
        if first + len(values) > width:
            raise LivecompError(f"That row reaches column {first + len(values)}, but the upload has {width}.")
        self._cells[row, first : first + len(values)] = values

    def matrix(self) -> Matrix:
        incomplete = np.flatnonzero((self._cells < 0).any(axis=1))
        if len(incomplete):
            gaps = [
                f"cycle {row + 1} columns {first + 1}-{end}"
                for row in incomplete[:4]
                for first, end in blocks_of(self._cells[row] < 0)[:2]
            ]
            more = f", in {len(incomplete)} rows in all" if len(incomplete) > 4 else ""
            raise LivecompError(f"The upload is missing {', '.join(gaps)}{more}. Send them, and commit again.")
        return Matrix.from_rows(self._cells, self._cells.shape[1])
