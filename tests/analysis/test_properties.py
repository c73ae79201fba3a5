from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.analysis.network import distances, network
from livecomp.music.overlap import Matrix, integer_overlap, overlap
from tests.making import melody_of, node_sequences


def plain_reduction(ranks):
    """The textbook algorithm, over every triangle."""
    nodes = range(len(ranks))
    edges = sorted(combinations(nodes, 2), key=lambda edge: (ranks[edge], edge))
    triangles = sorted((max(ranks[e] for e in combinations(t, 2)), t) for t in combinations(nodes, 3))
    by_last, bars = {}, []
    for death, triangle in triangles:
        column = {edges.index(edge) for edge in combinations(triangle, 2)}
        while column and max(column) in by_last:
            column ^= by_last[max(column)]
        if column:
            by_last[max(column)] = column
            if (birth := ranks[edges[max(column)]]) < death:
                bars.append((death, birth, tuple(sorted({node for index in column for node in edges[index]}))))
    return [nodes for *_, nodes in sorted(bars)]


@given(st.lists(st.integers(0, 15), min_size=25, max_size=70))
def test_cycles_are_those_of_the_plain_reduction(numbers):
    preset = livecomp.analyze(melody_of(numbers))
    assert [cycle.nodes for cycle in preset.cycles] == plain_reduction(distances(network(preset.melody)).ranks)


@given(node_sequences)
def test_distance_follows_the_smallest_of_the_paths_with_fewest_edges(numbers):
    graph = network(livecomp.analyze(melody_of(numbers)).melody)
    between = distances(graph)
    for a, b in combinations(graph, 2):
        path = min(nx.all_shortest_paths(graph, a, b))
        assert between.values[between.ranks[b, a]] == sum(Fraction(1, graph.edges[e]["weight"]) for e in pairwise(path))


@given(node_sequences, st.lists(st.sets(st.integers(0, 11), min_size=1), min_size=1, max_size=5), st.integers(1, 6))
def test_the_papers_definition_and_proposition(melody, cycles, scale):
    matrix = overlap(melody, [sorted(cycle) for cycle in cycles], scale)
    cells = integer_overlap(matrix, melody).cells
    for i, (cycle, row) in enumerate(zip(cycles, matrix.strings(), strict=True)):
        assert all(len(run) >= scale for run in row.split("0") if run)  # (i)
        for j, node in enumerate(melody):
            assert row[j] == "0" or node in cycle  # (ii) and (iii)
            windows = [melody[a : a + scale] for a in range(max(j - scale + 1, 0), j + 1)]
            assert (row[j] == "1") == any(len(w) == scale and set(w) <= cycle for w in windows)
            assert cells.get((i, j)) == (node if row[j] == "1" else None)
    assert Matrix.from_columns(matrix.columns, len(cycles)) == matrix


@given(node_sequences, st.integers(1, 5))
def test_a_saved_preset_opens_whole(tmp_path_factory, numbers, scale):
    preset, path = livecomp.analyze(melody_of(numbers), scale=scale), tmp_path_factory.mktemp("saved") / "p.json"
    livecomp.save(preset, path)
    loaded = livecomp.load(path)
    assert all(getattr(loaded, field) == getattr(preset, field) for field in preset.__dataclass_fields__)


def test_too_many_nodes_are_refused():
    notes = tuple(livecomp.Note(n % 100, Fraction(n // 100 + 1)) for n in range(401))
    with pytest.raises(livecomp.LivecompError, match=r"401 distinct notes.*limit is 400"):
        livecomp.analyze(livecomp.Melody(notes=notes))
