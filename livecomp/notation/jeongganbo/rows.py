"""Dividing a jeonggan into rows, as a copyist would."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from livecomp.music.time import JEONGGAN, Ticks

PAIR = 2  # A row usually holds one name or two.


class Division(NamedTuple):
    """Equal rows, each of which is divided into equal places."""

    places: tuple[int, ...]  # how many each row has
    filled: tuple[tuple[int, int], ...]  # the row and the place of each onset

    @property
    def excess(self) -> int:
        """How many places its rows have beyond a pair."""
        return sum(max(count - PAIR, 0) for count in self.places)


def _in_rows(offsets: Sequence[Ticks], rows: int) -> Division:
    found = [divmod(Fraction(offset * rows, JEONGGAN), 1) for offset in offsets]
    places = tuple(math.lcm(*(within.denominator for at, within in found if at == row)) for row in range(rows))
    return Division(places, tuple((row, int(within * places[row])) for row, within in found))


def divide(offsets: Sequence[Ticks]) -> Division:
    """Return the plainest division, of three rows at most, that has a place at each of those times in a jeonggan."""
    if not any(offsets):
        return _in_rows(offsets, 1)
    return min(_in_rows(offsets, 2), _in_rows(offsets, 3), key=lambda each: (each.excess, sum(each.places)))
