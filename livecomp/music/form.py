"""A melody seen gak by gak: its rhythms, and how much of it comes back."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from livecomp.music.time import Ticks

T = TypeVar("T")


class Rhythm(NamedTuple):
    """The notes that begin in one gak: the place of the first, and each one's length."""

    start: Ticks
    lengths: tuple[Ticks, ...]


def by_gak(notes: Iterable[tuple[Ticks, T]], gak: Ticks) -> list[tuple[tuple[Ticks, T], ...]]:
    """From each note's onset and something about it, to the same for each gak, with places in it for onsets.

    A gak in which no note begins is left out.
    """
    found: dict[int, list[tuple[Ticks, T]]] = {}
    for onset, about in notes:
        number, place = divmod(onset, gak)
        found.setdefault(number, []).append((place, about))
    return [tuple(its_notes) for its_notes in found.values()]


def rhythms(times: Iterable[tuple[Ticks, Ticks]], gak: Ticks) -> list[Rhythm]:
    """Of each gak. `times` are each note's onset and length."""
    return [Rhythm(notes[0][0], tuple(length for _, length in notes)) for notes in by_gak(times, gak)]


def returning(gaks: Sequence[Hashable]) -> int:
    """How many gak lie in two consecutive ones that sound twice or more."""
    pairs = list(pairwise(gaks))
    counts = Counter(pairs)
    return len({first + offset for first, pair in enumerate(pairs) if counts[pair] > 1 for offset in (0, 1)})


def share_returning(notes: Iterable[tuple[Ticks, Hashable]], gak: Ticks) -> float:
    """`notes` are each one's onset and node."""
    gaks = by_gak(notes, gak)
    return returning(gaks) / max(len(gaks), 1)
