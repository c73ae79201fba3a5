"""The engine's process for `livecomp.perform`. It plays as the command `play` does, for the program that started it."""

from typing import Any

import click

from livecomp.cli.live import CallingProgram, play_live
from livecomp.cli.performing import play
from livecomp.control.parameters import Settings, Start
from livecomp.errors import LivecompError, printable_lines
from livecomp.protocol.calls import Commission, Farewell, FromCaller
from livecomp.system import process
from livecomp.system.parent import channel_to_parent


class _UnknownOptionError(LivecompError):
    pass


def _as_from_flags(options: dict[str, Any]) -> dict[str, Any]:
    """Return a value for each of `play`'s options. Those that only click knows are checked as their flags are."""
    flags = {str(flag.name): flag for flag in play.params if isinstance(flag, click.Option)}
    if unknown := options.keys() - flags.keys():
        raise _UnknownOptionError(f"unexpected option '{min(unknown)}'")
    of_the_table = {row.name for row in (*Settings.rows(), *Start.rows())}
    defaults = {
        name: [value] if flags[name].multiple and not isinstance(value, list) else value
        for name, value in options.items()
        if name not in of_the_table
    }
    try:
        given = play.make_context("perform", [], default_map=defaults).params
    except click.ClickException as error:
        raise LivecompError(error.format_message()) from None
    del given["preset"]
    return given | {name: value for name, value in options.items() if name in of_the_table}


def main() -> None:
    process.ignore_interrupt()  # Until the music plays, Ctrl-C is the program's to deal with.
    channel = channel_to_parent(FromCaller)
    farewell = Farewell()
    try:
        if commission := channel.wait_for(Commission):
            if commission.options["headless"]:
                process.leave_terminal()
            play_live(commission.preset, _as_from_flags(commission.options), CallingProgram(channel, commission))
    except (LivecompError, OSError) as error:
        farewell = Farewell(printable_lines(str(error)), isinstance(error, _UnknownOptionError))
    except Exception as error:
        farewell = Farewell(printable_lines(f"{type(error).__name__}: {error}"))
    channel.send(farewell)
    channel.say_goodbye()
