"""Persistent homology of the Vietoris-Rips filtration, with a loop for each one-dimensional bar.

A bar's loop is the reduced boundary, over Z/2, of the triangle that ends it, with edges and triangles ordered
by (filtration value, sorted vertices). Reducing every triangle is slow, and nearly all reduce to nothing. So
the coboundary matrix, which has the same pairs, says first which triangle ends which edge; then only the
columns that a bar's loop is made from are reduced.

ripser, where it is installed, checks the barcode. It also says where the last bar ends, which saves work.
"""

import warnings
from collections.abc import Sequence
from fractions import Fraction

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import minimum_spanning_tree

from livecomp.analysis.network import Distances
from livecomp.preset.model import Cycle

Edge = tuple[int, int]


class _Filtration:
    """The edges and triangles of the Vietoris-Rips complex, up to the distance of rank `last_rank`.

    Edges are numbered in filtration order. A triangle is coded as one integer that sorts in filtration order.
    """

    def __init__(self, ranks: NDArray[np.int64], last_rank: int) -> None:
        self.ranks = ranks
        self.last_rank = last_rank
        self.size = len(ranks)
        low, high = np.nonzero(np.triu(ranks <= last_rank, 1))
        order = np.argsort(ranks[low, high], kind="stable")
        self.edges: list[Edge] = list(zip(low[order].tolist(), high[order].tolist(), strict=True))
        self.number = {edge: index for index, edge in enumerate(self.edges)}
        self._thirds = np.arange(self.size)

    def coboundary(self, edge: int) -> NDArray[np.int64]:
        a, b = self.edges[edge]
        size = self.size
        third = self._thirds
        rank = np.maximum(np.maximum(self.ranks[a], self.ranks[b]), self.ranks[a, b])
        present = rank <= self.last_rank
        present[a] = present[b] = False
        low = np.minimum(third, a)
        high = np.maximum(third, b)
        keys = ((rank * size + low) * size + (a + b + third - low - high)) * size + high
        return np.asarray(keys[present], np.int64)

    def boundary(self, triangle: int) -> set[int]:
        a, b, c = (triangle // self.size**power % self.size for power in (2, 1, 0))
        return {self.number[a, b], self.number[a, c], self.number[b, c]}

    def triangle_rank(self, triangle: int) -> int:
        return triangle // self.size**3


def _pair(filtration: _Filtration) -> dict[int, int]:
    """Return a map from each edge that closes a loop to the triangle that fills that loop."""
    components: nx.utils.UnionFind[int] = nx.utils.UnionFind()
    closing = []
    for index, (a, b) in enumerate(filtration.edges):
        if components[a] == components[b]:
            closing.append(index)
        else:
            components.union(a, b)
    owner: dict[int, int] = {}
    reduced: dict[int, NDArray[np.int64]] = {}
    for edge in reversed(closing):
        column = filtration.coboundary(edge)
        while (pivot := int(column.min())) in owner:
            other = owner[pivot]
            addend = reduced[other] if other in reduced else filtration.coboundary(other)
            column = reduced[edge] = np.setxor1d(column, addend, assume_unique=True)
        owner[pivot] = edge
    return {edge: triangle for triangle, edge in owner.items()}


def _loop(edge: int, ends: dict[int, int], filtration: _Filtration, done: dict[int, set[int]]) -> set[int]:
    """Return the edges of the reduced boundary whose last edge is `edge`.

    `ends` is the result of `_pair`. `done` collects the boundaries that are worked out on the way, for later calls.
    """
    stack = [(edge, filtration.boundary(ends[edge]))]
    while stack:
        wanted, column = stack[-1]
        last = max(column)
        if last == wanted:
            done[wanted] = column
            stack.pop()
        elif last in done:
            column ^= done[last]
        else:
            stack.append((last, filtration.boundary(ends[last])))
    return done[edge]


def _ripsers_bars(ranks: NDArray[np.int64]) -> list[tuple[int, int]] | None:
    """Return the ranks of birth and death of each one-dimensional bar, in order; or None if ripser cannot be had."""
    try:
        from ripser import ripser
    except ImportError:  # It has no wheel for this Python, or Windows lacks the C++ runtime.
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # ripser works in float32. Ranks are exact there, and give the same bars as the distances.
        _, loops = ripser(ranks.astype(float), distance_matrix=True, maxdim=1)["dgms"]
    return sorted((int(birth), int(death)) for birth, death in loops)


def barcode(distances: Distances, order: Sequence[int] | None = None) -> tuple[tuple[Fraction, ...], tuple[Cycle, ...]]:
    """Return the deaths of the finite zero-dimensional bars, and the one-dimensional bars by death and then birth.

    Bars that tie are ordered by their nodes. With an `order`, the reduction ranks the nodes in it and not by their
    numbers, and bars that tie keep the order of the triangles that end them. The numbers then decide nothing.
    """
    vertices = range(len(distances.ranks)) if order is None else order
    ranks = distances.ranks[np.ix_(vertices, vertices)]
    values = distances.values
    merges = tuple(values[int(death)] for death in sorted(minimum_spanning_tree(ranks).data))
    expected = _ripsers_bars(ranks)
    if expected == []:
        return merges, ()
    # Once one node is joined to all the others, every loop is filled.
    filtration = _Filtration(ranks, max(death for _, death in expected) if expected else int(ranks.max(axis=1).min()))
    ends = _pair(filtration)
    done: dict[int, set[int]] = {}
    bars = []
    for edge in sorted(ends, key=ends.__getitem__):
        birth = int(ranks[filtration.edges[edge]])
        death = filtration.triangle_rank(ends[edge])
        if birth < death:
            pairs = (filtration.edges[index] for index in _loop(edge, ends, filtration, done))
            loop = sorted((min(vertices[a], vertices[b]), max(vertices[a], vertices[b])) for a, b in pairs)
            nodes = tuple(sorted({node for pair in loop for node in pair}))
            bars.append(Cycle(nodes, values[birth], values[death], tuple(loop)))
    found = sorted((bar.birth, bar.death) for bar in bars)
    if expected and found != [(values[birth], values[death]) for birth, death in expected]:
        raise RuntimeError("The reduction disagrees with ripser's barcode.")
    return merges, tuple(sorted(bars, key=lambda bar: (bar.death, bar.birth, bar.nodes if order is None else ())))
