"""Knowing our own messages when they come back in, through a synth that echoes, a DAW's thru or a looped cable.

Some of them are just what a controller or a leader sends too: a release, a centred bend, an LED's value, a pulse.
Those count as echoes only on an input that has shown that it echoes.
"""

import math
from collections import deque
from collections.abc import Iterable

from livecomp.music import midi

WINDOW_SECONDS = 0.25  # how long an echo may take. Through a DAW, it is a few audio buffers.
_CLOCK_SECONDS = 0.06  # the same for the clock, whose messages repeat sooner than that
_EARLY_SECONDS = 0.0005  # by which an echo may seem to come before its message, besides a batch of the driver's
_MOST_PULSES_IN_A_ROW = 3
_CENTRED = midi.on_any_channel(midi.bend(0, 0))


class _Awaited:
    """Messages that were sent. Each excuses one that comes in."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._sent: deque[tuple[float, bytes]] = deque(maxlen=512)

    def add(self, data: bytes, when: float) -> None:
        self._sent.append((when, data))

    def expire(self, now: float) -> bool:
        """True if any can come back no more."""
        count = len(self._sent)
        while self._sent and self._sent[0][0] < now - self._seconds:
            self._sent.popleft()
        return len(self._sent) < count

    def take(self, data: bytes, sent_by: float) -> bool:
        entry = next((entry for entry in self._sent if entry[1] == data and entry[0] < sent_by), None)
        if entry:
            self._sent.remove(entry)
        return entry is not None


class _Input:
    def __init__(self) -> None:
        self.clock = _Awaited(_CLOCK_SECONDS)
        self.lights = _Awaited(WINDOW_SECONDS)
        self._returns_music = False
        self._returns_clock = False
        self._returns_lights: bool | None = None  # until the first have come back, or have failed to
        self._down: set[bytes] = set()  # the ends of the notes that were echoes
        self._pulses_in_a_row = 0  # that were taken for echoes

    def is_music(self, data: bytes, was_just_sent: bool) -> bool:
        if midi.is_release(data):
            ending = midi.ending_of(data)
            was_an_echo = ending in self._down
            self._down.discard(ending)
            return was_an_echo
        if not was_just_sent or (midi.on_any_channel(data) == _CENTRED and not self._returns_music):
            return False
        if midi.is_note_on(data):
            self._returns_music = True
            self._down.add(midi.ending_of(data))
        return True

    def doubt_lights(self, now: float) -> None:
        self.lights.expire(now)
        self._returns_lights = None

    def is_light(self, data: bytes, when: float) -> bool:
        if self.lights.expire(when) and self._returns_lights is None:
            self._returns_lights = False
        if self._returns_lights is False or not self.lights.take(midi.on_any_channel(data), math.inf):
            return False
        self._returns_lights = True
        return True

    def is_clock(self, data: bytes, when: float, grain: float) -> bool:
        """A leader has no reason to repeat our Start or Song Position at once, so those show that it echoes."""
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
    """The channel does not count, as a thru may change it."""

    def __init__(self, inputs: Iterable[int]) -> None:
        self._music: dict[bytes, float] = {}  # when each message was last sent
        self._inputs = {slot: _Input() for slot in inputs}

    def doubt_lights(self, now: float) -> None:
        """A controller has been connected, so whether LEDs are echoed is to be found out anew."""
        for each in self._inputs.values():
            each.doubt_lights(now)

    def sent(self, data: bytes, when: float) -> None:
        if midi.is_system(data):
            for each in self._inputs.values():
                each.clock.add(data, when)
        else:
            self._music[midi.on_any_channel(data)] = when

    def lit(self, data: bytes, when: float) -> None:
        """It was sent to a controller's LEDs."""
        for each in self._inputs.values():
            each.lights.add(midi.on_any_channel(data), when)

    def is_echo(self, slot: int, data: bytes, when: float, grain: float) -> bool:
        """`data` is well formed. `grain` is the seconds between the batches in which our own messages leave."""
        source = self._inputs[slot]
        if midi.is_system(data):
            return source.is_clock(data, when, grain)
        was_just_sent = when - self._music.get(midi.on_any_channel(data), -math.inf) < WINDOW_SECONDS
        return source.is_light(data, when) or source.is_music(data, was_just_sent)
