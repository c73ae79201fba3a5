"""MIDI messages as bytes. Channels count from 0 here."""

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
SONG_POSITION, CLOCK, START, CONTINUE, STOP = 0xF2, 0xF8, 0xFA, 0xFB, 0xFC
ALL_SOUND_OFF, ALL_NOTES_OFF = 120, 123
PULSES = 24  # MIDI clock pulses to a jeonggan
BEND_RANGE = 2  # semitones each way
DRUM_CHANNEL = 9
# General MIDI's congas stand in for the janggu: its low head, and its high head struck and tapped.
LOW_HEAD, HIGH_HEAD, TAP = 64, 63, 62

_CENTRE = b"\x00\x40"


def note_on(channel: int, pitch: int, velocity: int) -> bytes:
    return bytes((NOTE_ON | channel, pitch, velocity))


def note_off(channel: int, pitch: int) -> bytes:
    return bytes((NOTE_OFF | channel, pitch, 0))


def control(channel: int, number: int, value: int) -> bytes:
    return bytes((CONTROL | channel, number, value))


def bend(channel: int, cents: float) -> bytes:
    value = min(max(8192 + round(cents * 8192 / (100 * BEND_RANGE)), 0), 16383)
    return bytes((BEND | channel, value & 127, value >> 7))


def bend_cents(data: bytes) -> float:
    return ((data[2] << 7 | data[1]) - 8192) * 100 * BEND_RANGE / 8192


def bend_range(channel: int) -> list[bytes]:
    """Registered parameter 0, and then the null parameter so that later data entry changes nothing."""
    pairs = ((101, 0), (100, 0), (6, BEND_RANGE), (38, 0), (101, 127), (100, 127))
    return [control(channel, number, value) for number, value in pairs]


def in_range(pitch: int) -> int:
    """Moved by octaves into MIDI's 0 to 127."""
    return pitch % 12 if pitch < 0 else 127 - (127 - pitch) % 12 if pitch > 127 else pitch


class Sounding:
    """The notes that are down, and the bends that are off centre, after the messages noted so far."""

    def __init__(self) -> None:
        self._down: set[tuple[int, int]] = set()
        self._bends: dict[int, bytes] = {}

    def note(self, data: bytes) -> bool:
        """Take note of a message. False if it would change nothing, like a second note-off."""
        kind, channel = data[0] & 0xF0, data[0] & 15
        if kind == NOTE_ON:
            if (channel, data[1]) in self._down:
                return False
            self._down.add((channel, data[1]))
        elif kind == NOTE_OFF:
            if (channel, data[1]) not in self._down:
                return False
            self._down.remove((channel, data[1]))
        elif kind == BEND:
            if self._bends.get(channel, _CENTRE) == data[1:]:
                return False
            self._bends[channel] = data[1:]
        return True

    def is_bent(self, channel: int) -> bool:
        return self._bends.get(channel, _CENTRE) != _CENTRE

    def endings(self) -> list[bytes]:
        """The messages that would leave all silent and centred."""
        offs = [note_off(channel, pitch) for channel, pitch in sorted(self._down)]
        return offs + [bend(channel, 0) for channel in sorted(self._bends) if self.is_bent(channel)]

    def release(self) -> list[bytes]:
        endings = self.endings()
        self._down.clear()
        self._bends.clear()
        return endings
