"""Following another instrument's MIDI clock, in phase."""

from collections.abc import Callable
from fractions import Fraction

from livecomp.engine.commands import Command
from livecomp.engine.conductor import Conductor
from livecomp.engine.timeline import Timeline
from livecomp.errors import LivecompError
from livecomp.music import midi
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.ports.pulse_fit import OUTLIER_SECONDS, PulseFit

_PULSE = JEONGGAN // midi.PULSES
_VANISHED_SECONDS = 0.4


class MidiClockFollower:
    def __init__(self, conductor: Conductor, grain: Callable[[], float]) -> None:
        """`grain` gives the seconds between the batches in which MIDI arrives."""
        self._conductor, self._grain = conductor, grain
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
        return max(_VANISHED_SECONDS, 8 * self._fit.period) if self._fit.is_settled else 1.0

    def _pulse(self, time: float) -> None:
        conductor, engine = self._conductor, self._conductor.engine
        gap, self._last = time - self._last, time
        self._fit.grain = self._grain()
        if not self.present:
            self.present = True
            conductor.notify("Following the MIDI clock.")
            self._watch()
        if gap > self._patience():
            self._fit.restart()
            self._zero = None
        if self._armed:
            if abs(gap - self._fit.period) > OUTLIER_SECONDS + self._fit.grain:  # Many sources restart their pulses.
                self._fit.restart()
            self._armed, self._zero = False, engine.origin  # Leading, so that `play` leaves the timeline to us.
            conductor.perform(Command("stop"))
            conductor.perform(Command("locate", (str(Fraction(self._song, midi.PULSES)),)))
            conductor.perform(Command("play"))
            self._zero = engine.origin
        elif self._zero is None and engine.playing:
            # Pulses with no Start, as when a clock returns: fall in with the nearest one.
            self._zero = engine.origin
            self._song = round((conductor.timeline.position_at(time) - self._zero) / _PULSE)
        smoothed, lost = self._fit.add(time)
        if self._zero is not None:
            self._song += lost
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
