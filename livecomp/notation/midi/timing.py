"""Notes whose onsets have been placed, and what may be said of their lengths. Times are in jeonggan."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from livecomp.notation.midi.grids import HAND_GRIDS, Floats, simplest


class FileClock(NamedTuple):
    """The file's own, which a player may or may not have heard."""

    jeonggan_ticks: float
    tempo: float
    jeonggan_quarters: Fraction = Fraction(1)
    jeonggan_beats: Fraction = Fraction(1)  # of the time signature's; more or less only if the user says so
    is_live: bool = False  # whether the notes are known to have been recorded, so that no tick is exact


class Length(NamedTuple):
    """A note that is held short may be a short note and a rest, or a longer one played staccato."""

    plain: Fraction
    if_staccato: Fraction | None = None
    seems_staccato: bool = False


@dataclass(frozen=True)
class Timing:
    places: list[Fraction]  # where each note is written. A note that is left out shares the next one's.
    onsets: Floats  # and where it was played, and let go
    ends: Floats
    tempo: float
    tick: float
    step: Fraction  # of the grid that nearly all are on
    unit: Fraction = Fraction(1)  # the jeonggan that a time of 1 stands for, here and in all that is made from it
    is_exact: bool = False  # whether a program placed them
    is_given: bool = False  # whether the user chose the grid
    is_free: bool = False  # whether the beat had to be found, as the clock was not kept to
    measure: Callable[[Floats], Floats] = lambda times: times  # from the file's jeonggan to these

    @property
    def second(self) -> float:
        return self.tempo / 60

    @cached_property
    def held(self) -> Floats:
        return self.ends - self.onsets

    @cached_property
    def spans(self) -> list[Fraction]:
        """From each note but the last to the next."""
        return [after - before for before, after in pairwise(self.places)]

    def divided(self, parts: int) -> "Timing":
        """The same, counted in so many parts of a jeonggan. It is for before the notes are placed."""
        return replace(
            self,
            onsets=parts * self.onsets,
            ends=parts * self.ends,
            tempo=parts * self.tempo,
            tick=parts * self.tick,
            unit=Fraction(1, parts),
            measure=lambda times: parts * times,
        )

    def length_to(self, end: float, index: int, slack: float) -> Fraction:
        """Of a note that is let go roughly there: to the coarsest grid within `slack`, and no further than the next."""
        place = self.places[index]
        divisions = self.step.denominator
        finest = divisions if index == len(self.spans) else max(2 * divisions, 4)  # A rest may be finer than any note.
        grids = [] if self.is_given else [grid for grid in HAND_GRIDS if finest % grid == 0]
        near = (simplest(end, min(slack, 0.35 / grid), [grid]) for grid in grids)
        on_step = max(round(end / self.step), math.floor(place / self.step) + 1) * self.step
        length = next((time for time in near if time is not None and time > place), on_step) - place
        return min(length, self.spans[index]) if index < len(self.spans) else length
