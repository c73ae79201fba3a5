"""Randomness as a pure function of the seed and a note's index, so that redrawing shifts no later draw."""

import os
from bisect import bisect
from collections.abc import Sequence

_MASK = 2**64 - 1

# Each use has its own range of `draw` numbers, so that ornaments, say, never disturb the choice of nodes.
NODE_DRAWS = 0
CIRCLING_DRAWS = 500
DRUM_DRAWS = 600
TEXTURE_DRAWS = 700
ORNAMENT_DRAWS = 1000
HETEROPHONY_DRAWS = 2000
ENSEMBLE_DRAWS = 3000
PART_ORNAMENT_DRAWS = 5000
CARRYING_DRAWS = 100_000
RULE_DRAWS = 2**40


def fresh_seed() -> int:
    """Return a random seed that is small enough to read out, and for Pure Data's floats to hold exactly."""
    return int.from_bytes(os.urandom(4)) % 1_000_000


def uniform(seed: int, index: int, draw: int = NODE_DRAWS) -> float:
    """Return a number in [0, 1) that depends only on the arguments, by the SplitMix64 mixing function."""
    x = (seed * 0xD1342543DE82EF95 + (index + 1) * 0x9E3779B97F4A7C15 + draw * 0xDA942042E4DD58B5) & _MASK
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & _MASK
    return ((x ^ x >> 31) >> 11) / 2**53


def weighted(totals: Sequence[float], chance: float) -> int:
    """Return the index that `chance`, a number in [0, 1), picks from the running totals of some weights."""
    return min(bisect(totals, chance * totals[-1]), len(totals) - 1)
