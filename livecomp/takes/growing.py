"""Files that are whole after every write, so that a crash costs only what was not yet written."""

import contextlib
import os
import struct
from collections.abc import Iterable
from pathlib import Path

from livecomp.engine.events import Event, Midi
from livecomp.errors import printable
from livecomp.export.midi_track import Item, Tempo, TimeSignature, Track
from livecomp.music import midi
from livecomp.music.time import FILE_RESOLUTION, Ticks

_TRACK_NAME, _END_OF_TRACK, _TEMPO, _TIME_SIGNATURE = 0x03, 0x2F, 0x51, 0x58
_HEAD = struct.Struct(">4sIHHH4sI")  # the file's header, and the header of its one track


class GrowingFile:
    """A new file: a body that only grows, and after it a tail that each write replaces. Raises OSError."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._body_size, self._tail = 0, b""

    def extend(self, more: bytes, tail: bytes) -> int:
        """The new size. If the disk is full, the file is put back as it was, within the space that it had."""
        try:
            self.overwrite(self._body_size, more + tail)
            self._body_size, self._tail = self._body_size + len(more), tail
        except OSError:
            with contextlib.suppress(OSError):
                self.overwrite(self._body_size, self._tail)
            raise
        finally:
            self._file.truncate(self._body_size + len(self._tail))
        return self._body_size + len(tail)

    def overwrite(self, offset: int, data: bytes) -> None:
        self._file.seek(offset)
        while data:
            data = data[self._file.write(data) :]

    def close(self) -> None:
        with contextlib.suppress(OSError):
            os.fsync(self._file.fileno())
        self._file.close()


class GrowingMidiFile:
    """A MIDI file of one track, whose tail ends the notes that are down.

    mido can only write a file whole, which would take longer with every minute of a take. So this codes its own.
    """

    def __init__(self, path: Path, title: str, start: Ticks) -> None:
        self._file = GrowingFile(path)
        self._track, self._sounding = Track(start), midi.Sounding()
        self._opening = _head(0) + _quantity(0) + _meta(_TRACK_NAME, printable(title).encode())

    def write(self, events: Iterable[Event], until: Ticks) -> None:
        # A take can begin in the middle of a note, whose note-off then has nothing to end.
        paired = (event for event in events if type(event) is not Midi or self._sounding.note(event.data))
        body = b"".join(_quantity(delta) + _coded(item) for delta, item in self._track.entries(paired))
        endings = [*self._sounding.endings(), _meta(_END_OF_TRACK, b"")]
        tail = _quantity(self._track.delta_to(until)) + _quantity(0).join(endings)
        size = self._file.extend(self._opening + body, tail)
        self._opening = b""
        self._file.overwrite(0, _head(size - _HEAD.size))

    def close(self) -> None:
        self._file.close()


def _head(track_size: int) -> bytes:
    header_size, file_type, tracks = 6, 0, 1
    return _HEAD.pack(b"MThd", header_size, file_type, tracks, FILE_RESOLUTION, b"MTrk", track_size)


def _coded(item: Item) -> bytes:
    match item:
        case Tempo(microseconds):
            return _meta(_TEMPO, microseconds.to_bytes(3))
        case TimeSignature(quarters):  # over 2 squared; a click each quarter note, which has eight 32nds
            return _meta(_TIME_SIGNATURE, bytes((quarters, 2, midi.PULSES, 8)))
    return item


def _meta(kind: int, data: bytes) -> bytes:
    return bytes((0xFF, kind)) + _quantity(len(data)) + data


def _quantity(value: int) -> bytes:
    """A number in groups of seven bits, the highest first. Every group but the last has its top bit set."""
    groups = [value & 127]
    while value := value >> 7:
        groups.append(value & 127 | 128)
    return bytes(reversed(groups))
