"""What a page needs in order to build itself. Its settings come from the table of parameters."""

from typing import Any

from livecomp.control.commands import MAX_LOCKED
from livecomp.control.parameters import Settings
from livecomp.control.scene_file import known_scenes
from livecomp.control.table import Parameter
from livecomp.control.values import Index, OneOf, Real, RealOrOff, Rounded, Switch
from livecomp.matrices.sources import SOURCES
from livecomp.music.instruments import PLAYERS
from livecomp.music.jangdan import STROKES
from livecomp.music.pitch import korean_name, western_name
from livecomp.notation.jeongganbo.cells import PROLONGS, REST
from livecomp.notation.printing.hanja import in_one_square
from livecomp.notation.printing.signs import SHAPES
from livecomp.palette import CYCLE_COLOURS
from livecomp.preset.store import known_presets
from livecomp.web.bounds import MAX_UPLOAD_BYTES

_FROM_HWANG = range(-127, 128)  # semitones
_TRANSPOSED = range(-127, 255)  # MIDI's pitches, and those beyond them to which a transposition can move a node


def _setting(row: Parameter[Any]) -> dict[str, Any]:
    """Return a row as the page's `Setting`. A kind of value that the page has no control for is typed as text."""
    kind = row.kind
    described: dict[str, Any] = {"kind": "text"}
    if isinstance(kind, Switch):
        described = {"kind": "switch"}
    elif isinstance(kind, OneOf):
        described = {"kind": "choice", "choices": kind.choices}
    elif isinstance(kind, Real | RealOrOff | Rounded | Index):
        is_whole = isinstance(kind, Rounded | Index)
        described = {"kind": "number", "low": kind.low, "high": kind.high, "whole": is_whole}
    return described | {"name": row.name, "address": row.address, "player": row.player, "help": row.help}


def tables(watch_path: str) -> dict[str, Any]:
    return {
        "settings": [_setting(row) for row in Settings.rows()],
        "players": PLAYERS,
        "colours": CYCLE_COLOURS,
        "hangul": {semitones: korean_name(semitones, hwang=0) for semitones in _FROM_HWANG},
        "hanja": {semitones: in_one_square(semitones) for semitones in _FROM_HWANG},
        "letters": {pitch: western_name(pitch) for pitch in _TRANSPOSED},
        "signs": {name: SHAPES[name] for name in (PROLONGS, REST, *STROKES.values())},
        "sources": SOURCES,
        "most_locked": MAX_LOCKED,
        "most_bytes": MAX_UPLOAD_BYTES,
        "watch_path": watch_path,
    }


def names() -> dict[str, list[str]]:
    """Return the names of the presets and the scenes, less any whose file's name is not valid text."""
    found = {"presets": known_presets(), "scenes": known_scenes()}
    return {kind: [name for name in known if name.isprintable()] for kind, known in found.items()}
