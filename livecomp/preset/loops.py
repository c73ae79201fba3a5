"""A cycle as something to play: its nodes in the order of its loop, and a rhythm for them that keeps the beat."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from livecomp.music.time import JEONGGAN, Ticks, round_up, to_ticks

if TYPE_CHECKING:
    from livecomp.preset.model import Cycle, Node


class Round(NamedTuple):
    """Once round a cycle's loop. It begins on a beat and lasts whole beats, so it can repeat for ever."""

    nodes: tuple[int, ...]
    onsets: tuple[Ticks, ...]  # where each note begins. One more entry says where the round ends.

    def note_at(self, time: Ticks) -> tuple[int, Ticks]:
        """Return the number of the note that sounds at `time`, and how long it has left. The round repeats from 0."""
        within = time % self.onsets[-1]
        number = bisect_right(self.onsets, within) - 1
        return number, self.onsets[number + 1] - within


def length_before(node: "Node", place: Ticks, following: "Node | None") -> Ticks:
    """Return how long `node` sounds if it begins at `place`, so that the node which follows it keeps the beat.

    The note is held until the first place where the source begins `following`, if that node then ends within its beat,
    and otherwise until a beat. So a long note always begins on a beat. A note that begins off the beat never sounds
    past the next one.
    """
    end = place + to_ticks(node.length)
    latest = round_up(place, JEONGGAN) if place % JEONGGAN else end - end % JEONGGAN + JEONGGAN
    starts = [start for start in following.starts if start + following.length <= 1] if following else []
    onsets = [end - end % JEONGGAN + to_ticks(start) for start in starts]
    onset = min((onset for onset in onsets if onset >= end), default=round_up(end, JEONGGAN))
    return min(onset, latest) - place


def in_loop_order(cycle: "Cycle") -> list[int]:
    """Return the nodes that the cycle's edges join, each once, in the order of those edges.

    A few cycles cross themselves, or fall into two loops. There the order goes on at the lowest node that is left.
    """
    neighbours = defaultdict(set)
    for one, other in cycle.edges:
        neighbours[one].add(other)
        neighbours[other].add(one)
    left = set(neighbours)
    order: list[int] = []
    while left:
        order.append(min((order and neighbours[order[-1]] & left) or left))
        left.remove(order[-1])
    return order


def _laid_out(nodes: Sequence["Node"], order: Sequence[int]) -> Round:
    """Return the round through those nodes, which begins with the first long one."""
    first = next((at for at, node in enumerate(order) if nodes[node].length >= 1), 0)
    turned = (*order[first:], *order[:first])
    onsets = [0]
    for node, following in zip(turned, (*(nodes[node] for node in turned[1:]), None), strict=True):
        onsets.append(onsets[-1] + length_before(nodes[node], onsets[-1], following))
    return Round(turned, tuple(onsets))


def round_of(cycle: "Cycle", nodes: Sequence["Node"]) -> Round:
    """Return the round of a cycle, given all its preset's nodes.

    Of the two ways round, it takes that in which the notes have to be held least, and then that which the source takes
    more often.
    """

    def awkwardness(way: Round) -> tuple[Ticks, int]:
        steps = zip(way.nodes, (*way.nodes[1:], way.nodes[0]), strict=True)
        return way.onsets[-1], -sum(nodes[node].following.get(after, 0) for node, after in steps)

    order = in_loop_order(cycle)
    return min((_laid_out(nodes, way) for way in (order, order[::-1])), key=awkwardness)
