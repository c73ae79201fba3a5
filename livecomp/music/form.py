"""A melody seen gak by gak: its rhythms, and how much of it comes back."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeVar

import msgspec

from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN, Ticks

T = TypeVar("T")
PHRASE_GAK = 2  # the length of a phrase
LEAST_HOLD = 2 * JEONGGAN  # A piece's final, its last note, is held at least this long when it makes an ending.

# A performance ends with a cadence, and then the final. Any other note has "".
Closing = Literal["", "cadence", "final"]


class Rhythm(NamedTuple):
    """The rhythm of one gak: where in the gak its first note begins, and the length of each note that begins in it."""

    start: Ticks
    lengths: tuple[Ticks, ...]


class InPhrase(msgspec.Struct, frozen=True, gc=False):
    """Where a note stands in its phrase. Under a generator that makes no phrases, every two gak count as one."""

    into: Ticks  # how far the note is from the gak line before the phrase's start
    length: Ticks  # from that gak line to the one at which the phrase ends
    name: str = ""  # the phrase's name, such as A′
    number: int = 0  # the phrase's number in its pass, from 0

    def ends_with(self, length: Ticks) -> bool:
        """Return whether the note is the phrase's last, given its length."""
        return self.into + length >= self.length


def by_gak(notes: Iterable[tuple[Gak, Ticks, T]]) -> list[tuple[tuple[Ticks, T], ...]]:
    """Group notes by the gak in which they begin, leaving out any gak in which none does.

    A note is given as (gak, onset, value), and comes back as (place in the gak, value).
    """
    found: dict[int, list[tuple[Ticks, T]]] = {}
    for gak, onset, about in notes:
        found.setdefault(gak.first, []).append((gak.in_meter(onset), about))
    return [tuple(its_notes) for its_notes in found.values()]


def rhythms(notes: Iterable[tuple[Gak, Ticks, Ticks]]) -> list[Rhythm]:
    """Return the rhythm of each gak in which a note begins. A note is given as (gak, onset, length)."""
    return [Rhythm(its_notes[0][0], tuple(length for _, length in its_notes)) for its_notes in by_gak(notes)]


def returning(gaks: Sequence[Hashable]) -> int:
    """Return how many of the gak belong to a pair of consecutive gak that occurs twice or more."""
    pairs = list(pairwise(gaks))
    counts = Counter(pairs)
    return len({first + offset for first, pair in enumerate(pairs) if counts[pair] > 1 for offset in (0, 1)})


def share_returning(notes: Iterable[tuple[Gak, Ticks, Hashable]]) -> float:
    """Return the share of gak that `returning` counts. A note is given as (gak, onset, node)."""
    gaks = by_gak(notes)
    return returning(gaks) / max(len(gaks), 1)
