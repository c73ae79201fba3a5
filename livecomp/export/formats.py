"""The formats that `render` writes, by file ending."""

import pkgutil
from collections.abc import Callable, Iterable
from pathlib import Path

from livecomp.engine.events import Event
from livecomp.errors import LivecompError
from livecomp.preset.model import Preset

Writer = Callable[[Iterable[Event], Preset], Iterable[bytes]]  # A writer gives the file's bytes in pieces.

_WRITERS = {
    ".mid": "midi_file:write_midi",
    ".midi": "midi_file:write_midi",
    ".wav": "wav:write_wav",
    ".musicxml": "score:musicxml",
    ".xml": "score:musicxml",
    ".txt": "score:jeongganbo",
    ".csv": "score:note_table",
}


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in _WRITERS:
        raise LivecompError(f"Cannot tell a format from the name {path}. End it with {', '.join(_WRITERS)}.")
    writer: Writer = pkgutil.resolve_name(f"{__package__}.{_WRITERS[path.suffix.lower()]}")
    return writer
