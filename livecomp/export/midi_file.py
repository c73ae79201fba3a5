"""A performance as a MIDI file of one track. It is built as events come, so that a take can grow on disk."""

import struct
from collections.abc import Iterable

from livecomp.engine.events import Changed, Event, Meter, Midi
from livecomp.errors import printable
from livecomp.music import midi
from livecomp.music.time import FILE_RESOLUTION, GRAIN, Ticks
from livecomp.notation.smf import END_OF_TRACK, meta, quantity
from livecomp.preset.model import Preset

HEAD_SIZE = 22
_LONGEST_DELTA = 2**28 - 1


def head(track_size: int) -> bytes:
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, FILE_RESOLUTION, b"MTrk", track_size)


class Track:
    def __init__(self, name: str, zero: Ticks = 0) -> None:
        self.body = bytearray(b"\0" + meta(0x03, printable(name).encode()))
        self._zero = zero - GRAIN // 2  # so that dividing rounds to the nearest tick
        self._tick = 0
        self._sounding = midi.Sounding()

    def add(self, events: Iterable[Event]) -> None:
        body = self.body
        for event in events:
            if type(event) is Midi:
                data = event.data
                if data[0] >= 0xF0 or not self._sounding.note(data):
                    continue
            elif type(event) is Changed and event.name == "tempo":
                data = meta(0x51, round(60e6 / float(event.args[0])).to_bytes(3))
            elif type(event) is Meter:
                data = meta(0x58, bytes((event.meter, 2, midi.PULSES, 8)))
            else:
                continue
            delta = max((event.at - self._zero) // GRAIN - self._tick, 0)
            self._tick += delta
            body += quantity(min(delta, _LONGEST_DELTA)) + data

    def tail(self, at: Ticks) -> bytes:
        """What would close the track at `at`: the ends of the notes that are down, and its own end."""
        delta = min(max((at - self._zero) // GRAIN - self._tick, 0), _LONGEST_DELTA)
        return quantity(delta) + b"\0".join([*self._sounding.endings(), END_OF_TRACK[1:]])


def write_midi(events: Iterable[Event], preset: Preset) -> bytes:
    track = Track(preset.title or preset.name)
    track.add(events)
    body = track.body + track.tail(0)
    return head(len(body)) + body
