"""JACK, and PipeWire's stand-in for it, through JACK-Client. Messages are placed and stamped by frame."""

import contextlib
import importlib.util
import math
import time
from collections import deque
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any

from livecomp.midi.drivers.base import DRAIN_SECONDS, Mailbox, drain
from livecomp.midi.drivers.frames import FrameClock
from livecomp.midi.messages import OWN_PORT, Device
from livecomp.midi.names import KnownDevices
from livecomp.music import midi
from livecomp.system.imports import standing_in
from livecomp.system.support import jack_libraries
from livecomp.system.time import now

# A message must be here before its period begins. This margin lets the engine and this process wake late.
_MARGIN_SECONDS = 0.01
_SIGHTING_FRAMES = 1024
_MAX_QUEUED = 16_384  # in case the server stops calling
_LONGEST_DRAIN_SECONDS = 1.2


def _import_binding(library: str | None) -> Any:
    """Return a copy of the module JACK-Client that is bound to `library`, or the usual module for None.

    JACK-Client takes no path, but asks `find_library` for one as it is imported.
    """
    if library is None:
        return importlib.import_module("jack")
    spec = importlib.util.find_spec("jack")
    if not spec or not spec.loader:
        raise ImportError("JACK-Client is not installed")
    module = importlib.util.module_from_spec(spec)
    with standing_in("ctypes.util", SimpleNamespace(find_library=lambda _: library)):
        spec.loader.exec_module(module)
    return module


class JackLibraries:
    """The libraries through which a server may answer. JACK-Client is imported once for each, as that is slow."""

    def __init__(self) -> None:
        self._bindings: dict[str | None, Any] = {}

    def join_server(self, name: str) -> Any:
        """Return a new client of the first server that answers. Raises OSError if none does."""
        cause = "its library is not installed"
        for library in jack_libraries():
            with contextlib.suppress(OSError):
                if library not in self._bindings:
                    self._bindings[library] = _import_binding(library)
                jack = self._bindings[library]
                try:
                    return jack.Client(name, no_start_server=True)
                except jack.JackOpenError:
                    cause = "no server is running"
        raise OSError(cause)


def cycle_start(client: Any, rate: int) -> tuple[int, float]:
    """Return the current cycle's first frame, and when it began.

    By the server's own count of how long ago that was, it does not matter how late this thread woke.
    """
    frame = client.last_frame_time
    since_start = client.frames_since_cycle_start
    return frame, now() - (since_start / rate if since_start < rate else 0)


class JackClient:
    """A `Client` on JACK. It runs in JACK's cycles only while it has a port."""

    system = "jack"
    has_virtual_ports = True

    def __init__(self, libraries: JackLibraries, name: str, is_output: bool, mailbox: Mailbox) -> None:
        self._client = libraries.join_server(name)
        self._is_output = is_output
        self._mailbox = mailbox
        self._known = KnownDevices(self.system)
        self.name: str = self._client.name
        self.own_port: str | None = None
        self.is_dead = False
        self._port: Any = None
        self._take_rate(self._client.samplerate)
        self._queue: deque[tuple[float, bytes]] = deque()
        self._interrupted: deque[str] = deque()
        self._frames_unseen = 0
        # Nothing may follow Start, Continue or Song Position before this frame, counted from the next cycle's start.
        self._starting_until = 0
        self._has_written = True  # The port's buffer needs clearing in the next cycle.
        self._has_sent = False
        self._had_xrun = False
        self._is_rewired = False
        self._sender_places_by_frame = False
        self._client.set_process_callback(self._play_cycle if is_output else self._hear_cycle)
        self._client.set_samplerate_callback(self._take_rate)
        self._client.set_xrun_callback(self._on_xrun)
        self._client.set_port_connect_callback(self._on_connection)
        self._client.set_shutdown_callback(self._on_shutdown)

    @property
    def _period(self) -> float:
        return float(self._client.blocksize / self._rate)

    @property
    def lead(self) -> float:
        return self._period + _MARGIN_SECONDS

    @property
    def grain(self) -> float:
        """One period, or 0 once the sender has been seen to place a message inside a period.

        Many programs put every message at the start of a period, and are then no more exact than that.
        """
        return 0.0 if self._sender_places_by_frame else self._period

    def _devices(self, ports: Iterable[Any]) -> list[Device]:
        return [self._known.named(port.name) for port in ports]

    def devices(self) -> list[Device]:
        wanted = {"is_midi": True, "is_input": self._is_output, "is_output": not self._is_output}
        try:
            return self._devices(self._client.get_ports(**wanted))
        except UnicodeDecodeError:  # One name is not UTF-8, which must not hide those in plain ASCII.
            return self._devices(self._client.get_ports("^[ -~]*$", **wanted))

    def open(self, virtual: bool) -> None:
        self._port = (self._client.midi_outports if self._is_output else self._client.midi_inports).register(OWN_PORT)
        self.own_port = self._port.name
        self._has_written = True
        self._client.activate()

    def connect(self, device: Device) -> None:
        self._is_rewired = True
        self._port.connect(device.name)
        if self._has_sent:  # PipeWire reports a connection before it carries messages, and the greeting would be lost.
            time.sleep(2 * self._period)

    def peers(self) -> list[Device]:
        if not self._is_rewired:
            return self._devices(self._client.get_all_connections(self._port))
        self._is_rewired = False
        return self._devices(self._port.connections)  # This way of asking waits for the change to take effect.

    def take_interrupted(self) -> set[str]:
        return set(drain(self._interrupted))

    def stuck(self) -> set[str]:
        return set()

    def send(self, when: float, data: bytes, to: Sequence[str]) -> None:
        if len(self._queue) >= _MAX_QUEUED:
            raise OSError("the JACK server takes no messages")
        self._queue.append((when, data))
        self._has_sent = True

    def close(self) -> None:
        if self._is_output:
            deadline = now() + _LONGEST_DRAIN_SECONDS
            while self._queue and now() < deadline:
                time.sleep(0.005)
            time.sleep(min(3 * self._period + _MARGIN_SECONDS, 2 * DRAIN_SECONDS))
        port = self._port
        self.own_port = None
        self._client.deactivate()
        self._queue.clear()
        port.unregister()

    def leave(self) -> None:
        self._client.close()  # Otherwise the server would wait for the client, and the audio would break.

    # On JACK's threads

    def _needs_a_sighting(self, frames: int) -> bool:
        """Count a cycle's frames, and return whether the frame clock is due for a sighting.

        Most cycles have no message, and are passed over quickly; but the clock must be kept up now and then.
        """
        self._frames_unseen += frames
        return self._had_xrun or self._frames_unseen >= _SIGHTING_FRAMES

    def _begin_cycle(self) -> FrameClock:
        had_xrun = self._had_xrun
        self._had_xrun = False
        self._frames_unseen = 0
        self._clock.begin_cycle(*cycle_start(self._client, self._rate), had_xrun)
        return self._clock

    def _play_cycle(self, frames: int) -> None:
        offset = self._starting_until
        self._starting_until = max(self._starting_until - frames, 0)
        if not (self._needs_a_sighting(frames) or self._queue or self._has_written):
            return
        clock = self._begin_cycle()
        self._port.clear_buffer()
        self._has_written = False
        while self._queue:
            when, data = self._queue[0]
            offset = max(offset, clock.offset_at(when))  # One that is late goes as early as it can.
            if offset >= frames:
                return
            try:
                self._port.write_midi_event(offset, data)
            except Exception:  # The buffer is full, so the rest waits for the next cycle.
                return
            self._has_written = True
            self._queue.popleft()
            if midi.is_starting(data):  # When the server loses time, all that is waiting falls due at once.
                offset += math.ceil(self._rate / 1000)
                self._starting_until = max(offset - frames, 0)

    def _hear_cycle(self, frames: int) -> None:
        clock = self._begin_cycle() if self._needs_a_sighting(frames) else None
        for offset, data in self._port.incoming_midi_events():
            clock = clock or self._begin_cycle()
            if offset and not self._sender_places_by_frame:
                self._sender_places_by_frame = True
                self._mailbox.report_change()
            self._mailbox.put(clock.seconds_at(offset), bytes(data))

    def _take_rate(self, rate: int) -> None:
        self._rate = rate
        self._clock = FrameClock(rate)

    def _on_xrun(self, _microseconds: float) -> None:
        self._had_xrun = True

    def _on_connection(self, source: Any, target: Any, is_connected: bool) -> None:
        ours, theirs = (source, target) if self._is_output else (target, source)
        if ours.name == self.own_port:
            if not is_connected:
                self._interrupted.append(theirs.name)
            self._is_rewired = True
            self._sender_places_by_frame = False
            self._mailbox.report_change()

    def _on_shutdown(self, _status: object, _reason: str) -> None:
        self.is_dead = True
        self._mailbox.report_change()
