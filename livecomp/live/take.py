"""A take on disk: a MIDI file and a command list, both complete after every write."""

import contextlib
import itertools
import os
from collections.abc import Iterable
from pathlib import Path

from livecomp.engine import command_list
from livecomp.engine.commands import Command
from livecomp.engine.events import Applied, Event
from livecomp.export import midi_file
from livecomp.music.time import Ticks


class _GrowingFile:
    """A body that only grows, and after it a tail that each write replaces."""

    def __init__(self, path: Path) -> None:
        self.descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        self._body, self._tail = 0, b""

    def extend(self, more: bytes, tail: bytes) -> int:
        """The new size. If the disk is full, the file is put back as it was, within the space that it had."""
        data = more + tail
        try:
            written = 0
            while written < len(data):
                written += os.pwrite(self.descriptor, data[written:], self._body + written)
            self._body, self._tail = self._body + len(more), tail
        except OSError:
            with contextlib.suppress(OSError):
                os.pwrite(self.descriptor, self._tail, self._body)
            raise
        finally:
            os.ftruncate(self.descriptor, self._body + len(self._tail))
        return self._body + len(tail)


class Take:
    """Named after `wanted`, with a number added if either file is there already. Raises OSError."""

    def __init__(self, wanted: Path, title: str, zero: Ticks) -> None:
        is_midi = wanted.suffix.lower() in (".mid", ".midi")
        stem, ending = (wanted.stem, wanted.suffix) if is_midi else (wanted.name, ".mid")
        for number in itertools.count(1):
            name = stem if number == 1 else f"{stem}-{number}"
            self.path, commands = wanted.parent / (name + ending), wanted.parent / f"{name}.commands"
            if not os.path.lexists(commands):
                with contextlib.suppress(FileExistsError):
                    self._midi = _GrowingFile(self.path)
                    break
        self._list = _GrowingFile(commands)
        self._zero = zero
        self._track = midi_file.Track(title, zero)
        self._track.body[:0] = midi_file.head(0)
        self._text = command_list.HEADER
        self.write([], zero)

    def write(self, events: Iterable[Event], until: Ticks) -> None:
        events = list(events)
        self._track.add(events)
        size = self._midi.extend(bytes(self._track.body), self._track.tail(until))
        self._track.body.clear()
        os.pwrite(self._midi.descriptor, midi_file.head(size - midi_file.HEAD_SIZE), 0)
        for event in events:
            if isinstance(event, Applied) and event.command.name != "end":
                self._text += command_list.format_line(event.at - self._zero, event.command)
        end = command_list.format_line(until - self._zero, Command("end"))
        self._list.extend(self._text.encode(errors="replace"), end.encode())
        self._text = ""

    def close(self) -> None:
        for file in (self._midi, self._list):
            with contextlib.suppress(OSError):
                os.fsync(file.descriptor)
            os.close(file.descriptor)
