"""Moving a piece into another key and mode. Only the pitches that sound are moved, so nodes and cycles stay."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from livecomp.music.pitch import sambun_cents

# Each mode's tones, in semitones above its tonic.
MODES = {
    "pyeongjo": (0, 2, 5, 7, 9),
    "gyemyeonjo": (0, 3, 5, 7, 10),
    "major-pentatonic": (0, 2, 4, 7, 9),
    "minor-pentatonic": (0, 3, 5, 7, 10),
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "harmonic-minor": (0, 2, 3, 5, 7, 8, 11),
    "ionian": (0, 2, 4, 5, 7, 9, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "aeolian": (0, 2, 3, 5, 7, 8, 10),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
}

# The degree, from 1, of each interval above the tonic. The tritone lies between the fourth and the fifth.
_DEGREES = (1, 2, 2, 3, 3, 4, 4.5, 5, 6, 6, 7, 7, 8)
_ACCIDENTAL = 0.02  # A pitch class with less than this share of the notes is no degree of the piece's scale.


class Key(NamedTuple):
    """By how many semitones each written pitch class is moved, from C up. The default moves none."""

    moves: tuple[int, ...] = (0,) * 12

    def sounding(self, written: int) -> int:
        return written + self.moves[written % 12]

    def written(self, sounding: int, scale: frozenset[int]) -> int:
        """Return the written pitch that sounds nearest to `sounding`. One whose class is in `scale` wins a tie."""
        near = sounding - self.moves[sounding % 12]
        candidates = sorted(range(near - 6, near + 7), key=lambda pitch: abs(pitch - near))
        return min(candidates, key=lambda pitch: (abs(self.sounding(pitch) - sounding), pitch % 12 not in scale))

    def sambun_cents(self, written: int, hwang: int) -> float:
        """Return how many cents above equal temperament a written pitch sounds, when tuned by fifths from hwang."""
        return sambun_cents(self.sounding(written), self.sounding(hwang))


def fitted_key(counts: Mapping[int, int], final: int, tonic: int | None, mode: str | None) -> Key:
    """Return the key that puts a piece's `final` on `tonic`, and its scale into `mode`. With None, either stays.

    `counts` says how many notes the piece has of each pitch class. The whole piece moves by a tritone at most.
    """
    shift = 0 if tonic is None else (tonic - final + 6) % 12 - 6
    by_interval = {(pitch_class - final) % 12: count for pitch_class, count in counts.items()}
    targets = _into_mode(by_interval, MODES[mode]) if mode else list(range(12))
    intervals = ((pitch_class - final) % 12 for pitch_class in range(12))
    return Key(tuple(shift + targets[interval] - interval for interval in intervals))


def _distance(interval: int, tone: int) -> float:
    """Return the cost of moving an interval onto a tone. Of two equal moves, the one that keeps its degree is less."""
    return abs(tone - interval) + abs(_DEGREES[tone] - _DEGREES[interval]) / 2


def _into_mode(counts: Mapping[int, int], mode: tuple[int, ...]) -> list[int]:
    """Return the mode's tone for each of the twelve intervals above the tonic. 12 is the tonic's octave.

    The scale's degrees get a tone each, in order, so that the melody keeps its shape. If the mode has too few tones,
    the rarest degrees share one with a neighbour, as accidentals do.
    """
    least = _ACCIDENTAL * sum(counts.values())
    common = [interval for interval, count in counts.items() if interval and count >= least]
    scale = sorted(sorted(common, key=lambda interval: (-counts[interval], interval))[: len(mode) - 1])
    tones = min(combinations(mode[1:], len(scale)), key=lambda each: sum(map(_distance, scale, each)))
    fixed = {0: 0, **dict(zip(scale, tones, strict=True)), 12: 12}
    targets = []
    for interval in range(12):
        below = max(tone for degree, tone in fixed.items() if degree <= interval)
        above = min(tone for degree, tone in fixed.items() if degree >= interval)
        between = [tone for tone in (*mode, 12) if below <= tone <= above]
        targets.append(min((_distance(interval, tone), tone) for tone in between)[1])
    return targets
