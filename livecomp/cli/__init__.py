"""The command line. A command imports what it needs when it runs, so that playing starts at once."""

import io
import os
import sys
from importlib import import_module

import click

from livecomp.errors import LivecompError, printable_lines
from livecomp.system.imports import with_its_remedy

_COMMANDS = {
    "play": "performing",
    "render": "performing",
    "analyze": "studying",
    "show": "studying",
    "compare": "comparing",
    "train": "learning",
    "evaluate": "learning",
    "presets": "listing",
    "scenes": "listing",
    "sets": "listing",
    "ports": "listing",
}


def _is_for_play(word: str) -> bool:
    """Return whether a first word is an option, a file or a preset. Any other is more likely a mistyped command."""
    if word.startswith("-") or os.path.isfile(word):
        return True
    from livecomp.preset.store import known_presets

    return word in known_presets()


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"livecomp.cli.{_COMMANDS[cmd_name]}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0] not in (*_COMMANDS, "-h", "--help", "--version") and _is_for_play(args[0])):
            args = ["play", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="livecomp")
def cli() -> None:
    """A generative instrument, built on the cycles of Korean court music. With no command, it plays."""


def main() -> None:
    # numpy's products here are tiny: a pool of threads would only slow the start and jostle the clock.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        cli(prog_name="livecomp")
    except (LivecompError, OSError) as error:
        sys.exit(f"Error: {printable_lines(str(error))}")
    except ImportError as error:
        sys.exit(f"Error: A library does not load: {printable_lines(with_its_remedy(error))}")
