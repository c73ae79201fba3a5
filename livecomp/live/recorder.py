"""Recording takes. The disk is only touched on a thread, so a slow one delays no note."""

import queue
import threading
from collections.abc import Sequence
from pathlib import Path

from livecomp.engine import snapshot
from livecomp.engine.conductor import Conductor
from livecomp.engine.events import Applied, Changed, Event, Meter, Midi
from livecomp.errors import LivecompError
from livecomp.live.take import Take
from livecomp.music import midi
from livecomp.music.time import Ticks

_FLUSH_SECONDS = 0.25
_MAX_BACKLOG = 240  # flushes that a stuck disk may fall behind


def _explain(path: Path, error: OSError) -> str:
    return f"Cannot record to {path}: {error.strerror}."


class _Writer(threading.Thread):
    def __init__(self, path: Path, title: str, zero: Ticks, take: Take | None) -> None:
        super().__init__(daemon=True)
        self._opening, self.take = (path, title, zero), take
        self.batches: queue.SimpleQueue[tuple[list[Event], Ticks] | None] = queue.SimpleQueue()
        self.error: OSError | None = None
        self.start()

    def run(self) -> None:
        try:
            self.take = self.take or Take(*self._opening)
            while batch := self.batches.get():
                self.take.write(*batch)
        except OSError as error:
            self.error = error
        finally:
            if self.take:
                self.take.close()


class Recorder:
    name = "The recorder"

    def __init__(self, conductor: Conductor, path: Path) -> None:
        self._conductor, self._path = conductor, path
        self._writer: _Writer | None = None
        self._closing: list[_Writer] = []
        self._events: list[Event] = []
        conductor.session_commands["record"] = lambda command: self.start() if command.args[0] else self.stop()

    @property
    def recording(self) -> str:
        """The file being written, or ""."""
        writer = self._writer
        return "" if writer is None else str(writer.take.path if writer.take else self._path)

    def start(self, before_playing: bool = False) -> None:
        """Before playing there is time to open the files here, and to refuse if that fails."""
        if self._writer:
            return
        engine, at = self._conductor.engine, self._conductor.position()
        zero, title = at - (at - engine.origin) % engine.gak, engine.preset.title or engine.preset.name
        try:
            take = Take(self._path, title, zero) if before_playing else None
        except OSError as error:
            raise LivecompError(f"{_explain(self._path, error)} Choose another place.") from None
        self._writer = writer = _Writer(self._path, title, zero, take)
        channel, program = engine.settings.channel - 1, engine.settings.program
        setup = [data for announced in sorted(engine.announced) for data in midi.bend_range(announced)]
        setup += [] if program is None else [bytes((midi.PROGRAM | channel, program))]
        self._events = [
            Meter(zero, engine.preset.meter),
            Changed(zero, "tempo", (engine.settings.tempo,)),
            *(Midi(zero, data) for data in setup),
            *(Applied(zero, command) for command in snapshot.opening(engine, zero)),
        ]
        self._conductor.emit([Changed(at, "record", (1,))])
        self._tick(writer)

    def _tick(self, writer: _Writer) -> None:
        if writer is not self._writer:
            return
        if writer.error or writer.batches.qsize() > _MAX_BACKLOG:
            path = Path(self.recording)
            self._finish()
            reason = _explain(path, writer.error) if writer.error else f"The disk under {path} is stuck."
            self._conductor.complain("record", f"{reason} The take ends here, and the music goes on.")
            return
        self._flush(writer)
        self._conductor.clock.call_at(self._conductor.clock.now() + _FLUSH_SECONDS, lambda: self._tick(writer))

    def _flush(self, writer: _Writer) -> None:
        writer.batches.put((self._events, self._conductor.position()))
        self._events = []

    def _finish(self) -> None:
        assert self._writer
        writer, self._writer = self._writer, None
        self._flush(writer)
        writer.batches.put(None)
        self._closing = [*(other for other in self._closing if other.is_alive()), writer]
        self._conductor.emit([Changed(self._conductor.position(), "record", (0,))])

    def stop(self) -> None:
        if path := self.recording:
            self._finish()
            self._conductor.notify(f"Recorded {path}, and its commands beside it.")

    def send(self, events: Sequence[Event], when: float) -> None:
        if self._writer:
            self._events += events

    def close(self) -> None:
        self.stop()
        for writer in self._closing:
            writer.join(3)
