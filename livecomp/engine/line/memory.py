"""What the line remembers of its notes, for the generators to ask about."""

from collections import deque
from fractions import Fraction
from typing import Annotated, Self

import msgspec

from livecomp.engine.line.chosen import Chosen
from livecomp.generators.base import MEMORY
from livecomp.generators.ruts import RecentGaks
from livecomp.music.overlap import Column
from livecomp.music.saved import Count, Saved, SavedColumn, load_column, load_node, save_column
from livecomp.music.time import JEONGGAN, Ticks, to_jeonggan, to_ticks
from livecomp.preset.model import Preset


class SavedMemory(Saved, frozen=True, kw_only=True):
    history: list[Count]
    behind: list[SavedColumn]
    tally: list[tuple[Count, Fraction, Count]]
    finished_gaks: tuple[Annotated[tuple[Count, ...], msgspec.Meta(min_length=1)], ...] = ()
    begun_gak: tuple[Count, ...] = ()


class Memory:
    """The latest notes of one preset. The fields mean the same as those of `Situation`."""

    def __init__(self) -> None:
        self.history: deque[int] = deque(maxlen=MEMORY)
        self.behind: deque[Column] = deque(maxlen=MEMORY)
        self.tally: dict[tuple[int, Ticks], int] = {}
        self.gaks = RecentGaks()

    def add(self, choice: Chosen, place: Ticks, ends_gak: bool) -> None:
        """Remember a note that begins at `place`."""
        self.history.append(choice.node)
        self.behind.append(choice.cycles)
        state = (choice.node, place % JEONGGAN)
        self.tally[state] = self.tally.get(state, 0) + 1
        self.gaks = self.gaks.then(choice.node, ends_gak)

    def begin_a_new_tally(self) -> None:
        self.tally.clear()

    def save(self) -> SavedMemory:
        return SavedMemory(
            history=list(self.history),
            behind=[save_column(column) for column in self.behind],
            tally=[(node, to_jeonggan(place), count) for (node, place), count in self.tally.items()],
            finished_gaks=self.gaks.finished,
            begun_gak=self.gaks.begun,
        )

    @classmethod
    def load(cls, saved: SavedMemory, preset: Preset) -> Self:
        def nodes(numbers: tuple[int, ...] | list[int]) -> tuple[int, ...]:
            return tuple(load_node(node, len(preset.nodes)) for node in numbers)

        self = cls()
        self.history.extend(nodes(saved.history))
        self.behind.extend(load_column(digits, len(preset.cycles)) for digits in saved.behind)
        self.tally = {(node, to_ticks(place)): count for node, place, count in saved.tally}
        self.gaks = RecentGaks(tuple(map(nodes, saved.finished_gaks)), nodes(saved.begun_gak))
        return self
