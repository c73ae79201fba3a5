"""Finding presets by name."""

import os
import re
from dataclasses import replace
from pathlib import Path

from livecomp.errors import LivecompError, quoted
from livecomp.preset.file import parse_preset, read_preset
from livecomp.preset.model import Preset
from livecomp.storage.files import named_files, nfc, safe_name

DEFAULT = "suyeonjang"


def known_presets() -> dict[str, Path]:
    return named_files("presets")


def named_preset(name: str) -> Preset:
    """Return the preset of that name. The name is never taken as a path, so it may come from the network."""
    known = known_presets()
    if nfc(name) not in known:
        raise LivecompError(f"No preset is named {quoted(name)}. There are: {', '.join(known)}.")
    return replace(read_preset(known[nfc(name)]), name=nfc(name))


def written_preset(name: str, text: str) -> Preset:
    """Return the preset whose whole text a take holds, under the name that the take gives it."""
    return replace(parse_preset(text, f"The preset {quoted(name)}"), name=nfc(name))


def name_after_score(preset: Preset, score: Path, part: str = "") -> Preset:
    """Return the preset, named after the file that it was made from, and after the part if the user chose one."""
    from livecomp.notation.request import Request  # Playing a preset does not need this import.

    return replace(preset, name=safe_name(f"{Request(score).title} {part}"))


def is_preset_file(path: str | os.PathLike[str]) -> bool:
    """Return whether the path is that of a file which begins as a preset does."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return b'"livecomp-preset"' in file.read(100)


def is_score(name: str | os.PathLike[str]) -> bool:
    """Return whether the name stands for a score that has to be analysed, and not for a preset."""
    path = Path(name)
    if path.suffix.lower() in ("", ".json"):
        return re.search(r"\.jgb( ?\(\d+\))?\.json$", path.name.lower()) is not None  # A browser numbers its downloads.
    return os.path.exists(path) and not is_preset_file(path)


def find_preset(name_or_path: str | os.PathLike[str]) -> Preset:
    path = Path(name_or_path)
    if isinstance(name_or_path, str) and nfc(name_or_path) in known_presets():
        return named_preset(name_or_path)
    if os.path.isfile(path) or path.suffix or len(path.parts) > 1:
        return read_preset(path)
    return named_preset(str(name_or_path))
