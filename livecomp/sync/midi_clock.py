"""Following another instrument's MIDI clock, in phase."""

from collections.abc import Callable
from fractions import Fraction

from livecomp.control.commands import Command, FollowTempo, Locate, Panic, Play, SetValue, StartOnGakLine, Stop
from livecomp.control.parameters import Settings
from livecomp.engine.automation import TEMPO_IS_LED
from livecomp.errors import LivecompError
from livecomp.midi.messages import Pulse, Received, SongContinue, SongPosition, SongStart, SongStop
from livecomp.music import midi
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.runtime.conductor import PREPARATION
from livecomp.runtime.roles import Leadable
from livecomp.runtime.timeline import Timeline
from livecomp.sync.pulse_fit import OUTLIER_SECONDS, PulseFit

_PULSE = JEONGGAN // midi.PULSES
_VANISHED_SECONDS = 0.4
_LONGEST_STALL_SECONDS = 2.0  # After a longer break no missing pulse is expected, and the tempo may be any.


class MidiClockSync:
    """A leader that counts pulses from Start, and sets the timeline so that each pulse has its own position.

    If the pulses cease, it stops leading, and the music goes on at their last tempo. The count goes on while the
    performer has stopped the music, so that it can come in again in phase.
    """

    def __init__(self, performance: Leadable, grain: Callable[[], float]) -> None:
        """Wait for the clock. `grain` gives the seconds between the batches in which MIDI arrives."""
        self._performance = performance
        self._grain = grain
        self._fit = PulseFit(60 / midi.PULSES / performance.view().settings.tempo)
        self._is_running = False  # whether the clock source's song is running
        # These five describe the next pulse.
        self._song = 0  # its number in the source's song, which stands still while that is stopped
        self._count = 0  # the same, but going on after Stop. Before any Start, it counts from the first pulse.
        self._position: Ticks | None = None  # its position, while the music is laid on the pulses
        self._starts = False  # whether the music starts on it
        self._has_jumped = False  # whether the song has jumped to it
        self._last = float("-inf")  # when the latest pulse came
        self._smoothed = float("-inf")  # when it should have come, by the fit
        self._present = False

    @property
    def leading(self) -> bool:
        return self._present and self._position is not None

    def describe(self) -> str:
        return "MIDI clock" if self._present else "MIDI clock (none)"

    def overrule(self, command: Command) -> None:
        match command:
            case SetValue(Settings.tempo) if self._present:
                raise LivecompError(TEMPO_IS_LED)
            case Stop() | Panic():
                self._starts = False
            case Play() if not self._performance.view().playing:
                self._come_in()

    def take_tempo(self, tempo: float) -> None:
        """Do nothing, as the next pulse puts the tempo back."""

    def _come_in(self) -> None:
        """Have the music start on the source's next gak line if its song is running, and else on its next beat."""
        performance = self._performance
        if not self._present:
            self._position = None
        elif self._is_running and self.leading:
            performance.perform(StartOnGakLine())
        else:
            period = self._fit.period
            performance.perform(StartOnGakLine())
            view = performance.view()
            wait = -self._count % midi.PULSES
            if self._smoothed + (wait + 1) * period < performance.clock.now() + performance.lead + PREPARATION:
                wait += midi.PULSES
            self._position = view.origin + view.resume_place - wait * _PULSE
            performance.perform(Play())
            self._lead()

    def receive(self, message: Received) -> None:
        match message:
            case Pulse(when):
                self._pulse(when)
            case SongStart():
                if self.leading:  # What was due on the next pulse would be committed before that arrives.
                    self._performance.perform(Stop())
                self._song = 0
                self._is_running = True
                self._has_jumped = True
                self._starts = True
            case SongContinue():
                if not (self._is_running and self.leading and self._performance.view().playing):
                    self._is_running = True
                    self._has_jumped = True
                    self._starts = True
            case SongStop():
                self._is_running = False
                self._has_jumped = False
                self._starts = False
                self._position = None
                self._performance.perform(Stop())
            case SongPosition(sixteenths=sixteenths):
                self._take_position(sixteenths * midi.PULSES // 4)

    def _take_position(self, song: int) -> None:
        """Take a Song Position, in pulses. A jump while running needs no Continue, and starts nothing that was stopped.

        The jump is made at once, since what was due on the next pulse would be committed before that arrives.
        """
        before = self._song
        self._song = song
        if self.leading and song != before and not self._starts:
            self._has_jumped = True
            self._jump(plays=self._performance.view().playing)
            self._lead()

    def _patience(self) -> float:
        """Return the seconds without a pulse after which the clock counts as vanished."""
        return max(_VANISHED_SECONDS, 8 * self._fit.period) if self._fit.is_settled else 1.0

    def _pulse(self, time: float) -> None:
        performance = self._performance
        grain = self._grain()
        gap = time - self._last
        self._last = time
        if not self._present:
            self._present = True
            performance.perform(FollowTempo(on=True))
            performance.notify("Following the MIDI clock.")
            self._watch()
        if gap > self._patience() and (gap > _LONGEST_STALL_SECONDS or not self._fit.counts_the_missing(grain)):
            self._fit.restart()
            self._position = None
        if self._has_jumped:
            if abs(gap - self._fit.period) > OUTLIER_SECONDS + grain or self._fit.is_stalled:
                self._fit.restart()  # Many sources restart their pulses.
            if self._starts or not (self.leading and self._count == self._song):
                self._jump(plays=self._starts or performance.view().playing)
            self._has_jumped = False
            self._starts = False
        elif self._position is None and performance.view().playing:
            self._fall_in(time)
        self._smoothed, lost = self._fit.add(time, grain)
        self._count += lost + 1
        self._song += (lost + 1) * self._is_running
        if self._position is not None:
            self._position += (lost + 1) * _PULSE
            self._lead()

    def _lead(self) -> None:
        assert self._position is not None
        tempo = 60 / midi.PULSES / self._fit.period
        self._performance.follow(Timeline(tempo=tempo, position=self._position - _PULSE, seconds=self._smoothed))

    def _jump(self, plays: bool) -> None:
        """Move the music to the place that `_song` names, lay the next pulse there, and play on if `plays`."""
        performance = self._performance
        # This makes us the leader, so that the conductor leaves the timeline to us when it plays.
        self._position = performance.position()
        performance.perform(Stop())
        performance.perform(Locate(Fraction(self._song, midi.PULSES)))
        if plays:
            performance.perform(Play())
        self._count = self._song
        self._position = performance.view().origin + self._song * _PULSE

    def _fall_in(self, time: float) -> None:
        """Give the pulse that came at `time` the nearest pulse's position, as a clock has appeared under the music."""
        origin = self._performance.view().origin
        self._count = round((self._performance.timeline.position_at(time) - origin) / _PULSE)
        self._position = origin + self._count * _PULSE
        if self._is_running:
            self._song = self._count

    def _watch(self) -> None:
        clock = self._performance.clock
        if clock.now() - self._last < self._patience():
            clock.call_at(self._last + self._patience() + 0.01, self._watch)
            return
        self._present = False
        self._performance.perform(FollowTempo(on=False))
        if self._performance.view().playing:
            self._performance.complain("sync", "The MIDI clock has vanished. Playing on at its last tempo.")

    def close(self) -> None:
        self._position = None
