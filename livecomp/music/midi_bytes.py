"""A MIDI file's own bytes, for the files that are written while the music plays. mido cannot let one grow."""

import struct
from typing import NamedTuple

from livecomp.errors import printable
from livecomp.music import midi
from livecomp.music.time import FILE_RESOLUTION

HEARD_TRACK = "heard"  # the name of the one that holds a live player's notes
_TRACK_NAME, _END_OF_TRACK, _TEMPO, _TIME_SIGNATURE = 0x03, 0x2F, 0x51, 0x58


class Tempo(NamedTuple):
    microseconds: int  # to a jeonggan, which is a quarter note


class TimeSignature(NamedTuple):
    quarters: int


Item = bytes | Tempo | TimeSignature


def file_header(tracks: int) -> bytes:
    header_size, file_type = 6, int(tracks > 1)
    return struct.pack(">4sIHHH", b"MThd", header_size, file_type, tracks, FILE_RESOLUTION)


def track_header(size: int) -> bytes:
    return struct.pack(">4sI", b"MTrk", size)


def track_name(name: str) -> bytes:
    return _quantity(0) + _meta(_TRACK_NAME, printable(name).encode())


def track_ending(delta: int, endings: list[bytes]) -> bytes:
    """So many ticks on, those messages and the track's end."""
    return _quantity(delta) + _quantity(0).join([*endings, _meta(_END_OF_TRACK, b"")])


def entry(delta: int, item: Item) -> bytes:
    match item:
        case Tempo(microseconds):
            item = _meta(_TEMPO, microseconds.to_bytes(3))
        case TimeSignature(quarters):  # over 2 squared; a click each quarter note, which has eight 32nds
            item = _meta(_TIME_SIGNATURE, bytes((quarters, 2, midi.PULSES, 8)))
    return _quantity(delta) + item


def _meta(kind: int, data: bytes) -> bytes:
    return bytes((0xFF, kind)) + _quantity(len(data)) + data


def _quantity(value: int) -> bytes:
    """A number in groups of seven bits, the highest first. Every group but the last has its top bit set."""
    groups = [value & 127]
    while value := value >> 7:
        groups.append(value & 127 | 128)
    return bytes(reversed(groups))
