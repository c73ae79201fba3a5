from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.generators.algorithm_a import weights
from livecomp.music.overlap import bits, mask_of
from tests.making import melody_of

PRESET = livecomp.load("suyeonjang")


def common(column):
    return set.intersection(*(set(PRESET.cycles[row].nodes) for row in bits(column))) if column else set()


sounding = st.integers(1, 255).filter(common)
any_column = st.just(0) | sounding


@given(any_column, sounding, any_column)
def test_a_sounding_column_is_uniform_on_the_intersection(before, column, after):
    assert weights(PRESET, before, column, after) == tuple(int(node in common(column)) for node in range(33))


@pytest.mark.parametrize("neighbours", [(0, 0), (1, 0), (0, 1), (1, 1)])
@given(sounding, sounding)
def test_an_empty_column_is_the_pool_less_its_neighbours(neighbours, before, after):
    before, after = before * neighbours[0], after * neighbours[1]
    left_out = common(before) | common(after)
    assert weights(PRESET, before, 0, after) == tuple(n.count * (i not in left_out) for i, n in enumerate(PRESET.nodes))


def test_cycles_with_nothing_in_common_give_the_nodes_on_most_of_them():
    apart = [mask_of(rows) for n in range(1, 9) for rows in combinations(range(8), n) if not common(mask_of(rows))]
    assert len(apart) == 112
    for column in apart:
        counts = Counter(node for row in bits(column) for node in PRESET.cycles[row].nodes)
        assert weights(PRESET, 0, column, 0) == tuple(int(counts[node] == max(counts.values())) for node in range(33))


def test_an_emptied_pool_is_used_whole():
    square = livecomp.analyze(melody_of([0, 1, 2, 3] * 3))
    assert weights(square, 1, 0, 0) == square.pool == (3, 3, 3, 3)


def test_draws_follow_the_pool():
    counts = Counter(n.node for n in livecomp.generate(PRESET, generator="a", seed=1, notes=20_000, matrix=[[0]] * 8))
    assert all(abs(counts[node] / 20_000 - count / 439) < 0.01 for node, count in enumerate(PRESET.pool))


def test_a_looping_matrix_joins_its_ends_but_the_last_note_has_one_neighbour():
    matrix = [[1, 0, 0]] + [[0, 0, 0]] * 7
    takes = [livecomp.generate(PRESET, generator="a", seed=seed, passes=2, matrix=matrix) for seed in range(60)]
    assert not {notes[2].node for notes in takes} & common(1)
    assert {notes[5].node for notes in takes} & common(1)


def test_redrawing_a_note_shifts_no_later_draw(tmp_path):
    (tmp_path / "list").write_text("0 /hold 1 1\n1/100 /hold 1 0\n")
    plain = livecomp.generate(PRESET, generator="a", seed=4)
    changed = livecomp.generate(PRESET, generator="a", seed=4, commands="list")
    assert plain[0].node != changed[0].node
    assert [note.node for note in plain[2:]] == [note.node for note in changed[2:]]
