import datetime
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest

import livecomp
from livecomp import LivecompError
from livecomp.matrices.file import read_matrix
from tests.notation.staves import in_short
from tests.notation.workbooks import WRITERS, ods_of_rows, write_xlsx

MELODY = [["My tune"], [], [None, "pitch", "length"], [None, "Eb4", 1.5], [None, "쉼", 1 / 3], [None, 65, "1 2/3"]]
MATRIX = [["cycle", 1, 2, 3, 4], ["C2", None, "x", "x"], ["C1", 1, 0, True, 0], ["C3"]]
ROWS = [[1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 0, 0]]


def rows_of(path, cycles=3):
    return read_matrix(Path(path), cycles).array().astype(int).tolist()


@pytest.mark.parametrize("write", WRITERS)
def test_each_sheet_of_notes_is_a_part(write):
    path = write({"Read me": [["Lengths are in beats."]], "Blank": [], "해금": MELODY, "Low": [[48, 2], [50, 1]]})
    melody = livecomp.read(path)
    assert (in_short(melody), melody.part) == ("63:3/2 r:1/3 65:5/3", "해금")
    assert melody.remarks[0].startswith("Parts: 1 Read me, 2 해금, 3 Low. Took 2")
    assert in_short(livecomp.read(path, part="low")) == "48:2 50"


@pytest.mark.parametrize("write", WRITERS)
def test_a_drawn_matrix_is_played(write):
    assert rows_of(write({"Notes": [["Draw on the next sheet"]], "Drawing": MATRIX})) == ROWS
    assert rows_of(write({"Bare": [[None, "x", None], [], ["x", None, "x"]]})) == [[0, 1, 0], [0, 0, 0], [1, 0, 1]]
    cycles = len(livecomp.load("study").cycles)
    path = write({"One": [[int(row == 1)] * 5 for row in range(cycles)]})
    assert [note.cycles for note in livecomp.generate("study", matrix=path, seed=1)] == [(2,)] * 5


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("rows", "reader", "cause"),
    [
        ([["Eb4", datetime.date(2024, 1, 2)], ["F4", 1]], livecomp.read, "line 1: '2024-01-02' is no length.*dates"),
        ([[60, 1], [], [62, "#DIV/0!"]], livecomp.read, "line 3: '#DIV/0!'"),
        ([], livecomp.read, "nothing typed in them"),
        ([["cycle", 1, 2, 3], ["C1"], ["C2"], ["C3"]], rows_of, "colour of a cell is not read"),
        ([[1, 0], [0, 2], [1, 1]], rows_of, "line 2 has '2'"),
        ([["# livecomp-matrix 9"], [1, 0], [0, 1], [1, 1]], rows_of, "Upgrade"),
    ],
)
def test_what_cannot_be_read_is_named(write, rows, reader, cause):
    with pytest.raises(LivecompError, match=cause):
        reader(write({"Sheet": rows}))


def test_a_mark_fills_its_merged_cells_and_a_hidden_sheet_is_passed_over():
    assert rows_of(merged_and_hidden(), 2) == [[1, 1, 1, 0], [0, 0, 0, 1]]


def merged_and_hidden():
    book = openpyxl.load_workbook(
        write_xlsx({"Old": [[0, 1], [1, 0]], "New": [["Title"], ["C1", "x"], ["C2", 0, 0, 0, "x"]]})
    )
    book["Old"].sheet_state, book.active = "hidden", 1
    book["New"].merge_cells("A1:E1")
    book["New"].merge_cells("B2:D2")
    book.save("merged.xlsx")
    return "merged.xlsx"


def test_a_formula_that_was_never_worked_out_is_refused():
    with pytest.raises(LivecompError, match="cell A2 has a formula with no value"):
        livecomp.read(write_xlsx({"Sheet": [[60, 1], ["=A1+2", 1]]}))


def test_a_small_file_cannot_name_a_billion_cells():
    one = '<table:table-cell office:value="1" table:number-columns-repeated="16000"/>'
    blank = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    assert len(rows_of(ods_of_rows(f"<table:table-row>{one}</table:table-row>{blank}"), 1)[0]) == 16000
    with pytest.raises(LivecompError, match="5,000,000 cells"):
        rows_of(ods_of_rows(f'<table:table-row table:number-rows-repeated="1048000">{one}</table:table-row>'))
    long = f'<table:table-cell table:number-columns-repeated="9000"><text:p>{"x" * 9000}</text:p></table:table-cell>'
    with pytest.raises(LivecompError, match="characters"):
        rows_of(ods_of_rows(f"<table:table-row>{long}</table:table-row>"))
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save("far.xlsx")
    with pytest.raises(LivecompError, match="5,000,000 cells"):
        livecomp.read("far.xlsx")


def test_an_archive_that_is_no_workbook():
    with zipfile.ZipFile("a.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    with pytest.raises(LivecompError, match=r"no \.xlsx or \.ods workbook"):
        livecomp.read("a.xlsx")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["ods", "xlsx"])
def test_as_libreoffice_saves_them(needs, ending, tmp_path):
    needs("soffice")
    book = openpyxl.load_workbook(write_xlsx({"Tune": [*MELODY, [None, "=B6+2", "=2/3"]]}))
    book.active["B4"].comment = openpyxl.comments.Comment("softly", "")
    book.active["C5"].number_format = "# ?/?"
    book.save("tune.xlsx")
    Path(write_xlsx({"Drawing": [*MATRIX[:3], ["C3", '=IF(B3=0,"x","")']]})).rename("drawing.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    convert = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        ending,
        "--outdir",
        "saved",
        "tune.xlsx",
        "drawing.xlsx",
    ]
    subprocess.run([*convert, merged_and_hidden()], check=True, capture_output=True)
    assert in_short(livecomp.read(f"saved/tune.{ending}")) == "63:3/2 r:1/3 65:5/3 67:2/3"
    assert rows_of(f"saved/drawing.{ending}") == ROWS
    assert rows_of(f"saved/merged.{ending}", 2) == rows_of("merged.xlsx", 2)
