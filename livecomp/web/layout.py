"""Where each node of the network is drawn, so that the cycles open out as loops."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from livecomp.protocol.messages import NoteNetwork

_Points = NDArray[np.float64]
_OFF_THE_LOOPS = 2.2  # An edge that lies on no loop wants to be so many times longer than one that does.
_ASPECT = 1.2  # The drawing is this much wider than high.
_ROOM = 0.66  # Two nodes are kept apart by this share of the distance that they would have on an even grid.
_PUSHES = 60
_MOST_TRIES = 16
_EFFORT = 40_000  # A network gets so many tries, divided by the square of its nodes.


def laid_out(network: NoteNetwork, cycles: Sequence[Sequence[int]]) -> dict[str, Any]:
    """Return the page's `Drawing`, with the nodes numbered as users see them. Of several tries, the roundest wins."""
    import networkx as nx  # Only a page that shows the network needs these two, and they are slow to load.
    from scipy.sparse.csgraph import shortest_path

    numbers = network.numbers
    counts = Counter[int]()
    for number, count in zip(numbers, network.counts, strict=True):
        counts[number] += count
    size = len(counts)
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(size))
    pairs = ((numbers[a], numbers[b]) for a, following in enumerate(network.following) for b in following)
    graph.add_edges_from(((a, b) for a, b in pairs if a != b), weight=_OFF_THE_LOOPS)
    edges = list(graph.edges)
    loops = [[numbers[node] for node in cycle] for cycle in cycles]
    for loop in loops:
        nx.add_cycle(graph, loop, weight=1)
    distances = {node: dict(enumerate(row)) for node, row in enumerate(shortest_path(nx.to_numpy_array(graph)))}
    room = _ROOM * (_ASPECT / max(size, 12)) ** 0.5

    def attempt(seed: int) -> _Points:
        found = nx.kamada_kawai_layout(graph, distances, dict(enumerate(np.random.default_rng(seed).random((size, 2)))))
        return _pushed_apart(_spread(np.array([found[node] for node in graph])), room)

    tries = map(attempt, range(min(max(_EFFORT // size**2, 1), _MOST_TRIES)))
    points = max(tries, key=lambda points: sum(roundness(points[loop]) ** 0.5 for loop in loops))
    return {
        "points": points.round(4).tolist(),
        "counts": [counts[node] for node in graph],
        "lengths": network.lengths,
        "edges": edges,
        "room": room,
        "aspect": _ASPECT,
    }


def roundness(loop: _Points) -> float:
    """Return 1 for a circle, and about 0 for a loop that is flat or twisted into an eight."""
    following = np.roll(loop, -1, axis=0)
    area = abs(np.sum(loop[:, 0] * following[:, 1] - loop[:, 1] * following[:, 0])) / 2
    return float(4 * np.pi * area / max(np.hypot(*(following - loop).T).sum() ** 2, 1e-9))


def _spread(points: _Points) -> _Points:
    """Return the points spread evenly over the drawing. The crowded middle, which has the loops, grows the most."""
    from_middle = points - np.median(points, axis=0)
    along_axes = from_middle @ np.linalg.svd(from_middle)[2].T
    evened = along_axes / np.maximum(along_axes.std(axis=0), 1e-9)
    distances = np.maximum(np.hypot(*evened.T), 1e-9)
    wanted = np.sqrt((distances.argsort().argsort() + 0.5) / len(points))
    in_disc = evened * (wanted / distances)[:, None]
    spans = np.ptp(in_disc, axis=0)
    within: _Points = np.where(spans > 1e-6, (in_disc - in_disc.min(axis=0)) / np.maximum(spans, 1e-6), 0.5)
    return within * (_ASPECT, 1)


def _pushed_apart(points: _Points, room: float) -> _Points:
    for _ in range(_PUSHES):
        between = points[:, None] - points[None]
        distances = np.maximum(np.hypot(between[..., 0], between[..., 1]), 1e-9)
        pushes = np.maximum(room - distances, 0) / distances / 3
        points = np.clip(points + (between * pushes[..., None]).sum(axis=1), 0, (_ASPECT, 1))
    return points
