from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.matrices.file import read_matrix
from livecomp.matrices.saving import matrix_csv
from livecomp.matrices.variations import METHODS, new_matrix
from livecomp.music.overlap import bits
from tests import rig
from tests.making import melody_of, node_sequences

SHIPPED = [livecomp.load(name) for name in ("suyeonjang", "songkuyeo", "taryong", "study")]
made_up = st.builds(
    lambda numbers, scale: livecomp.analyze(melody_of(numbers), scale=scale), node_sequences, st.integers(1, 4)
)
presets, seeds = st.sampled_from(SHIPPED) | made_up, st.integers(0, 2**24)


def meetings(matrix):
    return {pair for column in matrix.columns for pair in combinations(bits(column), 2)}


@pytest.mark.parametrize("method", METHODS)
@given(presets, seeds)
def test_size_scale_and_both_forms(method, preset, seed):
    matrix = new_matrix(preset, method, seed)
    assert matrix.array().shape == preset.matrix.array().shape
    assert all(len(run) >= preset.scale for row in matrix.strings() for run in row.split("0") if run)
    assert set(matrix.cells) == {(row, j) for j, column in enumerate(matrix.columns) for row in bits(column)}
    assert matrix == new_matrix(preset, method, seed)


@given(presets, seeds)
def test_rows_keep_their_block_counts_and_meet_no_new_row(preset, seed):
    matrix = new_matrix(preset, "rows", seed)
    for row, blocks in zip(matrix.strings(), preset.matrix.blocks, strict=True):
        assert [len(run) for run in row.split("0") if run] == [preset.scale] * len(blocks)
    assert meetings(matrix) <= meetings(preset.matrix)
    for (_, j), node in matrix.cells.items():
        assert preset.memberships[node] & matrix.columns[j]


@given(presets, seeds)
def test_cells_keep_the_binary_matrix_and_take_nodes_of_their_row(preset, seed):
    matrix = new_matrix(preset, "cells", seed)
    assert matrix.blocks == preset.matrix.blocks
    assert all(node in preset.cycles[row].nodes for (row, _), node in matrix.cells.items())


@given(presets, seeds)
def test_columns_are_of_the_sources_kinds_and_adjacent_as_there(preset, seed):
    matrix, source = new_matrix(preset, "columns", seed), preset.matrix.columns
    assert all((matrix.columns[j], node) in preset.column_kinds for (_, j), node in matrix.cells.items())
    adjacent = {frozenset(source[j : j + size]) for j in range(len(source)) for size in (1, 2)}
    assert {frozenset(matrix.columns[j : j + 2]) for j in range(matrix.width)} <= adjacent


@pytest.mark.parametrize("method", ["rows", "columns"])
def test_each_pass_gets_a_fresh_matrix(method):
    cycles = [note.cycles for note in livecomp.generate("study", matrix=method, passes=2, seed=1, generator="a")]
    assert cycles[:174] != cycles[174:]


def test_cells_tells_a_user_who_will_hear_no_difference():
    assert "only b with integer input" in rig.run("render", "--matrix", "cells", "--notes", 1, "-o", "x.mid").stderr


@pytest.mark.parametrize(
    "text",
    [
        "0,1,1,0\n1,0,0,0\n0,0,0,0\n",
        "\ufeffsep=;\r\n0;1,0;1;0\r\n1;0;0;0\r\n0;0;0;0\r\n;;;\r\n",
        ",x,X,\nx,,,\n,,,\n",
        "FALSE\tTRUE\tTRUE\tFALSE\nTRUE\tFALSE\tFALSE\tFALSE\nFALSE\tFALSE\tFALSE\tFALSE\n",
        "My set,,,,\n,,,,\n,1,2,3,4\nC1,,1,1,\nC2,1,,,\nC3,,,,\n",
        "C1,,1,1,\nC2,1,,,\nC3,,,,\n",
        "cycle,a,b,c,d\n2,1,0,0,0\n3,0,0,0,0\n1,0,1,1,0\n",
        ",0,1,2,3\n0,0,1,1,0\n1,1,0,0,0\n2,0,0,0,0\n",
        "1,2,3,4\n0,1,1,0\n1,0,0,0\n0,0,0,0\n",
        "column,C1,C2,C3\n1,0,1,0\n2,1,0,0\n3,1,0,0\n4,0,0,0\n",
        "0E+00,1,1,0\n1.00E+00,0,0,0\n0E+00,0,0,0\n",
        "C3 (high),0,0,0,0\nC2 (middle),1,0,0,0\nC1 (low),0,1,1,0\n",
        "0110\n1000\n0000\n",
        "0 1 1 0\n1 0 0 0\n0 0 0 0\n",
        "[[0, 1, 1, 0], [true, false, false, false], [0, 0, 0, 0]]",
        '{"overlap": ["0110", "1000", "0000"]}',
    ],
)
def test_matrix_files_as_people_save_them(text):
    Path("m.csv").write_text(text)
    assert list(read_matrix(Path("m.csv"), 3).strings()) == ["0110", "1000", "0000"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1\n1,0\n", "2 rows of 2, but the preset has 3 cycles"),
        ("0,1,1\n1,7,0\n0,0,0\n", "line 2 has '7'"),
        ("0,1,1,0\n1,0\n0,0,0,0\n", "line 2 is shorter"),
        ("C1,0,1\nC1,1,0\nC3,0,0\n", "each once"),
        ("C1,0,1\nC3,1,0\n", "no row for cycle 2"),
        ("O,X\nX,O\nX,X\n", "both o and x"),
        ("PK\x03\x04", "Save it as CSV"),
        ("# livecomp-matrix 2\n1\n1\n1\n", "newer"),
        ("", "no cells"),
    ],
)
def test_a_doubtful_matrix_is_refused(text, cause):
    Path("m.csv").write_text(text)
    with pytest.raises(livecomp.LivecompError, match=cause):
        read_matrix(Path("m.csv"), 3)


@given(presets.filter(lambda preset: preset.cycles))
def test_a_saved_matrix_opens(tmp_path_factory, preset):
    path = tmp_path_factory.mktemp("matrix") / "m.csv"
    path.write_bytes(matrix_csv(preset.matrix))
    assert read_matrix(path, len(preset.cycles)) == preset.matrix
