"""Following another instrument's MIDI clock, in phase."""

from fractions import Fraction

import numpy as np

from livecomp.engine.commands import Command
from livecomp.engine.conductor import Conductor
from livecomp.engine.timeline import Timeline
from livecomp.errors import LivecompError
from livecomp.music import midi
from livecomp.music.time import JEONGGAN, MAX_TEMPO, MIN_TEMPO, Ticks

_PULSE = JEONGGAN // midi.PULSES
_WINDOW = 96  # pulses that a steady tempo is averaged over
_RECENT = 7
_CHANGE_SECONDS = 0.002  # The recent pulses lying this far off the line is a change of tempo, not jitter.
_OUTLIER_SECONDS = 0.004
_VANISHED_SECONDS = 0.4


class PulseFit:
    """A straight line through the latest pulses. It forgets the older ones when the tempo moves."""

    def __init__(self, period: float) -> None:
        self.period = period
        self.times: list[float] = []

    def add(self, time: float) -> float:
        """The time at which this pulse would have come without jitter."""
        self.times = [*self.times[1 - _WINDOW :], time]
        if len(self.times) < 4:
            return time
        times = np.array(self.times) - time
        numbers = np.arange(1.0 - len(times), 1)
        period, offset = _line(numbers, times)
        errors = times - offset - period * numbers
        if len(times) > _RECENT + 3 and abs(np.sort(errors[-_RECENT:])[_RECENT // 2]) > _CHANGE_SECONDS:
            self.times = self.times[-max(len(times) // 2, _RECENT + 3) :]
            period, offset = _line(numbers[-len(self.times) :], times[-len(self.times) :])
        elif 2 * np.count_nonzero(near := np.abs(errors) < _OUTLIER_SECONDS) > len(times) + 2:
            period, offset = _line(numbers[near], times[near])
        self.period = min(max(period, 60 / midi.PULSES / MAX_TEMPO), 60 / midi.PULSES / MIN_TEMPO)
        return time + offset


def _line(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """Slope and intercept, by least squares."""
    mean_x, mean_y = x.sum() / len(x), y.sum() / len(y)
    centred = x - mean_x
    slope = float(centred @ y / (centred @ centred))
    return slope, float(mean_y - slope * mean_x)


class MidiClockFollower:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._fit = PulseFit(60 / midi.PULSES / conductor.engine.settings.tempo)
        self._song = 0  # the next pulse's number, from the start of the song
        self._zero: Ticks | None = None  # the position of the song's start, while pulses are being counted
        self._armed = False  # Start or Continue has come; play begins on the next pulse
        self._last = float("-inf")
        self.present = False

    @property
    def leading(self) -> bool:
        return self.present and self._zero is not None

    def describe(self) -> str:
        return "MIDI clock" if self.present else "MIDI clock (none)"

    def overrule(self, command: Command) -> None:
        if command.name == "tempo" and self.present:
            raise LivecompError("The tempo follows the MIDI clock. Change it at the clock's source.")
        if command.name == "play" and not self.leading:
            self._zero = None

    def receive(self, time: float, data: bytes) -> None:
        if data[0] == midi.CLOCK:
            self._pulse(time)
        elif data[0] in (midi.START, midi.CONTINUE):
            self._song *= data[0] == midi.CONTINUE
            self._armed = True
        elif data[0] == midi.STOP:
            self._armed, self._zero = False, None
            self._conductor.perform(Command("stop"))
        elif data[0] == midi.SONG_POSITION and len(data) == 3:
            self._song = (data[2] << 7 | data[1]) * midi.PULSES // 4
            self._armed |= self._zero is not None

    def _patience(self) -> float:
        return max(_VANISHED_SECONDS, 8 * self._fit.period) if len(self._fit.times) > 3 else 1.0

    def _pulse(self, time: float) -> None:
        conductor, engine = self._conductor, self._conductor.engine
        gap, self._last = time - self._last, time
        if not self.present:
            self.present = True
            conductor.notify("Following the MIDI clock.")
            self._watch()
        if gap > self._patience():
            self._fit.times, self._zero = [], None
        if self._armed:
            if abs(gap - self._fit.period) > _OUTLIER_SECONDS:  # Many sources restart their pulses too.
                self._fit.times = []
            self._armed, self._zero = False, engine.origin
            conductor.perform(Command("stop"))
            conductor.perform(Command("locate", (str(Fraction(self._song, midi.PULSES)),)))
            conductor.perform(Command("play"))
            self._zero = engine.origin
        elif self._zero is None and engine.playing:
            # Pulses with no Start, as when a clock returns: fall in with the nearest one.
            self._zero = engine.origin
            self._song = round((conductor.timeline.position_at(time) - self._zero) / _PULSE)
        smoothed = self._fit.add(time)
        if self._zero is not None:
            position = self._zero + self._song * _PULSE
            self._song += 1
            conductor.follow(Timeline(60 / midi.PULSES / self._fit.period, position, smoothed))

    def _watch(self) -> None:
        clock = self._conductor.clock
        if clock.now() - self._last < self._patience():
            clock.call_at(self._last + self._patience() + 0.01, self._watch)
            return
        self.present = False
        if self._conductor.engine.playing:
            self._conductor.complain("sync", "The MIDI clock has vanished. Playing on at its last tempo.")

    def close(self) -> None:
        self._zero = None
