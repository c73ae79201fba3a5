"""Prints docs/reference.md from the table of parameters and the commands: python -m livecomp.control.reference"""

from collections.abc import Iterable, Sequence
from typing import Any, get_args

from livecomp.control.commands import SetValue, TakeCommand
from livecomp.control.parameters import PLAYER_ROWS, Settings, Start
from livecomp.control.parsing import SYNTAX, Syntax
from livecomp.control.table import Parameter
from livecomp.control.targets import DEFAULT_CONTROLS, SWITCHES

_PAGE = """\
# Reference

<!-- Made by: python -m livecomp.control.reference > docs/reference.md -->

The flags here belong to both `play` and `render`. In [Python](python.md),
`--drum-pattern` is `drum_pattern=`, and so on. An [OSC](osc.md) address begins with `/livecomp`.
`livecomp play --help` also lists the flags for scores, ports and sync.

## Settings

These can be changed while playing. The last column has the default controller, and what a knob reaches.

{settings}

## Each player's settings

NAME is `daegeum`, `piri`, `haegeum`, `ajaeng`, `gayageum` or `geomungo`; `janggu` has a level too. For the haegeum's
channel, program and bank, and the janggu's switch, the flags are those above.

{players}

## Only at the start

{start}

## Commands

Cycles and columns count from 1. A button's value of 0 is its release, and is ignored.

{commands}

[Command lists](formats.md#command-list) may also hold these, which OSC does not take.

{take_commands}
"""


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (heading, ["---"] * len(heading), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _controller(row: Parameter[Any]) -> str:
    """Return the row's cell in the Controller column: its default CC, and what a knob reaches."""
    if row.knob:
        reach = " to ".join(f"{end:g}" if isinstance(end, float) else str(end) for end in map(row.knob, (0, 127)))
    else:
        reach = "a switch" if row.address in SWITCHES else ""
    return reach if row.cc is None else f"CC {row.cc}: {reach}"


def _of_players(address: str) -> list[str]:
    """Return the cells of the one table row that describes an address for all the players."""
    rows = [row for row in PLAYER_ROWS[address].values() if row.player]
    defaults = {row.player: row.default_in_words for row in rows}
    default = rows[0].default_in_words if len({*defaults.values()}) == 1 else ", ".join(map(" ".join, defaults.items()))
    flag = rows[0].flag.replace(rows[0].player, "NAME")
    return [f"`{flag}`", f"`/{address} NAME`", rows[0].help, rows[0].kind.allowed, default]


def _command(address: str, syntax: Syntax) -> list[str]:
    if [argument.name for argument in syntax.arguments] == ["button"]:
        arguments = "a button" + "".join(f"; CC {cc}" for cc, target in DEFAULT_CONTROLS.items() if target == address)
    else:
        described = (f"{name}{'…' if repeats else ''} ({kind.allowed})" for name, kind, repeats in syntax.arguments)
        arguments = syntax.listed(list(described))
    return [f"`/{address}`", arguments, syntax.help]


def reference() -> str:
    def described(row: Parameter[Any]) -> list[str]:
        return [row.help, row.kind.allowed, row.default_in_words]

    own = [row for row in Settings.rows() if not row.player]
    commands = {address: syntax for address, syntax in SYNTAX.items() if syntax.type is not SetValue}
    for_takes = {address for address, syntax in commands.items() if syntax.type in get_args(TakeCommand)}
    heading = ("Address", "Arguments", "Does")
    return _PAGE.format(
        settings=_table(
            ("Flag", "Address", "Sets", "Values", "Default", "Controller"),
            ([f"`{row.flag}`", f"`/{row.address}`", *described(row), _controller(row)] for row in own),
        ),
        players=_table(("Flag", "Address", "Sets", "Values", "Default"), map(_of_players, PLAYER_ROWS)),
        start=_table(("Flag", "Sets", "Values", "Default"), ([f"`{r.flag}`", *described(r)] for r in Start.rows())),
        commands=_table(heading, (_command(*item) for item in commands.items() if item[0] not in for_takes)),
        take_commands=_table(heading, (_command(*item) for item in commands.items() if item[0] in for_takes)),
    )


if __name__ == "__main__":
    print(reference(), end="")
