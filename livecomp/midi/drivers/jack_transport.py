"""Watching JACK transport, from the MIDI process."""

from collections import deque

from livecomp.midi.drivers.base import drain
from livecomp.midi.drivers.frames import FrameClock
from livecomp.midi.drivers.jack import JackLibraries, cycle_start
from livecomp.midi.drivers.song_tracker import SongTracker
from livecomp.midi.messages import SongPlace, TransportState
from livecomp.system.channel import Bell

_STATES: dict[int, TransportState] = {0: "stopped", 1: "rolling"}  # by JACK's numbers. Any other is "starting".


class TransportWatcher:
    """A JACK client with no ports, which looks at the transport in every cycle. Raises OSError if no server runs."""

    def __init__(self, name: str, bell: Bell) -> None:
        self._client = JackLibraries().join_server(name)
        self._bell = bell
        self._tracker = SongTracker()
        self._reports: deque[SongPlace] = deque()
        self._had_xrun = False
        self.is_dead = False
        self._take_rate(self._client.samplerate)
        self._client.set_process_callback(self._look)
        self._client.set_samplerate_callback(self._take_rate)
        self._client.set_xrun_callback(self._on_xrun)
        self._client.set_shutdown_callback(self._on_shutdown)
        self._client.activate()

    def take_reports(self) -> list[SongPlace]:
        return list(drain(self._reports))

    def close(self) -> None:
        if not self.is_dead:
            self._client.close()

    # On JACK's threads

    def _look(self, _frames: int) -> None:
        had_xrun = self._had_xrun
        self._had_xrun = False
        self._clock.begin_cycle(*cycle_start(self._client, self._rate), had_xrun)
        state, position = self._client.transport_query_struct()
        when = self._clock.seconds_at(0)
        if report := self._tracker.take(when, _STATES.get(state, "starting"), position, self._rate):
            self._reports.append(report)
            self._bell.ring()

    def _take_rate(self, rate: int) -> None:
        self._rate = rate
        self._clock = FrameClock(rate)

    def _on_xrun(self, _microseconds: float) -> None:
        self._had_xrun = True

    def _on_shutdown(self, _status: object, _reason: str) -> None:
        self.is_dead = True
        self._bell.ring()
