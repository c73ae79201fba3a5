"""Spreadsheets' own files, .xlsx and .ods. Each sheet is turned into the table that saving it as text would give."""

from livecomp.errors import LivecompError
from livecomp.storage.archives import open_archive
from livecomp.storage.workbooks.cells import Cells


def read_sheets(data: bytes) -> list[tuple[str, str]]:
    """Return the name and the tab-separated text of each visible sheet that has anything in it."""
    cells = Cells()
    with open_archive(data, "Save it as CSV, or as a workbook again.") as archive:
        if "xl/workbook.xml" in archive.names:
            from livecomp.storage.workbooks.xlsx import read_xlsx

            read_xlsx(data, archive, cells)
        elif "content.xml" in archive.names:
            from livecomp.storage.workbooks.ods import read_ods

            read_ods(archive, cells)
        else:
            raise LivecompError("it is an archive, and no .xlsx or .ods workbook. Save it as one of those, or as CSV.")
    if sheets := cells.sheets():
        return sheets
    raise LivecompError("its sheets have nothing typed in them. The colour of a cell is not read.")
