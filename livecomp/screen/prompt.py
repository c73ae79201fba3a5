"""A line of text that is being typed, and the entries that it finds.

It is plain state, which each key changes at once. A widget that first has to get the focus would lose the keys that are
typed straight after the one that opens it.
"""

from collections.abc import Callable
from typing import NamedTuple

from livecomp.protocol.messages import Ask

_LONGEST = 200  # characters
_MOVES = {"up": -1, "down": 1, "pageup": -8, "pagedown": 8}
_CLEARING = ("ctrl+u", "ctrl+w", "alt+backspace", "ctrl+backspace")
EDITING_KEYS = ("backspace", "enter", "tab", *_CLEARING, *_MOVES)


class PromptEntry(NamedTuple):
    """One line of the list. With neither a command nor an action, picking it only puts its label into the text."""

    label: str
    about: str = ""
    command: Ask | None = None
    action: str = ""  # as the table of keys spells it
    is_error: bool = False  # It only says what is wrong with the text.


class Prompt:
    def __init__(self, heading: str, find: Callable[[str], list[PromptEntry]]) -> None:
        """Begin with no text. `find` returns the entries for a text, the best first."""
        self.heading = heading
        self._find = find
        self._retype("")

    def _retype(self, text: str) -> None:
        self.text = text[:_LONGEST]
        self.entries = self._find(self.text)
        self.selected = 0

    def type(self, text: str) -> None:
        self._retype(self.text + "".join(filter(str.isprintable, text)))

    def press(self, key: str) -> PromptEntry | None:
        """Act on one of the `EDITING_KEYS`. Return the entry that it picks, if it picks one."""
        entry = self.entries[self.selected] if self.entries else None
        if key == "backspace" or key in _CLEARING:
            self._retype(self.text[:-1] if key == "backspace" else "")
        elif rows := _MOVES.get(key):
            self.selected = max(min(self.selected + rows, len(self.entries) - 1), 0)
        elif key in ("enter", "tab") and entry and not entry.is_error:
            if key == "enter" and (entry.command or entry.action):
                return entry
            self._retype(entry.label if entry.command or entry.action else f"{entry.label} ")
        return None
