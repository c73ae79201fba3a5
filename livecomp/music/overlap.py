"""The overlap matrix: a row for each cycle, a column for each note."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

# A column is a set of cycles held as bits: bit i is set where row i (cycle i + 1) survives.
Column = int
# A block is a run of ones in one row, held as a half-open range of columns counted from 0.
Block = tuple[int, int]


def bits(mask: int) -> Iterator[int]:
    """Yield the rows that are set in a column, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def has_row(mask: int, row: int) -> bool:
    return mask >> row & 1 == 1


def with_row(mask: int, row: int, included: bool) -> int:
    return mask | 1 << row if included else mask & ~(1 << row)


def mask_of(rows: Iterable[int]) -> int:
    return sum(1 << row for row in set(rows))


def flags(mask: int, rows: int) -> NDArray[np.uint8]:
    """Return a column as an array of zeros and ones, with an entry for each of `rows` rows."""
    packed = np.frombuffer(mask.to_bytes(rows // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=rows, bitorder="little")


def blocks_of(row: NDArray[np.bool_], at_least: int = 1) -> tuple[Block, ...]:
    """Return the runs of ones in a row that are `at_least` columns long or longer."""
    edges = np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2)
    return tuple((first, end) for first, end in edges[edges[:, 1] - edges[:, 0] >= at_least].tolist())


@dataclass(frozen=True)
class Matrix:
    """A binary overlap matrix, and optionally its integer form.

    `cells` maps (row, column) to a node for every 1. A zero has no entry, so node 0 is never taken for one.
    """

    width: int
    blocks: tuple[tuple[Block, ...], ...]
    cells: dict[tuple[int, int], int] | None = None

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[int] | NDArray[np.generic]], width: int) -> "Matrix":
        return cls(width, tuple(blocks_of(np.asarray(row, dtype=bool)) for row in rows))

    @classmethod
    def from_columns(cls, columns: Sequence[Column], height: int) -> "Matrix":
        rows: list[list[Block]] = [[] for _ in range(height)]
        began = [0] * height
        before = 0
        for index, column in enumerate([*columns, 0]):
            if column != before:
                for row in bits(column & ~before):
                    began[row] = index
                for row in bits(before & ~column):
                    rows[row].append((began[row], index))
                before = column
        return cls(len(columns), tuple(map(tuple, rows)))

    @classmethod
    def from_spans(cls, rows: Iterable[Iterable[tuple[int, int]]], width: int) -> "Matrix":
        return cls(width, tuple(tuple((first - 1, last) for first, last in row) for row in rows))

    @property
    def spans(self) -> tuple[tuple[tuple[int, int], ...], ...]:
        """Each row's blocks as users' files hold them: a block's first column and its last, counted from 1."""
        return tuple(tuple((first + 1, end) for first, end in blocks) for blocks in self.blocks)

    @property
    def height(self) -> int:
        return len(self.blocks)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        changes = [0] * (self.width + 1)
        for row, blocks in enumerate(self.blocks):
            for first, end in blocks:
                changes[first] ^= 1 << row
                changes[end] ^= 1 << row
        column = 0
        columns = []
        for change in changes[:-1]:
            if change:
                column ^= change
            columns.append(column)
        return tuple(columns)

    def with_columns_ready(self) -> "Matrix":
        """Work out `columns` now, which is slow for a wide matrix, and return this same matrix."""
        _ = self.columns
        return self

    def with_cell(self, row: int, column: int, on: bool) -> "Matrix":
        """Return a binary copy of this matrix with one cell switched on or off."""
        cells = np.zeros(self.width, bool)
        for first, end in self.blocks[row]:
            cells[first:end] = True
        cells[column] = on
        return Matrix(self.width, (*self.blocks[:row], blocks_of(cells), *self.blocks[row + 1 :]))

    @property
    def ones(self) -> int:
        return sum(end - first for blocks in self.blocks for first, end in blocks)

    @property
    def denseness(self) -> float | None:
        """The share of the cells that are 1, or None if there are no rows."""
        return self.ones / (self.height * self.width) if self.height else None

    @cached_property
    def overlap(self) -> float | None:
        """Of the columns in which any cycle survives, the share in which two or more do; None if there are none."""
        survivors = [column.bit_count() for column in self.columns if column]
        return sum(count > 1 for count in survivors) / len(survivors) if survivors else None

    def array(self) -> NDArray[np.bool_]:
        grid = np.zeros((self.height, self.width), bool)
        for row, blocks in enumerate(self.blocks):
            for first, end in blocks:
                grid[row, first:end] = True
        return grid

    def strings(self) -> Iterator[str]:
        for blocks in self.blocks:
            row = bytearray(b"0" * self.width)
            for first, end in blocks:
                row[first:end] = b"1" * (end - first)
            yield row.decode()


def overlap(melody: Sequence[int], cycles: Iterable[Sequence[int]], scale: int) -> Matrix:
    """Return the paper's binary overlap matrix: row i is 1 over each run of `scale` or more notes of cycle i."""
    notes = np.asarray(melody, dtype=np.intp)
    rows = []
    for cycle in cycles:
        on_cycle = np.zeros(max(notes.max(initial=0), *cycle) + 1, bool)
        on_cycle[list(cycle)] = True
        rows.append(blocks_of(on_cycle[notes], scale))
    return Matrix(len(notes), tuple(rows))


def integer_overlap(binary: Matrix, melody: Sequence[int]) -> Matrix:
    """Return the paper's integer overlap matrix, in which each 1 becomes the node that sounds in its column."""
    cells = {(row, j): melody[j] for j, column in enumerate(binary.columns) for row in bits(column)}
    return Matrix(binary.width, binary.blocks, cells)
