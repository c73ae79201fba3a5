"""Turning what a terminal sends into the keys that were meant, whatever the layout or the input mode."""

import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path

import msgspec

from livecomp.errors import LivecompError, quoted
from livecomp.screen.keys import ACTIONS, ALWAYS
from livecomp.storage import documents
from livecomp.storage.files import read_text, user_folder

VERSION = 1


def _top_row(unshifted: str) -> dict[str, str]:
    """Return the remapping for a layout whose digits need shift, and whose top row types `unshifted` without it.

    The key to the right of the digits takes over the minus.
    """
    return dict(zip(unshifted + "1234567890)", "1234567890" + "!@#$%^&*()-", strict=True))


LAYOUTS = {"qwerty": {}, "azerty": _top_row("&é\"'(-è_çà"), "azerty-mac": _top_row("&é\"'(§è!çà")}

# The keys that type each letter on the standard Korean keyboard, by the letter's name in Unicode.
_HANGUL = {
    "PIEUP": "q",
    "CIEUC": "w",
    "TIKEUT": "e",
    "KIYEOK": "r",
    "SIOS": "t",
    "MIEUM": "a",
    "NIEUN": "s",
    "IEUNG": "d",
    "RIEUL": "f",
    "HIEUH": "g",
    "KHIEUKH": "z",
    "THIEUTH": "x",
    "CHIEUCH": "c",
    "PHIEUPH": "v",
    "YO": "y",
    "YEO": "u",
    "YA": "i",
    "AE": "o",
    "E": "p",
    "O": "h",
    "EO": "j",
    "A": "k",
    "I": "l",
    "YU": "b",
    "U": "n",
    "EU": "m",
    "YAE": "o",
    "YE": "p",
    "WA": "hk",
    "WAE": "ho",
    "OE": "hl",
    "WEO": "nj",
    "WE": "np",
    "WI": "nl",
    "YI": "ml",
}
_WON = "₩￦"  # In Hangul mode, macOS types the won sign for the backtick.
_NAMED = {"tab", "backspace", "delete", "insert", "end", *(f"f{number}" for number in range(1, 13))}


def _letters(character: str) -> Iterator[str]:
    """Yield the Latin keys that typed a character. In Hangul mode, several may arrive together as one syllable."""
    if not unicodedata.name(character, "").startswith("HANGUL "):
        yield "`" if character in _WON else character.lower()
        return
    for letter in unicodedata.normalize("NFD", character):
        for name in unicodedata.name(letter).split()[-1].split("-"):
            yield from _HANGUL.get(name.removeprefix("SSANG"), "")


def keys_meant(name: str, character: str | None, remapped: Mapping[str, str]) -> list[str]:
    """Return the keys, spelt as in `ACTIONS`, that a key event with that name and character stands for."""
    keys = []
    if name.startswith("alt+"):  # That is how a key arrives just after Escape.
        keys = ["escape"]
        name = name.removeprefix("alt+")
    if len(letter := name.removeprefix("shift+")) == 1:
        character = letter
    if not character or len(character) > 1 or not character.isprintable() or character == " ":
        return [*keys, remapped.get(name, name)]
    typed = [character] if character in remapped else _letters(character)
    return keys + [remapped.get(key, key) for key in typed]


def label(key: str, remapped: Mapping[str, str]) -> str:
    """Return what to press for one of livecomp's keys, which may have been remapped; or "" if nothing gives it."""
    if remapped.get(key, key) == key:
        return key
    return next((pressed for pressed, meant in remapped.items() if meant == key), "")


class _File(msgspec.Struct, forbid_unknown_fields=True):
    layout: str = "qwerty"
    keys: dict[str, str] = {}


def read_keys(given: str | None) -> dict[str, str]:
    """Return the remapping that --keys asks for: a layout's name, a file, or None for the user's own file if any."""
    path = Path(given) if given else user_folder("") / "keys.json"
    if given in LAYOUTS or not (given or path.exists()):
        return LAYOUTS[given or "qwerty"]
    if not path.suffix and not path.exists():
        raise LivecompError(f"--keys takes {', '.join(LAYOUTS)} or a file, not {quoted(given)}.")
    file = documents.parse(read_text(path), "keymap", VERSION, _File, path)
    if file.layout not in LAYOUTS:
        raise LivecompError(f"{path} has the layout {quoted(file.layout)}. There are: {', '.join(LAYOUTS)}.")
    for pressed, meant in file.keys.items():
        if len(pressed) != 1 and pressed not in (*ACTIONS, *_NAMED):
            raise LivecompError(f"{path} remaps {quoted(pressed)}. Give one character, or a name such as f2 or tab.")
        if meant and meant not in ACTIONS:
            raise LivecompError(f"{path} maps {quoted(pressed)} to {quoted(meant)}, which is not a key of livecomp's.")
    remapped = LAYOUTS[file.layout] | file.keys
    for key in ALWAYS:
        if not label(key, remapped):
            raise LivecompError(f"{path} leaves no key for {quoted(key)}, which must always be within reach.")
    return remapped
