"""The MIDI messages that the engine makes, as bytes. Channels count from 0 here.

This is the timing path, so it does without mido. Importing that would delay the first note, and building a long
vibrato's bends with it would take much of the time that the engine has for a note:
`python -m benchmarks.offline mido` measures both. A test holds these bytes to mido's.
"""

from collections.abc import Iterable

PULSES = 24  # MIDI clock pulses to a jeonggan
SONG_POSITIONS = 2**14  # how many sixteenths Song Position can count
BEND_RANGE = 2  # semitones each way
EXPRESSION = 11  # the controller that a swell moves
FULL = 127  # the value at which that controller rests
VOLUME = 7  # the controller that the master level moves
FULL_VOLUME = 100  # its value at level 1, which is where a General MIDI synth starts
DRUM_CHANNEL = 9
# General MIDI's congas stand in for the janggu: its low head, and its high head struck and tapped.
LOW_HEAD = 64
HIGH_HEAD = 63
TAP = 62

CLOCK = b"\xf8"
START = b"\xfa"
CONTINUE = b"\xfb"
STOP = b"\xfc"
ACTIVE_SENSING = b"\xfe"

# A channel message's first byte has its kind in the upper four bits, and its channel in the lower four.
_KIND = 0xF0
_CHANNEL = 0x0F

_NOTE_OFF = 0x80
_NOTE_ON = 0x90
_CONTROL = 0xB0
_PROGRAM = 0xC0
_BEND = 0xE0
_SYSTEM = 0xF0
_SONG_POSITION = 0xF2
_BANK_HALVES = (0, 32)
_ALL_SOUND_OFF = 120
_ALL_NOTES_OFF = 123
_CENTRE = 8192


def _fourteen_bits(status: int, value: int) -> bytes:
    high, low = divmod(value, 128)
    return bytes((status, low, high))


def note_on(channel: int, pitch: int, velocity: int) -> bytes:
    return bytes((_NOTE_ON | channel, pitch, velocity))


def note_off(channel: int, pitch: int) -> bytes:
    return bytes((_NOTE_OFF | channel, pitch, 0))


def control(channel: int, number: int, value: int) -> bytes:
    return bytes((_CONTROL | channel, number, value))


def expression(channel: int, level: int) -> bytes:
    return control(channel, EXPRESSION, level)


def volume(channel: int, value: int) -> bytes:
    return control(channel, VOLUME, value)


def program(channel: int, number: int) -> bytes:
    return bytes((_PROGRAM | channel, number))


def bank(channel: int, halves: Iterable[int]) -> list[bytes]:
    """Return the messages that select a bank for the next program change, by its first half or by both."""
    return [control(channel, number, half) for number, half in zip(_BANK_HALVES, halves, strict=False)]


def bend(channel: int, cents: float) -> bytes:
    value = _CENTRE + round(cents * _CENTRE / (100 * BEND_RANGE))
    return _fourteen_bits(_BEND | channel, min(max(value, 0), 2 * _CENTRE - 1))


def at_rest(channel: int) -> tuple[bytes, bytes]:
    return expression(channel, FULL), bend(channel, 0)


def bend_range(channel: int) -> tuple[bytes, ...]:
    """Return the messages that set a channel's pitch bend range to `BEND_RANGE`.

    They set registered parameter 0, and then select the null parameter so that later data entry changes nothing.
    """
    pairs = ((101, 0), (100, 0), (6, BEND_RANGE), (38, 0), (101, 127), (100, 127))
    return tuple(control(channel, number, value) for number, value in pairs)


def song_position(sixteenths: int) -> bytes:
    return _fourteen_bits(_SONG_POSITION, sixteenths)


def silence_everything() -> list[bytes]:
    return [control(channel, number, 0) for channel in range(16) for number in (_ALL_NOTES_OFF, _ALL_SOUND_OFF)]


def is_note_on(data: bytes) -> bool:
    return data[0] & _KIND == _NOTE_ON


def is_note_off(data: bytes) -> bool:
    return data[0] & _KIND == _NOTE_OFF


def is_program(data: bytes) -> bool:
    return data[0] & _KIND == _PROGRAM


def is_swell(data: bytes) -> bool:
    return data[0] & _KIND == _CONTROL and data[1] == EXPRESSION


def is_played(data: bytes) -> bool:
    """Return whether the message is a note, a bend or a swell, and not one that sets a synth up or silences it."""
    return data[0] & _KIND in (_NOTE_ON, _BEND) or is_swell(data)


def is_system(data: bytes) -> bool:
    """Return whether the message belongs to no channel, as a clock pulse does."""
    return data[0] >= _SYSTEM


def channel_of(data: bytes) -> int:
    return data[0] & _CHANNEL


def is_release(data: bytes) -> bool:
    """Return whether the message ends a note: a note-off, or a note-on with velocity 0 as other gear sends."""
    return is_note_off(data) or (is_note_on(data) and not data[2])


def on_any_channel(data: bytes) -> bytes:
    """Return a channel message without its channel, for comparing. Both ways to end a note give the same bytes."""
    if is_release(data):
        return bytes((_NOTE_OFF, data[1]))
    return bytes((data[0] & _KIND,)) + data[1:]


def is_starting(data: bytes) -> bool:
    """Return whether the message is Start, Continue or Song Position, which prepare a follower for the next pulse."""
    return data in (START, CONTINUE) or data[0] == _SONG_POSITION


def ending_of(started: bytes) -> bytes:
    """Return the note-off that ends the note-on `started`."""
    return note_off(channel_of(started), started[1])


def in_range(pitch: int) -> int:
    """Return `pitch` moved by octaves into MIDI's range of 0 to 127."""
    while pitch < 0:
        pitch += 12
    while pitch > 127:
        pitch -= 12
    return pitch


# The first 16 messages centre each channel's bend, and the next 16 put each channel's swell at rest.
_AT_REST = (*(bend(channel, 0) for channel in range(16)), *(expression(channel, FULL) for channel in range(16)))


class Sounding:
    """Tracks which notes are down, and which bends and swells are not at rest, from the messages that it is shown."""

    def __init__(self) -> None:
        self._down: set[tuple[int, int]] = set()
        self._latest = list(_AT_REST)
        self._volumes: dict[int, int] = {}  # by channel

    def note(self, data: bytes) -> bool:
        """Take note of a message. Return False if it would change nothing, like a second note-off."""
        kind = data[0] & _KIND
        channel = data[0] & _CHANNEL
        if kind == _NOTE_ON:
            if (channel, data[1]) in self._down:
                return False
            self._down.add((channel, data[1]))
        elif kind == _NOTE_OFF:
            if (channel, data[1]) not in self._down:
                return False
            self._down.remove((channel, data[1]))
        elif kind == _BEND or is_swell(data):
            slot = channel if kind == _BEND else 16 + channel
            if self._latest[slot] == data:
                return False
            self._latest[slot] = data
        elif kind == _CONTROL and data[1] == VOLUME:
            self._volumes[channel] = data[2]
        return True

    def wheels(self) -> list[bytes]:
        """Return the messages that bring a fresh synth's bends and swells to their present positions."""
        return [latest for at_rest, latest in zip(_AT_REST, self._latest, strict=True) if latest != at_rest]

    def endings(self) -> list[bytes]:
        """Return the messages that would end every note, and put every bend and swell at rest."""
        offs = [note_off(channel, pitch) for channel, pitch in sorted(self._down)]
        return offs + [at_rest for at_rest, latest in zip(_AT_REST, self._latest, strict=True) if latest != at_rest]

    def parting(self) -> list[bytes]:
        """Return the messages that leave no channel faded for whoever uses the synth next.

        A channel that is turned far down is silenced first, or the tails of its last notes would leap out.
        """
        messages = []
        for channel, value in sorted(self._volumes.items()):
            if value < FULL_VOLUME // 2:
                messages.append(control(channel, _ALL_SOUND_OFF, 0))
            if value != FULL_VOLUME:
                messages.append(volume(channel, FULL_VOLUME))
        return messages

    def release(self) -> list[bytes]:
        """Return the messages of `endings`, and count them as sent."""
        endings = self.endings()
        self._down.clear()
        self._latest = list(_AT_REST)
        return endings
