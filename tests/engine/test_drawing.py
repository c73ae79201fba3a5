"""No drawing is lost, and each cell can be taken back."""

import random
from pathlib import Path

from livecomp.matrices.file import read_matrix
from livecomp.session.drawings import Drawings
from tests.making import Performance


def test_undo_goes_back_through_every_cell_and_source():
    show, chance, earlier = Performance(), random.Random(1), []
    for count in range(60):
        if count % 20 == 19:
            show.do("matrix/source", chance.choice(("rows", "preset")))
        earlier.append(show.view.feed)
        show.do("matrix/cell", chance.randint(1, 8), chance.randint(1, 30), chance.randint(0, 1))
    for feed in reversed(earlier):
        assert show.do("matrix/undo").view.feed == feed
    assert "no drawing to undo" in show.do("matrix/undo").problems[0]


def test_a_drawing_waits_with_its_preset():
    show = Performance().do("matrix/cell", 1, 1, 1)
    drawn = show.view.feed.matrix
    assert show.do("preset", "study").view.feed.custom is None
    assert show.do("preset", "suyeonjang").view.feed.source == "preset"
    assert show.do("matrix/source", "custom").view.feed.matrix == drawn


def test_each_drawing_has_a_file_whatever_replaces_it():
    show, wanted = Performance(), []
    drawings = Drawings(show.conductor, Path("kept"))
    show.conductor.add_output(drawings)
    for replacing in (("matrix/source", "rows"), ("preset", "taryong"), ("preset", "study"), ("stop",)):
        for column in range(1, 5):
            show.do("matrix/cell", 2, column, 1).wait(0.2)
        wanted.append(show.do("matrix/undo").view.feed.matrix)
        show.do(*replacing)
    show.wait(1)
    names = ("suyeonjang-matrix-1", "suyeonjang-matrix-2", "taryong-matrix-1", "study-matrix-1")
    assert [read_matrix(Path(f"kept/{name}.csv"), m.height) for name, m in zip(names, wanted, strict=True)] == wanted
    assert len(list(Path("kept").iterdir())) == 4


def test_a_folder_that_cannot_be_written_is_reported_and_the_music_goes_on():
    Path("kept").write_text("a file is in the way")
    show = Performance()
    show.conductor.add_output(Drawings(show.conductor, Path("kept")))
    assert "The drawing is not saved" in show.do("matrix/cell", 1, 1, 1).wait(1).problems[0]
    assert show.next_steps(2)
