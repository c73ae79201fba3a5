"""Knowing our own messages when they come back in, through a synth that echoes, a DAW's thru or a looped cable.

Some of them are just what a controller or a leader sends too: a release, a centred bend, an LED's value, a pulse.
Those count as echoes only on an input that has shown that it echoes.
"""

import math
from collections import deque
from collections.abc import Iterable

from livecomp.music import midi

WINDOW_SECONDS = 0.25  # how long an echo may take. Through a DAW, it is a few audio buffers.
_CLOCK_SECONDS = 0.06  # how long an echo of the clock may take, whose messages repeat sooner than others
_EARLY_SECONDS = 0.0005  # by which an echo may seem to come before its message, besides a batch of the driver's
_MOST_PULSES_IN_A_ROW = 3
_CENTRED = midi.on_any_channel(midi.bend(0, 0))


class _Awaited:
    """Messages that were sent in the last `seconds`. Each accounts for one equal message that comes in."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._sent: deque[tuple[float, bytes]] = deque(maxlen=512)

    def add(self, data: bytes, when: float) -> None:
        self._sent.append((when, data))

    def expire(self, now: float) -> bool:
        """Forget the messages that are too old to come back, and return whether there were any."""
        count = len(self._sent)
        while self._sent and self._sent[0][0] < now - self._seconds:
            self._sent.popleft()
        return len(self._sent) < count

    def take(self, data: bytes, sent_by: float) -> bool:
        """Remove the oldest message that equals `data` and was sent before `sent_by`. Return whether there was one."""
        entry = next((entry for entry in self._sent if entry[1] == data and entry[0] < sent_by), None)
        if entry:
            self._sent.remove(entry)
        return entry is not None


class _Input:
    """What one input has been seen to echo, and the clock and LED messages that it may yet send back."""

    def __init__(self) -> None:
        self.clock = _Awaited(_CLOCK_SECONDS)
        self.lights = _Awaited(WINDOW_SECONDS)
        self._returns_music = False
        self._returns_clock = False
        self._returns_lights: bool | None = None  # None until an LED's message has come back, or has failed to
        self._down: set[bytes] = set()  # the note-offs that will end the notes that were echoes
        self._pulses_in_a_row = 0  # how many of the latest pulses were taken for echoes

    def is_music(self, data: bytes, was_just_sent: bool) -> bool:
        """Return whether a channel message is an echo of the music. A release is one only if its note was."""
        if midi.is_release(data):
            ending = midi.ending_of(data)
            was_an_echo = ending in self._down
            self._down.discard(ending)
            return was_an_echo
        if not was_just_sent or (midi.on_any_channel(data) == _CENTRED and not self._returns_music):
            return False
        self._returns_music |= midi.is_played(data)
        if midi.is_note_on(data):
            self._down.add(midi.ending_of(data))
        return True

    def doubt_lights(self, now: float) -> None:
        self.lights.expire(now)
        self._returns_lights = None

    def is_light(self, data: bytes, when: float) -> bool:
        """Return whether a channel message is an echo of one that was sent to the LEDs."""
        if self.lights.expire(when) and self._returns_lights is None:
            self._returns_lights = False
        if self._returns_lights is False or not self.lights.take(midi.on_any_channel(data), math.inf):
            return False
        self._returns_lights = True
        return True

    def is_clock(self, data: bytes, when: float, grain: float) -> bool:
        """Return whether a system message is an echo of our clock.

        A leader has no reason to repeat our Start or Song Position at once, so those show that the input echoes.
        """
        self.clock.expire(when - grain)
        is_telling = midi.is_starting(data) and data != midi.CONTINUE
        is_echo = (is_telling or self._returns_clock) and self.clock.take(data, when + grain + _EARLY_SECONDS)
        if data == midi.CLOCK:
            self._pulses_in_a_row = self._pulses_in_a_row + 1 if is_echo else 0
        elif is_echo and is_telling:
            self._returns_clock = True
            self._pulses_in_a_row = 0
        if self._pulses_in_a_row >= _MOST_PULSES_IN_A_ROW and not self._returns_music:  # They were the leader's.
            self._returns_clock = False
        return is_echo


class ControllerEchoes:
    """Tells which incoming messages are echoes of ours. It ignores their channel, which a thru may change."""

    def __init__(self, inputs: Iterable[int]) -> None:
        self._music: dict[bytes, float] = {}  # when each message was last sent
        self._inputs = {slot: _Input() for slot in inputs}

    def doubt_lights(self, now: float) -> None:
        """Forget which inputs echo the LEDs, since a controller has been connected."""
        for each in self._inputs.values():
            each.doubt_lights(now)

    def sent(self, data: bytes, when: float) -> None:
        """Note a message that was sent to the music's output."""
        if midi.is_system(data):
            for each in self._inputs.values():
                each.clock.add(data, when)
        else:
            self._music[midi.on_any_channel(data)] = when

    def lit(self, data: bytes, when: float) -> None:
        """Note a message that was sent to a controller's LEDs."""
        for each in self._inputs.values():
            each.lights.add(midi.on_any_channel(data), when)

    def is_echo(self, slot: int, data: bytes, when: float, grain: float) -> bool:
        """Return whether a well-formed message from that slot is an echo.

        `grain` is the seconds between the batches in which our own messages leave.
        """
        source = self._inputs[slot]
        if midi.is_system(data):
            return source.is_clock(data, when, grain)
        was_just_sent = when - self._music.get(midi.on_any_channel(data), -math.inf) < WINDOW_SECONDS
        return source.is_light(data, when) or source.is_music(data, was_just_sent)
