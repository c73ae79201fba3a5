"""The controller map, and its file."""

from pathlib import Path

import msgspec

from livecomp.control.targets import DEFAULT_CONTROLS, TARGETS
from livecomp.errors import LivecompError, quoted
from livecomp.storage import documents
from livecomp.storage.files import read_text, write_atomically

VERSION = 1


class Mapping(msgspec.Struct, frozen=True):
    """From a note or CC number, on any channel, to one of `TARGETS`, "cycle/N" or "hold/N"."""

    notes: dict[int, str]
    controls: dict[int, str]


def default_mapping() -> Mapping:
    notes = {36 + n: f"cycle/{n + 1}" for n in range(24)} | {60 + n: f"hold/{n + 1}" for n in range(24)}
    return Mapping(notes, dict(sorted(DEFAULT_CONTROLS.items())))


def read_mapping(path: Path) -> Mapping:
    if not path.exists():
        return default_mapping()
    mapping = documents.parse(read_text(path), "mapping", VERSION, Mapping, path)
    for number, target in (*mapping.notes.items(), *mapping.controls.items()):
        kind, _, cycle = target.partition("/")
        is_for_a_cycle = kind in ("cycle", "hold") and cycle.isdecimal() and 0 < int(cycle[:6]) < 100_000
        if not 0 <= number <= 127 or not (is_for_a_cycle or target in TARGETS):
            raise LivecompError(
                f"{path} maps {number} to {quoted(target)}. Map numbers from 0 to 127 to cycle/N, hold/N, "
                f"{', '.join(TARGETS)}."
            )
    return mapping


def write_mapping(mapping: Mapping, path: Path) -> None:
    write_atomically(path, documents.dump("mapping", VERSION, mapping), make_folder=True)
