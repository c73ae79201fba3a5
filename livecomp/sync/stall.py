"""A break in a MIDI clock, after which the missing pulses may or may not turn up."""

from collections import deque

_PATIENCE = 36  # If none of the missing pulses turns up within this many pulses, they are lost for good.
_CAUGHT_UP = 0.25  # The stall is over once a pulse is late by less than this share of a period.
_SLOWER = 1.15  # Pulses this much further apart than before show that the tempo has dropped.


class Stall:
    """Coasts along the line that the pulses had before the break, and counts how many are missing from it.

    Pulses that were held up come faster than the tempo for a while, and must not be taken for a new one.
    """

    def __init__(self, period: float, last: float) -> None:
        """`last` is the true time of the last pulse before the break."""
        self._period = period
        self._start = last
        self._times: deque[float] = deque(maxlen=5)
        self._break = 0.0  # how many seconds the break lasted
        self._count = 0
        self._since_one_turned_up = 0
        self.missing = 0
        self.is_over = False
        self.has_slowed = False

    @property
    def smoothed(self) -> float:
        """The time that the line gives to the latest pulse."""
        return self._start + (self._count + self.missing) * self._period

    def add(self, time: float) -> int:
        """Take a pulse's time of arrival, and return by how many the number of missing pulses has grown.

        The result is negative when some have turned up.
        """
        self._count += 1
        self._break = self._break or time - self._start
        self._times.append(time)
        late = (time - self._start) / self._period - self._count
        before = self.missing
        self.missing = max(round(late), 0)
        gaps = [later - earlier for earlier, later in zip(self._times, list(self._times)[1:], strict=False)]
        if len(gaps) == 4 and min(gaps) > _SLOWER * self._period:
            self.has_slowed = True
            self.missing = max(round(self._break / min(gaps)) - 1, 0)
        self._since_one_turned_up = 0 if self.missing < before else self._since_one_turned_up + 1
        self.is_over = self.has_slowed or late < _CAUGHT_UP or self._since_one_turned_up > _PATIENCE
        return self.missing - before
