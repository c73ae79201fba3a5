"""The true times of MIDI clock pulses, from the times at which they arrive."""

import numpy as np
from numpy.typing import NDArray

from livecomp.music.midi import PULSES
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO

OUTLIER_SECONDS = 0.004
_WINDOW = 96  # pulses that a steady tempo is averaged over
_RECENT = 7
_FEWEST = 10
_CHANGE_SECONDS = 0.002  # The recent pulses lying this far off the line is a change of tempo, not jitter.


def _line(x: NDArray[np.float64], y: NDArray[np.float64]) -> tuple[float, float]:
    """Slope and intercept, by least squares."""
    mean_x, mean_y = x.sum() / len(x), y.sum() / len(y)
    centred = x - mean_x
    slope = float(centred @ y / (centred @ centred))
    return slope, float(mean_y - slope * mean_x)


class PulseFit:
    """A straight line through the latest pulses. It forgets the older ones when the tempo moves."""

    def __init__(self, period: float) -> None:
        self.period = period
        self._pulses: list[tuple[int, float]] = []  # number and time
        self._late: list[tuple[int, float]] = []  # those that are too late to trust, until it is clear why
        self._number, self._smoothed = 0, 0.0

    @property
    def is_settled(self) -> bool:
        return len(self._pulses) > 3

    def restart(self) -> None:
        self._pulses, self._late = [], []

    def add(self, time: float) -> tuple[float, int]:
        """When this pulse would have come without jitter, and how many before it turn out to have been lost."""
        self._number += 1
        self._smoothed += self.period
        lost = 0
        if len(self._pulses) < _FEWEST or time - self._smoothed < max(0.6 * self.period, OUTLIER_SECONDS):
            self._pulses = [*self._pulses[1 - _WINDOW :], (self._number, time)]
        else:
            self._late.append((self._number, time))
            # Late by the same number of periods: pulses were lost. By less and less: they were held up, and are
            # catching up. By more and more: the tempo has dropped.
            lateness = [t - self._smoothed + (self._number - n) * self.period for n, t in self._late[-4:]]
            if len(lateness) < 4 or lateness[-1] < lateness[0] - self.period / 2:
                return self._smoothed, 0
            periods = round(lateness[-1] / self.period)
            if all(abs(late - periods * self.period) < OUTLIER_SECONDS for late in lateness):
                lost = periods
                self._number += lost
                self._pulses.append((self._number, time))
            else:
                self._pulses = self._late[-4:]
        self._late = []
        self._smoothed = time + self._fit()
        return self._smoothed, lost

    def _fit(self) -> float:
        """Sets the period. Returns how much later than the last pulse the line puts it."""
        if not self.is_settled:
            return 0.0
        table = np.array(self._pulses)
        numbers, times = (table - table[-1]).T
        period, offset = _line(numbers, times)
        errors = times - offset - period * numbers
        if len(times) > _FEWEST and abs(np.sort(errors[-_RECENT:])[_RECENT // 2]) > _CHANGE_SECONDS:
            kept = max(len(times) // 2, _FEWEST)
            del self._pulses[:-kept]
            period, offset = _line(numbers[-kept:], times[-kept:])
        elif 2 * np.count_nonzero(near := np.abs(errors) < OUTLIER_SECONDS) > len(times) + 2:
            period, offset = _line(numbers[near], times[near])
        self.period = min(max(period, 60 / PULSES / MAX_TEMPO), 60 / PULSES / MIN_TEMPO)
        return offset
