"""What a generator is told, and what it answers."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import msgspec

from livecomp.music.overlap import Column, Matrix
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset

MEMORY = 64  # how many past notes and columns a generator may count on


class Situation(msgspec.Struct, frozen=True, kw_only=True, gc=False):
    """Everything that the choice of one note may depend on. Columns have the switches applied."""

    seed: int
    index: int  # of this note in the performance
    temperature: float
    place: Ticks  # where in its gak the note begins
    history: Sequence[int]  # the nodes before, latest last
    behind: Sequence[Column]  # their columns
    ahead: Sequence[Column]  # this note's column, then those known to follow
    tally: Mapping[tuple[int, Ticks], int]  # notes so far in this pass, by node and place in the jeonggan
    muted: Column
    held: Column
    column: int  # this note's place in `page`
    page: Sequence[Column]  # the whole matrix, before the switches
    matrix: Matrix | None  # the one that `page` comes from; None on a stream
    to_end: int | None  # notes after this one in the pass, if the pass has an end
    turns: range  # the notes, counted from this one as 0, with which a loop ends
    returns: float


class Generator(Protocol):
    """`pick` is a function of the situation alone: asking again, or not at all, changes nothing."""

    lookahead: int  # how many columns it wants in `ahead`
    keeps_meter: bool  # whether each pass begins where in the gak the source does
    holds_last_note: bool  # of a pass, until the gak line
    hears_nodes: bool  # whether it reads the nodes in an integer matrix, or only which cells are on

    def pick(self, situation: Situation) -> tuple[int, Ticks]:
        """The node, and how long it sounds."""


def intersection(preset: Preset, column: Column) -> tuple[int, ...]:
    """The nodes on every surviving cycle; if there are none, those on the most. Empty for an empty column."""
    if not column:
        return ()
    shared = [(cycles & column).bit_count() for cycles in preset.memberships]
    most = max(shared)
    return tuple(node for node, count in enumerate(shared) if count == most)
