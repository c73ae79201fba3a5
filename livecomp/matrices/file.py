"""A user's own matrix: a table from a spreadsheet, JSON, or a program's rows."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path

from livecomp.errors import LivecompError, quoted
from livecomp.matrices.saving import VERSION
from livecomp.matrices.sources import MAX_COLUMNS, SOURCES
from livecomp.music.overlap import Matrix
from livecomp.storage import tables
from livecomp.storage.files import ZIP_MARK, decode, read_bytes

_ON = ("1", "x", "true", "yes", "y", "on", "o", "*", "#", "■", "●", "✓", "✔", "참", "wahr", "vrai")
_OFF = ("0", "", "false", "no", "n", "off", ".", "-", "·", "□", "거짓", "falsch", "faux")
_CELLS = {**dict.fromkeys(_ON, 1), **dict.fromkeys(_OFF, 0)}
_TABLE_ENDINGS = (".csv", ".tsv", ".json", ".xlsx", ".ods")
_CYCLE_LABEL = re.compile(r"(?:c|cycle|사이클)[ _]?(\d{1,6})(?:[ :(].*)?")

# A line number and its cells.
_Row = tuple[int, list[str]]


def users_matrix(given: str | os.PathLike[str] | Matrix | Iterable[Iterable[object]], cycles: int | None) -> Matrix:
    """Return the matrix in a file, a `Matrix` or rows of 0 and 1.

    It must have a row for each of `cycles` cycles. If that is None, it may have any number of rows.
    """
    if isinstance(given, str | os.PathLike):
        if not Path(given).suffix and not os.path.exists(given):
            others = ", ".join(SOURCES[:-1])
            raise LivecompError(f"The matrix {quoted(given)} is no file, nor one of {others}, nor a preset's name.")
        return read_matrix(Path(given), cycles)
    try:
        rows = given.array() if isinstance(given, Matrix) else given
        return _matrix_from([[_bit(cell) for cell in row] for row in rows], cycles)
    except LivecompError as error:
        raise LivecompError(f"Cannot use the matrix: {error}") from None


def _bit(cell: object) -> int:
    if cell not in (0, 1):
        raise LivecompError(f"it has {quoted(cell)} where a cell should be 0 or 1.")
    return 1 if cell == 1 else 0


def read_matrix(path: Path, cycles: int | None) -> Matrix:
    data = read_bytes(path)
    try:
        if data.startswith(ZIP_MARK):
            return _from_workbook(data, cycles)
        text = decode(data)
        is_json = path.suffix.lower() == ".json" or text.lstrip()[:1] in ("[", "{")
        return _matrix_from(_json_rows(text) if is_json else _table_rows(text, cycles), cycles)
    except LivecompError as error:
        hint = "" if path.suffix.lower() in _TABLE_ENDINGS else " For a score's matrix, `livecomp analyze` it first."
        raise LivecompError(f"Cannot use {path} as a matrix: {error}{hint}") from None


def _from_workbook(data: bytes, cycles: int | None) -> Matrix:
    """Return the matrix in the first sheet that holds marks, so that a page of remarks before it is passed over."""
    from livecomp.storage.workbooks import read_sheets

    sheets = read_sheets(data)
    name, text = next((sheet for sheet in sheets if _has_marks(sheet[1])), sheets[0])
    try:
        rows = _table_rows(text, cycles)
        if not any(map(any, rows)) and not _has_marks(text):
            raise LivecompError("it has no marks. Type 1 or x where a cycle sounds; the colour of a cell is not read.")
        return _matrix_from(rows, cycles)
    except LivecompError as error:
        raise LivecompError(f"in sheet {quoted(name)}, {error}" if len(sheets) > 1 else str(error)) from None


def _has_marks(text: str) -> bool:
    """Return whether any row of the table has marks and, apart from a label, nothing else."""
    filled = ([cell for cell in cells if cell] for _, cells in tables.rows(text))
    return any(len(cells) > 1 and all(_value(cell) is not None for cell in cells[1:]) for cells in filled)


def _matrix_from(rows: list[list[int]], cycles: int | None) -> Matrix:
    if not rows or not rows[0]:
        raise LivecompError("it has no cells. Give it a row for each cycle and a column for each note.")
    if len({len(row) for row in rows}) > 1:
        raise LivecompError("its rows differ in length. Give every row a cell for each note.")
    if cycles is not None and len(rows) != cycles:
        raise LivecompError(
            f"it has {len(rows)} rows of {len(rows[0])}, but the preset has {cycles} cycles. Give it a row "
            "for each cycle, with 0 in a row that is silent; or head its columns C1, C2 and so on; or say "
            "which row plays which cycle, with --matrix-map."
        )
    if len(rows[0]) > MAX_COLUMNS:
        raise LivecompError(f"it has more than {MAX_COLUMNS:,} columns, which is the limit.")
    return Matrix.from_rows(rows, len(rows[0]))


def _value(cell: str) -> int | None:
    return _CELLS.get(cell) if cell in _CELLS else _CELLS.get(re.sub(r"(?<=\d)\.0+$", "", cell.lower()))


def _check_version(version: object) -> None:
    if not isinstance(version, int) or version > VERSION:
        raise LivecompError(f"it has matrix format {quoted(version)}, newer than {VERSION}. Upgrade livecomp.")


def _json_rows(text: str) -> list[list[int]]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise LivecompError(f"it is cut off or is not JSON ({error}).") from None
    if isinstance(document, dict):
        if document.get("format") == "livecomp-preset":
            raise LivecompError("it is a preset. `livecomp show PRESET --json` writes its matrix.")
        _check_version(document.get("version", VERSION))
        document = document.get("overlap", document.get("matrix"))
    if not isinstance(document, list) or not all(isinstance(row, str | list) for row in document):
        raise LivecompError('it should be a list of rows, or {"overlap": [rows]}, with rows like "0110".')
    return _numbers([(number, [str(c).strip() for c in row]) for number, row in enumerate(document, 1)], "row")


def _numbers(rows: list[_Row], unit: str) -> list[list[int]]:
    if {"o", "x"} <= {cell.lower() for _, cells in rows for cell in set(cells)}:
        raise LivecompError("it has both o and x, and either could mean on. Write 1 for on and 0 for off.")
    numbers = []
    for line, cells in rows:
        values = [_value(cell) for cell in cells]
        if None in values:
            cell = cells[values.index(None)]
            raise LivecompError(f"{unit} {line} has {quoted(cell)} where a cell should be 1, x, 0 or empty.")
        numbers.append([value or 0 for value in values])
    return numbers


def _is_heading(cells: list[str]) -> bool:
    """Return whether these cells name or count things, rather than being marks of the matrix."""
    filled = [cell for cell in cells if cell]
    odd = sum(1 for cell in filled if _value(cell) is None)
    counting = len(filled) >= 3 and [re.sub(r"\.0+$", "", c) for c in filled[-2:]] in (
        [str(n - 1), str(n)] for n in range(max(len(filled) - 2, 2), len(filled) + 1)
    )
    return 2 * odd > len(filled) or counting or filled == ["1", "2"]


def _cycle_numbers(labels: list[str]) -> list[int] | None:
    matches = [_CYCLE_LABEL.fullmatch(label.lower()) for label in labels]
    return [int(match[1]) for match in matches if match] if matches and all(matches) else None


def _in_order(rows: list[list[int]], labels: list[str]) -> list[list[int]]:
    """Return the rows in the order of the cycles that their labels name, such as C1 and C2.

    Unless every label names a cycle, the order stays as it is.
    """
    numbers = _cycle_numbers(labels) or [int(text) for text in labels if text.isdecimal() and len(text) < 7]
    if len(numbers) != len(rows):
        return rows
    if sorted(numbers) not in (list(range(len(rows))), list(range(1, len(rows) + 1))):
        missing = min(set(range(1, len(rows) + 1)) - set(numbers))
        raise LivecompError(f"it has no row for cycle {missing}. Number the rows from 1, each once, silent ones too.")
    return [row for _, row in sorted(zip(numbers, rows, strict=True))]


def _table_rows(text: str, cycles: int | None) -> list[list[int]]:
    if marked := re.match(r'"?# livecomp-matrix (\d{1,6})', text):
        _check_version(int(marked[1]))
    rows = list(tables.rows(text))
    if all(len(cells) == 1 for _, cells in rows):
        rows = [(n, list(c[0]) if re.fullmatch(r"[01x.]+", c[0]) else c) for n, c in rows]
    # Titles and headers come first. A labelled row with no marks looks like a title, so it must be spared.
    header: list[str] = []
    while rows:
        top = next((at for at, (_, cells) in enumerate(rows) if any(cells)), None)
        if top is None:
            break
        filled = [cell for cell in rows[top][1] if cell]
        spared = len(filled) == 1 and (_cycle_numbers(filled) or len(rows) - top == cycles)
        labelled = len(filled) == 2 and _value(filled[1]) is not None
        if spared or labelled or not _is_heading(rows[top][1]):
            break
        header = rows[top][1]
        rows = rows[top + 1 :]
    width = max((len(cells) for _, cells in rows), default=0)
    if max(width, len(header)) * len(rows) > 20_000_000:
        raise LivecompError("it has more than 20 million cells, which is the limit.")
    # Where silence is written out as 0, a row that stops early has been cut off.
    full = [(line, cells) for line, cells in rows if any(cells)]
    if any("0" in cells for _, cells in full) and all(all(cells[1:]) for _, cells in full):
        for line, cells in full:
            if len(cells) < width:
                raise LivecompError(f"line {line} is shorter than the others. Give every row a cell for each note.")
    has_header = sum(1 for cell in header if cell) > 1
    width = max(width, len(header)) if has_header else width
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    header = header + [""] * (width - len(header))
    named = [at for at, cell in enumerate(header) if _CYCLE_LABEL.fullmatch(cell.lower())]
    if named and cycles in (len(named), None) and not _cycle_numbers([cells[0] for _, cells in rows if any(cells)]):
        turned = _numbers([(line, [cells[at] for at in named]) for line, cells in rows], "line")
        return _in_order([list(row) for row in zip(*turned, strict=True)], [header[at] for at in named])
    return _body(rows, header if has_header else None, width, cycles)


def _body(rows: list[_Row], header: list[str] | None, width: int, cycles: int | None) -> list[list[int]]:
    """Return the cells under the header as 0 and 1, without the labels and the margins."""
    zeros_written = any(_value(cell) == 0 for _, cells in rows for cell in cells[1:] if cell)
    used = [at for at in range(width) if (header and header[at]) or any(cells[at] for _, cells in rows)]
    if not used:
        return [[0] * width for _ in rows]
    first = used[0]
    labels = None
    while first < width and _is_heading(column := [cells[first] for _, cells in rows]):
        first += 1
        labels = column
    if labels is None and header and header[first].lower() in ("cycle", "cycles"):
        labels = [cells[first] for _, cells in rows]
        first += 1
    # Where marks stand among blanks, a blank margin is silence; with zeros or a header it is only a margin.
    end = used[-1] + 1 if header or zeros_written else width
    if not (labels or header or zeros_written):
        first = 0
    if labels or zeros_written:
        kept = [at for at, (_, cells) in enumerate(rows) if any(cells)]
        if labels or len(rows) != cycles:
            rows = [rows[at] for at in kept]
            labels = [labels[at] for at in kept] if labels else None
    while cycles is not None and len(rows) > cycles and not any(rows[-1][1]):
        rows.pop()
    numbers = _numbers([(line, cells[first:end]) for line, cells in rows], "line")
    return _in_order(numbers, labels) if labels else numbers
