"""The source as a Markov chain whose states are a node and a place in the jeonggan where it starts."""

import numpy as np
from numpy.typing import NDArray

from livecomp.music.time import JEONGGAN, to_ticks
from livecomp.preset.model import Preset

Floats = NDArray[np.float64]

# These are the chances of a step that the source never takes, and of starting a node where the source never does.
UNKNOWN_STEP = 0.003
MISPLACED = 1e-5
# Counts are raised to this power, so that the source's commonest path does not crowd out its others.
EVENNESS = 0.25
# How much a node is favoured for having many known ways on. Paths through such nodes quote the source least.
BRANCHING = 0.5


class Chain:
    """The chain's states and the weights of the steps between them.

    `node`, `start`, `end`, `share` and `placing` have an entry for each state. `start` and `end` hold places by their
    numbers in `place_number`. `counts`, `steps` and `pool` go by node.
    """

    def __init__(self, preset: Preset, other_steps: Floats | None = None) -> None:
        """`other_steps` weighs, from node to node, the steps that the source never takes. Else the pool does."""
        starts = [
            (node, to_ticks(place), count)
            for node, entry in enumerate(preset.nodes)
            for place, count in entry.starts.items()
        ]
        self.states = [(node, place) for node, place, _ in starts]
        ends = [(place + preset.lengths[node]) % JEONGGAN for node, place in self.states]
        places = sorted({*ends, *(place for _, place in self.states)})
        self.place_number = {place: number for number, place in enumerate(places)}
        self.node = np.array([node for node, _ in self.states])
        self.start = np.array([self.place_number[place] for _, place in self.states])
        self.end = np.array([self.place_number[place] for place in ends])
        counts = np.array([count for *_, count in starts], float)
        pool = np.array(preset.pool, float)
        self.share = counts / pool.sum()
        self.placing = counts / pool[self.node]

        size = len(preset.nodes)
        self.counts = np.zeros((size, size))
        for node, entry in enumerate(preset.nodes):
            self.counts[node, list(entry.following)] = list(entry.following.values())
        self.pool = pool / pool.sum()
        known = self.counts**EVENNESS
        known /= np.maximum(known.sum(axis=1, keepdims=True), 1)
        self.steps = np.where(self.counts > 0, known, UNKNOWN_STEP * self.pool if other_steps is None else other_steps)

        self._grid = np.zeros((size, len(places)))
        self._slip = np.full((len(places), len(places)), MISPLACED)
        np.fill_diagonal(self._slip, 1)
        self._in = self.node * len(places) + self.start
        self._out = self.node * len(places) + self.end
        self.cost = size * size * len(places) + size * len(places) ** 2  # multiplications in `step_back`
        # Each state's steps are scaled to add up to 1, unless the source never leaves it.
        self._scale = np.ones(len(starts))
        self._dense: Floats | None = None
        self._scale = 1 / np.maximum(self.step_back(np.ones(len(starts))), 0.02)
        self._scale *= np.maximum((self.counts > 0).sum(axis=1), 1)[self.node] ** BRANCHING
        if len(starts) ** 2 <= self.cost:  # As in all real melodies, one dense product gives the same sum for less.
            self.cost = len(starts) ** 2
            slips = self._slip[np.ix_(self.end, self.start)]
            self._dense = self.steps[np.ix_(self.node, self.node)] * slips * self.placing * self._scale[:, None]

        # For each state, list the states that start where it ends: by a step that the source takes, and by any other.
        at_place = [np.flatnonzero(self.start == number) for number in range(len(places))]
        at_place = [states[np.argsort(-counts[states], kind="stable")] for states in at_place]
        self.known: list[list[int]] = []
        self.unknown: list[list[int]] = []
        for node, end in zip(self.node, self.end, strict=True):
            seen = self.counts[node, self.node[at_place[end]]] > 0
            self.known.append(at_place[end][seen].tolist())
            self.unknown.append(at_place[end][~seen].tolist())

    def step_back(self, value: Floats) -> Floats:
        """Return, for each state, the expected `value` of the state that follows it."""
        if self._dense is not None:
            return self._dense @ value
        self._grid.ravel()[self._in] = value * self.placing
        expected: Floats = (self.steps @ self._grid @ self._slip).ravel()[self._out] * self._scale
        return expected
