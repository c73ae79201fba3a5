"""OpenDocument spreadsheets, as LibreOffice saves them.

Such a file can say "a million more rows like this one". The libraries that read the format expand that before a limit
can be set, so it is read here.
"""

from livecomp.errors import LivecompError
from livecomp.storage.archives import Archive
from livecomp.storage.markup import Scanner
from livecomp.storage.workbooks.cells import MAX_CELLS, Cells, is_drawn_across, too_many_cells

_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = ("office:value", "office:boolean-value", "office:date-value", "office:time-value")


def _count(attributes: dict[str, str], what: str) -> int:
    text = attributes.get(f"table:number-{what}", "1")
    if not (text.isdecimal() and len(text) < 20 and int(text)):
        raise LivecompError(f"it is a damaged workbook (its {what} is no number). Save it again.")
    return int(text)


class _Content(Scanner):
    def __init__(self, cells: Cells) -> None:
        super().__init__()
        self.is_a_spreadsheet = False
        self._cells = cells
        self._style = ""
        self._hiding_styles = set[str]()
        self._is_hidden = False
        self._row = 0
        self._row_times = 1
        self._texts: list[str] = []  # the texts of this row, up to its last filled cell
        self._column = 0
        self._column_times = 1
        self._spanned = 1
        self._value: str | None = None  # this cell's value, if it is not text
        self._pieces: list[str] = []  # the pieces of this cell's text
        self._inside: list[str] = []  # the open elements, from this cell inwards

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._inside:
            self._inside.append(tag)
            if tag in ("text:p", "text:s", "text:tab", "text:line-break"):
                self.text(" ")
        elif tag == "office:spreadsheet":
            self.is_a_spreadsheet = True
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hiding_styles.add(self._style)
        elif tag == "table:table":
            self._is_hidden = attributes.get("table:style-name") in self._hiding_styles
            self._cells.begin_sheet(attributes.get("table:name", ""))
            self._row = 0
        elif tag == "table:table-row":
            self._row_times = _count(attributes, "rows-repeated")
            self._texts = []
            self._column = 0
        elif tag in _CELLS:
            self._inside = [tag]
            self._pieces = []
            self._column_times = _count(attributes, "columns-repeated")
            self._spanned = _count(attributes, "columns-spanned")
            is_text = attributes.get("office:value-type") == "string"  # An error is text, though it has a value.
            self._value = None if is_text else next((attributes[name] for name in _VALUES if name in attributes), None)

    def text(self, text: str) -> None:
        if self._inside[1:2] == ["text:p"]:  # This leaves out the text of a comment or a drawing.
            self._pieces.append(text)

    def end(self, tag: str) -> None:
        if self._inside:
            self._inside.pop()
            if not self._inside:
                self._end_cell()
        elif tag == "table:table-row" and not self._is_hidden:
            self._cells.add(self._texts, self._row, self._row_times)
            self._row += self._row_times

    def _end_cell(self) -> None:
        if text := self._value or "".join(self._pieces).strip():
            times = max(self._column_times, self._spanned if is_drawn_across(text) else 1)
            if self._column + times > MAX_CELLS:
                raise too_many_cells()
            self._texts[self._column :] = [""] * (self._column - len(self._texts)) + [text] * times
        self._column += self._column_times


def read_ods(archive: Archive, cells: Cells) -> None:
    if "META-INF/manifest.xml" in archive.names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise LivecompError("it is locked with a password. Save it without one.")
    content = _Content(cells)
    content.scan(archive.read("content.xml"))
    if not content.is_a_spreadsheet:
        raise LivecompError("it is a document, and no spreadsheet. Save it as plain text.")
