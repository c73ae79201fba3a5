"""MIDI messages waiting for their time, and the notes that are down."""

import heapq

from livecomp.engine.events import Event, Midi
from livecomp.music import midi
from livecomp.music.time import Ticks


class Keyboard:
    """Every note-on that leaves here is followed by exactly one note-off."""

    def __init__(self) -> None:
        self.waiting: list[tuple[Ticks, int, Event]] = []  # a heap
        self._count = 0
        self.sounding = midi.Sounding()

    def schedule(self, event: Event) -> None:
        """Events of one position keep the order in which they were scheduled."""
        self._count += 1
        heapq.heappush(self.waiting, (event.at, self._count, event))

    def play_due(self, at: Ticks, out: list[Event], silent: bool = False) -> None:
        waiting = self.waiting
        while waiting and waiting[0][0] <= at:
            event = heapq.heappop(waiting)[2]
            if type(event) is not Midi:
                if not silent:
                    out.append(event)
            elif not silent or event.data[0] & 0xF0 == midi.NOTE_OFF:
                self.play(event, out)

    def play(self, event: Midi, out: list[Event]) -> None:
        data = event.data
        if self.sounding.note(data):
            out.append(event)
        elif data[0] & 0xF0 == midi.NOTE_ON:  # Struck again while down, as when melody and drum share a key.
            out += (Midi(event.at, midi.note_off(data[0] & 15, data[1])), event)

    def release(self, at: Ticks, out: list[Event]) -> None:
        """End every note now, centre the bends, and forget what was to come."""
        self.waiting.clear()
        out += (Midi(at, data) for data in self.sounding.release())
