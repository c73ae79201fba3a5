"""Reading Standard MIDI Files, at the level of bytes.

mido and symusic both refuse files that players accept (a data byte over 127, a RIFF wrapper, a wrong track
length), and mido loses the delta time of an unknown meta event. So this reader is our own.
"""

import struct
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from livecomp.errors import LivecompError
from livecomp.music.limits import MAX_NOTES
from livecomp.music.midi_bytes import END_OF_TRACK
from livecomp.notation.meter import TimeSignature
from livecomp.storage.files import nfc

MAX_FILE_NOTES = 4 * MAX_NOTES  # over all parts
_DATA_ENTRY = 6
_PEDAL = 64
_PARAMETER_LOW = 100
_PARAMETER_HIGH = 101
_MPE_PARAMETER = {_PARAMETER_HIGH: 0, _PARAMETER_LOW: 6}

# A key or a pedal moves: the tick, and how hard it goes down, which is 0 if it comes up.
Move = tuple[int, int]


@dataclass
class TrackChannel:
    """What one track sends on one channel."""

    keys: dict[int, list[Move]] = field(default_factory=lambda: defaultdict(list))  # by pitch
    pedal: list[Move] = field(default_factory=list)  # down and up by turns
    program: int | None = None
    mpe_members: int = 0  # how many neighbouring channels it declares to be one MPE instrument with it
    parameter: dict[int, int] = field(default_factory=dict)  # the registered parameter that data entry would set


@dataclass
class Track:
    name: str = ""
    channels: dict[int, TrackChannel] = field(default_factory=lambda: defaultdict(TrackChannel))
    end: int = 0


@dataclass
class Song:
    ticks_per_quarter: int
    tracks: list[Track] = field(default_factory=list)
    tempos: list[tuple[int, int]] = field(default_factory=list)  # tick, microseconds a quarter note
    signatures: list[tuple[int, TimeSignature]] = field(default_factory=list)
    has_key_signature: bool = False
    notes: int = 0
    moves: int = 0  # how many times a key or a pedal has moved


def parse(data: bytes, warn: Callable[[str], None]) -> Song:
    at = data.find(b"MThd", 0, 1024)  # A RIFF or MacBinary wrapper may come first.
    if at < 0 or len(data) < at + 14:
        raise LivecompError("it is not a MIDI file: it has no MThd header.")
    length, _, _, division = struct.unpack_from(">IHHH", data, at + 4)
    if division & 0x8000:
        raise LivecompError("it is timed in SMPTE frames, and so has no beats. Export it with PPQ timing.")
    if not division:
        raise LivecompError("its header gives 0 ticks to a quarter note.")
    song = Song(division)
    at += 8 + (length if length < 64 else 6)
    while at + 8 <= len(data):
        length = int.from_bytes(data[at + 4 : at + 8])
        if data[at : at + 4] != b"MTrk":  # An unknown chunk, or stray bytes.
            chunk = data[at : at + 4].isalpha() and at + 8 + length <= len(data)
            at = data.find(b"MTrk", at + 8 + length if chunk else at + 1)
            if at < 0:
                break
            continue
        if len(song.tracks) > 0xFFFF:
            raise LivecompError("it has more tracks than a MIDI file can hold.")
        end = at + 8 + length
        if end > len(data) or (end < len(data) and not data[end : end + 4].isalpha()):
            if data[end - 3 : end] != END_OF_TRACK:
                warn(f"Track {len(song.tracks) + 1} states a wrong length; read it to its end.")
            following = data.find(b"MTrk", at + 8)
            end = following if following >= 0 else len(data)
        _read_track(data[at + 8 : end], song, warn)
        at = end
    return song


def _read_quantity(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for end in range(at, at + 4):
        value = value << 7 | data[end] & 127
        if data[end] < 128:
            return value, end + 1
    raise IndexError


def _read_meta(kind: int, body: bytes, tick: int, track: Track, song: Song) -> None:
    if kind == 0x03 and not track.name:
        for encoding in ("utf-8", "cp949", "latin-1"):
            try:
                track.name = nfc(body[:1000].decode(encoding)).strip("\0 \t\n")
                break
            except UnicodeDecodeError:
                continue
    elif kind == 0x51 and int.from_bytes(body[:3]) and len(song.tempos) < MAX_NOTES:
        song.tempos.append((tick, int.from_bytes(body[:3])))
    elif kind == 0x58 and len(body) >= 2 and body[0] and body[1] <= 6 and len(song.signatures) < MAX_NOTES:
        song.signatures.append((tick, TimeSignature(body[0], 2 ** body[1])))
    elif kind == 0x59:
        song.has_key_signature = True


def _read_message(kind: int, first: int, second: int, tick: int, channel: TrackChannel, song: Song) -> None:
    if kind in (0x8, 0x9):
        is_down = kind == 0x9 and second > 0
        channel.keys[first].append((tick, second * is_down))
        song.notes += is_down
        song.moves += 1
    elif kind == 0xC:
        channel.program = first
    elif kind == 0xB and first == _PEDAL and (second >= 64) != len(channel.pedal) % 2:
        channel.pedal.append((tick, second >= 64))
        song.moves += 1
    elif kind == 0xB and first in _MPE_PARAMETER:
        channel.parameter[first] = second
    elif kind == 0xB and first == _DATA_ENTRY and channel.parameter == _MPE_PARAMETER:
        channel.mpe_members = min(second, 15)
        channel.parameter = {}
    if song.notes > MAX_FILE_NOTES or song.moves > 3 * MAX_FILE_NOTES:
        raise LivecompError(f"it has more than {MAX_FILE_NOTES:,} notes in all, the limit.")


def _read_track(data: bytes, song: Song, warn: Callable[[str], None]) -> None:
    track = Track()
    song.tracks.append(track)
    at = 0
    tick = 0
    status = 0
    clipped = 0
    try:
        while at < len(data):
            delta, at = _read_quantity(data, at)
            tick += delta
            if data[at] in (0xFF, 0xF0, 0xF7):
                kind = data[at + 1] if data[at] == 0xFF else -1
                length, at = _read_quantity(data, at + 2 if kind >= 0 else at + 1)
                if kind == 0x2F:
                    break
                _read_meta(kind, data[at : at + length], tick, track, song)
                at += length
                continue
            if data[at] > 0xF0:
                at += {0xF1: 2, 0xF2: 3, 0xF3: 2}.get(data[at], 1)
                continue
            if data[at] > 127:
                status = data[at]
                at += 1
            if not status:
                raise IndexError
            kind = status >> 4
            channel = status & 15
            first = data[at]
            second = 0 if kind in (0xC, 0xD) else data[at + 1]
            at += 1 if kind in (0xC, 0xD) else 2
            if first > 127 or second > 127:
                clipped += 1
            _read_message(kind, min(first, 127), second, tick, track.channels[channel], song)
    except IndexError:
        warn(f"Track {len(song.tracks)} is cut off or damaged; read it as far as tick {tick}.")
    if clipped:
        warn(f"Track {len(song.tracks)} has {clipped} data bytes over 127; read them as 127.")
    track.end = tick
