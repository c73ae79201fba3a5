"""A melody seen gak by gak: its rhythms, and how much of it comes back."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import msgspec

from livecomp.music.gak import Gak
from livecomp.music.time import Ticks

T = TypeVar("T")
PHRASE_GAK = 2  # the length of a phrase


class Rhythm(NamedTuple):
    """The notes that begin in one gak: the place of the first, and each one's length."""

    start: Ticks
    lengths: tuple[Ticks, ...]


class InPhrase(msgspec.Struct, frozen=True, gc=False):
    """Where a note stands in its phrase. Under a generator that makes no phrases, every two gak count as one."""

    into: Ticks  # how far the note is from the gak line before the phrase's start
    length: Ticks  # how far it is from that line to the one at which the phrase ends
    name: str = ""  # such as A′
    number: int = 0  # counts the phrases of the pass

    def ends_with(self, length: Ticks) -> bool:
        """Return whether the note is the phrase's last, given its length."""
        return self.into + length >= self.length


def by_gak(notes: Iterable[tuple[Gak, Ticks, T]]) -> list[tuple[tuple[Ticks, T], ...]]:
    """Group notes by gak. Each note is its gak, its onset and anything else; in a group it is its place and that.

    A gak in which no note begins is left out.
    """
    found: dict[int, list[tuple[Ticks, T]]] = {}
    for gak, onset, about in notes:
        found.setdefault(gak.first, []).append((gak.in_meter(onset), about))
    return [tuple(its_notes) for its_notes in found.values()]


def rhythms(notes: Iterable[tuple[Gak, Ticks, Ticks]]) -> list[Rhythm]:
    """Return the rhythm of each gak. Each note is its gak, its onset and its length."""
    return [Rhythm(its_notes[0][0], tuple(length for _, length in its_notes)) for its_notes in by_gak(notes)]


def returning(gaks: Sequence[Hashable]) -> int:
    """How many gak lie in two consecutive ones that sound twice or more."""
    pairs = list(pairwise(gaks))
    counts = Counter(pairs)
    return len({first + offset for first, pair in enumerate(pairs) if counts[pair] > 1 for offset in (0, 1)})


def share_returning(notes: Iterable[tuple[Gak, Ticks, Hashable]]) -> float:
    """Return the share of gak that `returning` counts. Each note is its gak, its onset and its node."""
    gaks = by_gak(notes)
    return returning(gaks) / max(len(gaks), 1)
