"""A melody in a spreadsheet. Each sheet is a part."""

from dataclasses import replace

from livecomp.music.melody import Melody
from livecomp.notation.request import Request
from livecomp.notation.tables.note_table import has_notes, melody_of_table
from livecomp.storage.workbooks import read_sheets


def read_workbook(data: bytes, request: Request) -> Melody:
    sheets = read_sheets(data)
    first_with_notes = next((index for index, (_, text) in enumerate(sheets) if has_notes(text)), 0)
    index, label = request.choose([name for name, _ in sheets], first_with_notes)
    return replace(melody_of_table(sheets[index][1], request), part=label)
