"""A timed list of commands, as text: `12 /cycle 3 0` is cycle 3 muted twelve jeonggan in."""

import re
import shlex
from collections.abc import Sequence
from fractions import Fraction

from livecomp.engine.commands import PREFIX, Command, from_address
from livecomp.errors import LivecompError, quoted
from livecomp.music.time import Ticks, parse_fraction, to_jeonggan, to_ticks

VERSION = 1
HEADER = f"# livecomp-commands {VERSION}\n"
_LATEST = Fraction(10**7)

# A position, a command, and where it was written.
Timed = tuple[Ticks, Command, str]


def format_line(at: Ticks, command: Command) -> str:
    words = (shlex.quote(" ".join(str(arg).split())) for arg in command.args)
    return " ".join((str(to_jeonggan(at)), f"{PREFIX}/{command.name}", *words)) + "\n"


def parse(text: str, label: object) -> list[Timed]:
    """In order of time; commands of one time keep their order."""
    if (marked := re.match(r"# livecomp-commands (\d{1,6})", text)) and int(marked[1]) > VERSION:
        raise LivecompError(f"{label} has command format {marked[1]}, newer than {VERSION}. Upgrade livecomp.")
    timed = []
    for number, line in enumerate(text.split("\n"), 1):
        where = f"{label}, line {number}"
        line = re.sub(r"[^\S ]", " ", line)
        try:
            words = shlex.split(line, comments=True) if re.search(r"['\"#]", line) else line.split()
            if not words:
                continue
            at = parse_fraction(words[0])
            if at is None or at > _LATEST or len(words) < 2:
                raise LivecompError(
                    f"{quoted(line)} should be a time in jeonggan, an address and arguments: 12 /cycle 3 0"
                )
            timed.append((to_ticks(at), from_address(words[1].lower(), words[2:]), where))
        except (LivecompError, ValueError) as error:
            raise LivecompError(f"{where}: {error}") from None
    return sorted(timed, key=lambda entry: entry[0])


def take_opening(commands: Sequence[Timed]) -> list[Command]:
    """The settings with which a recorded take begins. Empty for a list that someone wrote."""
    first = [command for at, command, _ in commands if at == 0]
    return next((first[:index] for index, command in enumerate(first) if command.name == "restore"), [])
