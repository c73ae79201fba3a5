"""Notes whose onsets have been placed, and what may be said of their lengths. Times are in jeonggan."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from livecomp.notation.midi.grids import HAND_GRIDS, Floats, simplest


class FileClock(NamedTuple):
    """A MIDI file's own beat and tempo, which a player may or may not have heard."""

    jeonggan_ticks: float
    tempo: float
    jeonggan_quarters: Fraction = Fraction(1)
    # This is how many of the time signature's beats make a jeonggan. It is 1 unless the user says otherwise.
    jeonggan_beats: Fraction = Fraction(1)
    is_live: bool = False  # whether the notes are known to have been recorded, so that no tick is exact

    @property
    def second_ticks(self) -> float:
        return self.tempo / 60 * self.jeonggan_ticks


class Length(NamedTuple):
    """A note's written length, with an alternative if it was held short.

    Such a note may be a short one before a rest, of length `plain`, or a staccato one of length `if_staccato`.
    """

    plain: Fraction
    if_staccato: Fraction | None = None
    seems_staccato: bool = False


@dataclass(frozen=True)
class Timing:
    """When each note of a melody was played, and where it is written."""

    places: list[Fraction]  # where each note is written. A note that is left out shares the next one's.
    onsets: Floats  # when each note was struck
    ends: Floats  # when each was let go
    tempo: float
    tick: float
    step: Fraction  # the step of the grid that nearly all the places are on
    unit: Fraction = Fraction(1)  # how many jeonggan a time of 1 stands for, here and in all that is made from this
    is_exact: bool = False  # whether a program placed the notes
    is_given: bool = False  # whether the user chose the grid
    is_free: bool = False  # whether the beat had to be found, as the clock was not kept to
    is_loose: bool = False  # whether that beat was played with rubato
    # `measure` converts times from the file's jeonggan to this timing's.
    measure: Callable[[Floats], Floats] = lambda times: times

    @property
    def second(self) -> float:
        """How long one second is, in this timing's units."""
        return self.tempo / 60

    @cached_property
    def held(self) -> Floats:
        return self.ends - self.onsets

    @cached_property
    def spans(self) -> list[Fraction]:
        """The written time from each note to the next. The last note has none."""
        return [after - before for before, after in pairwise(self.places)]

    def divided(self, parts: int) -> "Timing":
        """Return this timing counted in units of 1/`parts` jeonggan. Call it only before the notes are placed."""
        return replace(
            self,
            onsets=parts * self.onsets,
            ends=parts * self.ends,
            tempo=parts * self.tempo,
            tick=parts * self.tick,
            unit=Fraction(1, parts),
            measure=lambda times: parts * times,
        )

    def earlier_by(self, shift: float) -> "Timing":
        """Return this timing with every note moved. One at time 0 could not be early, and so it stays."""
        return replace(
            self,
            onsets=np.maximum(self.onsets - shift, 0) * (self.onsets > 0),
            ends=self.ends - shift,
            measure=lambda times: self.measure(times) - shift,
        )

    def length_to(self, end: float, index: int, slack: float) -> Fraction:
        """Return the written length of the note at `index`, which is let go at about `end`.

        The end goes to the coarsest grid within `slack` of it, and no further than the next note.
        """
        place = self.places[index]
        divisions = self.step.denominator
        finest = divisions if index == len(self.spans) else max(2 * divisions, 4)  # A rest may be finer than any note.
        grids = [] if self.is_given else [grid for grid in HAND_GRIDS if finest % grid == 0]
        near = (simplest(end, min(slack, 0.35 / grid), [grid]) for grid in grids)
        on_step = max(round(end / self.step), math.floor(place / self.step) + 1) * self.step
        length = next((time for time in near if time is not None and time > place), on_step) - place
        return min(length, self.spans[index]) if index < len(self.spans) else length
