"""Recording takes. The disk is only touched on a thread, so a slow one delays no note."""

import queue
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Protocol

from livecomp.control.commands import Command, Record
from livecomp.engine.events import Applied, Event
from livecomp.engine.setup import opening_events
from livecomp.engine.view import View
from livecomp.errors import LivecompError
from livecomp.music.time import Ticks
from livecomp.runtime.roles import Reporting, Timekeeper
from livecomp.takes.take import Take

_FLUSH_SECONDS = 0.25
_TAKES_LISTED = 20
_MAX_BACKLOG = 240  # how many flushes the disk may fall behind before it counts as stuck


def _explain(path: Path, error: OSError) -> str:
    return f"Cannot record to {path}: {error.strerror}."


class _Performance(Reporting, Timekeeper, Protocol):
    """What the recorder needs of the conductor."""

    def save(self, start: Ticks) -> list[Command]:
        """Return the commands that put another engine where this one is, counted from the gak line `start`."""


class _Writer(threading.Thread):
    """Writes one take, until it is finished or the disk fails."""

    def __init__(self, wanted: Path, open_take: Callable[[], Take]) -> None:
        super().__init__(daemon=True)
        self.path = wanted
        self._open_take = open_take
        self._batches: queue.SimpleQueue[tuple[list[Event], Ticks] | None] = queue.SimpleQueue()
        self._error: OSError | None = None
        self.start()

    @property
    def problem(self) -> str:
        if self._error:
            return _explain(self.path, self._error)
        return f"The disk under {self.path} is stuck." if self._batches.qsize() > _MAX_BACKLOG else ""

    def write(self, events: list[Event], until: Ticks) -> None:
        self._batches.put((events, until))

    def finish(self) -> None:
        self._batches.put(None)

    def run(self) -> None:
        try:
            take = self._open_take()
            self.path = take.path
            try:
                while batch := self._batches.get():
                    take.write(*batch)
            finally:
                take.close()
        except OSError as error:
            self._error = error


class Recorder:
    """An output that writes what it is sent between `start` and `stop` as a take.

    A take begins at the last gak line, with the engine's saved state, so that its commands replay to the same notes.
    A disk that fails ends the take, and not the music.
    """

    name = "The recorder"
    lead = 0.0

    def __init__(self, performance: _Performance, path: Path) -> None:
        self._performance = performance
        self._path = path
        self._writer: _Writer | None = None
        self._closing: list[_Writer] = []
        self._events: list[Event] = []
        self._ended: dict[int, _Writer] = {}  # the latest takes, by their numbers

    @property
    def recording(self) -> str:
        """The file being written, or ""."""
        return str(self._writer.path) if self._writer else ""

    @property
    def takes(self) -> dict[int, str]:
        """The files of the latest takes that have ended, by their numbers in the performance."""
        return {number: str(writer.path) for number, writer in self._ended.items() if not writer.problem}

    def switch(self, command: Record) -> None:
        if command.on:
            self.start()
        else:
            self.stop()

    def start(self, before_playing: bool = False) -> None:
        """Begin a take, unless one is being recorded.

        With `before_playing`, no note can be delayed yet. So the files are opened on this thread, and LivecompError is
        raised if that fails.
        """
        if self._writer:
            return
        view = self._performance.view()
        at = self._performance.position()
        start = view.gak_at(at).start
        saved = [Applied(start, command) for command in self._performance.save(start)]
        self._events = [*opening_events(view, start), *saved]
        open_take = partial(Take, self._path, title=view.preset.title or view.preset.name, start=start)
        if before_playing:
            try:
                take = open_take()
            except OSError as error:
                raise LivecompError(f"{_explain(self._path, error)} Choose another place.") from None
            self._writer = _Writer(take.path, lambda: take)
        else:
            self._writer = _Writer(self._path, open_take)
        self._performance.announce(Record(on=True))
        self._tick(self._writer)

    def _tick(self, writer: _Writer) -> None:
        """Hand the latest events to the writer and set the timer again; or end the take if the disk has failed."""
        if writer is not self._writer:
            return
        if problem := writer.problem:
            self._finish(writer)
            self._performance.complain("record", f"{problem} The take ends here, and the music goes on.")
            return
        self._flush(writer)
        self._performance.clock.call_at(self._performance.clock.now() + _FLUSH_SECONDS, lambda: self._tick(writer))

    def _flush(self, writer: _Writer) -> None:
        writer.write(self._events, until=self._performance.position())
        self._events = []

    def _finish(self, writer: _Writer) -> None:
        self._writer = None
        self._flush(writer)
        writer.finish()
        ended = [*self._ended.items(), (max(self._ended, default=0) + 1, writer)]
        self._ended = dict(ended[-_TAKES_LISTED:])
        self._closing = [*(other for other in self._closing if other.is_alive()), writer]
        self._performance.announce(Record(on=False))

    def stop(self) -> None:
        if writer := self._writer:
            self._finish(writer)
            self._performance.notify(f"Recorded {writer.path}, and its commands beside it.")

    def send(self, events: Sequence[Event], when: float, view: View) -> None:
        if self._writer:
            self._events += events

    def close(self) -> None:
        self.stop()
        for writer in self._closing:
            writer.join(3)
