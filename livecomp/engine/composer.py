"""Choosing the notes: the feed's columns through a generator, with the memory that generators need."""

from collections import deque

from livecomp.engine.feed import Feed
from livecomp.engine.library import Library
from livecomp.engine.settings import Settings
from livecomp.generators.base import MEMORY, Situation
from livecomp.music.overlap import Column
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

# A node, its length, and the column that it was chosen for.
Choice = tuple[int, Ticks, Column]


class Composer:
    """All that belongs to one preset. A change of preset makes a new composer."""

    def __init__(self, preset: Preset, library: Library, settings: Settings) -> None:
        self.preset, self._settings = preset, settings
        self.generator = library.generator(preset, settings.generator)
        self.feed = Feed(preset, library, settings)
        self.history: deque[int] = deque(maxlen=MEMORY)
        self.behind: deque[Column] = deque(maxlen=MEMORY)
        self.tally: dict[tuple[int, Ticks], int] = {}

    def choose(self, index: int, place: Ticks, last: bool) -> Choice:
        """Changes nothing, so it may be asked early and asked again. `last` ends a finite performance."""
        feed, settings, generator = self.feed, self._settings, self.generator
        ahead = feed.ahead(1 if last else generator.lookahead)
        node, length = generator.pick(
            Situation(
                settings.seed,
                index,
                settings.temperature,
                place,
                self.history,
                self.behind,
                ahead,
                self.tally,
                feed.muted,
                feed.held,
                feed.column,
                feed.page(),
                None if feed.source == "stream" else feed.matrix,
                feed.to_end,
            )
        )
        if length < self.preset.lengths[node] or node < 0:
            raise ValueError(f"it chose node {node} with a length that is not its own")
        if generator.keeps_meter and feed.to_end == 0:
            length += -(place + length) % (self.preset.meter * JEONGGAN)
        return node, length, ahead[0]

    def commit(self, choice: Choice, place: Ticks) -> bool:
        """Move on past this note. True if it ended a pass."""
        node, _, column = choice
        self.history.append(node)
        self.behind.append(column)
        state = (node, place % JEONGGAN)
        self.tally[state] = self.tally.get(state, 0) + 1
        self.feed.step()
        if self.feed.since_pass:
            return False
        self.tally.clear()
        return True
