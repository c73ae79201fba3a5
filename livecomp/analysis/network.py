"""The music network and the distances on it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Network: TypeAlias = "nx.Graph[int]"


@dataclass(frozen=True)
class Distances:
    """The exact distances between nodes. That from i to j is `values[ranks[i, j]]`, and `values` ascend from 0."""

    ranks: NDArray[np.int64]
    values: tuple[Fraction, ...]


def network(melody: Sequence[int]) -> Network:
    """Return the graph of a melody that is given as node numbers.

    An edge joins two different nodes that are adjacent in time, and its weight counts how often they are.
    """
    weights = Counter((min(pair), max(pair)) for pair in pairwise(melody) if pair[0] != pair[1])
    graph: Network = nx.Graph()
    graph.add_nodes_from(range(max(melody) + 1))
    # Sorted, so that every node lists its neighbours in ascending order. `distances` relies on it.
    graph.add_weighted_edges_from((a, b, weight) for (a, b), weight in sorted(weights.items()))
    return graph


def distances(graph: Network) -> Distances:
    """Return the distance between every two nodes: the sum of 1/weight along the path of fewest edges.

    Of several such paths it takes the lexicographically smallest from the lower-numbered end, which is the one that a
    breadth-first search over ascending neighbours finds first.
    """
    size = len(graph)
    unit = math.lcm(*(edge["weight"] for edge in graph.edges.values()))
    cost = [{b: unit // edge["weight"] for b, edge in graph[a].items()} for a in range(size)]
    table = [[0] * size for _ in range(size)]
    for source in range(size):
        reached = {source: 0}
        for a, b in nx.bfs_edges(graph, source):
            reached[b] = reached[a] + cost[a][b]
            if b > source:
                table[source][b] = table[b][source] = reached[b]
    levels = sorted({value for row in table for value in row})
    rank = {value: index for index, value in enumerate(levels)}
    ranks = np.array([[rank[value] for value in row] for row in table], dtype=np.int64)
    return Distances(ranks, tuple(Fraction(value, unit) for value in levels))
