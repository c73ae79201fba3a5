"""A preset whose nodes are pitches, in its two forms.

A pitch alone has no length to play. So the form that is stored and played has a node for each length of each pitch, as
a plain preset has, and a cycle holds all the nodes of its pitches. That gives the same overlap matrix, and the
generators have the source's rhythm. The form that users are shown has one node for each pitch.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from livecomp.preset.model import Cycle, Node, Preset

K = TypeVar("K")


def _groups(network_nodes: Sequence[int]) -> list[list[int]]:
    """Return, for each node of the network, the played nodes that belong to it."""
    groups: list[list[int]] = [[] for _ in set(network_nodes)]
    for node, in_network in enumerate(network_nodes):
        groups[in_network].append(node)
    return groups


def played_cycles(cycles: Iterable[Cycle], nodes: Sequence[Node], network_nodes: Sequence[int]) -> tuple[Cycle, ...]:
    """Return the network's cycles in terms of the played nodes. A loop goes through each pitch's commonest length."""
    groups = _groups(network_nodes)
    commonest = [max(group, key=lambda node: nodes[node].count) for group in groups]
    return tuple(
        replace(
            cycle,
            nodes=tuple(node for in_network in cycle.nodes for node in groups[in_network]),
            edges=tuple((commonest[a], commonest[b]) for a, b in cycle.edges),
        )
        for cycle in cycles
    )


def _added_up(counts: Iterable[tuple[K, int]]) -> dict[K, int]:
    sums = Counter[K]()
    for key, count in counts:
        sums[key] += count
    return dict(sums)


def _joined(nodes: Sequence[Node], network_nodes: Sequence[int]) -> Node:
    """Return one node that has the counts of all those, and the commonest of their lengths."""
    return replace(
        max(nodes, key=lambda node: node.count),
        count=sum(node.count for node in nodes),
        starts=_added_up(pair for node in nodes for pair in node.starts.items()),
        following=_added_up((network_nodes[after], n) for node in nodes for after, n in node.following.items()),
        ornaments=_added_up(pair for node in nodes for pair in node.ornaments.items()),
    )


def as_analysed(preset: Preset) -> Preset:
    """Return the preset with the nodes of its network. It is for showing only, and `as_played` leads back."""
    if preset.node_kind != "pitch" or preset.in_rhythm:
        return preset
    number = preset.network_nodes
    cycles = (
        replace(
            cycle,
            nodes=tuple(sorted({number[node] for node in cycle.nodes})),
            edges=tuple((number[a], number[b]) for a, b in cycle.edges),
        )
        for cycle in preset.cycles
    )
    return replace(
        preset,
        nodes=tuple(_joined([preset.nodes[node] for node in group], number) for group in _groups(number)),
        cycles=tuple(cycles),
        column_kinds=_added_up(((column, number[node]), n) for (column, node), n in preset.column_kinds.items()),
        melody=preset.melody and tuple(number[node] for node in preset.melody),
        by_gak=(),
        in_rhythm=preset,
    )


def as_played(preset: Preset) -> Preset:
    """Return the form of the preset that is stored and played, under the name and the tempo that it has now."""
    if not preset.in_rhythm:
        return preset
    return replace(preset.in_rhythm, name=preset.name, title=preset.title, credit=preset.credit, tempo=preset.tempo)
