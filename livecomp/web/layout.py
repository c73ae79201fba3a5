"""Where each node of the network is drawn, so that the cycles open out as loops."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from livecomp.protocol.messages import NoteNetwork

_Points = NDArray[np.float64]
_OFF_THE_LOOPS = 2.2  # An edge that lies on no loop wants to be so many times longer than one that does.
_ASPECT = 1.25  # The drawing is this much wider than high.
_ROOM = 0.62  # Two nodes are kept apart by this share of the distance that they would have on an even grid.
_PUSHES = 80


def laid_out(network: NoteNetwork, cycles: Sequence[Sequence[int]]) -> dict[str, Any]:
    """Return the page's `Drawing`: a point and a count for each node as users see it, the edges, and the room."""
    import networkx as nx  # Only a page that shows the network needs these two, and they are slow to load.
    from scipy.sparse.csgraph import shortest_path

    numbers = network.numbers
    counts = Counter[int]()
    for number, count in zip(numbers, network.counts, strict=True):
        counts[number] += count
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(counts)))
    pairs = ((numbers[a], numbers[b]) for a, following in enumerate(network.following) for b in following)
    graph.add_edges_from(((a, b) for a, b in pairs if a != b), weight=_OFF_THE_LOOPS)
    edges = list(graph.edges)
    for cycle in cycles:
        nx.add_cycle(graph, [numbers[node] for node in cycle], weight=1)
    distances = shortest_path(nx.to_numpy_array(graph))
    found = nx.kamada_kawai_layout(graph, dist={node: dict(enumerate(distances[node])) for node in graph})
    room = _ROOM * (_ASPECT / max(len(counts), 12)) ** 0.5
    points = _pushed_apart(np.array([found[node] for node in graph]), room)
    return {
        "points": points.round(4).tolist(),
        "counts": [counts[node] for node in graph],
        "edges": edges,
        "room": room,
        "aspect": _ASPECT,
    }


def _filling(points: _Points) -> _Points:
    """Return the points, stretched to fill the drawing."""
    spans = np.ptp(points, axis=0)
    within: _Points = np.where(spans > 1e-9, (points - points.min(axis=0)) / np.maximum(spans, 1e-9), 0.5)
    return within * (_ASPECT, 1)


def _pushed_apart(points: _Points, room: float) -> _Points:
    points = _filling(points + np.random.default_rng(0).normal(0, 1e-3, points.shape) * (len(points) > 1))
    for _ in range(_PUSHES):
        between = points[:, None] - points[None]
        distances = np.maximum(np.hypot(between[..., 0], between[..., 1]), 1e-9)
        pushes = np.maximum(room - distances, 0) / distances / 3
        points = np.clip(points + (between * pushes[..., None]).sum(axis=1), 0, (_ASPECT, 1))
    return points
