"""Writing a matrix as a table that `--matrix` and spreadsheets read."""

import itertools
from pathlib import Path

from livecomp.music.overlap import Matrix
from livecomp.storage.files import safe_name, write_new

VERSION = 1


def matrix_csv(matrix: Matrix) -> bytes:
    header = "cycle," + ",".join(map(str, range(1, matrix.width + 1)))
    rows = (f"C{number}," + ",".join(row) for number, row in enumerate(matrix.strings(), 1))
    return ("\n".join([f"# livecomp-matrix {VERSION}", header, *rows]) + "\n").encode()


def save_as_new(matrix: Matrix, folder: Path, preset_name: str) -> Path:
    """Write the matrix to a file of its own in that folder, named after the preset, and return the file."""
    paths = (folder / f"{safe_name(preset_name)}-matrix-{number}.csv" for number in itertools.count(1))
    return write_new(paths, matrix_csv(matrix))
