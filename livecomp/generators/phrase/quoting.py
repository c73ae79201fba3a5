"""Keeping from quoting the source at length.

A preset need not hold its melody, so a quotation has to be guessed from how predictable the last steps were.
"""

import math
from collections.abc import Sequence

import numpy as np

from livecomp.generators.phrase.grid import Grid, Weights

STEPS = 7  # A quotation counts from eight notes.
SURE = 0.01  # Steps count fully as a quotation if the source would take them all with this chance or more.
COST = 3.2  # what the search pays for a sure quotation
# The easy way out of a quotation is a step that the source never takes. So as the share of such steps nears
# `UNKNOWN_STEPS`, the cost of a quotation falls, down to `LEAST_CARE` of itself.
UNKNOWN_STEPS = 0.045
LEAST_CARE = 0.4
_USUAL = 0.01  # A note with less weight in the grid is out of the rhythm, and so no quotation.

Chances = tuple[float, ...]  # for each of the latest steps, the chance that the source takes it


class Quoting:
    def __init__(self, grid: Grid, history: Sequence[int]) -> None:
        self._grid = grid
        nodes = list(history)
        steps: list[float] = grid.follows[nodes[:-1], nodes[1:]].tolist()
        self.so_far: Chances = tuple(steps[1 - STEPS :])
        self._cost = COST * max(1 - steps.count(0) / (len(steps) + STEPS) / UNKNOWN_STEPS, LEAST_CARE)

    def chances(self, spot: int, before: int) -> Weights:
        """Return, for each node, the chance that the source plays it from that spot after the node `before`."""
        likely = self._grid.follows[before] * (self._grid.weight[spot] > _USUAL)
        chances: Weights = likely / (likely.sum() or 1)
        return chances

    def costs(self, so_far: Chances, chances: Weights) -> Weights | float:
        """Return each node's cost as the next note of a quotation, after steps with the chances `so_far`."""
        if len(so_far) < STEPS - 1:
            return 0.0
        costs: Weights = self._cost * np.minimum(chances * (math.prod(so_far) / SURE), 1)
        return costs
