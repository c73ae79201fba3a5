"""A table of results, as Python's rows or as a CSV file. pandas takes either as it is."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from livecomp.errors import counted, printable
from livecomp.storage.files import refuse_to_overwrite_any, write_atomically


class DataTable(NamedTuple):
    """Named columns, and rows that may be made as they are read, and so can be read only once."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def write(self, path: Path, make_folder: bool = False) -> None:
        """Write the table as CSV in UTF-8. None becomes an empty cell."""
        write_atomically(path, self._lines(), make_folder)

    def _lines(self) -> Iterator[bytes]:
        yield _line(self.columns)
        yield from map(_line, self.rows)


def write_tables(tables: Mapping[str, DataTable], folder: Path, inputs: Sequence[object]) -> str:
    """Write each table into the folder under its name, and return a message that says so.

    Nothing is written if a table would replace one of the `inputs`.
    """
    paths = {name: folder / f"{name}.csv" for name in tables}
    for path in paths.values():
        refuse_to_overwrite_any(path, inputs)
    for name, table in tables.items():
        table.write(paths[name], make_folder=True)
    return f"Wrote {counted(len(tables), 'table')} into {folder}."


def _line(cells: Sequence[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(_as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue().encode()


def _as_text(cell: str) -> str:
    """Return a user's text so that no spreadsheet takes it for a formula."""
    text = printable(cell, len(cell))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
