"""A performance as the entries of a MIDI track, for finished files and for takes alike."""

from collections.abc import Iterable, Iterator

from livecomp.control.parameters import Settings
from livecomp.engine.events import Changed, Event, Meter, Midi, new_value
from livecomp.music import midi
from livecomp.music.midi_bytes import Item, Tempo, TimeSignature
from livecomp.music.time import GRAIN, Ticks

_LONGEST_DELTA = 2**28 - 1


class Track:
    """Gives each item with the file's ticks since the one before. Ticks are rounded from positions, never summed."""

    def __init__(self, start: Ticks = 0) -> None:
        self._zero = start - GRAIN // 2  # so that dividing rounds to the nearest tick
        self._tick = 0

    def entries(self, events: Iterable[Event]) -> Iterator[tuple[int, Item]]:
        item: Item
        for event in events:
            if type(event) is Midi and not midi.is_system(event.data):
                item = event.data
            elif type(event) is Changed and (tempo := new_value(event, Settings.tempo)):
                item = Tempo(round(60e6 / tempo))
            elif type(event) is Meter:
                item = TimeSignature(event.meter)
            else:
                continue
            delta = self.delta_to(event.at)
            self._tick += delta
            yield delta, item

    def delta_to(self, position: Ticks) -> int:
        delta = (position - self._zero) // GRAIN - self._tick
        return delta if 0 <= delta <= _LONGEST_DELTA else min(max(delta, 0), _LONGEST_DELTA)
