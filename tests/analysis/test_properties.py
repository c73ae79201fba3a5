import random
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.analysis.network import distances, network
from livecomp.music.overlap import Matrix, integer_overlap, overlap
from livecomp.music.rules import DISTANCE_RULES, NODE_KINDS
from livecomp.preset.by_pitch import as_played
from tests.making import melody_of, node_sequences


def plain_reduction(ranks):
    """The textbook algorithm, over every triangle. It returns each bar's death, birth and nodes, by its triangle."""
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
    return bars


tangled_sequences = st.lists(st.integers(0, 15), min_size=25, max_size=70)


@given(tangled_sequences, st.sampled_from(DISTANCE_RULES))
def test_cycles_are_those_of_the_plain_reduction(numbers, rule):
    preset = livecomp.analyze(melody_of(numbers), distance=rule)
    order = list(dict.fromkeys(preset.melody)) if rule == "authors" else range(len(preset.nodes))
    bars = plain_reduction(distances(network(preset.melody), rule).ranks[order][:, order])
    bars.sort(key=lambda bar: bar[:2] if rule == "authors" else bar)
    assert [cycle.nodes for cycle in preset.cycles] == [tuple(sorted(order[n] for n in nodes)) for *_, nodes in bars]


@given(st.lists(st.integers(0, 24), min_size=1, max_size=70))
def test_each_rule_takes_the_path_that_networkx_finds_for_it(numbers):
    melody = livecomp.analyze(melody_of(numbers)).melody
    graph = nx.Graph()
    graph.add_node(melody[0])
    for a, b in pairwise(melody):
        if a != b:
            graph.add_edge(a, b, count=graph.get_edge_data(a, b, {"count": 0})["count"] + 1)

    def cost(path):
        return sum(Fraction(1, graph.edges[edge]["count"]) for edge in pairwise(path))

    found = {rule: distances(network(melody), rule).rows() for rule in DISTANCE_RULES}
    cheapest = dict(nx.all_pairs_dijkstra_path_length(graph, weight=lambda a, b, _: cost((a, b))))
    for earlier, later in combinations(graph, 2):
        fewest = list(nx.all_shortest_paths(graph, *sorted((earlier, later))))
        assert {rule: rows[later][earlier] for rule, rows in found.items()} == {
            "sorted": cost(min(fewest)),
            "authors": cost(nx.shortest_path(graph, earlier, later)),
            "cheapest": cheapest[earlier][later],
            "cheapest-fewest": min(map(cost, fewest)),
        }


def in_first_names(numbers, names, rule):
    """Analyse the melody with its pitches renamed. Return its cycles, with their first pitches back, and its matrix."""
    melody = melody_of(numbers)
    notes = tuple(livecomp.Note(40 + names[note.pitch - 40], note.length) for note in melody.notes)
    preset = livecomp.analyze(livecomp.Melody(notes=notes), distance=rule, scale=2)
    first = dict(zip(preset.melody, melody.notes, strict=True))
    loops = [(c.birth, c.death, {frozenset((first[a], first[b])) for a, b in c.edges}) for c in preset.cycles]
    return loops, preset.merges, preset.matrix


@given(st.lists(st.integers(0, 24), min_size=30, max_size=80), st.permutations(range(5)))
def test_renaming_the_pitches_changes_nothing_under_the_authors_rule(numbers, names):
    assert in_first_names(numbers, names, "authors") == in_first_names(numbers, range(5), "authors")


def test_renaming_the_pitches_does_change_the_cycles_under_sorted():
    numbers = random.Random(1).choices(range(25), k=80)
    assert in_first_names(numbers, (4, 3, 2, 1, 0), "sorted") != in_first_names(numbers, range(5), "sorted")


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


@given(node_sequences, st.integers(1, 5), st.sampled_from(DISTANCE_RULES), st.sampled_from(NODE_KINDS))
def test_a_saved_preset_opens_whole_and_has_its_distances_without_its_melody(
    tmp_path_factory, numbers, scale, rule, kind
):
    preset = livecomp.analyze(melody_of(numbers), scale=scale, distance=rule, nodes=kind)
    path = tmp_path_factory.mktemp("saved") / "p.json"
    livecomp.save(preset, path)
    before, after = as_played(preset), as_played(livecomp.load(path))
    assert all(getattr(after, field) == getattr(before, field) for field in preset.__dataclass_fields__)
    livecomp.save(livecomp.load(path), path, melody=False)
    assert livecomp.table(path, "exact-distances") == livecomp.table(preset, "exact-distances")


def test_too_many_nodes_are_refused():
    notes = tuple(livecomp.Note(n % 100, Fraction(n // 100 + 1)) for n in range(401))
    with pytest.raises(livecomp.LivecompError, match=r"401 distinct notes.*limit is 400"):
        livecomp.analyze(livecomp.Melody(notes=notes))
