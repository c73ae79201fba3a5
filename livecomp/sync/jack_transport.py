"""Following JACK transport, in phase, through loops and jumps. A jeonggan is a quarter note of the song."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

from livecomp.control.commands import Command, FollowTempo, Locate, Panic, Play, SetValue, StartOnGakLine, Stop
from livecomp.control.parameters import Settings
from livecomp.engine.automation import TEMPO_IS_LED
from livecomp.errors import LivecompError
from livecomp.midi.messages import SongPlace, TransportState
from livecomp.music.time import JEONGGAN, Ticks, round_up
from livecomp.runtime.clock import Timer
from livecomp.runtime.conductor import LATE_PREPARATION, PREPARATION
from livecomp.runtime.roles import Leadable
from livecomp.runtime.timeline import Timeline

_NEAR_SECONDS = 0.07  # Two moments this close are one beat to the ear. A song that moves by less has not jumped.
_LONGEST_GAP_SECONDS = 1.0  # the longest that a loop may wait between two laps
_VANISHED_SECONDS = 1.0


class _Loop(NamedTuple):
    """A jump back from one beat to another, which the song is likely to make again. Both are places in the song."""

    start: Ticks
    end: Ticks
    gap_seconds: float  # how long the transport stood in between


class JackTransportSync:
    """A leader that lays the song's beats on positions, and moves the music whenever the song is not where it is.

    JACK does not announce a loop. By the time that the song jumps back, the beat at the loop's end has been committed.
    So the first time, that beat stands for the lap's first, and the music moves on the next. From then on the jump is
    foreseen, and made on the loop's end.
    """

    def __init__(self, performance: Leadable, play_at_once: bool) -> None:
        """`play_at_once` says whether to come in if the transport is rolling already."""
        self._performance = performance
        self._state: TransportState | None = None  # as it was last reported; None while there are no reports
        self._reported = 0.0  # when that was
        self._starts = play_at_once  # whether the music is to play when the song next rolls
        self._origin: Ticks | None = None  # the position of the song's place 0, while the music is laid on the song
        self._left: tuple[float, Ticks] | None = None  # when the song broke off, and at which place
        self._loop: _Loop | None = None
        self._planned: Timer | None = None  # for a jump that is to come
        self._deaf_until = 0.0  # Until then the song may be elsewhere, as it or the music has yet to make its jump.

    @property
    def leading(self) -> bool:
        return self._origin is not None

    def describe(self) -> str:
        return "JACK transport" if self._state else "JACK transport (none)"

    def overrule(self, command: Command) -> None:
        match command:
            case SetValue(Settings.tempo) if self.leading:
                raise LivecompError(TEMPO_IS_LED)
            case Stop() | Panic():
                self._starts = False
            case Play() if self.leading:
                self._performance.perform(StartOnGakLine())

    def take_tempo(self, tempo: float) -> None:
        """Do nothing, as the tempo is the song's."""

    def receive(self, report: SongPlace) -> None:
        before = self._state
        self._state = report.state
        self._reported = self._performance.clock.now()
        if before is None:
            self._watch()
            self._performance.refresh()
        self._starts |= before == "stopped" and report.state != "stopped"
        if report.state == "rolling":
            self._roll(report)
        elif self._origin is not None:
            self._left = self._left or (report.when, self._performance.timeline.position_at(report.when) - self._origin)
            if report.state == "stopped" or report.when > max(self._left[0] + _NEAR_SECONDS, self._deaf_until):
                self._starts = self._performance.view().playing
                self._performance.perform(Stop())
                self._let_go()

    def _roll(self, report: SongPlace) -> None:
        performance = self._performance
        tempo = report.tempo or performance.view().settings.tempo
        quarters = report.seconds * tempo / 60 if report.quarters is None else report.quarters
        song = Timeline(tempo, int(quarters * JEONGGAN), report.when)  # Its positions are places in the song.
        left = self._left
        self._left = None
        if self._origin is not None:
            ours = performance.timeline.position_at(report.when) - self._origin
            if abs(song.seconds_at(ours) - report.when) < _NEAR_SECONDS:
                self._deaf_until = 0.0
                self._lead(song)
                return
            if report.when < self._deaf_until:
                return
            left = left or (report.when, ours)
        self._loop = left and _loop_between(*left, song)
        self._catch_up(song)

    def _catch_up(self, song: Timeline) -> None:
        """Move the music to the song's next beat, or to one that has only just passed."""
        performance = self._performance
        now = performance.clock.now() - performance.latency
        beat = max(round_up(song.position_at(now - _NEAR_SECONDS), JEONGGAN), 0)
        if self._origin is not None and performance.view().playing:
            committed = performance.timeline.position_at(now + performance.lead)
            played = performance.timeline.seconds_at(committed - (committed - self._origin) % JEONGGAN)
            if abs(song.seconds_at(beat) - played) < _NEAR_SECONDS:  # That beat has as good as been played.
                self._deaf_until = song.seconds_at(beat + JEONGGAN)
                self._plan(Timeline(song.tempo, beat + JEONGGAN, self._deaf_until), played + 60 / song.tempo)
                return
        self._jump(Timeline(song.tempo, beat, song.seconds_at(beat)))

    def _lead(self, song: Timeline) -> None:
        """Play by the song's timeline, and plan the jump at the end of its loop."""
        assert self._origin is not None
        self._performance.follow(Timeline(song.tempo, self._origin + song.position, song.seconds))
        if (loop := self._loop) and song.position < loop.end:
            ends_at = song.seconds_at(loop.end)
            self._plan(Timeline(song.tempo, loop.start, ends_at + loop.gap_seconds), ends_at)

    def _plan(self, song: Timeline, instead_of: float) -> None:
        """Have the music jump to the song's place, in time to leave out the beat that is due at `instead_of`."""
        performance = self._performance
        self._call_off()
        sounds_at = min(song.seconds, instead_of) + performance.latency
        commits_at = sounds_at - performance.lead - PREPARATION - LATE_PREPARATION
        self._planned = performance.clock.call_at(commits_at, partial(self._jump_unbidden, song))

    def _jump_unbidden(self, song: Timeline) -> None:
        self._jump(song)
        self._deaf_until = song.seconds + _NEAR_SECONDS

    def _jump(self, song: Timeline) -> None:
        """Move the music to the place that the song's timeline names, which is on a beat."""
        performance = self._performance
        self._call_off()
        plays = self._starts or performance.view().playing
        if self._origin is None:
            self._origin = 0  # This makes us the leader, so that the conductor leaves the timeline to us.
            performance.perform(FollowTempo(on=True))
        performance.perform(Stop())
        performance.perform(Locate(Fraction(song.position, JEONGGAN)))
        if plays:
            performance.perform(Play())
        self._starts = False
        self._deaf_until = 0.0
        self._origin = performance.view().origin
        self._lead(song)

    def _call_off(self) -> None:
        if self._planned:
            self._planned.cancel()

    def _let_go(self) -> None:
        self._call_off()
        self._origin = None
        self._performance.perform(FollowTempo(on=False))

    def _watch(self) -> None:
        performance = self._performance
        if performance.clock.now() - self._reported < _VANISHED_SECONDS:
            performance.clock.call_at(self._reported + _VANISHED_SECONDS + 0.01, self._watch)
            return
        self._state = None
        self._left = None
        if self.leading:
            self._let_go()
        performance.complain("sync", "JACK transport has vanished. Any music goes on at its last tempo.")

    def close(self) -> None:
        self._call_off()
        self._origin = None


def _loop_between(when: float, place: Ticks, song: Timeline) -> _Loop | None:
    """Return the loop that the song has made, if it broke off `when` at `place`, and went back from beat to beat."""
    start, end = (round_up(each - JEONGGAN // 2, JEONGGAN) for each in (song.position, place))
    ended_at = Timeline(song.tempo, place, when).seconds_at(end)
    began_at = song.seconds_at(start)
    is_on_beats = max(abs(ended_at - when), abs(began_at - song.seconds)) < _NEAR_SECONDS
    if is_on_beats and start < end and began_at - ended_at < _LONGEST_GAP_SECONDS:
        return _Loop(start, end, began_at - ended_at)
    return None
