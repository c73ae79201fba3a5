"""Events that have been decided, and wait for their time."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from operator import itemgetter
from typing import Annotated, Self

import msgspec

from livecomp.engine.events import Event, Midi, PartNote, Stroke, Tone
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.saved import Count, Saved, load_length
from livecomp.music.time import NEVER, Ticks, to_jeonggan, to_ticks

Planned = Midi | Stroke | PartNote | Tone
Entry = tuple[Ticks, int, Planned]
event_of: Callable[[Entry], Event] = itemgetter(2)

_Message = Annotated[str, msgspec.Meta(pattern="^[89be][0-9a-f]([0-7][0-9a-f]){2}$")]
_Accompanist = Annotated[str, msgspec.Meta(pattern=f"^({'|'.join(INSTRUMENTS)})$")]
_Byte = Annotated[int, msgspec.Meta(ge=0, le=127)]


class _SavedNote(Saved, frozen=True, tag="note"):
    fields: tuple[_Accompanist, _Byte, Fraction, Fraction, _Byte, int, Count]
    breath: bool = False


class _SavedTone(Saved, frozen=True, tag="tone"):
    fields: tuple[str, float, _Byte, Fraction]


# An event is saved as a MIDI message in hexadecimal, a stroke's name and velocity, a note or a tone. In an agenda it
# comes after its time, which is in jeonggan after the gak line from which the saved state counts.
_SavedEvent = _Message | tuple[str, Count] | _SavedNote | _SavedTone
SavedAgenda = list[tuple[Fraction, _SavedEvent]]


def _save(event: Planned) -> _SavedEvent:
    match event:
        case Midi():
            return event.data.hex()
        case Stroke():
            return event.name, event.velocity
        case PartNote(_, player, pitch, length, gate, velocity, index, number, breath):
            return _SavedNote((player, pitch, to_jeonggan(length), to_jeonggan(gate), velocity, index, number), breath)
    return _SavedTone((event.player, event.pitch, event.velocity, to_jeonggan(event.length)))


def _load(saved: _SavedEvent, at: Ticks) -> Planned:
    match saved:
        case str():
            return Midi(at, bytes.fromhex(saved))
        case _SavedNote(fields, breath):
            player, pitch, length, gate, velocity, index, number = fields
            return PartNote(at, player, pitch, load_length(length), load_length(gate), velocity, index, number, breath)
        case _SavedTone(tone):
            return Tone(at, *tone[:3], to_ticks(tone[3]))
    return Stroke(at, *saved)


class Agenda:
    """Gives events back in order of position, and then in the order in which they were added."""

    def __init__(self, order: Iterator[int]) -> None:
        """Make an empty agenda.

        `order` is a counter that all of a band's agendas share, so that events at one position keep their order across
        agendas.
        """
        self._order = order
        self._heap: list[Entry] = []
        self.due = NEVER  # the position of the earliest event

    def add(self, event: Planned) -> None:
        heapq.heappush(self._heap, (event.at, next(self._order), event))
        self.due = self._heap[0][0]

    def take_due(self, at: Ticks) -> list[Entry]:
        heap = self._heap
        entries = []
        while self.due <= at:
            entries.append(heapq.heappop(heap))
            self.due = heap[0][0] if heap else NEVER
        return entries

    def begin(self, events: Iterable[Planned], at: Ticks) -> list[Event]:
        """Add the events, and give back at once those that are due at `at`."""
        for event in events:
            self.add(event)
        return list(map(event_of, self.take_due(at)))

    def clear(self) -> None:
        self._heap.clear()
        self.due = NEVER

    def save(self, start: Ticks) -> SavedAgenda:
        return [(to_jeonggan(at - start), _save(event)) for at, _, event in sorted(self._heap)]

    @classmethod
    def load(cls, saved: SavedAgenda, start: Ticks, order: Iterator[int]) -> Self:
        agenda = cls(order)
        for after, what in saved:
            agenda.add(_load(what, start + to_ticks(after)))
        return agenda
