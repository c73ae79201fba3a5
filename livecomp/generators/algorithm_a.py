"""The paper's Algorithm A, one column at a time."""

from collections import Counter
from functools import lru_cache
from itertools import accumulate

from livecomp.generators.base import Generator, Pick, Situation, intersection
from livecomp.music.chance import uniform, weighted
from livecomp.music.overlap import Column
from livecomp.preset.model import Preset


def weights(preset: Preset, before: Column, column: Column, after: Column) -> tuple[float, ...]:
    """Return each node's weight for a column, given the columns before and after it.

    If the column has cycles, the nodes of their intersection weigh the same and all others nothing. An empty column
    uses the pool, less the nodes in its neighbours' intersections unless that would leave none.

    Where the network's nodes are pitches, the pitches weigh the same, and each one's lengths share its weight by count.
    """
    if column:
        common = intersection(preset, column)
        totals = Counter[int]()
        for node in common:
            totals[preset.network_nodes[node]] += preset.pool[node]
        shares = {node: preset.pool[node] / totals[preset.network_nodes[node]] for node in common}
        return tuple(shares.get(node, 0) for node in range(len(preset.nodes)))
    left_out = {*intersection(preset, before), *intersection(preset, after)}
    pool = tuple(0 if node in left_out else count for node, count in enumerate(preset.pool))
    return pool if any(pool) else preset.pool


class AlgorithmA(Generator):
    lookahead = 2

    def __init__(self, preset: Preset) -> None:
        self._lengths = preset.lengths
        self._totals = lru_cache(maxsize=1024)(lambda *three: tuple(accumulate(weights(preset, *three))))

    def pick(self, situation: Situation) -> Pick:
        ahead = situation.ahead
        behind = situation.behind
        if ahead[0]:
            totals = self._totals(0, ahead[0], 0)
        else:
            totals = self._totals(behind[-1] if behind else 0, 0, ahead[1] if len(ahead) > 1 else 0)
        node = weighted(totals, uniform(situation.seed, situation.index))
        return Pick(node, self._lengths[node], situation.index)
