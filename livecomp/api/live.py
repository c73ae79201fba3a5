"""Playing live from a program. The engine has a process of its own, so nothing that the program does can delay it.

That process is started before anything slow is imported here, so that the two load side by side.
"""

import contextlib
import copy
import numbers
import os
import weakref
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from livecomp.api.engine_link import EngineLink, Report
from livecomp.api.played import PlayedNote
from livecomp.api.stream import Stream
from livecomp.errors import LivecompError, quoted, sendable
from livecomp.protocol.calls import Commission, ToCaller
from livecomp.system.children import Launch

if TYPE_CHECKING:
    from livecomp.preset.model import Preset


class Show:
    """A live performance, which `perform` begins. Any thread may use it.

    It ends with its `with` block, with `close`, with the program, or when nothing refers to it any more.
    """

    def __init__(self, link: EngineLink) -> None:
        self._link = link
        weakref.finalize(self, link.close)

    def send(self, address: str, *args: object) -> None:
        """Give a command, such as `send("/hold", 4, 1)`, and return once it has been taken.

        A command that is refused raises LivecompError, and the music goes on.
        """
        from livecomp.control.commands import End, OscCommand, TakeCommand
        from livecomp.control.parsing import parse

        function = args[0] if len(args) == 1 and callable(args[0]) else None
        values = (arg if isinstance(arg, Fraction) else _plain("An argument", arg) for arg in args)
        command = parse(str(address), list(values) if function is None else ["rule"])
        if isinstance(command, End):
            self.close()
        elif isinstance(command, TakeCommand | OscCommand):
            raise LivecompError(f"{command.address} is only for OSC or a command list. The state is in `state`.")
        elif command:
            if function is not None:
                if command.address != "generator":
                    raise LivecompError(f"Only /generator takes a function, and not {address}.")
                self._link.offer(function)
            self._link.order(command.address, command.args)

    @property
    def state(self) -> dict[str, Any]:
        """Every setting, by the name of its option, and how the music stands. It is a copy."""
        return copy.deepcopy(self._link.state)

    def notes(self) -> Stream[PlayedNote]:
        """Yield each note of the line as it begins, to `for` or `async for`, until the music ends.

        Notes that have not been read come first, so a later loop goes on where an earlier one has left off.
        """
        return Stream(self._link.notes, self._raise_any_failure)

    def events(self) -> Stream[PlayedNote | Report]:
        """Yield the notes as `notes` does, and between them all else that happens."""
        return Stream(self._link.events, self._raise_any_failure)

    def _raise_any_failure(self) -> None:
        if failure := self._link.failure:
            raise LivecompError(failure)

    def close(self) -> None:
        """End every note, and the performance."""
        self._link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        import asyncio

        await asyncio.to_thread(self.close)

    def __repr__(self) -> str:
        return f"<livecomp.Show of {quoted(self._link.state.get('preset'))}>"


def _plain(name: str, value: object) -> Any:
    """Return an option's value as numbers, text, lists and dicts, which can be sent to the engine's process."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str | os.PathLike):
        return sendable(str(value if isinstance(value, str) else Path(value)))
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < 2**63 else str(value)
    if isinstance(value, Fraction):
        return str(value) if name in ("commands", "beat", "grid") else float(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, Mapping):
        return {_plain(name, key): _plain(name, each) for key, each in value.items()}
    if as_python := getattr(value, "tolist", None) or getattr(value, "array", None):  # numpy's values, and a matrix
        return _plain(name, as_python())
    if isinstance(value, Iterable):
        return [_plain(name, each) for each in value]
    raise LivecompError(f"{name} cannot be {quoted(value)}.")


def _written_out(value: object) -> tuple[str, str] | None:
    """Return the name and the text of a value that is a preset, and None for any other."""
    if value is None or isinstance(value, str | os.PathLike):
        return None
    from livecomp.preset.by_pitch import as_played
    from livecomp.preset.file import dump_preset
    from livecomp.preset.model import Preset

    return (value.name, dump_preset(as_played(value)).decode()) if isinstance(value, Preset) else None


def _commission(link: EngineLink, preset: object, options: dict[str, Any]) -> Commission:
    function = options["generator"] if callable(options.get("generator")) else None
    written = _written_out(preset)
    lender = _written_out(options.get("matrix"))
    if not (written or preset is None or isinstance(preset, str | os.PathLike)):
        raise LivecompError(f"perform takes a preset, its name or a file, not {quoted(preset)}.")
    options |= ({} if function is None else {"generator": "rule"}) | ({"matrix": None} if lender else {})
    return Commission(
        preset=written[0] if written else _plain("The preset", preset),
        preset_text=written[1] if written else None,
        options={name: _plain(name, value) for name, value in options.items() if value is not None},
        lender=lender,
        rule_key=None if function is None else link.open_door_for(function),
    )


def perform(preset: "Preset | str | os.PathLike[str] | None" = None, **options: object) -> Show:
    """Begin to play live, and return the performance. The options are those of `livecomp play`, as keywords.

    `generator` may be a function, which is then called on a thread of its own. The screen is shown only with
    `headless=False`.
    """
    headless = options.get("headless") is None or bool(options["headless"])
    with contextlib.ExitStack() as unless_it_begins:
        try:
            launch = Launch("livecomp.cli.hosted", on_terminal=not headless)
            unless_it_begins.callback(launch.close)
            link = EngineLink(launch.meet(ToCaller))
        except OSError as error:
            raise LivecompError(f"The engine's process does not start: {error}.") from None
        unless_it_begins.callback(link.close)
        link.begin(_commission(link, preset, options | {"headless": headless}))
        unless_it_begins.pop_all()
    return Show(link)
