"""How a tune lies against the court scores: its key, its register, and the classes by which a network is told of it."""

from bisect import bisect_left
from collections import Counter
from itertools import accumulate

import numpy as np

from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

# A slot is a moment during a note of the line at which an accompanist might strike. These are its places in a beat.
SLOTS = tuple(JEONGGAN * twelfths // 12 for twelfths in (0, 2, 3, 4, 6, 8, 9, 10))
LONGEST = 8 * JEONGGAN  # Further into a note than this there are no slots, and the accompanists hold their notes.
METERS = (6, 8, 10, 12, 16, 18, 20)
_LENGTHS = tuple(JEONGGAN * twelfths // 12 for twelfths in (2, 3, 4, 6, 8, 10, 12, 16, 18, 20, 24, 32, 36, 48, 72))
SPANS = len(_LENGTHS) + 2  # classes of length, with a value for "not known"
BEATS = 2 + sum(METERS)  # the values of `beat_number`
_FIRST_BEAT = dict(zip(METERS, accumulate(METERS, initial=2), strict=False))
# These describe the dataset's haegeum parts: the percentage on each pitch class from C, and their middle pitch.
_COURT_TONES = np.array([9, 1, 0, 24, 0, 18, 0, 1, 24, 0, 23, 0])
_COURT_MIDDLE = 66


def span(length: Ticks) -> int:
    """Return the class of a length, counted from 1, as 0 stands for "not known"."""
    return bisect_left(_LENGTHS, length) + 1


def meter_number(meter: int) -> int:
    """Return the number of the meter among the court's meters, counted from 1, or 0 for any other meter."""
    return METERS.index(meter) + 1 if meter in METERS else 0


def beat_number(meter: int, beat: int) -> int:
    """Return a number for each beat of each court meter. In any other meter, only the first beat is told apart."""
    return _FIRST_BEAT[meter] + beat if meter in _FIRST_BEAT else min(beat, 1)


def slot_number(within: Ticks, is_onset: bool) -> int:
    """Return a number for a place in the beat, and for whether the line's note begins there."""
    return 2 * min(bisect_left(SLOTS, within), len(SLOTS) - 1) + is_onset


def slot_offsets(place: Ticks, length: Ticks, slots: list[Ticks]) -> list[Ticks]:
    """Return the times of a note's slots, counted from its onset at `place`. The onset itself is always a slot."""
    end = min(length, LONGEST)
    later = (beat + slot for beat in range(-(place % JEONGGAN), end, JEONGGAN) for slot in slots)
    return [0, *(offset for offset in later if 0 < offset < end)]


class Tune:
    """The key and the octave to which a preset is moved, so that it is most like the court scores' haegeum parts."""

    def __init__(self, preset: Preset) -> None:
        counts = Counter[int]()
        for node in preset.nodes:
            counts.update({} if node.pitch is None else {node.pitch: node.count})
        pitches = sorted(counts.elements()) or [_COURT_MIDDLE]
        self.tones = np.bincount(np.array(pitches) % 12, minlength=12)  # how many notes it has of each pitch class
        self.middle = pitches[len(pitches) // 2]
        # The network's key is `key` semitones above the tune's. A tune is moved only if that fits clearly better.
        fits = {key: np.roll(self.tones, key) @ np.sqrt(_COURT_TONES) * (1 if key else 1.25) for key in range(-5, 7)}
        self.key = max(fits, key=fits.__getitem__)
        away = _COURT_MIDDLE - self.middle - self.key
        # The line is moved by `octaves` semitones more, to bring it into the haegeum's register.
        self.octaves = 12 * round(away / 12) if abs(away) > 8 else 0

    def in_court_key(self, pitch: int) -> int:
        return pitch + self.key + self.octaves
