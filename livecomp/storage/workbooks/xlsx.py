"""Excel's workbooks, through openpyxl."""

import datetime
import io
import warnings
from collections import defaultdict

import openpyxl
from openpyxl.utils import range_boundaries

from livecomp.errors import LivecompError, printable
from livecomp.storage.archives import Archive
from livecomp.storage.markup import Scanner
from livecomp.storage.workbooks.cells import MAX_CELLS, Cells, is_drawn_across, too_many_cells


class _Survey(Scanner):
    """Finds what openpyxl passes over as it streams: merged cells, and a formula that was saved with no value."""

    def __init__(self) -> None:
        super().__init__()
        self._merged: list[str] = []
        self._cell = ""
        self._may_be_empty = False
        self._lacks_value = False
        self._in_value = False

    def merged_cells(self, document: bytes) -> list[str]:
        """Scan one XML file of the workbook, and return its ranges of merged cells, such as B2:E2."""
        self._merged = []
        self.scan(document)
        return self._merged

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._in_value = tag == "v"
        if tag == "c":
            self._cell = attributes.get("r", "")
            self._may_be_empty = attributes.get("t") in ("str", "inlineStr")
        elif tag == "mergeCell":
            self._merged.append(attributes.get("ref", ""))
        elif tag == "f" and self._cell:
            self._lacks_value = not self._may_be_empty

    def text(self, text: str) -> None:
        self._lacks_value &= not self._in_value

    def end(self, tag: str) -> None:
        self._in_value = False
        if tag == "c" and self._lacks_value:
            raise LivecompError(
                f"cell {printable(self._cell, 12)} has a formula with no value. Open it in a spreadsheet, and save it."
            )
        if tag == "c":
            self._cell = ""


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return "" if value is None else str(value).strip()


def read_xlsx(data: bytes, archive: Archive, cells: Cells) -> None:
    survey = _Survey()
    merged = {}
    for name in archive.names:  # Every file is read here first, as openpyxl has no limits of its own.
        content = archive.read(name)
        if name.endswith((".xml", ".rels")):
            merged[name] = survey.merged_cells(content)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _read(data, merged, cells)
    except (LivecompError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises many kinds of exception for a damaged file.
        reason = printable(str(error), 200) or type(error).__name__
        raise LivecompError(f"it is a damaged workbook ({reason}). Save it again.") from None


def _read(data: bytes, merged: dict[str, list[str]], cells: Cells) -> None:
    passed = 0  # counts empty cells too, of which formatting makes many
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        if sheet.sheet_state != "visible":
            continue
        cells.begin_sheet(sheet.title)
        sheet.reset_dimensions()  # Some programs state a sheet's size wrongly.
        spans = defaultdict(list)
        for left, top, right, _ in map(range_boundaries, merged.get(getattr(sheet, "_worksheet_path", ""), ())):
            if left and top and right:
                spans[top - 1].append((left - 1, right))
        for number, values in enumerate(sheet.iter_rows(values_only=True)):
            if (passed := passed + 1 + len(values)) > 4 * MAX_CELLS:
                raise too_many_cells()
            texts = [_text(value) for value in values]
            for left, right in spans.get(number, ()):
                if left < len(texts) and is_drawn_across(texts[left]):
                    texts[left:right] = [texts[left]] * (right - left)
            while texts and not texts[-1]:
                texts.pop()
            cells.add(texts, number)
