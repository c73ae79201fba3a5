"""Keeping from quoting the source at length.

A preset need not hold its melody, so a quotation has to be guessed from how predictable the last steps were.
"""

import math
from collections.abc import Sequence

import numpy as np

from livecomp.generators.phrase.grid import Grid, Weights

STEPS = 7  # A quotation counts from eight notes.
SURE = 0.01  # Steps that the source would take with this chance, all told, are taken for one.
COST = 3.2
# The easy way out of a quotation is a step that the source never takes. As those near this share, it is left be.
UNKNOWN_STEPS = 0.045
LEAST_CARE = 0.4
_USUAL = 0.01  # A note with less weight in the grid is out of the rhythm, and so no quotation.

Chances = tuple[float, ...]  # that the source takes each of the latest steps


class Quoting:
    def __init__(self, grid: Grid, history: Sequence[int]) -> None:
        self._grid = grid
        nodes = list(history)
        steps: list[float] = grid.follows[nodes[:-1], nodes[1:]].tolist()
        self.so_far: Chances = tuple(steps[1 - STEPS :])
        self._cost = COST * max(1 - steps.count(0) / (len(steps) + STEPS) / UNKNOWN_STEPS, LEAST_CARE)

    def chances(self, spot: int, before: int) -> Weights:
        """For each node, that the source goes on with it."""
        likely = self._grid.follows[before] * (self._grid.weight[spot] > _USUAL)
        chances: Weights = likely / (likely.sum() or 1)
        return chances

    def costs(self, so_far: Chances, chances: Weights) -> Weights | float:
        if len(so_far) < STEPS - 1:
            return 0.0
        costs: Weights = self._cost * np.minimum(chances * (math.prod(so_far) / SURE), 1)
        return costs
