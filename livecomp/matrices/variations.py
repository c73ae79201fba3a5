"""The paper's three ways to make a new overlap matrix. Each gives the binary and the integer form."""

from collections import defaultdict
from collections.abc import Callable
from itertools import groupby, pairwise
from random import Random

import numpy as np
from numpy.typing import NDArray

from livecomp.matrices.sources import Source
from livecomp.music.overlap import Block, Column, Matrix, bits
from livecomp.preset.model import Preset

_ROW_TRIES = 8
_WALK_TRIES = 30
_WALK_STEPS = 4000  # the most steps over all tries, so that a long piece gets fewer tries


def by_rows(preset: Preset, random: Random) -> Matrix:
    """Return a new matrix by the paper's Algorithm #1.

    Each row gets as many blocks as it has in the source, each as long as the preset's scale. They keep clear of the
    rows that it never overlaps in the source.
    """
    scale = preset.scale
    source = preset.matrix
    blocks = next(filter(None, (_scatter(source, scale, random) for _ in range(_ROW_TRIES))), None)
    if blocks is None:
        # Too crowded to scatter. Shrinking the source's own blocks meets the same conditions, and always fits.
        firsts = [[random.randint(first, end - scale) for first, end in row] for row in source.blocks]
        blocks = tuple(tuple((first, first + scale) for first in row) for row in firsts)
    cells = {}
    for j, column in enumerate(Matrix(source.width, blocks).columns):
        if column:
            node = random.choice(sorted({n for row in bits(column) for n in preset.cycles[row].nodes}))
            cells.update({(row, j): node for row in bits(column)})
    return Matrix(source.width, blocks, cells)


def _scatter(source: Matrix, scale: int, random: Random) -> tuple[tuple[Block, ...], ...] | None:
    """Return each row's blocks placed at random for `by_rows`, or None if a row has no room for them."""
    meets = [0] * source.height
    for column in set(source.columns):
        for row in bits(column):
            meets[row] |= column
    rows: list[tuple[Block, ...]] = []
    taken: dict[int, NDArray[np.int64]] = {}
    for row, wanted in enumerate(source.blocks):
        firsts: list[int] = []
        if wanted:
            barred = np.zeros(source.width, bool)
            for other, columns in taken.items():
                if not meets[row] >> other & 1:
                    barred[columns] = True
            free = np.convolve(barred, np.ones(scale), "valid") == 0
            candidates = np.flatnonzero(free).tolist()
            while len(firsts) < len(wanted):
                if not candidates:
                    return None
                first = candidates.pop(random.randrange(len(candidates)))
                if free[first]:
                    firsts.append(first)
                    free[max(first - scale, 0) : first + scale + 1] = False
            taken[row] = np.add.outer(firsts, np.arange(scale)).ravel()
        rows.append(tuple((first, first + scale) for first in sorted(firsts)))
    return tuple(rows)


def by_cells(preset: Preset, random: Random) -> Matrix:
    """Return a new matrix by the paper's Algorithm #2.

    The source's binary matrix stays, and each 1 becomes a random node of its row's cycle.
    """
    source = preset.matrix
    cells = {
        (row, j): random.choice(preset.cycles[row].nodes)
        for row, blocks in enumerate(source.blocks)
        for first, end in blocks
        for j in range(first, end)
    }
    return Matrix(source.width, source.blocks, cells)


def by_columns(preset: Preset, random: Random) -> Matrix:
    """Return a new matrix by the paper's Algorithm #3: a random walk over the kinds of column in the source.

    Of several walks, the one whose rows have the nearest numbers of blocks to the source's is kept.
    """
    source = preset.matrix
    runs = [(column, len(list(run))) for column, run in groupby(source.columns)]
    repeats: dict[Column, list[int]] = defaultdict(list)
    successors: dict[Column, list[Column]] = defaultdict(list)
    for column, count in runs:
        repeats[column].append(count)
    for (column, _), (after, _) in pairwise(runs):
        successors[column].append(after)
    if len(runs) > 1 and not successors[runs[-1][0]]:
        successors[runs[-1][0]].append(runs[-2][0])

    def walk() -> list[Column]:
        column = random.choice(source.columns)
        columns: list[Column] = []
        count = random.choice(repeats[column])
        while len(columns) + count < source.width:
            columns += [column] * count
            ripe = column if len(columns) >= preset.scale else 0  # the rows whose block may end here
            for earlier in columns[-preset.scale :]:
                ripe &= earlier
            may_begin = source.width - len(columns) >= preset.scale
            allowed = [c for c in successors[column] if not column & ~c & ~ripe and (may_begin or not c & ~column)]
            column = random.choice(allowed) if allowed else column
            count = random.choice(repeats[column]) if allowed else 1
        return columns + [column] * (source.width - len(columns))

    def distance(matrix: Matrix) -> int:
        return sum(abs(len(new) - len(old)) for new, old in zip(matrix.blocks, source.blocks, strict=True))

    tries = min(max(_WALK_STEPS // len(runs), 2), _WALK_TRIES)
    best = min((Matrix.from_columns(walk(), source.height) for _ in range(tries)), key=distance)
    nodes: dict[Column, list[int]] = defaultdict(list)
    for column, node in sorted(preset.column_kinds):
        nodes[column].append(node)
    cells = {}
    for j, column in enumerate(best.columns):
        if column:
            node = random.choice(nodes[column])
            cells.update({(row, j): node for row in bits(column)})
    return Matrix(best.width, best.blocks, cells)


METHODS: dict[Source, Callable[[Preset, Random], Matrix]] = {"rows": by_rows, "cells": by_cells, "columns": by_columns}


def new_matrix(preset: Preset, method: Source, seed: int, lap: int = 0) -> Matrix:
    """Return a new matrix for the preset by `method`. `lap` counts the passes, so that each gets a fresh matrix."""
    return METHODS[method](preset, Random(seed << 32 | lap))
