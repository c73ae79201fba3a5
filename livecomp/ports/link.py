"""Ableton Link: a shared tempo, gak phase, start and stop."""

from livecomp.engine.commands import Command
from livecomp.engine.conductor import Conductor
from livecomp.engine.timeline import Timeline
from livecomp.errors import LivecompError
from livecomp.music.time import JEONGGAN, round_up

_POLL_SECONDS = 0.02
_DISCOVERY_SECONDS = 0.6
_TEMPO_RANGE = (20, 999)


class LinkFollower:
    """Joining only listens. The session is changed by nothing but the performer's own commands."""

    leading = True

    def __init__(self, conductor: Conductor, play_at_once: bool) -> None:
        try:
            import aalink
        except ImportError:
            raise LivecompError("--sync link needs aalink. In livecomp's folder, run: pip install '.[link]'") from None
        self._conductor, self._play_at_once = conductor, play_at_once
        self._link = aalink.Link(conductor.engine.settings.tempo)
        self._link.quantum = conductor.engine.preset.meter
        # Link tells a newcomer only of later starts and stops. Set before they are shared, this starts no peer.
        self._link.playing = self._session_playing = play_at_once
        self._link.enabled = True
        self._timer = conductor.clock.call_at(conductor.clock.now() + _DISCOVERY_SECONDS, self._join)

    def describe(self) -> str:
        return f"Link, {self._link.num_peers} peers"

    def _join(self) -> None:
        link, conductor = self._link, self._conductor
        link.start_stop_sync_enabled = True
        if not link.num_peers and self._play_at_once:
            link.request_beat(-0.05 * link.tempo / 60)  # Alone, there is no gak line to wait for.
        self._poll()
        if self._play_at_once:
            conductor.perform(Command("play"))

    def overrule(self, command: Command) -> None:
        if command.name == "tempo":
            if not _TEMPO_RANGE[0] <= float(command.args[0]) <= _TEMPO_RANGE[1]:
                raise LivecompError("With Link, the tempo must be from {} to {}.".format(*_TEMPO_RANGE))
            self._link.tempo = command.args[0]
        elif command.name in ("play", "stop"):
            self._link.playing = self._session_playing = self._play_at_once = command.name == "play"

    def _poll(self) -> None:
        link, conductor, engine = self._link, self._conductor, self._conductor.engine
        if link.quantum != engine.preset.meter:
            link.quantum = engine.preset.meter
        before, beat, after = conductor.clock.now(), link.beat, conductor.clock.now()
        self._timer = conductor.clock.call_at(after + _POLL_SECONDS, self._poll)
        if after - before < 2e-4:  # Otherwise we were interrupted, and do not know when that beat was.
            now = (before + after) / 2
            position = engine.origin + int(beat * JEONGGAN)
            # Link's beat may jump. Ours takes its phase, by the smallest step that does not go back.
            position += round_up(conductor.timeline.position_at(now) - JEONGGAN // 4 - position, engine.gak)
            conductor.follow(Timeline(link.tempo, position, now))
        if link.playing != self._session_playing:
            self._session_playing = link.playing
            conductor.perform(Command("play" if self._session_playing else "stop"))

    def close(self) -> None:
        self._timer.cancel()
        self._link.enabled = False
