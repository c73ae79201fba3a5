"""Writing a matrix as a table that `--matrix` and spreadsheets read."""

import itertools
import os
from pathlib import Path

from livecomp.music.overlap import Matrix
from livecomp.storage.files import safe_name

VERSION = 1


def matrix_csv(matrix: Matrix) -> bytes:
    header = "cycle," + ",".join(map(str, range(1, matrix.width + 1)))
    rows = (f"C{number}," + ",".join(row) for number, row in enumerate(matrix.strings(), 1))
    return ("\n".join([f"# livecomp-matrix {VERSION}", header, *rows]) + "\n").encode()


def unused_path(folder: Path, preset_name: str) -> Path:
    paths = (folder / f"{safe_name(preset_name)}-matrix-{number}.csv" for number in itertools.count(1))
    return next(path for path in paths if not os.path.lexists(path))
