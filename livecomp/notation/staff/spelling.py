"""Spelling pitches and lengths. Pitches are counted along the line of fifths, where C is 0, G is 1 and F is -1."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

LETTERS = "FCGDAEB"
_SIGNS = {-1: "flat", 0: "natural", 1: "sharp"}
_TYPES = (
    "long",
    "breve",
    "whole",
    "half",
    "quarter",
    "eighth",
    "16th",
    "32nd",
    "64th",
    "128th",
    "256th",
    "512th",
    "1024th",
)
# MusicXML's names for the written values, longest first.
TYPE_QUARTERS = {name: Fraction(16, 2**power) for power, name in enumerate(_TYPES)}


def natural_semitones(letter: str) -> int:
    """Return how many semitones above C the letter's natural note lies."""
    return 7 * (LETTERS.index(letter) - 1) % 12


def alteration_in_key(letter: str, sharps: int) -> int:
    """Return the semitones by which a key signature alters the letter. Flats count as negative sharps."""
    return (sharps + 6 - LETTERS.index(letter)) // 7


def best_key(pitches: Iterable[int], before: int = 0) -> int:
    """Return the signature, in sharps, that holds the most pitches: of several, `before` or that with fewest signs."""
    counts = Counter(pitch % 12 for pitch in pitches)
    return max(
        (before, *sorted(range(-5, 6), key=abs)),
        key=lambda key: sum(counts[7 * f % 12] for f in range(key - 1, key + 6)),
    )


class Speller:
    """Spells the pitches of one bar. Each bar needs its own, since an accidental lasts until the bar line."""

    def __init__(self, key: int) -> None:
        self._key = key
        self._altered: dict[tuple[str, int], int] = {}

    def spell(self, pitch: int) -> tuple[str, int, int]:
        """Return the letter, the alteration and the octave of the pitch's name that is nearest to the key."""
        lowest = max(self._key - 3, -8)
        fifths = lowest + (7 * pitch - lowest) % 12
        if fifths > 12:
            fifths -= 12
        alter, letter = divmod(fifths + 1, 7)
        return LETTERS[letter], alter, (pitch - alter) // 12 - 1

    def accidental(self, pitch: int) -> str | None:
        """Return the accidental that the pitch needs at this point in the bar, if any, and remember it."""
        letter, alter, octave = self.spell(pitch)
        before = self._altered.get((letter, octave), alteration_in_key(letter, self._key))
        self._altered[letter, octave] = alter
        return None if alter == before else _SIGNS[alter]
