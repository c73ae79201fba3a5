"""What a generator is told, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import msgspec
from msgspec.structs import replace

from livecomp.music.form import InPhrase
from livecomp.music.gak import Gak
from livecomp.music.overlap import Column, Matrix
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

MEMORY = 64  # how many past notes and columns a generator may count on
NOTES_FORESEEN = 3


class Situation(msgspec.Struct, frozen=True, kw_only=True, gc=False):
    """Everything that the choice of one note may depend on. Columns have the switches applied."""

    seed: int
    index: int  # of this note in the performance
    temperature: float
    gak: Gak  # the one that the note begins in
    place: Ticks  # where the note begins, in a whole gak of that meter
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


class Pick(NamedTuple):
    """A generator's answer for one note."""

    node: int
    length: Ticks  # how long it sounds, which is no less than the node's own length
    draws: int  # the index of its random draws, such as its ornaments. A note that comes back has its earlier index.
    phrase: InPhrase | None = None  # None if the generator makes no phrases


class Generator(ABC):
    """The one contract between the line and whatever chooses its notes.

    A generator that remembers nothing needs only `pick`, as a function of the situation alone. One that keeps a plan
    overrides the rest too. For either, picking commits nothing: a note is settled only by `note_begins`.
    """

    lookahead = 1  # how many columns it wants in `Situation.ahead`
    plans_whole_passes = False  # whether it wants them even on the performance's last note
    keeps_meter = False  # whether each pass begins where in the gak the source does
    holds_last_note = False  # whether the last note of a pass is held until the gak line
    hears_nodes = False  # whether it reads the nodes in an integer matrix, or only which cells are on
    plays_as_written = False  # whether its notes are the source's own, so that every gak line is the score's too

    @abstractmethod
    def pick(self, situation: Situation) -> Pick:
        """Return the next note. It may be asked again for the same note, or not at all."""

    def foresee(self, situation: Callable[[], Situation], picked: Pick) -> Iterator[Pick]:
        """Yield a guess at the few notes after `picked`, if no command comes. The guess binds nobody.

        `situation` gives that of the picked note, with enough columns for the guess.
        """
        now = situation()
        is_quick = self.lookahead <= NOTES_FORESEEN + 1
        for _ in range(NOTES_FORESEEN if is_quick else NOTES_FORESEEN - 1):  # One that looks far ahead takes long.
            if len(now.ahead) < 2 or now.to_end == 0:
                return
            now = _after(now, picked)
            picked = self.pick(now)
            yield picked

    def started(self, saved: object = None) -> Self:
        """Return the generator for one line to play with: with no memory, or with what `save` gave.

        Raises ValueError if that does not fit.
        """
        return self

    def save(self) -> object:
        """Return what it remembers, for a take."""
        return None

    def note_begins(self, following: Callable[[], Situation], ends_pass: bool) -> None:
        """Take note that the note last picked has begun. `following` gives the situation of the one after it."""
        return

    @property
    def is_thinking(self) -> bool:
        """Whether it has work that `think` can do before the next note is picked."""
        return False

    def think(self) -> None:
        """Do a fraction of a millisecond of that work. It changes no note."""
        return


def _after(situation: Situation, picked: Pick) -> Situation:
    """Return the situation of the note that follows `picked`."""
    state = (picked.node, situation.place % JEONGGAN)
    return replace(
        situation,
        index=situation.index + 1,
        place=situation.gak.wrapped(situation.place + picked.length),
        history=(*situation.history, picked.node),
        behind=(*situation.behind, situation.ahead[0]),
        ahead=situation.ahead[1:],
        tally={**situation.tally, state: situation.tally.get(state, 0) + 1},
        column=(situation.column + 1) % len(situation.page),
        to_end=situation.to_end and situation.to_end - 1,
    )


def intersection(preset: Preset, column: Column) -> tuple[int, ...]:
    """The nodes on every surviving cycle; if there are none, those on the most. Empty for an empty column."""
    if not column:
        return ()
    shared = [(cycles & column).bit_count() for cycles in preset.memberships]
    most = max(shared)
    return tuple(node for node, count in enumerate(shared) if count == most)
