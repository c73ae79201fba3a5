import json
import shutil
from pathlib import Path
from unittest import mock

import pandas
import pytest

from tests import pinned, rig


def write_ring(path, rounds):
    """A square whose sides all weigh `rounds`. Its one bar runs from 1/rounds to 2/rounds."""
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("60,1\n62,1\n64,1\n65,1\n" * rounds + "60,1\n")


def test_barcodes_are_as_far_apart_as_their_bars():
    write_ring("in/one.csv", 4)
    write_ring("in/deeper/one.csv", 5)
    Path("in/line.csv").write_text("60,1\n62,1\n")
    found = json.loads(pinned.printed("compare", "in", "--json", "--tables", "out"))
    assert [(row["piece"], row["cycles"], row["overlap"]) for row in found["pieces"]] == [
        ("one", 1, 0),
        ("line", 0, None),
        ("one (2)", 1, 0),
    ]
    assert found["bottleneck"] == [[0, 0.1, 0.1], [0.1, 0, 0.125], [0.1, 0.125, 0]]
    assert found["wasserstein"][0] == pytest.approx([0, 0.2 / 2**0.5, (0.05**2 + 0.1**2) ** 0.5], abs=1e-6)
    assert pandas.read_csv("out/bottleneck.csv", index_col=0).loc["line", "one (2)"] == 0.125
    assert pandas.read_csv("out/pieces.csv").nearest.tolist() == ["one (2)", "one", "one"]


def test_a_bad_file_is_named_and_stops_nothing():
    write_ring("in/good.csv", 3)
    for name in ("cut.mid", "words.txt", "other.json", ".hidden.csv", "photo.png"):
        Path("in", name).write_text("MThd, and then no music")
    said = pinned.run("compare", "in", "gone.mid", "study", "--distance", "authors")
    assert all(name in said for name in ("cut.mid", "words.txt", "other.json", "gone.mid"))
    assert "Compared 2 pieces, and left out 4" in said and "not all analysed alike" in said
    with mock.patch("livecomp.notation.tables.note_table.read_note_table", side_effect=ZeroDivisionError("oh")):
        assert "good.csv: ZeroDivisionError: oh" in pinned.run("compare", "in/good.csv", "study")


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_and_no_escape_from_a_files_name():
    shutil.copy(rig.ROOT / "presets/study.txt", "\x1b[31m$a^{b$.txt")
    shown = bytearray()
    command = [*rig.LIVECOMP, "compare", ".", "taryong", "--plot", "both.svg"]
    process, *_ = rig.on_terminal(command, (100, 30), shown)
    assert process.wait(100) == 0
    rig.wait_for(lambda: b"Drew both.svg" in shown)
    assert b"Analysing  [" in shown and b"2/2" in shown and b"\x1b[31m" not in shown
    assert "no piece to compare" in rig.refusal("compare", "nothing.mid")


@pytest.mark.slow
def test_the_55_scores_each_get_their_row(data):
    rig.run("compare", data / "jeongganbo", "--part", "haegeum", "--tables", ".", "--plot", "all.png", check=True)
    found = pandas.read_csv("pieces.csv")
    wanted = pandas.read_csv(data / "expected.tsv", sep="\t").query("part == 'haegeum'").set_index("file")
    assert len(found) == 55
    assert found.cycles.tolist() == [wanted.cycles[Path(file).name] for file in found.file]
