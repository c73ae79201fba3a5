"""A timed list of commands, as text: `12 /cycle 3 0` is cycle 3 muted twelve jeonggan in."""

import re
import shlex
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
    commands = []
    for number, line in enumerate(text.split("\n"), 1):
        written_at = f"{path}, line {number}"
        try:
            if timed := _parse_line(re.sub(r"[^\S ]", " ", line), written_at):
                commands.append(timed)
        except (LivecompError, ValueError) as error:
            raise LivecompError(f"{written_at}: {error}") from None
    return sorted(commands, key=lambda timed: timed.at)


def _parse_line(line: str, written_at: str) -> Timed | None:
    words = split_words(line) if re.search(r"['\"#]", line) else line.split()
    if not words:
        return None
    at = parse_fraction(words[0])
    if at is None or at > _LATEST or len(words) < 2:
        raise LivecompError(f"{quoted(line)} should be a time in jeonggan, an address and arguments: 12 /cycle 3 0")
    command = parsing.parse(words[1].lower(), words[2:])
    if isinstance(command, SessionCommand | OscCommand):
        raise LivecompError(f"{command.address} only works while playing live.")
    return None if command is None else Timed(to_ticks(at), command, written_at)
