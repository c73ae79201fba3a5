"""Fitting times to equal divisions of the jeonggan. Times are in jeonggan."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

HAND_GRIDS = (1, 2, 3, 4, 6, 8, 12)  # divisions of a jeonggan that a hand can keep apart, coarsest first


def misses(times: Floats, divisions: int) -> Floats:
    """Return how far each time is from the nearest point of a grid with `divisions` to a jeonggan."""
    return np.abs(times - np.round(times * divisions) / divisions)


def stay_apart(times: Floats, divisions: int) -> bool:
    """Return whether no two neighbouring times round to the same point of the grid."""
    return bool(np.diff(np.round(times * divisions)).all())


def snapped(times: Floats, step: Fraction) -> list[Fraction]:
    return [
        Fraction(count * step.numerator, step.denominator)
        for count in np.round(times / float(step)).astype(int).tolist()
    ]


def simplest(time: float, slack: float, grids: Iterable[int]) -> Fraction | None:
    """Return `time` rounded to the first of `grids` that has a point within `slack` of it, or None if none has."""
    for divisions in grids:
        count = round(time * divisions)
        if abs(count / divisions - time) <= slack:
            return Fraction(count, divisions)
    return None


def common_step(places: list[Fraction]) -> Fraction:
    """Return the step of the coarsest hand grid that nearly all the places are on, or else that of the finest."""
    counts = Counter(place.denominator for place in places)
    on_grid = ((d, sum(n for denominator, n in counts.items() if d % denominator == 0)) for d in HAND_GRIDS)
    return Fraction(1, next((d for d, count in on_grid if count >= 0.97 * len(places)), HAND_GRIDS[-1]))
