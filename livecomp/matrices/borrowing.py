"""One piece's overlap matrix on another piece's cycles.

A *mapping* is a list of pairs (row, cycle), both counted from 1: that cycle sounds wherever that row has a 1. Cycle 0
stands for none.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from livecomp.errors import LivecompError, counted
from livecomp.matrices.file import users_matrix
from livecomp.music.overlap import Matrix, has_row, mask_of
from livecomp.preset.file import read_preset
from livecomp.preset.model import Preset
from livecomp.preset.store import is_preset_file, known_presets, named_preset
from livecomp.storage.files import nfc

RowMapping = Sequence[tuple[int, int]]

_MOST_SHOWN = 40


def full_mapping(chosen: RowMapping, rows: int, cycles: int) -> RowMapping:
    """Return the chosen pairs, with a pair for every row that they leave out.

    Such a row goes to the cycle of its own number, and rows past the last cycle begin again at the first. So no two
    cycles overlap unless their rows do.
    """
    for row, cycle in chosen:
        if row > rows:
            raise LivecompError(f"--matrix-map names row {row}, but the matrix has {counted(rows, 'row')}.")
        if cycle > cycles:
            raise LivecompError(f"--matrix-map names cycle {cycle}, but the preset has {counted(cycles, 'cycle')}.")
    left_out = set(range(1, rows + 1)) - {row for row, _ in chosen}
    return sorted({*chosen, *((row, (row - 1) % cycles + 1 if cycles else 0) for row in left_out)})


def mapped(matrix: Matrix, mapping: RowMapping, cycles: int) -> Matrix:
    """Return the matrix with a row for each of `cycles` cycles. A cycle to which no row goes is silent."""
    pairs = [(row - 1, cycle - 1) for row, cycle in mapping if cycle]
    columns = {kind: mask_of(cycle for row, cycle in pairs if has_row(kind, row)) for kind in set(matrix.columns)}
    return Matrix.from_columns([columns[column] for column in matrix.columns], cycles)


def _in_words(mapping: RowMapping, rows: int, cycles: int) -> str:
    """Return a sentence that states the mapping as the option which gives it."""
    pairs = ",".join(f"{row}={cycle}" for row, cycle in mapping[:_MOST_SHOWN])
    more = f", and {len(mapping) - _MOST_SHOWN} more" if len(mapping) > _MOST_SHOWN else ""
    return f"Playing {counted(rows, 'row')} on {counted(cycles, 'cycle')}: --matrix-map {pairs}{more}" if rows else ""


def _lender(given: object) -> Preset | None:
    """Return the preset that the option `matrix` stands for, if it stands for one. A file wins over a name."""
    if isinstance(given, Preset):
        return given
    if not isinstance(given, str | os.PathLike):
        return None
    if os.path.isfile(given):
        return read_preset(Path(given)) if is_preset_file(given) else None
    return named_preset(str(given)) if nfc(str(given)) in known_presets() else None


def matrix_for(preset: Preset, given: Any, chosen: RowMapping | None) -> tuple[Matrix, str]:
    """Return the matrix that a user gave, with a row for each of the preset's cycles, and a remark on its mapping.

    Another preset's matrix is always mapped. Any other must fit as it is, unless some mapping was `chosen`.
    """
    cycles = len(preset.cycles)
    lender = _lender(given)
    if not lender and chosen is None:
        return users_matrix(given, cycles), ""
    matrix = lender.matrix if lender else users_matrix(given, cycles=None)
    mapping = full_mapping(chosen or (), matrix.height, cycles)
    return mapped(matrix, mapping, cycles), _in_words(mapping, matrix.height, cycles)
