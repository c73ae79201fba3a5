"""The clock that all of livecomp's processes share, and its conversion to and from Unix time."""

import time

# Seconds from an unknown zero. It never goes back, and every process on the machine reads the same value.
# `time.monotonic` is the same clock on Linux and macOS, but on Windows it ticks only 64 times a second before 3.13.
now = time.perf_counter
RESOLUTION = time.get_clock_info("perf_counter").resolution


class WallClock:
    """Converts between `now` and Unix time, which OSC timetags use.

    The two clocks cannot be read at one instant, so a reading only bounds their difference. The difference is kept
    for as long as it lies within the bounds. Thus it does not jitter, and yet it follows a clock that is reset.
    """

    def __init__(self) -> None:
        self._tick = time.get_clock_info("time").resolution
        self._difference = 0.0
        for _ in range(3):  # in case the first reading is interrupted
            self._read_difference()

    def _read_difference(self) -> float:
        before = now()
        unix = time.time()
        after = now()
        self._difference = min(max(self._difference, unix - after), unix + self._tick - before)
        return self._difference

    def to_unix(self, when: float) -> float:
        return when + self._read_difference()

    def from_unix(self, unix_seconds: float) -> float:
        return unix_seconds - self._read_difference()
