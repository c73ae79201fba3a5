"""One piece's matrix on another's cycles."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.engine.events import Notice, Step
from livecomp.matrices.borrowing import full_mapping, mapped
from livecomp.music.overlap import Matrix, bits
from tests import pinned, rig
from tests.making import Performance, melody_of
from tests.performing import of, rendered

TARYONG = livecomp.load("taryong-paper")


def cycles_played(preset="study", **options):
    return [note.cycles for note in livecomp.generate(preset, generator="a", seed=1, **options)]


def test_ten_rows_go_round_six_cycles_and_the_stated_mapping_gives_the_same():
    wanted = [tuple(row % 6 + 1 for row in bits(column)) for column in TARYONG.matrix.columns]
    livecomp.save(TARYONG, "lent.json")
    assert all(cycles_played(matrix=given) == wanted for given in ("taryong-paper", TARYONG, Path("lent.json")))
    _, stated = (event.message for event in of(Notice, rendered(matrix="taryong-paper")))
    assert stated == "Playing 10 rows on 6 cycles: --matrix-map 1=1,2=2,3=3,4=4,5=5,6=6,7=1,8=2,9=3,10=4"
    assert cycles_played(matrix=TARYONG.matrix, matrix_map=stated.split()[-1]) == wanted
    assert stated in pinned.run("evaluate", "study", "--generator", "a", "--seeds", 1, "--matrix", "taryong-paper")


@pytest.mark.parametrize("text", ["1,0,0\n0,1,0\n0,0,1\n", "note,C1,C2,C3\n1,1,0,0\n2,0,1,0\n3,0,0,1\n"])
@pytest.mark.parametrize(
    ("mapping", "wanted"),
    [
        ("auto", [(1,), (2,), (3,)]),
        ("6,5", [(6,), (5,), (3,)]),
        ("2=0,3=4,3=6", [(1,), (), (4, 6)]),
        ({2: 1}, [(1,), (1,), (3,)]),
        ([0, 4, 2], [(), (4,), (2,)]),
    ],
)
def test_a_file_of_another_height_plays_as_it_is_mapped(text, mapping, wanted):
    Path("m.csv").write_text(text)
    assert cycles_played(matrix="m.csv", matrix_map=mapping) == wanted


@given(st.lists(st.integers(0, 2**9 - 1), min_size=1, max_size=30), st.integers(1, 12))
def test_by_default_the_same_columns_sound_and_none_gains_a_cycle(columns, cycles):
    matrix = mapped(Matrix.from_columns(columns, 9), full_mapping((), 9, cycles), cycles)
    assert matrix.height == cycles
    for before, after in zip(columns, matrix.columns, strict=True):
        assert bool(after) == bool(before) and after.bit_count() <= before.bit_count()


def test_a_piece_with_no_cycles_borrows_and_lends():
    bare = livecomp.analyze(melody_of([0, 1, 0]))
    assert cycles_played(bare, matrix="study") == [()] * 174
    assert cycles_played(matrix=bare) == [()] * 3


def test_a_file_wins_over_a_presets_name_and_a_folder_does_not():
    Path("songkuyeo").mkdir()
    assert len(cycles_played(matrix="songkuyeo")) == 420
    Path("taryong").write_text("1,1\n" * 6)
    assert cycles_played(matrix="taryong") == [(1, 2, 3, 4, 5, 6)] * 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"matrix": "taryong", "matrix_map": "15=1"}, "row 15, but the matrix has 14 rows"),
        ({"matrix": "taryong", "matrix_map": "1=7"}, "cycle 7, but the preset has 6 cycles"),
        ({"matrix": "taryong", "matrix_map": "1:2"}, "A cycle in matrix_map must be a number"),
        ({"matrix": "rows", "matrix_map": "1=2"}, "Give that as --matrix"),
        ({"matrix": rig.ROOT / "presets/study.txt"}, "`livecomp analyze` it first"),
        ({"matrix": [[1, 0]]}, "with --matrix-map"),
    ],
)
def test_a_mapping_that_cannot_be_is_refused(options, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        cycles_played(**options)


def test_a_take_holds_the_borrowed_matrix():
    show = Performance("study", generator="a", matrix="taryong-paper", matrix_map="1=5")
    recorder = show.add_recorder()
    show.do("record", 1).wait(20)
    recorder.close()
    replayed = livecomp.generate(commands="take.commands")
    assert [note.pitch for note in replayed[:12]] == [step.pitch for step in show.of(Step)[:12]]
    assert (5,) in [note.cycles for note in replayed]
