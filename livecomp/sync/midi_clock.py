"""Following another instrument's MIDI clock, in phase."""

from collections.abc import Callable
from fractions import Fraction

from livecomp.control.commands import Command, Locate, Play, SetValue, Stop
from livecomp.control.parameters import Settings
from livecomp.errors import LivecompError
from livecomp.midi.messages import Pulse, Received, SongContinue, SongPosition, SongStart, SongStop
from livecomp.music import midi
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.runtime.conductor import Conductor
from livecomp.runtime.timeline import Timeline
from livecomp.sync.pulse_fit import OUTLIER_SECONDS, PulseFit

_PULSE = JEONGGAN // midi.PULSES
_VANISHED_SECONDS = 0.4


class MidiClockFollower:
    """A leader that counts pulses from Start, and sets the timeline so that each pulse has its own position.

    If the pulses cease, it stops leading, and the music goes on at their last tempo.
    """

    def __init__(self, conductor: Conductor, grain: Callable[[], float]) -> None:
        """`grain` gives the seconds between the batches in which MIDI arrives."""
        self._conductor, self._grain = conductor, grain
        self._fit = PulseFit(60 / midi.PULSES / conductor.view().settings.tempo)
        self._song = 0  # the next pulse's number, from the start of the song
        self._zero: Ticks | None = None  # the position of the song's start, while pulses are being counted
        self._armed = False  # Start or Continue has come; play begins on the next pulse
        self._last = float("-inf")
        self._present = False

    @property
    def leading(self) -> bool:
        return self._present and self._zero is not None

    def describe(self) -> str:
        return "MIDI clock" if self._present else "MIDI clock (none)"

    def overrule(self, command: Command) -> None:
        match command:
            case SetValue(Settings.tempo) if self._present:
                raise LivecompError("The tempo follows the MIDI clock. Change it at the clock's source.")
            case Play() if not self.leading:
                self._zero = None

    def receive(self, message: Received) -> None:
        match message:
            case Pulse(when):
                self._pulse(when)
            case SongStart():
                self._song, self._armed = 0, True
            case SongContinue():
                self._armed = True
            case SongStop():
                self._armed, self._zero = False, None
                self._conductor.perform(Stop())
            case SongPosition(sixteenths=sixteenths):
                self._song = sixteenths * midi.PULSES // 4
                if self._zero is not None:  # A jump while running needs no Continue.
                    self._armed = True

    def _patience(self) -> float:
        return max(_VANISHED_SECONDS, 8 * self._fit.period) if self._fit.is_settled else 1.0

    def _pulse(self, time: float) -> None:
        conductor, grain = self._conductor, self._grain()
        gap, self._last = time - self._last, time
        if not self._present:
            self._present = True
            conductor.notify("Following the MIDI clock.")
            self._watch()
        if gap > self._patience():
            self._fit.restart()
            self._zero = None
        if self._armed:
            if abs(gap - self._fit.period) > OUTLIER_SECONDS + grain:  # Many sources restart their pulses.
                self._fit.restart()
            self._start()
        elif self._zero is None and (view := conductor.view()).playing:
            # Pulses with no Start, as when a clock returns: fall in with the nearest one.
            self._zero = view.origin
            self._song = round((conductor.timeline.position_at(time) - self._zero) / _PULSE)
        smoothed, lost = self._fit.add(time, grain)
        if self._zero is not None:
            self._song += lost
            position = self._zero + self._song * _PULSE
            self._song += 1
            conductor.follow(Timeline(tempo=60 / midi.PULSES / self._fit.period, position=position, seconds=smoothed))

    def _start(self) -> None:
        conductor = self._conductor
        # Leading from here on, so that the conductor leaves the timeline to us when it plays.
        self._armed, self._zero = False, conductor.view().origin
        for command in (Stop(), Locate(Fraction(self._song, midi.PULSES)), Play()):
            conductor.perform(command)
        self._zero = conductor.view().origin

    def _watch(self) -> None:
        clock = self._conductor.clock
        if clock.now() - self._last < self._patience():
            clock.call_at(self._last + self._patience() + 0.01, self._watch)
            return
        self._present = False
        if self._conductor.view().playing:
            self._conductor.complain("sync", "The MIDI clock has vanished. Playing on at its last tempo.")

    def close(self) -> None:
        self._zero = None
