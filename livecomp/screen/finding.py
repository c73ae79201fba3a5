"""What typing finds: in the palette, every command, setting and key; and names under which to save a scene."""

import itertools
import re
from collections.abc import Iterator
from typing import get_args

from livecomp.control.commands import Button, OscCommand, SaveScene, SetValue, TakeCommand
from livecomp.control.parameters import Settings
from livecomp.control.parsing import SYNTAX, parse_performers
from livecomp.control.scene import NewSceneName
from livecomp.control.scene_file import known_scenes
from livecomp.control.values import OneOf, Switch, Text, as_value
from livecomp.errors import LivecompError
from livecomp.preset.store import known_presets
from livecomp.protocol.messages import Ask, Naming
from livecomp.screen.keymap import label
from livecomp.screen.keys import KEYS
from livecomp.screen.menus import asking
from livecomp.screen.model import ScreenModel
from livecomp.screen.prompt import PromptEntry
from livecomp.storage.files import nfc, safe_name


def _words(text: str) -> list[str]:
    """Return the words of a text, so that an address, a flag and a Python name of one setting are found alike."""
    return re.split(r"[\s/_-]+", nfc(text).lower().strip(" /-"))


def _with_choices(words: tuple[str, ...], about: str, kind: object) -> Iterator[PromptEntry]:
    """Yield the entry for a command that still needs its last argument, and one for each value if it has few."""
    yield PromptEntry(" ".join(words), about)
    choices = kind.choices if isinstance(kind, OneOf) else ("1", "0") if isinstance(kind, Switch) else ()
    for choice in choices:
        yield PromptEntry(" ".join((*words, choice)), command=Ask(words[0], (*words[1:], choice)))


def _catalogue(model: ScreenModel) -> Iterator[PromptEntry]:
    for row in Settings.rows():
        value = model.settings.value_of(row)
        now = "" if value is None else f"now {as_value(value)}; "
        allowed = row.kind.allowed.replace("`", "")
        words = (row.address, row.player) if row.player else (row.address,)
        yield from _with_choices(words, f"{now}{row.help} ({allowed})", row.kind)
    for address, syntax in SYNTAX.items():
        about = syntax.help.replace("`", "")
        if syntax.type is SetValue or issubclass(syntax.type, TakeCommand | OscCommand):
            continue
        if issubclass(syntax.type, Button) or not syntax.arguments:
            yield PromptEntry(address, about, Ask(address))
        else:
            kind = syntax.arguments[0].kind if len(syntax.arguments) == 1 else None
            yield from _with_choices((address,), f"{syntax.usage}: {about}", kind)
    yield from (PromptEntry(f"preset {name}", command=Ask("preset", (name,))) for name in known_presets())
    yield from (PromptEntry(f"scene {name}", command=Ask("scene", (name,))) for name in known_scenes())
    for naming in get_args(Naming):
        yield PromptEntry(f"names {naming}", "How the screen names pitches", action=f"name_pitches({naming!r})")
    for _, meaning, actions in KEYS:
        if len({*actions.values()}) == 1:
            key = next(filter(None, (label(key, model.remapped) for key in actions)), "none")
            yield PromptEntry(meaning, f"key: {key}", action=next(iter(actions.values())))


def _as_typed(text: str) -> list[PromptEntry]:
    """Return the entry that gives the text as a command, or says what is wrong with it; or none if it names none."""
    address, *args = text.split() or [""]
    address = address.lower().removeprefix("/livecomp").strip("/-").replace("-", "/").replace("_", "/")
    syntax = SYNTAX.get(address)
    if syntax and len(syntax.arguments) == 1 and isinstance(syntax.arguments[0].kind, Text) and args:
        args = [text.split(maxsplit=1)[1].strip()]  # A name may have spaces in it.
    try:
        return [PromptEntry(text.strip(), "as typed", asking(parse_performers(address, args)))]
    except LivecompError as error:
        return [PromptEntry(str(error), is_error=True)] if syntax and args else []


class Palette:
    """Finds commands, settings and keys by any of their words. It lists the presets and scenes as it opens."""

    def __init__(self, model: ScreenModel) -> None:
        self._entries = [(entry, _words(entry.label), _words(entry.about)) for entry in _catalogue(model)]

    def find(self, text: str) -> list[PromptEntry]:
        """Return the entries whose label begins with the text, then the text as a command, and then looser matches."""
        if not text.strip():
            return [entry for entry, *_ in self._entries if entry.about]
        wanted = _words(text)

        def has_all(words: list[str]) -> bool:
            return all(any(word.startswith(each) for word in words) for each in wanted)

        # A number that is typed is meant as it is, and not as the beginning of a longer one.
        beginning = " ".join(wanted) + " " * (text[-1].isdigit() or text[-1].isspace())
        begun = [entry for entry, words, _ in self._entries if f"{' '.join(words)} ".startswith(beginning)]
        begun.sort(key=lambda entry: _words(entry.label) != wanted)
        in_the_label = [entry for entry, words, _ in self._entries if has_all(words)]
        anywhere = [entry for entry, words, about in self._entries if has_all(words + about)]
        typed = _as_typed(text)
        if begun and _words(begun[0].label) == wanted:
            # The text is an entry's whole label. It counts as typed only if it is a command that may go without values.
            typed = [entry for entry in typed if entry.command and not begun[0].command]
        return list(dict.fromkeys([*begun, *typed, *in_the_label, *anywhere]))


class SceneNames:
    """Finds the names under which to save a scene. With no text, it offers a new one, made from the preset's."""

    def __init__(self, model: ScreenModel) -> None:
        self._known = list(known_scenes())
        numbered = (f"{safe_name(model.piece.name)[:40]}-{number}" for number in itertools.count(1))
        self._offered = next(name for name in numbered if name not in self._known)

    def find(self, text: str) -> list[PromptEntry]:
        try:
            typed = NewSceneName().check("name", text.strip() or self._offered)
        except LivecompError as error:
            return [PromptEntry(str(error), is_error=True)]
        names = dict.fromkeys((typed, *(name for name in self._known if nfc(text.strip()).lower() in name.lower())))
        return [
            PromptEntry(name, "replace it" if name in self._known else "new", asking(SaveScene(name))) for name in names
        ]
