"""The performer's own matrix, and the history with which its edits are undone."""

from typing import Self

import msgspec

from livecomp.errors import LivecompError
from livecomp.matrices.sources import MAX_COLUMNS, Source
from livecomp.music.overlap import Matrix
from livecomp.music.saved import Count

MAX_UNDO = 200

_Row = tuple[tuple[Count, Count], ...]  # a row's blocks
SavedMatrix = tuple[Count, tuple[_Row, ...]]  # a matrix's width, and its rows


class Edit(msgspec.Struct, frozen=True):
    """How things were before one cell was drawn. It holds only the rows that changed, as a take saves every edit."""

    source: Source
    width: Count  # the custom matrix's width; 0 if there was no custom matrix
    rows: dict[Count, _Row]


class Drawing(msgspec.Struct, frozen=True):
    matrix: Matrix | None = None
    edits: tuple[Edit, ...] = ()

    def redrawn(self, matrix: Matrix, source: Source) -> Self:
        """Return the drawing after an edit that gives `matrix`. An undo goes back to `source`, which was playing."""
        old = self.matrix or Matrix(0, ())
        rows = {row: blocks for row, blocks in enumerate(old.blocks) if blocks != matrix.blocks[row]}
        return type(self)(matrix, (*self.edits[1 - MAX_UNDO :], Edit(source, old.width, rows)))

    def undone(self) -> tuple[Self, Source]:
        """Return the drawing as it was before the last edit, and the source that was playing then."""
        if not self.edits or self.matrix is None:
            raise LivecompError("There is no drawing to undo.")
        edit = self.edits[-1]
        rows = tuple(edit.rows.get(row, blocks) for row, blocks in enumerate(self.matrix.blocks))
        return type(self)(Matrix(edit.width, rows) if edit.width else None, self.edits[:-1]), edit.source

    @classmethod
    def load(cls, matrix: SavedMatrix | None, edits: tuple[Edit, ...], height: int) -> Self:
        """Return a saved drawing. Raises ValueError unless its matrix fits, both as it is and after every undo."""
        loaded = earlier = cls(load_matrix(matrix, height) if matrix else None, edits)
        while earlier.edits and earlier.matrix:
            earlier, source = earlier.undone()
            if earlier.matrix:
                load_matrix(save_matrix(earlier.matrix), height)
            elif source == "custom":
                raise ValueError("its drawing does not fit")
        return loaded


def save_matrix(matrix: Matrix) -> SavedMatrix:
    return matrix.width, matrix.blocks


def load_matrix(saved: SavedMatrix, height: int) -> Matrix:
    width, rows = saved
    blocks_fit = all(first < end <= width for blocks in rows for first, end in blocks)
    if len(rows) != height or not 0 < width <= MAX_COLUMNS or not blocks_fit:
        raise ValueError("its matrix does not fit")
    return Matrix(width, rows)
