"""A take on disk: a MIDI file and a command list, both complete after every write."""

import contextlib
import itertools
import os
from collections.abc import Sequence
from pathlib import Path

from livecomp.control.commands import End
from livecomp.engine.events import Applied, Event
from livecomp.music.time import Ticks
from livecomp.takes import command_list
from livecomp.takes.growing import GrowingFile, GrowingMidiFile


class Take:
    """A take's two files. They are named after `wanted`, with a number added if either exists. Raises OSError."""

    def __init__(self, wanted: Path, title: str, start: Ticks) -> None:
        is_midi = wanted.suffix.lower() in (".mid", ".midi")
        stem, ending = (wanted.stem, wanted.suffix) if is_midi else (wanted.name, ".mid")
        for number in itertools.count(1):
            name = stem if number == 1 else f"{stem}-{number}"
            self.path = wanted.parent / (name + ending)
            list_path = wanted.parent / f"{name}.commands"
            if not os.path.lexists(list_path):
                with contextlib.suppress(FileExistsError):
                    self._midi = GrowingMidiFile(self.path, title, start)
                    break
        self._list = GrowingFile(list_path)
        self._start = start
        self._list.extend(command_list.HEADER.encode(), b"")
        self.write([], start)

    def write(self, events: Sequence[Event], until: Ticks) -> None:
        self._midi.write(events, until)
        lines = [
            command_list.format_line(event.at - self._start, event.command)
            for event in events
            if isinstance(event, Applied) and not isinstance(event.command, End)
        ]
        end = command_list.format_line(until - self._start, End())
        self._list.extend("".join(lines).encode(errors="replace"), end.encode())

    def close(self) -> None:
        self._midi.close()
        self._list.close()
