"""What a generator is told, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import msgspec
from msgspec.structs import replace

from livecomp.generators.ruts import RecentGaks
from livecomp.music.form import InPhrase
from livecomp.music.gak import Gak
from livecomp.music.overlap import Column, Matrix
from livecomp.music.switches import Switches
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

MEMORY = 64  # how many past notes and columns a generator may count on
NOTES_FORESEEN = 3  # how many notes a generator guesses, if each has to be picked for the purpose


class Situation(msgspec.Struct, frozen=True, kw_only=True, gc=False):
    """Everything that the choice of one note may depend on. Columns have the switches applied."""

    seed: int
    index: int  # this note's number in the performance, from 0
    temperature: float
    gak: Gak  # the gak in which the note begins
    place: Ticks  # where the note begins, in a whole gak of that meter
    history: Sequence[int]  # the nodes before, latest last
    behind: Sequence[Column]  # their columns
    ahead: Sequence[Column]  # this note's column, then those known to follow
    tally: Mapping[tuple[int, Ticks], int]  # notes so far in this pass, by node and place in the jeonggan
    switches: Switches
    strict: Switches  # those of the switches that act on the nodes too, and not only on the columns
    gaks: RecentGaks | None  # the nodes before, by gak; None in an edition that does not avoid ruts
    column: int  # this note's index in `page`
    page: Sequence[Column]  # the whole matrix, before the switches
    matrix: Matrix | None  # the matrix that `page` comes from; None on a stream or with a live player
    to_end: int | None  # notes after this one in the pass, if the pass has an end
    ends_on_the_final: bool  # whether that end is the final, held for two beats or more
    turns: range  # the notes, counted from this one as 0, with which a loop ends
    returns: float  # the setting for how much of the music comes back
    answer: int | None = None  # the node of the network that a user's rule has chosen for this note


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
    plans_whole_passes = False  # whether it wants all those columns even on the performance's last note
    keeps_meter = False  # whether each pass begins at the same place in the gak as the source
    holds_last_note = False  # whether the last note of a pass is held until the gak line
    has_editions = False  # whether it plays by `music.editions`, and leaves a strict hold or a solo to `Circling`
    hears_nodes = False  # whether it reads the nodes in an integer matrix, or only which cells are on
    plays_as_written = False  # whether its notes are the source's own, so that every gak line is the score's too
    asks_a_rule = False  # whether it needs `Situation.answer`, which comes only when the note is due

    @abstractmethod
    def pick(self, situation: Situation) -> Pick:
        """Return the next note. It may be asked again for the same note, or not at all."""

    def foresee(self, situation: Callable[[], Situation], picked: Pick) -> Iterator[Pick]:
        """Yield a guess at the few notes after `picked`, supposing that no command comes. The guess binds nobody.

        Calling `situation` gives the picked note's situation, with enough columns for the guess.
        """
        now = situation()
        is_quick = self.lookahead <= NOTES_FORESEEN + 1
        guessed = NOTES_FORESEEN if is_quick else NOTES_FORESEEN - 1  # Far-sighted generators are slow.
        for _ in range(len(now.ahead) if self.plays_as_written else guessed):
            if len(now.ahead) < 2 or now.to_end == 0:
                return
            now = situation_after(now, picked)
            picked = self.pick(now)
            yield picked

    def started(self, saved: object = None) -> Self:
        """Return a generator for one line to play with. It has no memory, or else the memory that `save` returned.

        Raises ValueError if `saved` does not fit.
        """
        return self

    def save(self) -> object:
        """Return the generator's memory, for a take to store."""
        return None

    def note_begins(self, following: Callable[[], Situation], ends_pass: bool) -> None:
        """Record that the note last picked has begun. Calling `following` gives the next note's situation."""
        return

    def note_passes(self, ends_pass: bool) -> None:
        """Record that a note has begun which another generator picked in this one's place."""
        return

    @property
    def is_thinking(self) -> bool:
        """Whether it has work that `think` can do before the next note is picked."""
        return False

    def think(self) -> None:
        """Do a fraction of a millisecond of the work for the next note. Doing it early changes no note."""
        return


def situation_after(situation: Situation, picked: Pick) -> Situation:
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
        gaks=situation.gaks and situation.gaks.then(picked.node, situation.place + picked.length >= situation.gak.span),
        column=(situation.column + 1) % len(situation.page),
        to_end=situation.to_end and situation.to_end - 1,
    )


def intersection(preset: Preset, column: Column) -> tuple[int, ...]:
    """Return the nodes that lie on all the column's cycles, or else on the most. An empty column has none."""
    if not column:
        return ()
    shared = [(cycles & column).bit_count() for cycles in preset.memberships]
    most = max(shared)
    return tuple(node for node, count in enumerate(shared) if count == most)
