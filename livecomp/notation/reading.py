"""Reading any score. A format is a row of `_READERS`; its module is imported when it is needed."""

import pkgutil
from collections.abc import Callable
from dataclasses import replace

from livecomp.errors import LivecompError, printable
from livecomp.music.melody import Melody
from livecomp.notation.jeongganbo.position_coded import is_position_coded, read_position_coded
from livecomp.notation.jeongganbo.sheet import plain
from livecomp.notation.jeongganbo.typed import read_typed
from livecomp.notation.request import Request
from livecomp.storage.files import decode, read_bytes

# File endings; the reader; whether it takes text rather than bytes; the options that it heeds.
_READERS = (
    ((".mid", ".midi", ".kar", ".rmi", ".smf"), "midi.reader:read_midi", False, ("beat", "grid", "staccato")),
    ((".musicxml", ".xml", ".mxl"), "staff.musicxml_reader:read_musicxml", False, ("beat", "repeats")),
    ((".abc",), "staff.abc_reader:read_abc", True, ("beat", "repeats")),
    ((".krn", ".kern"), "staff.humdrum_reader:read_humdrum", True, ("beat", "repeats")),
    ((".csv", ".tsv"), "tables.note_table:read_note_table", True, ()),
    ((".json",), "jeongganbo.typed:read_umulsai", True, ()),
    ((".txt", ".jgb", ""), "reading:read_jeongganbo", True, ()),
)


def read_jeongganbo(text: str, request: Request) -> Melody:
    text = plain(text)
    if "|" not in text:
        text = text.replace("\t", "|")  # as pasted from a spreadsheet
    if "|" not in text:
        request.remark("It has no | between jeonggan, so each line was read as one jeonggan.")
    return (read_position_coded if is_position_coded(text) else read_typed)(text, request)


def _read(data: bytes, request: Request) -> Melody:
    ending = ".mid" if data.startswith(b"MThd") else request.path.suffix.lower()
    for endings, where, takes_text, options in _READERS:
        if ending in endings:
            for option in ("beat", "grid", "repeats", "staccato"):
                if getattr(request, option) is not None and option not in options:
                    request.remark(f"--{option} does not apply to this format, and changed nothing.")
            reader: Callable[[str | bytes, Request], Melody] = pkgutil.resolve_name(f"{__package__}.{where}")
            return reader(decode(data) if takes_text else data, request)
    known = ", ".join(name for endings, *_ in _READERS for name in endings if name)
    raise LivecompError(f"livecomp does not read {ending} files. It reads {known}.")


def read_score(request: Request) -> Melody:
    path = request.path
    data = read_bytes(path)
    try:
        melody = _read(data, request)
        if not melody.notes:
            raise LivecompError("it has no notes.")
        for note in melody.notes:
            if note.pitch is not None and not 0 <= note.pitch <= 127:
                raise LivecompError(f"it reaches pitch {note.pitch}, outside MIDI's 0 to 127.")
    except LivecompError as error:
        raise LivecompError(f"Cannot read {path}: {error}") from None
    except MemoryError:
        raise LivecompError(f"Cannot read {path}: there is not enough memory. Use a part of it.") from None
    return replace(melody, title=printable(melody.title or request.title, 200), remarks=request.all_remarks())
