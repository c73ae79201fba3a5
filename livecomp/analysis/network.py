"""The music network, and the distances on it under each rule.

A distance is the sum of 1/weight over the edges of a path. The rules differ in which path they take.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livecomp.music.rules import DistanceRule

# A network maps each node to its neighbours, and each of those to the weight of the edge between the two.
Network = Mapping[int, Mapping[int, int]]
# Costs are laid out as a network is. An edge's cost is 1/weight, scaled so that every cost is a whole number.
_Costs = Mapping[int, Mapping[int, int]]
# A rule yields every pair of nodes once, with the cost of the path that it takes between them.
_PathCosts = Iterator[tuple[int, int, int]]


@dataclass(frozen=True)
class Distances:
    """The exact distances between nodes. That from i to j is `values[ranks[i, j]]`, and `values` ascend from 0."""

    ranks: NDArray[np.int64]
    values: tuple[Fraction, ...]

    def rows(self) -> tuple[tuple[Fraction, ...], ...]:
        return tuple(tuple(self.values[rank] for rank in row) for row in self.ranks.tolist())


def network(melody: Sequence[int]) -> Network:
    """Return the network of a melody that is given as node numbers.

    An edge joins two different nodes that are adjacent in time, and its weight counts how often they are. Nodes are
    listed in order of first appearance, and neighbours in the order in which the melody first takes their edges.
    """
    return network_of_steps(dict.fromkeys(melody), Counter(pairwise(melody)))


def network_of_steps(nodes: Iterable[int], steps: Mapping[tuple[int, int], int]) -> Network:
    """Return the network of those nodes, given how often a melody steps from one to another."""
    graph = {node: Counter[int]() for node in nodes}
    for (a, b), count in steps.items():
        if a != b:
            graph[a][b] += count
            graph[b][a] += count
    return graph


class _Search(NamedTuple):
    """A whole breadth-first search from one node."""

    fringes: list[list[int]]  # the nodes at 0, 1, 2… edges from it, in the order in which they were reached
    depth: dict[int, int]  # the number of edges to each node
    cost: dict[int, int]  # of the path by which each node was reached


def _search(costs: _Costs, source: int) -> _Search:
    fringes = [[source]]
    depth = {source: 0}
    cost = {source: 0}
    while fringes[-1]:
        reached = []
        for node in fringes[-1]:
            for neighbour, step in costs[node].items():
                if neighbour not in depth:
                    depth[neighbour] = len(fringes)
                    cost[neighbour] = cost[node] + step
                    reached.append(neighbour)
        fringes.append(reached)
    return _Search(fringes, depth, cost)


def _sorted(costs: _Costs) -> _PathCosts:
    """Of the paths with the fewest edges, take the lexicographically smallest from the lower-numbered end.

    That is the one which a breadth-first search over ascending neighbours finds first.
    """
    ascending = {node: dict(sorted(steps.items())) for node, steps in costs.items()}
    for a in costs:
        yield from ((a, b, cost) for b, cost in _search(ascending, a).cost.items() if b > a)


def _authors(costs: _Costs) -> _PathCosts:
    """Of the paths with the fewest edges, take the one that the paper's authors got from networkx's `shortest_path`.

    It searches from both ends, and always grows the smaller fringe, or on a tie that of the node which appears first.
    The path goes through the first node that both searches have reached. networkx does not promise this, so it is
    written out here. One end's search is the same whatever the other end is, and so each is done only once.
    """
    searches = {node: _search(costs, node) for node in costs}
    for earlier, later in combinations(costs, 2):
        forward = searches[earlier]
        backward = searches[later]
        ahead = behind = 0
        while ahead + behind < forward.depth[later]:
            goes_forward = len(forward.fringes[ahead]) <= len(backward.fringes[behind])
            ahead += goes_forward
            behind += not goes_forward
        if goes_forward:
            meeting = next(node for node in forward.fringes[ahead] if backward.depth[node] == behind)
        else:
            meeting = next(node for node in backward.fringes[behind] if forward.depth[node] == ahead)
        yield earlier, later, forward.cost[meeting] + backward.cost[meeting]


def _cheapest(costs: _Costs) -> _PathCosts:
    """Take the path of least cost, however many edges it has. This is Dijkstra's algorithm."""
    for a in costs:
        least = {a: 0}
        waiting = [(0, a)]
        while waiting:
            cost, node = heappop(waiting)
            if cost == least[node]:
                for neighbour, step in costs[node].items():
                    if neighbour not in least or cost + step < least[neighbour]:
                        least[neighbour] = cost + step
                        heappush(waiting, (cost + step, neighbour))
        yield from ((a, b, cost) for b, cost in least.items() if b > a)


def _cheapest_fewest(costs: _Costs) -> _PathCosts:
    """Of the paths with the fewest edges, take that of least cost.

    It is the cheapest path once every edge bears a toll that is more than any whole path costs.
    """
    toll = 1 + sum(step for steps in costs.values() for step in steps.values())
    with_tolls = {node: {other: step + toll for other, step in steps.items()} for node, steps in costs.items()}
    return ((a, b, cost % toll) for a, b, cost in _cheapest(with_tolls))


_RULES: dict[DistanceRule, Callable[[_Costs], _PathCosts]] = {
    "sorted": _sorted,
    "authors": _authors,
    "cheapest": _cheapest,
    "cheapest-fewest": _cheapest_fewest,
}


def distances(graph: Network, rule: DistanceRule = "sorted") -> Distances:
    """Return the distance between every two nodes. Only the rule `authors` heeds the order of the network's entries."""
    unit = math.lcm(*{weight for weights in graph.values() for weight in weights.values()})
    costs = {node: {other: unit // weight for other, weight in weights.items()} for node, weights in graph.items()}
    table = [[0] * len(graph) for _ in graph]
    for a, b, cost in _RULES[rule](costs):
        table[a][b] = table[b][a] = cost
    levels = sorted({value for row in table for value in row})
    rank = {value: index for index, value in enumerate(levels)}
    ranks = np.array([[rank[value] for value in row] for row in table], dtype=np.int64)
    return Distances(ranks, tuple(Fraction(value, unit) for value in levels))
