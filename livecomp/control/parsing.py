"""Turning an address and its arguments into a typed command. OSC, the screen and command lists are checked here."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from livecomp.control.commands import (
    CYCLE_SWITCHES,
    AnyCommand,
    Button,
    Command,
    LockGak,
    OscCommand,
    PerformerCommand,
    SetValue,
    TakeCommand,
)
from livecomp.control.parameters import PLAYER_ROWS, Settings
from livecomp.control.table import Parameter
from livecomp.control.values import DrumPattern, Ensemble, Kind, LayerChannels, OneOf, Real
from livecomp.errors import LivecompError, printable, quoted
from livecomp.music.instruments import PLAYERS

PREFIX = "/livecomp"
_BUTTON_VALUE = Real(-1e9, 1e9)


class Argument(NamedTuple):
    name: str
    kind: Kind[Any]
    repeats: bool = False  # It takes all the values that are left, one at least.


class Syntax(NamedTuple):
    """The arguments that one address takes, and the command that it makes of them."""

    type: type[Command]
    make: Callable[..., AnyCommand]
    help: str
    arguments: tuple[Argument, ...]
    optional: int = 0  # So many of the last arguments may be left out together.

    @property
    def usage(self) -> str:
        return self.listed([f"{argument.name}…" if argument.repeats else argument.name for argument in self.arguments])

    def listed(self, arguments: Sequence[str]) -> str:
        """Return a text for each argument as one list, which shows those that may be left out."""
        needed = len(arguments) - self.optional
        first = ", ".join(arguments[:needed]) or "none"
        others = ", ".join(arguments[needed:])
        return f"{first}, {'and perhaps' if needed else 'or'} {others}" if others else first

    def accepts(self, count: int) -> bool:
        if count > len(self.arguments):
            return any(argument.repeats for argument in self.arguments)
        return count in (len(self.arguments), len(self.arguments) - self.optional)


def _syntax_of(kind: Any) -> Syntax:
    if issubclass(kind, Button):
        return Syntax(kind, kind, kind.__doc__ or "", (Argument("button", _BUTTON_VALUE),), optional=1)
    hints = get_type_hints(kind, include_extras=True)
    arguments = []
    for name in kind.__struct_fields__:
        field_type, value_kind = get_args(hints[name])
        arguments.append(Argument(name, value_kind, repeats=get_origin(field_type) is tuple))
    return Syntax(kind, kind, kind.__doc__ or "", tuple(arguments), optional=len(kind.__struct_defaults__))


def _syntax_for_players(rows: Mapping[str, Parameter[Any]]) -> Syntax:
    row = next(iter(rows.values()))
    arguments = Argument("player", OneOf(tuple(rows))), Argument(row.address.rpartition("/")[2], row.kind)
    return Syntax(SetValue, lambda player, value: SetValue(rows[player], value), row.help, arguments)


SYNTAX: dict[str, Syntax] = {
    **{kind.__struct_config__.tag: _syntax_of(kind) for kind in get_args(AnyCommand) if not get_origin(kind)},
    **{
        row.address: Syntax(SetValue, partial(SetValue, row), row.help, (Argument(row.name, row.kind),))
        for row in Settings.rows()
        if not row.player
    },
    **{address: _syntax_for_players(rows) for address, rows in PLAYER_ROWS.items()},
}


def _without_prefix(address: str) -> str:
    return address.removeprefix(PREFIX + "/").removeprefix("/")


def button_form(address: str) -> tuple[str, str] | None:
    """Return the command's own address and its one argument, if `address` holds both, as `/scene/verse` does.

    An address that is itself a command's, such as `/scene/save`, never does.
    """
    name = _without_prefix(address)
    head, _, value = name.rpartition("/")
    syntax = None if name in SYNTAX else SYNTAX.get(head)
    if syntax is None or issubclass(syntax.type, Button) or not value:
        return None
    return (head, value) if len(syntax.arguments) == 1 and not syntax.arguments[0].repeats else None


def in_lower_case(address: str) -> str:
    """Return a typed address in lower case, except for an argument in it, which may be a name."""
    form = button_form(address.lower())
    return f"{form[0]}/{address.rpartition('/')[2]}" if form else address.lower()


def parse(address: str, args: Sequence[object]) -> AnyCommand | None:
    """Return the command for an address and its arguments, or None for a button's release, which does nothing.

    The address may lack its prefix. `/cycle/3 0` is `/cycle 3 0`, and likewise for `/hold`, `/solo` and `/player…`.
    Any command of one argument may have that in its address, and is then a button.
    """
    name = _without_prefix(address)
    if form := button_form(name):
        return _pressed(*form, args)
    head, _, number = name.partition("/")
    if head in CYCLE_SWITCHES and number:
        name = head
        args = (number, *args)
    if name.rpartition("/")[0] in PLAYER_ROWS and name.rpartition("/")[2] in PLAYERS:
        name, _, player = name.rpartition("/")
        args = (player, *args)
    syntax = SYNTAX.get(name)
    if syntax is None:
        raise LivecompError(f"There is no command {quoted(name)}. docs/reference.md lists them.")
    values = _check(name, syntax, args)
    if issubclass(syntax.type, Button):
        return None if values == [0] else syntax.make()
    return syntax.make(*values)


def _pressed(name: str, value: str, args: Sequence[object]) -> AnyCommand | None:
    """Return the command of a button that stands for one value. `/lock/N` is a switch, whose 0 lets go."""
    command = parse(name, [value])
    is_released = _check(f"{name}/{printable(value, 60)}", SYNTAX["play"], args) == [0]
    if is_released:
        return LockGak(0) if isinstance(command, LockGak) and command.gak else None
    return command


def parse_performers(address: str, args: Sequence[object]) -> PerformerCommand:
    """Return the command as `parse` does, but refuse one that only a take or an OSC sender can give."""
    command = parse(address, args)
    if command is None or isinstance(command, TakeCommand | OscCommand):
        raise LivecompError(f"A controller cannot give the command {address}.")
    return command


def _check(name: str, syntax: Syntax, args: Sequence[object]) -> list[object]:
    """Return a checked value for each of the command's fields, or raise LivecompError."""
    takes_words = len(syntax.arguments) == 1 and isinstance(syntax.arguments[0].kind, DrumPattern | Ensemble)
    if takes_words and args and all(isinstance(arg, str) for arg in args):
        args = [" ".join(map(str, args))]
    elif args and syntax.arguments and isinstance(syntax.arguments[0].kind, LayerChannels):
        args = [args]
    if not syntax.accepts(len(args)):
        raise LivecompError(f"{name} takes these arguments: {syntax.usage}. It came with {len(args) or 'none'}.")
    values: list[object] = []
    for at, (label, kind, repeats) in enumerate(syntax.arguments[: len(args)]):
        values.append(tuple(kind.check(label, arg) for arg in args[at:]) if repeats else kind.check(label, args[at]))
    return values
