"""Notes that an instrument sends, and that its player did not mean. The same rules serve files and live playing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

GLITCH_SECONDS = 0.04  # the longest that a wind controller sounds a wrong pitch between two fingerings
GHOST_SECONDS = 0.08  # the longest that a pitch tracker takes an overtone for a note
SLURRED_SECONDS = 0.012  # A note that begins within this time of another's end is slurred to it.
_MOST_GLITCHES = 2  # More brief notes in a row are a glissando.
_OVERTONES = (12, 19, 24)  # semitones above a note
_FAINT = 0.6  # A ghost has at most this share of its note's velocity.
_NEIGHBOURS = 6  # A ghost's note is sought among so many on each side of it, as a guitar has six strings.


class Touch(NamedTuple):
    """A note as it came. Its times are in seconds, and its end is infinite while it sounds."""

    onset: float
    end: float
    pitch: int
    velocity: int


def is_faint_overtone(note: Touch, of: Touch) -> bool:
    """Return whether `note` is a faint overtone of a note that sounds with it or straight after it."""
    sounds_with_it = of.onset <= note.end + SLURRED_SECONDS and note.onset < of.end - SLURRED_SECONDS
    return sounds_with_it and note.pitch - of.pitch in _OVERTONES and note.velocity <= _FAINT * of.velocity


def strays(notes: Sequence[Touch]) -> dict[int, int | None]:
    """Return the index of each stray among notes that are in order of onset.

    A fingering glitch maps to the note that it delayed, which was meant to begin in its place. A ghost maps to None.
    """
    found: dict[int, int | None] = {}
    for index, note in enumerate(notes):
        if note.end - note.onset <= GHOST_SECONDS:
            near = notes[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1]
            if any(is_faint_overtone(note, other) for other in near):
                found[index] = None
    real = [index for index in range(len(notes)) if index not in found]
    for first, meant in _glitches([notes[index] for index in real]):
        found |= dict.fromkeys(real[first:meant], real[meant])
    return found


def _glitches(notes: Sequence[Touch]) -> Iterator[tuple[int, int]]:
    """Yield the index of the first note of each glitch, and that of the note after it.

    A glitch is a brief note or two, slurred from a longer note into the next.
    """

    def is_passed_through(index: int) -> bool:
        note = notes[index]
        is_slurred = index + 1 < len(notes) and abs(notes[index + 1].onset - note.end) <= SLURRED_SECONDS
        return is_slurred and 0 < note.end - note.onset <= GLITCH_SECONDS

    for first in range(1, len(notes)):
        before = notes[first - 1]
        onset = notes[first].onset
        if onset - before.onset > 2 * GLITCH_SECONDS and abs(onset - before.end) <= SLURRED_SECONDS:
            meant = first
            while meant <= first + _MOST_GLITCHES and is_passed_through(meant):
                meant += 1
            if first < meant <= first + _MOST_GLITCHES:
                yield first, meant
