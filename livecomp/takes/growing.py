"""Files that are whole after every write, so that a crash costs only what was not yet written."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from livecomp.engine.events import Event
from livecomp.export.midi_file import PerformanceFile, WrittenTrack
from livecomp.music import midi_bytes
from livecomp.music.midi_bytes import END_OF_TRACK
from livecomp.music.time import Ticks
from livecomp.storage.files import replace_file

# The fewest and the most bytes that a track is given to grow into. One padding event fills them, and some readers
# refuse an event of over a million bytes.
_LEAST_SPARE = 2**12
_MOST_SPARE = 2**18
_LEAST_PADDING = 8


class GrowingFile:
    """A new file: a body that only grows, and after it a tail that each write replaces. Raises OSError."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("xb", buffering=0)
        self._body_size = 0
        self._tail = b""

    def extend(self, more: bytes, tail: bytes) -> int:
        """Add `more` to the body, put `tail` after it, and return the file's new size.

        If the disk is full, the file is put back as it was, within the space that it had.
        """
        try:
            self.overwrite(self._body_size, more + tail)
            self._body_size += len(more)
            self._tail = tail
        except OSError:
            with contextlib.suppress(OSError):
                self.overwrite(self._body_size, self._tail)
            raise
        finally:
            self._file.truncate(self._body_size + len(self._tail))
        return self._body_size + len(tail)

    def begin_anew(self, body: bytes, tail: bytes) -> None:
        """Replace the whole file, or leave it as it was."""
        if not self._body_size:
            self.extend(body, tail)
            return
        self._file.close()  # Windows replaces no file that is open.
        try:
            replace_file(self._path, (body, tail))
            self._body_size = len(body)
            self._tail = tail
        finally:
            self._file = self._path.open("r+b", buffering=0)

    def overwrite(self, offset: int, data: bytes) -> None:
        self._file.seek(offset)
        while data:
            data = data[self._file.write(data) :]

    def close(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            os.fsync(self._file.fileno())
        self._file.close()


class _Room(NamedTuple):
    """Where a track lies in the file."""

    name: str
    offset: int  # where its first event begins in the file
    size: int  # its bytes up to its End of Track. The last track has no limit, as the file's end moves.
    written: int  # how much of its body is on disk


class GrowingMidiFile:
    """A MIDI file with all its tracks, whose tails end the notes that are down.

    Only a file's last track can grow. So each of the others is given room to spare, which a padding event fills. When
    a player joins or a track runs out of room, the file is written anew. Closing takes the padding out.
    """

    def __init__(self, path: Path, title: str, start: Ticks) -> None:
        self._path = path
        self._file = GrowingFile(path)
        self._music = PerformanceFile(title, start)
        self._until = start
        self._rooms: list[_Room] = []

    def write(self, events: Sequence[Event], until: Ticks) -> None:
        self._music.add(events)
        self._until = until
        tracks = self._music.tracks(until)
        if [room.name for room in self._rooms] == [track.name for track in tracks] and self._have_room(tracks):
            self._write_in_place(tracks)
        else:
            self._write_anew(tracks)

    def _have_room(self, tracks: list[WrittenTrack]) -> bool:
        pairs = zip(self._rooms[:-1], tracks, strict=False)
        return all(len(track.body) + len(track.tail) + _LEAST_PADDING <= room.size for room, track in pairs)

    def _write_in_place(self, tracks: list[WrittenTrack]) -> None:
        for room, (_, body, tail) in zip(self._rooms[:-1], tracks, strict=False):
            padding = midi_bytes.padding(room.size - len(body) - len(tail))
            self._file.overwrite(room.offset + room.written, bytes(body[room.written :] + tail + padding))
        last = self._rooms[-1]
        size = self._file.extend(bytes(tracks[-1].body[last.written :]), tracks[-1].tail + END_OF_TRACK)
        header = midi_bytes.track_header(size - last.offset)
        self._file.overwrite(last.offset - len(header), header)
        self._rooms = [room._replace(written=len(track.body)) for room, track in zip(self._rooms, tracks, strict=True)]

    def _write_anew(self, tracks: list[WrittenTrack]) -> None:
        data = bytearray(midi_bytes.file_header(len(tracks)))
        rooms: list[_Room] = []
        for name, body, tail in tracks:
            is_last = len(rooms) + 1 == len(tracks)
            spare = 0 if is_last else min(max(len(body), _LEAST_SPARE), _MOST_SPARE)
            size = len(body) + len(tail) + spare
            data += midi_bytes.track_header(size + len(END_OF_TRACK))
            rooms.append(_Room(name, len(data), size, len(body)))
            data += body if is_last else body + tail + midi_bytes.padding(spare).ljust(spare, b"\0") + END_OF_TRACK
        self._file.begin_anew(bytes(data), tracks[-1].tail + END_OF_TRACK)
        self._rooms = rooms

    def close(self) -> None:
        self._file.close()
        if len(self._rooms) > 1:
            with contextlib.suppress(OSError):  # On a full disk the padded file stays, and has every note.
                replace_file(self._path, [self._music.whole(self._until)])
