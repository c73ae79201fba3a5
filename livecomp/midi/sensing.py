"""Active Sensing, by which a device shows that its cable is still plugged in."""

import math

from livecomp.music import midi

# A device that has once sent it sends something every 300 ms. MIDI's specification allows a tenth more.
_PATIENCE_SECONDS = 0.33


class Sensing:
    """Tells which inputs have fallen silent after they had sent Active Sensing."""

    def __init__(self) -> None:
        self._deadlines: dict[int, float] = {}  # by slot

    @property
    def wake_time(self) -> float:
        return min(self._deadlines.values(), default=math.inf)

    def note(self, slot: int, data: bytes, now: float) -> None:
        """Take note of any message that has arrived."""
        if data == midi.ACTIVE_SENSING or slot in self._deadlines:
            self._deadlines[slot] = now + _PATIENCE_SECONDS

    def take_the_silent(self, now: float) -> list[int]:
        """Return the slots whose time is up. They are not watched again until they send Active Sensing anew."""
        silent = [slot for slot, deadline in self._deadlines.items() if deadline <= now]
        for slot in silent:
            del self._deadlines[slot]
        return silent
