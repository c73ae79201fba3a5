"""A machine's playing, recorded through a cable: exact, but for a millisecond or two. Times are in jeonggan.

Read as a program's own file, that jitter would be written out as odd tuplets and tiny rests. Read as a hand's playing,
its finest rhythms would be smoothed away.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from livecomp.notation.midi.grids import HAND_GRIDS, Floats, common_step, misses, snapped, stay_apart
from livecomp.notation.midi.timing import Timing

_JITTER_SECONDS = 0.004  # the most that a note may be off its place
_DELAY_SECONDS = 0.025  # the most that the whole recording may be late or early, or a stray note off its place
_STRAY_SHARE = 0.02  # the share of the notes that may miss the grid
_PLAIN_DIVISIONS = (*HAND_GRIDS, 16)  # Several steps of any other grid make an odd length.
_GRIDS = (*HAND_GRIDS, 9, 16, 18, 24, 36, 48)
_BY_CHANCE = math.log(1e-5)  # A fit is believed if times at random would have a smaller chance of it.
_SAME_PACE = 0.03


def _coarsest_grid(times: Floats, second: float, strays: int = 0) -> Fraction | None:
    """Return the step of the coarsest grid that all the times are on, or None if there is none.

    Up to `strays` of the times need only be near a point of their own.
    """
    for divisions in _GRIDS:
        slack = min(_JITTER_SECONDS * second, 0.25 / divisions)
        missed = misses(times, divisions)
        off = missed > slack
        if off.sum() > strays or (~off).sum() * math.log(2 * slack * divisions) >= _BY_CHANCE:
            continue
        is_near = missed.max() <= min(_DELAY_SECONDS * second, 0.35 / divisions)
        if not off.any() or (is_near and stay_apart(times, divisions)):
            return Fraction(1, divisions)
    return None


def _grid_of(times: Floats, second: float) -> Fraction | None:
    """Return the step of the grid that the times were meant to be on, or None if there is none.

    A note that was delayed on its way may well fall on a fine grid. The odd lengths around it give it away, and a
    coarser grid that allows strays is then sought.
    """
    if step := _coarsest_grid(times, second):
        lengths = (after - before for before, after in pairwise(snapped(times, step)))
        if all(length.numerator == 1 or length.denominator in _PLAIN_DIVISIONS for length in lengths):
            return step
    return _coarsest_grid(times, second, strays=math.ceil(_STRAY_SHARE * len(times)))


def without_jitter(timing: Timing) -> Timing | None:
    """Return the timing with its notes placed on their grid, or None if they are not as steady as a machine's.

    The result is marked as exact if the notes' ends are on a grid too.
    """
    off_the_beat = timing.onsets - np.round(timing.onsets)
    near = off_the_beat[np.abs(off_the_beat) <= _DELAY_SECONDS * timing.second]
    delay = float(np.median(near)) if len(near) else 0.0
    if not (step := _grid_of(timing.onsets - delay, timing.second)):
        return None
    places = snapped(timing.onsets - delay, step)
    if places[0] < 0 or len(set(places)) < len(places):
        return None
    if not (end_step := _grid_of(timing.ends - delay, timing.second)):
        return replace(timing, places=places)
    onsets = np.array(places, float)
    ends = np.array(snapped(timing.ends - delay, end_step), float)
    return replace(timing, places=places, onsets=onsets, ends=ends, is_exact=True)


def at_its_own_tempo(followed: Timing, onsets: Floats, ends: Floats) -> Timing | None:
    """Return what `without_jitter` does, for notes whose beat had to be found.

    `followed` is their timing by that beat, and `onsets` and `ends` are by the file's own tempo. Following a beat
    allows for breaths, which a machine does not take. So only the beat's usual pace is used.
    """
    played = np.diff(onsets)
    written = np.diff(followed.onsets)
    paces = written / np.maximum(played, 1e-9)
    usual = np.abs(paces - np.median(paces)) <= _SAME_PACE * np.median(paces)
    if usual.mean() < 0.5:
        return None
    pace = written[usual].sum() / played[usual].sum()

    def measure(times: Floats) -> Floats:
        return np.asarray(followed.onsets[0] + (times - onsets[0]) * pace)

    steady = without_jitter(replace(followed, onsets=measure(onsets), ends=measure(ends), measure=measure))
    return steady and replace(steady, step=common_step(steady.places))
