"""The true times of MIDI clock pulses, from the times at which they arrive."""

import numpy as np
from numpy.typing import NDArray

from livecomp.music.midi import PULSES
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO
from livecomp.sync.stall import Stall

OUTLIER_SECONDS = 0.004
_WINDOW = 96  # how many pulses a steady tempo is averaged over
_RECENT = 7
_FEWEST = 10
_EVEN = 5  # This many evenly spaced pulses end a run of doubtful ones.
_MOST_DOUBTFUL = 48  # This many end it however uneven they are.
_STALL = 2.6  # how many periods without a pulse make a stall
_CHANGE_SECONDS = 0.002  # If the recent pulses lie this far off the line, that is a new tempo and not jitter.
_MOVING = 48  # for how many pulses after such a change the tempo is taken to be still moving


def _line(x: NDArray[np.float64], y: NDArray[np.float64]) -> tuple[float, float]:
    """Return the slope and the intercept of the least-squares line through the points."""
    mean_x = x.sum() / len(x)
    mean_y = y.sum() / len(y)
    centred = x - mean_x
    slope = float(centred @ y / (centred @ centred))
    return slope, float(mean_y - slope * mean_x)


class PulseFit:
    """Fits a straight line through the latest pulses' times. It forgets the older pulses when the tempo moves."""

    def __init__(self, period: float) -> None:
        self.period = period
        self._pulses: list[tuple[int, float]] = []  # each pulse's number and its time of arrival
        # These are the pulses since one came far off the line. They are held back until the cause is clear.
        self._doubtful: list[tuple[int, float]] = []
        self._number = 0
        self._smoothed = 0.0
        self._stall: Stall | None = None
        self._moves_until = 0  # the number of the pulse at which the tempo counts as steady again

    @property
    def is_settled(self) -> bool:
        return len(self._pulses) > 3

    @property
    def is_stalled(self) -> bool:
        return self._stall is not None

    @property
    def _is_moving(self) -> bool:
        return self._number < self._moves_until

    def counts_the_missing(self, grain: float) -> bool:
        """Return whether lost pulses can be told, when pulses arrive in batches `grain` seconds apart.

        In coarse batches a lost pulse looks like any other gap, so each pulse is then taken as it comes.
        """
        return self.is_settled and grain < 0.3 * self.period

    def restart(self) -> None:
        self._pulses = []
        self._doubtful = []
        self._stall = None
        self._moves_until = 0

    def add(self, time: float, grain: float) -> tuple[float, int]:
        """Take a pulse's time of arrival. Return its time without jitter, and how many pulses before it were lost.

        The count is negative if lost pulses turn up after all, or if pulses came twice, as when a JACK cycle overruns.
        Pulses come in batches `grain` seconds apart, as JACK hands them over once a period.
        """
        is_break = time - self._smoothed > _STALL * self.period and not self._doubtful
        # No stall begins while the tempo moves: it would mistake a rising tempo for missing pulses that turn up.
        if not self._stall and is_break and not self._is_moving and self.counts_the_missing(grain):
            self._stall = Stall(self.period, last=self._smoothed)
        if self._stall:
            return self._coast(self._stall, time)
        self._number += 1
        self._smoothed += self.period
        lost = 0
        is_off = abs(time - self._smoothed) >= max(0.6 * self.period, OUTLIER_SECONDS)
        if self._doubtful or (is_off and self.counts_the_missing(grain)):
            self._doubtful.append((self._number, time))
            if (period := self._settled_period()) is None:
                return self._smoothed, 0
            lost = self._resolve(period)
        else:
            self._pulses = [*self._pulses[1 - _WINDOW :], (self._number, time)]
        self._smoothed = time + self._fit(grain)
        return self._smoothed, lost

    def _coast(self, stall: Stall, time: float) -> tuple[float, int]:
        lost = stall.add(time)
        self._number += lost + 1
        self._smoothed = time if stall.has_slowed else stall.smoothed
        if stall.has_slowed:
            self._pulses = [(self._number, time)]
        if stall.is_over:
            self._stall = None
        return self._smoothed, lost

    def _latest_gaps(self) -> NDArray[np.float64]:
        """Return the seconds between the last few doubtful pulses."""
        return np.diff([time for _, time in self._doubtful[-_EVEN:]])

    def _settled_period(self) -> float | None:
        """Return the period of the doubtful pulses once the last few are even, or None while it is too soon to say.

        If they never become even, their mean period is returned after `_MOST_DOUBTFUL` of them.
        """
        if len(self._doubtful) < _EVEN:
            return None
        gaps = self._latest_gaps()
        pace = float(gaps.mean())
        if pace > 0.2 * self.period and np.abs(gaps - pace).max() < 0.25 * pace:
            return self.period if abs(pace - self.period) < _CHANGE_SECONDS else pace
        if len(self._doubtful) < _MOST_DOUBTFUL:
            return None
        return max((self._doubtful[-1][1] - self._doubtful[0][1]) / (_MOST_DOUBTFUL - 1), 1e-4)

    def _resolve(self, period: float) -> int:
        """Accept the doubtful pulses, which have settled at `period`, and return how many pulses were lost.

        Time that the count of pulses does not account for is taken as lost pulses. After a change of tempo none are.
        """
        across = period
        if self._is_moving:  # Over the break the pulses went at neither the old pace nor the new, but between them.
            across = (self.period + float(self._latest_gaps().mean())) / 2
        before, after = (  # These are medians. numpy's own would import numpy.ma in the middle of the music.
            sorted(time - number * across for number, time in pulses)[len(pulses) // 2]
            for pulses in (self._pulses[-3:], self._doubtful[-_EVEN:])
        )
        lost = round((after - before) / across) if 0.8 < period / self.period < 1.25 else 0
        gaps = np.diff([time for _, time in (self._pulses[-1], *self._doubtful)]) / period
        # If no gap shows a lost or a doubled pulse, the tempo was moving instead.
        if not (gaps.max() > 1.6 if lost > 0 else gaps.min() < 0.3):
            lost = 0
        self._number += lost
        kept = self._pulses[_EVEN - _WINDOW :] if period == self.period else []
        self._pulses = kept + [(number + lost, time) for number, time in self._doubtful[-_EVEN:]]
        self._doubtful = []
        return lost

    def _fit(self, grain: float) -> float:
        """Fit the line and set `period`. Return how many seconds after its arrival the line puts the last pulse."""
        if not self.is_settled:
            return 0.0
        table = np.array(self._pulses)
        numbers, times = (table - table[-1]).T
        period, offset = _line(numbers, times)
        errors = times - offset - period * numbers
        recent = abs(np.sort(errors[-_RECENT:])[_RECENT // 2])
        if len(times) > _FEWEST and recent > max(_CHANGE_SECONDS, grain / 2):
            kept = max(len(times) // 2, _FEWEST)
            del self._pulses[:-kept]
            self._moves_until = self._number + _MOVING
            period, offset = _line(numbers[-kept:], times[-kept:])
        elif 2 * np.count_nonzero(near := np.abs(errors) < OUTLIER_SECONDS + grain / 2) > len(times) + 2:
            period, offset = _line(numbers[near], times[near])
        self.period = min(max(period, 60 / PULSES / MAX_TEMPO), 60 / PULSES / MIN_TEMPO)
        return offset
