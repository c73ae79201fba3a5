"""Reading any score. A format is a row of `_READERS`; its module is imported when it is needed."""

import contextlib
import pkgutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from livecomp.errors import LivecompError, printable
from livecomp.music.instruments import instrument_named
from livecomp.music.melody import Melody
from livecomp.notation.other_formats import advice_for
from livecomp.notation.request import Request
from livecomp.storage.files import decode, read_bytes


class _Reader(NamedTuple):
    endings: tuple[str, ...]
    function: str
    takes_text: bool  # whether it takes decoded text, and not bytes
    options: tuple[str, ...] = ()  # those of `_OPTIONS` that it heeds


_OPTIONS = ("beat", "grid", "repeats", "staccato")
_READERS = (
    _Reader((".mid", ".midi", ".kar", ".rmi", ".smf"), "midi.reader:read_midi", False, ("beat", "grid", "staccato")),
    _Reader((".musicxml", ".xml", ".mxl"), "staff.musicxml_reader:read_musicxml", False, ("beat", "repeats")),
    _Reader((".abc",), "staff.abc_reader:read_abc", True, ("beat", "repeats")),
    _Reader((".krn", ".kern"), "staff.humdrum_reader:read_humdrum", True, ("beat", "repeats")),
    _Reader((".csv", ".tsv"), "tables.note_table:read_note_table", True),
    _Reader((".xlsx", ".xlsm", ".ods"), "tables.workbook:read_workbook", False),
    _Reader((".json",), "jeongganbo.umulsai:read_umulsai", True),
    _Reader((".txt", ".jgb", ""), "jeongganbo.reader:read_jeongganbo", True),
)
ENDINGS = tuple(ending for reader in _READERS for ending in reader.endings if ending)


def _read(data: bytes, request: Request) -> Melody:
    ending = ".mid" if data.startswith(b"MThd") else request.path.suffix.lower()
    reader = next((reader for reader in _READERS if ending in reader.endings), None)
    if reader is None:
        raise LivecompError(f"livecomp does not read {ending} files. It reads {', '.join(ENDINGS)}.")
    for option in _OPTIONS:
        if getattr(request, option) is not None and option not in reader.options:
            request.remark(f"--{option} does not apply to this format, and changed nothing.")
    read: Callable[[str | bytes, Request], Melody] = pkgutil.resolve_name(f"{__package__}.{reader.function}")
    return read(decode(data) if reader.takes_text else data, request)


def _check(melody: Melody) -> None:
    if not melody.notes:
        raise LivecompError("it has no notes.")
    for note in melody.notes:
        if note.pitch is not None and not 0 <= note.pitch <= 127:
            raise LivecompError(f"it reaches pitch {note.pitch}, outside MIDI's 0 to 127.")


def read_score(request: Request) -> Melody:
    path = request.path
    # This comes before the file is read, as a recording may be over the size limit, and a DAW's project a folder.
    if (advice := advice_for(path.suffix.lower())) and not _is_midi(path):
        raise LivecompError(f"Cannot read {path}: {advice}")
    data = read_bytes(path)
    try:
        melody = _read(data, request)
        _check(melody)
    except LivecompError as error:
        raise LivecompError(f"Cannot read {path}: {error}") from None
    except MemoryError:
        raise LivecompError(f"Cannot read {path}: there is not enough memory. Use a part of it.") from None
    title = printable(melody.title or request.title, 200)
    player = melody.player or instrument_named(request.chosen)
    return replace(melody, title=title, player=player, remarks=request.all_remarks())


def _is_midi(path: Path) -> bool:
    """Return whether the file begins as a MIDI file does, whatever it is named."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(4) == b"MThd"
    return False
