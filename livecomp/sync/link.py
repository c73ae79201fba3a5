"""Ableton Link: a shared tempo, gak phase, start and stop."""

from typing import NamedTuple

from livecomp.control.commands import Command, Play, Ramp, SetValue, StartOnGakLine, Stop
from livecomp.control.parameters import Settings
from livecomp.engine.view import View
from livecomp.errors import LivecompError
from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN, Ticks, round_up
from livecomp.runtime.roles import Leadable
from livecomp.runtime.timeline import Timeline
from livecomp.system.imports import importing_an_extra

_POLL_SECONDS = 0.02
_DISCOVERY_SECONDS = 0.6
_COUNT_IN_SECONDS = 0.05
_TEMPO_RANGE = (20, 999)


class _Downbeat(NamedTuple):
    """Where our whole gak lie. It stays the same until the lines move or the meter changes."""

    gak: Gak  # a whole gak of the meter in force
    first: Ticks  # the first position from 0 on at which such a gak would begin


def _downbeat(view: View, position: Ticks) -> _Downbeat:
    """Return where the whole gak lie at that position; or, while the music is stopped, where it would go on."""
    at = position if view.playing else view.origin + view.resume_place
    gak = view.gak_at(at)
    return _Downbeat(Gak.whole(gak.meter), gak.wrapped(at - gak.in_meter(at)))


def _checked(tempo: float) -> float:
    if not _TEMPO_RANGE[0] <= tempo <= _TEMPO_RANGE[1]:
        raise LivecompError("With Link, the tempo must be from {} to {}.".format(*_TEMPO_RANGE))
    return tempo


class LinkSync:
    """A leader that follows a Link session. Joining changes nothing in it: only the performer's own commands do."""

    leading = True

    def __init__(self, performance: Leadable, play_at_once: bool) -> None:
        with importing_an_extra("link", "aalink", who="--sync link"):
            import aalink
        self._performance = performance
        self._play_at_once = play_at_once
        view = performance.view()
        self._link = aalink.Link(view.settings.tempo)
        self._link.quantum = view.lines.gak_at(view.resume_place).meter
        # Link tells a newcomer only of later starts and stops, so the first state is our own. It is set before starts
        # and stops are shared, and so starts no peer.
        self._link.playing = self._session_playing = play_at_once
        self._link.enabled = True
        self._downbeat = _downbeat(view, performance.position())  # as it was at the last poll
        # How far our gak lines lie from Link's. It is 0 until a change of piece or an odd gak moves ours.
        self._offset: Ticks = 0
        self._timer = performance.clock.call_at(performance.clock.now() + _DISCOVERY_SECONDS, self._join)

    def describe(self) -> str:
        return f"Link, {self._link.num_peers} peers"

    def _join(self) -> None:
        self._link.start_stop_sync_enabled = True
        self._poll()
        if self._play_at_once:
            self._start()

    def _start(self) -> None:
        """Start playing on the session's next gak line, as Link asks. With no peer, there is no line to wait for."""
        link = self._link
        performance = self._performance
        if performance.view().playing:
            return
        performance.perform(StartOnGakLine())  # This settles which gak comes first, and so Link's quantum.
        view = performance.view()
        gak = view.lines.gak_at(view.resume_place)
        link.quantum = gak.meter
        if not link.num_peers:
            link.request_beat(gak.skipped - (performance.lead + _COUNT_IN_SECONDS) * link.tempo / 60)
        self._offset = 0
        self._downbeat = _downbeat(view, performance.position())
        self._follow()
        performance.perform(StartOnGakLine())
        performance.perform(Play())

    def overrule(self, command: Command) -> None:
        match command:
            case SetValue(Settings.tempo, tempo):
                self._link.tempo = _checked(tempo)
            case Ramp(Settings.tempo.name, target):
                _checked(target)
            case Play() | Stop():
                self._link.playing = self._session_playing = self._play_at_once = isinstance(command, Play)
                if isinstance(command, Play) and self._link.start_stop_sync_enabled:
                    self._start()

    def take_tempo(self, tempo: float) -> None:
        self._link.tempo = min(max(tempo, _TEMPO_RANGE[0]), _TEMPO_RANGE[1])

    def _poll(self) -> None:
        link = self._link
        performance = self._performance
        self._timer = performance.clock.call_at(performance.clock.now() + _POLL_SECONDS, self._poll)
        self._follow()
        if link.playing != self._session_playing:
            self._session_playing = link.playing
            if self._session_playing:
                self._start()
            else:
                performance.perform(Stop())

    def _follow(self) -> None:
        """Lay our positions on Link's beats. Our own gak lines may move, and that costs no beat."""
        link = self._link
        performance = self._performance
        view = performance.view()
        downbeat = _downbeat(view, performance.position())
        if link.quantum != downbeat.gak.meter:
            link.quantum = downbeat.gak.meter
        before = performance.clock.now()
        beat = link.beat
        after = performance.clock.now()
        if after - before > 2e-4:  # We were interrupted, and do not know when that beat was.
            return
        now = (before + after) / 2
        ours = performance.timeline.position_at(now)
        theirs = downbeat.first + int(beat * JEONGGAN)
        if view.playing and downbeat != self._downbeat:
            self._offset = round_up(ours - theirs - JEONGGAN // 2, JEONGGAN)
        self._downbeat = downbeat
        # Link's beat may jump. Our position takes its phase, by the smallest step that does not go back.
        position = theirs + self._offset
        position += downbeat.gak.rounded_up(ours - JEONGGAN // 4 - position)
        performance.follow(Timeline(link.tempo, position, now))

    def close(self) -> None:
        self._timer.cancel()
        self._link.enabled = False
