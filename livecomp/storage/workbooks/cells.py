"""The filled cells of a workbook, kept within bounds: a small file can name a great many."""

import csv
import io

from livecomp.errors import LivecompError
from livecomp.storage.files import MAX_BYTES, nfc

MAX_CELLS = 5_000_000  # in all of a workbook's sheets, each counted from A1 to its last filled row and column


def too_many_cells() -> LivecompError:
    return LivecompError(f"its sheets span more than {MAX_CELLS:,} cells, which is the limit. Clear any stray ones.")


def is_drawn_across(text: str) -> bool:
    """Return whether a merged cell's text fills every cell that it spans.

    A mark, which is one character, does. Longer text, such as a title, stands only in the first.
    """
    return len(text) == 1


class Cells:
    def __init__(self) -> None:
        self._sheets: list[tuple[str, str]] = []
        self._name = ""
        self._rows: dict[int, list[str]] = {}
        self._width = 0
        self._cells_before = 0  # in the sheets before this one
        self._characters = 0

    def begin_sheet(self, name: str) -> None:
        self._end_sheet()
        self._name = name

    def add(self, texts: list[str], row: int, times: int = 1) -> None:
        """Add the texts of one row, up to its last filled cell, to `times` rows from `row` on.

        Rows count from 0, and must be added in order.
        """
        if not texts:
            return
        self._width = max(self._width, len(texts))
        self._characters += times * sum(map(len, texts))
        if self._cells_before + (row + times) * self._width > MAX_CELLS:
            raise too_many_cells()
        if self._characters > MAX_BYTES // 4:
            raise LivecompError(f"it holds more than {MAX_BYTES // 4:,} characters, which is the limit.")
        self._rows |= dict.fromkeys(range(row, row + times), texts)

    def sheets(self) -> list[tuple[str, str]]:
        self._end_sheet()
        return self._sheets

    def _end_sheet(self) -> None:
        if self._rows:
            text = io.StringIO()
            height = max(self._rows) + 1
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            for number in range(height):
                row = [" ".join(cell.split()) for cell in self._rows.get(number, ())]
                writer.writerow(row + [""] * (self._width - len(row)))
            self._sheets.append((self._name, nfc(text.getvalue())))
            self._cells_before += height * self._width
        self._rows = {}
        self._width = 0
