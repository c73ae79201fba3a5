"""Files that are whole after every write, so that a crash costs only what was not yet written."""

import contextlib
import os
from collections.abc import Sequence
from itertools import starmap
from pathlib import Path

from livecomp.engine.events import Event, Midi
from livecomp.errors import LivecompError
from livecomp.export.midi_track import Track
from livecomp.export.player_tracks import PlayerTracks
from livecomp.music import midi, midi_bytes
from livecomp.music.time import Ticks
from livecomp.storage.files import write_atomically


class GrowingFile:
    """A new file: a body that only grows, and after it a tail that each write replaces. Raises OSError."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._body_size, self._tail = 0, b""

    def extend(self, more: bytes, tail: bytes) -> int:
        """The new size. If the disk is full, the file is put back as it was, within the space that it had."""
        try:
            self.overwrite(self._body_size, more + tail)
            self._body_size, self._tail = self._body_size + len(more), tail
        except OSError:
            with contextlib.suppress(OSError):
                self.overwrite(self._body_size, self._tail)
            raise
        finally:
            self._file.truncate(self._body_size + len(self._tail))
        return self._body_size + len(tail)

    def overwrite(self, offset: int, data: bytes) -> None:
        self._file.seek(offset)
        while data:
            data = data[self._file.write(data) :]

    def close(self) -> None:
        with contextlib.suppress(OSError):
            os.fsync(self._file.fileno())
        self._file.close()


class GrowingMidiFile:
    """A MIDI file of one track, whose tail ends the notes that are down.

    Only a file's last track can grow. So if the ensemble or a live player has played, closing replaces it with a
    track for each.
    """

    def __init__(self, path: Path, title: str, start: Ticks) -> None:
        self._path, self._file, self._until = path, GrowingFile(path), start
        self._track, self._sounding, self._players = Track(start), midi.Sounding(), PlayerTracks(title, start)
        self._opening = _head(0) + midi_bytes.track_name(title)

    def write(self, events: Sequence[Event], until: Ticks) -> None:
        # A take can begin in the middle of a note, whose note-off then has nothing to end.
        paired = (event for event in events if type(event) is not Midi or self._sounding.note(event.data))
        body = b"".join(starmap(midi_bytes.entry, self._track.entries(paired)))
        tail = midi_bytes.track_ending(self._track.delta_to(until), self._sounding.endings())
        size = self._file.extend(self._opening + body, tail)
        self._opening, self._until = b"", until
        self._file.overwrite(0, _head(size - len(_head(0))))
        self._players.add(events)

    def close(self) -> None:
        self._file.close()
        if self._players.are_several:
            with contextlib.suppress(LivecompError):  # On a full disk the one track stays, and has every note.
                write_atomically(self._path, self._players.file(self._until))


def _head(track_size: int) -> bytes:
    return midi_bytes.file_header(tracks=1) + midi_bytes.track_header(track_size)
