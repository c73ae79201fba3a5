"""Knowing our own messages when they come back in, through a synth that echoes, a DAW's thru or a looped cable."""

from collections import deque

from livecomp.music import midi

# How long after a message its echo may come. Through a DAW, music takes a few audio buffers.
MUSIC_SECONDS = 0.25
# A controller's own echo is quick. What it sends is just what its LEDs are sent, so a longer wait would lose presses.
LIGHT_SECONDS = 0.06
_CLOCK_SECONDS = 0.06
_EARLY_SECONDS = 0.0005  # by which an echo may seem to come before its message, besides a batch of the driver's


class Echoes:
    """A note or a control is an echo if the same was just sent, on any channel: a thru may change that.

    A leader's clock looks just like our own. So there each message that we send excuses only one that comes in, and
    pulses do so only on an input that has returned our Start or Continue.
    """

    def __init__(self) -> None:
        self._until: dict[bytes, float] = {}
        self._clock: dict[int, deque[tuple[float, bytes]]] = {}  # for each input, what it may yet return
        self._returns_clock: set[int] = set()

    def watch(self, slot: int) -> None:
        """That input is new, or has been picked anew."""
        self._clock[slot] = deque(maxlen=32)
        self._returns_clock.discard(slot)

    def sent(self, data: bytes, when: float, seconds: float) -> None:
        if midi.is_system(data):
            for awaited in self._clock.values():
                awaited.append((when, data))
        else:
            self._until[midi.on_any_channel(data)] = when + seconds

    def is_echo(self, slot: int, data: bytes, when: float, grain: float) -> bool:
        if not midi.is_system(data):
            return when <= self._until.get(midi.on_any_channel(data), 0)
        if data == midi.CLOCK and slot not in self._returns_clock:
            return False
        awaited = self._clock[slot]
        for entry in awaited:
            if entry[1] == data and -_EARLY_SECONDS - grain < when - entry[0] < _CLOCK_SECONDS + grain:
                awaited.remove(entry)
                if data in (midi.START, midi.CONTINUE):
                    self._returns_clock.add(slot)
                return True
        return False
