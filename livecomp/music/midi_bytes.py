"""The bytes of a MIDI file. Renders, takes and captures are all written with these, as mido cannot let a file grow."""

import struct
from collections.abc import Iterable, Sequence
from copy import copy

from livecomp.errors import printable
from livecomp.music import midi
from livecomp.music.time import FILE_RESOLUTION

HEARD_TRACK = "heard"  # the name of the track that holds a live player's notes
END_OF_TRACK = b"\xff\x2f\x00"
_META = 0xFF
_TRACK_NAME = 0x03
_MARKER = 0x06
_TEMPO = 0x51
_TIME_SIGNATURE = 0x58
_PRIVATE = 0x7F
_LONGEST_DELTA = 2**28 - 1


def tempo(jeonggan_a_minute: float) -> bytes:
    """Return the event that sets the tempo. A jeonggan is a quarter note."""
    return _meta(_TEMPO, round(60e6 / jeonggan_a_minute).to_bytes(3))


def time_signature(quarters: int) -> bytes:
    """Return the event for bars of so many quarter notes, with a click on each."""
    power_of_the_lower_figure = 2
    thirty_seconds_in_a_quarter = 8
    figures = min(quarters, 255), power_of_the_lower_figure, midi.PULSES, thirty_seconds_in_a_quarter
    return _meta(_TIME_SIGNATURE, bytes(figures))


def marker(text: str) -> bytes:
    return _meta(_MARKER, printable(text).encode())


def padding(size: int) -> bytes:
    """Return the first five bytes of a filler that is `size` bytes long in all, and that every reader skips.

    The filler is a private meta event, followed by the delta time of the next event. The filler's last byte is that
    delta time, and has to be 0.
    """
    return bytes((_META, _PRIVATE)) + _quantity(size - 6).rjust(3, b"\x80")


class TrackBytes:
    """Encodes one track's events. An event whose tick has already passed is put at the tick of the event before."""

    def __init__(self, name: str, running_status: bool = False) -> None:
        """With `running_status`, a message leaves out a first byte that it shares with the one before."""
        self.body = bytearray(_quantity(0) + _meta(_TRACK_NAME, printable(name).encode()))
        self._first_event = len(self.body)  # where the events begin in the body
        self.tick = 0
        self._running_status = running_status
        self._status = _META

    def extend(self, events: Iterable[tuple[int, bytes]]) -> None:
        body = self.body
        for tick, event in events:
            delta = tick - self.tick
            if 0 <= delta < 128:
                body.append(delta)
            else:
                delta = min(max(delta, 0), _LONGEST_DELTA)
                body += _quantity(delta)
            self.tick += delta
            body += event[1:] if self._running_status and event[0] == self._status != _META else event
            self._status = event[0]

    def begin_with(self, event: bytes) -> None:
        """Put an event at tick 0, before all others."""
        self.body[self._first_event : self._first_event] = _quantity(0) + event

    def tail(self, events: Iterable[tuple[int, bytes]], end_tick: int) -> bytes:
        """Return the bytes that would end the track, without adding them to it.

        They are those of `events`, and then the delta time of an end-of-track event at `end_tick`.
        """
        rest = copy(self)._emptied()
        rest.extend((*events, (end_tick, END_OF_TRACK)))
        return bytes(rest.body).removesuffix(END_OF_TRACK)

    def _emptied(self) -> "TrackBytes":
        self.body = bytearray()
        return self


def file_header(tracks: int) -> bytes:
    header_size = 6
    file_type = int(tracks > 1)
    return struct.pack(">4sIHHH", b"MThd", header_size, file_type, tracks, FILE_RESOLUTION)


def track_header(size: int) -> bytes:
    return struct.pack(">4sI", b"MTrk", size)


def whole_file(tracks: Sequence[bytes | bytearray]) -> bytes:
    """Return a MIDI file of these tracks. Each is given without its end-of-track event, which is added here."""
    chunks = (track_header(len(track) + len(END_OF_TRACK)) + track + END_OF_TRACK for track in tracks)
    return file_header(len(tracks)) + b"".join(chunks)


def _meta(kind: int, data: bytes) -> bytes:
    return bytes((_META, kind)) + _quantity(len(data)) + data


def _quantity(value: int) -> bytes:
    """Return a number in groups of seven bits, the highest first. Every group but the last has its top bit set."""
    groups = [value & 127]
    while value := value >> 7:
        groups.append(value & 127 | 128)
    return bytes(reversed(groups))
