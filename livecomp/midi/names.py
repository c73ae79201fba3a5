"""Finding a port by the name that a user gave."""

import re
from collections.abc import Sequence

from livecomp.errors import LivecompError, printable, quoted
from livecomp.storage.files import nfc


def without_number(name: str) -> str:
    """ALSA and Windows end a port's name with numbers that change from one plugging-in to the next."""
    return re.sub(r"\s+\d+(:\d+)?$", "", nfc(name))


def match_port(wanted: str, names: Sequence[str], kind: str, loosely: bool = True) -> str:
    """Exactly, then without the number, then, if `loosely`, by a substring that only one port has."""
    rounds = (
        [name for name in names if nfc(name) == nfc(wanted)][:1],
        [name for name in names if without_number(name) in (nfc(wanted), _unplugged(wanted))],
        [name for name in names if loosely and nfc(wanted).casefold() in nfc(name).casefold()],
    )
    found = next(filter(None, rounds), [])
    if len(found) == 1:
        return found[0]
    listing = printable(", ".join(f"'{name}'" for name in found or names)) or "none"
    if found:
        raise LivecompError(f"{quoted(wanted)} fits several MIDI {kind}s: {listing}. Give more of the name.")
    raise LivecompError(f"No MIDI {kind} is named {quoted(wanted)}. There are: {listing}.")


def _unplugged(wanted: str) -> str | None:
    """The name less ALSA's numbers. A lone last number may tell two devices apart, so it counts."""
    return without_number(wanted) if re.search(r"\s\d+:\d+$", wanted) else None
