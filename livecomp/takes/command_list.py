"""A timed list of commands, as text: `12 /cycle 3 0` is cycle 3 muted twelve jeonggan in."""

import re
import shlex
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from livecomp.control import parsing
from livecomp.control.commands import Button, Command, OscCommand, SessionCommand
from livecomp.errors import LivecompError, quoted
from livecomp.music.time import Ticks, parse_fraction, to_jeonggan, to_ticks
from livecomp.runtime.offline import Timed
from livecomp.storage.files import read_text
from livecomp.takes.words import split_words

# The versions differ only in the text that follows /restore, and `engine.snapshot` reads them all.
VERSION = 3
HEADER = f"# livecomp-commands {VERSION}\n"
_LATEST = Fraction(10**7)


def format_line(at: Ticks, command: Command) -> str:
    args = () if isinstance(command, Button) else command.args
    words = (shlex.quote(" ".join(str(arg).split())) for arg in args)
    return " ".join((str(to_jeonggan(at)), f"{parsing.PREFIX}/{command.address}", *words)) + "\n"


def read_commands(path: Path) -> list[Timed]:
    """Return a file's commands in order of time. Commands of the same time keep their order."""
    text = read_text(path)
    if (marked := re.match(r"# livecomp-commands (\d{1,6})", text)) and int(marked[1]) > VERSION:
        raise LivecompError(f"{path} has command format {marked[1]}, newer than {VERSION}. Upgrade livecomp.")
    lines = enumerate(text.split("\n"), 1)
    return _in_order((f"{path}, line {number}", line) for number, line in lines)


def listed_commands(rows: Iterable[object]) -> list[Timed]:
    """Return a program's commands in order of time. Each is a line as in a file, or a tuple of its words."""
    return _in_order((f"commands[{number}]", row) for number, row in enumerate(rows))


def _in_order(rows: Iterable[tuple[str, object]]) -> list[Timed]:
    """Return the commands of those rows, each of which comes after the words that say where it is written."""
    commands = []
    for written_at, row in rows:
        try:
            if timed := _parse_row(row, written_at):
                commands.append(timed)
        except (LivecompError, ValueError) as error:
            raise LivecompError(f"{written_at}: {error}") from None
    return sorted(commands, key=lambda timed: timed.at)


def _words(row: object) -> Sequence[object]:
    if not isinstance(row, str):
        return row if isinstance(row, list | tuple) and row else [row]
    line = re.sub(r"[^\S ]", " ", row)
    return split_words(line) if re.search(r"['\"#]", line) else line.split()


def _time(word: object) -> Fraction | None:
    """Return a time in jeonggan, or None if the word is none. A float stands for the nearest simple fraction."""
    if not isinstance(word, float):
        return parse_fraction(str(word))
    return Fraction(word).limit_denominator(100) if 0 <= word <= _LATEST else None


def _parse_row(row: object, written_at: str) -> Timed | None:
    words = _words(row)
    if not words:
        return None
    at = _time(words[0])
    if at is None or at > _LATEST or len(words) < 2:
        example = "12 /cycle 3 0" if isinstance(row, str) else '(12, "/cycle", 3, 0)'
        raise LivecompError(f"{quoted(row)} should be a time in jeonggan, an address and arguments: {example}")
    command = parsing.parse(parsing.in_lower_case(str(words[1])), words[2:])
    if isinstance(command, SessionCommand | OscCommand):
        raise LivecompError(f"{command.address} only works while playing live.")
    return None if command is None else Timed(to_ticks(at), command, written_at)
