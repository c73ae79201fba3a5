"""Onsets that a program placed: each is on a fraction of the jeonggan, to within a tick. Times are in jeonggan."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import TypeVar

import numpy as np

from livecomp.notation.midi.grids import Floats, misses, simplest, snapped

T = TypeVar("T")

_GRIDS = (*range(1, 25), 27, 28, 30, 32, 36, 40, 42, 45, 48, 54, 60, 72, 84, 90, 108, 120, 144, 180)
_USUAL_GRIDS = (1, 2, 3, 4, 5, 6, 8)
_PLAIN_GRIDS = (*_USUAL_GRIDS, 7, 9, 12)  # A length on any other grid may be a plain one that was cut short.
_MOST_CUT = 1 / 23  # the most that a converter cuts off a note, in jeonggan; and never over an eighth of the note
_MOST_SHIFT = 0.2  # the most that a whole track is taken to be late or early
_ON_THE_BEAT = 0.1  # A track that is in its place has more than this share of its notes on a beat.
_LEAST_SHIFTED = 4  # Fewer notes may all be off the beat on purpose.


def _slack(divisions: int, tick: float) -> float:
    """Return how far from a grid a time may be and still count as on it. A negative result rules the grid out.

    A coarse resolution puts every tick near some fine grid, so a fine grid must be hit dead on, or not at all.
    """
    if divisions <= max(_PLAIN_GRIDS):
        return 1.01 * tick
    if divisions * tick > (0.26 if divisions <= 24 else 0.13):
        return -1.0
    return 0.51 * tick if divisions * tick <= 0.05 else 1e-9


def _exactly(time: float, tick: float) -> Fraction | None:
    return next((found for d in _GRIDS if (found := simplest(time, _slack(d, tick), [d])) is not None), None)


def _for_each(times: Floats, convert: Callable[[float, float], T], tick: float) -> list[T]:
    """Return `convert(time, tick)` for each time. A program repeats a few times, so each is converted only once."""
    rounded = [round(time, 12) for time in times.tolist()]
    converted = {time: convert(time, tick) for time in set(rounded)}
    return [converted[time] for time in rounded]


def lateness(onsets: Floats, tick: float) -> float:
    """Return how far a quantised track has been shifted off the beat, or 0 if it has not."""

    def grids(shift: float) -> Floats:
        """Return the coarsest usual grid that each onset is on once the shift is undone, or else the finest of all."""
        fits = [misses(onsets - shift, divisions) < 0.99 * tick for divisions in _USUAL_GRIDS]
        return np.select(fits, _USUAL_GRIDS, max(_GRIDS)).astype(float)

    if len(onsets) < _LEAST_SHIFTED or np.mean((grids(0) == 1) & (onsets > 0)) > _ON_THE_BEAT:
        return 0.0
    parts, counts = np.unique(np.round(onsets % 1, 9), return_counts=True)
    shifts = (parts[counts.argmax()] - np.arange(13) / 12).tolist()
    best = min((s for s in shifts if abs(s) <= _MOST_SHIFT), key=lambda s: (np.log(grids(s)).sum().round(6), abs(s)))
    moved = grids(best)
    return float(best) if np.mean(moved == 1) > _ON_THE_BEAT and np.mean(moved <= 4) >= 0.6 else 0.0


def exact_onsets(onsets: Floats, tick: float, remark: Callable[[str], None]) -> list[Fraction | None] | None:
    """Return the exact place of each onset, or None if the notes were played by hand.

    One place is None if that onset alone is on no grid, as after a grace note.
    """
    places: list[Fraction | None]
    divisions = next((d for d in _GRIDS if misses(onsets, d).max() <= _slack(d, tick)), None)
    if divisions and divisions in _PLAIN_GRIDS:
        return [*snapped(onsets, Fraction(1, divisions))]
    # Even timing at another tempo than the file's is on some fine grid too, but its lengths are not plain ones.
    if not (_has_plain_lengths(np.diff(onsets), tick) if len(onsets) > 4 else divisions):
        return None
    if divisions:
        places = [*snapped(onsets, Fraction(1, divisions))]
    else:
        beats, within = np.divmod(onsets, 1)
        found = _for_each(within, _exactly, tick)
        places = [None if part is None else int(beat) + part for beat, part in zip(beats, found, strict=True)]
    # Some converters write a few notes short, and so move all that follow off the beat.
    mended = [*_by_lengths(onsets, tick)]
    is_moved = mended[-1] != places[-1] and sum(a != b for a, b in zip(mended, places, strict=True)) > 1
    if is_moved and _intricacy(mended) < 0.7 * _intricacy(places):
        remark("Its notes are off the beat, though their lengths are plain or nearly so. Went by the lengths.")
        return mended
    return places


def _has_plain_lengths(lengths: Floats, tick: float) -> bool:
    on_a_grid = np.zeros(len(lengths), bool)
    for divisions in _PLAIN_GRIDS:
        whole_ticks = abs(1 / tick / divisions - round(1 / tick / divisions)) < 1e-6
        on_a_grid |= misses(lengths, divisions) < (0.01 if whole_ticks else 1) * tick
    return bool(on_a_grid.mean() >= 0.6)


def _by_lengths(onsets: Floats, tick: float) -> list[Fraction | None]:
    first = simplest(onsets[0], _MOST_CUT, (*_USUAL_GRIDS, 12)) or Fraction(0)
    return [*accumulate(_for_each(np.diff(onsets), _plain, tick), initial=first)]


def _plain(length: float, tick: float) -> Fraction:
    exact = _exactly(length, tick)
    if exact and exact.denominator in _PLAIN_GRIDS:
        return exact
    half_cut = min(_MOST_CUT, length / 8) / 2
    return simplest(length + half_cut, half_cut + tick, _USUAL_GRIDS) or exact or Fraction(round(length * 24), 24)


def _intricacy(places: list[Fraction | None]) -> float:
    """Return a measure of how fine the places' grids are. It is low if most are on coarse ones."""
    return sum(math.log(max(_GRIDS) if place is None else place.denominator) for place in places)
