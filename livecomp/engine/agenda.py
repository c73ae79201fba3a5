"""Events that have been decided, and wait for their time."""

import heapq
import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction
from operator import itemgetter
from typing import Annotated, Self

import msgspec

from livecomp.engine.events import Event, Midi, Stroke
from livecomp.engine.saved import Count
from livecomp.music.time import NEVER, Ticks, to_jeonggan, to_ticks

# One count serves every agenda, so that events of one position keep their order even between two of them.
_order = itertools.count()

Entry = tuple[Ticks, int, Event]
event_of: Callable[[Entry], Event] = itemgetter(2)

_Message = Annotated[str, msgspec.Meta(pattern="^[89be][0-9a-f]([0-7][0-9a-f]){2}$")]
# How long after the moment of saving; and a MIDI message in hexadecimal, or a stroke's name and velocity.
SavedAgenda = list[tuple[Fraction, _Message | tuple[str, Count]]]


class Agenda:
    """Gives events back in order of position, and then in the order in which they were added."""

    def __init__(self) -> None:
        self._heap: list[Entry] = []
        self.due = NEVER  # the position of the first

    def add(self, event: Midi | Stroke) -> None:
        heapq.heappush(self._heap, (event.at, next(_order), event))
        self.due = self._heap[0][0]

    def take_due(self, at: Ticks) -> list[Entry]:
        heap, entries = self._heap, []
        while self.due <= at:
            entries.append(heapq.heappop(heap))
            self.due = heap[0][0] if heap else NEVER
        return entries

    def begin(self, events: Iterable[Midi | Stroke], at: Ticks) -> list[Event]:
        """Add the events, and give back at once those that are due at `at`."""
        for event in events:
            self.add(event)
        return list(map(event_of, self.take_due(at)))

    def clear(self) -> None:
        self._heap.clear()
        self.due = NEVER

    def save(self, start: Ticks) -> SavedAgenda:
        saved: SavedAgenda = []
        for at, _, event in sorted(self._heap):
            if isinstance(event, Midi):
                saved.append((to_jeonggan(at - start), event.data.hex()))
            elif isinstance(event, Stroke):
                saved.append((to_jeonggan(at - start), (event.name, event.velocity)))
        return saved

    @classmethod
    def load(cls, saved: SavedAgenda, start: Ticks) -> Self:
        agenda = cls()
        for after, what in saved:
            at = start + to_ticks(after)
            agenda.add(Midi(at, bytes.fromhex(what)) if isinstance(what, str) else Stroke(at, *what))
        return agenda
