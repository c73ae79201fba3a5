"""What a MIDI controller can work, by the names that a controller map uses."""

import shlex
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from livecomp.control.commands import (
    CYCLE_SWITCHES,
    MAX_LOCKED,
    Capture,
    LockGak,
    PerformerCommand,
    Play,
    Record,
    SetValue,
    Stop,
)
from livecomp.control.parameters import Settings
from livecomp.control.parsing import parse_performers
from livecomp.control.table import Parameter
from livecomp.control.values import Index, Switch
from livecomp.errors import LivecompError


class Knob:
    """A setting that a control's 0 to 127 sweeps through."""

    def __init__(self, setting: Parameter[Any]) -> None:
        assert setting.knob
        self.setting = setting
        self.values = [setting.check(setting.knob(turn)) for turn in range(128)]
        self._steps = list(dict.fromkeys(self.values))
        self._ranks = [self._rank(value) for value in self.values]
        self._step_ranks = sorted(set(self._ranks))

    def _rank(self, value: object) -> float:
        """Return a number for `value` that grows as the knob is turned up.

        A value that is not a number, and that no position of the knob gives, ranks below all others.
        """
        if isinstance(value, int | float):
            return value
        return self._steps.index(value) if value in self._steps else -1

    def turns_of(self, value: object) -> range:
        """Return the positions, from 0 to 127, that give `value`. If none does, return the next above it, or 127."""
        first = bisect_left(self._ranks, self._rank(value))
        end = bisect_right(self._ranks, self._rank(value))
        return range(min(first, 127), max(end, min(first, 127) + 1))

    def stepped(self, value: object, steps: int) -> Any:
        """Return the knob's value that lies `steps` above `value`, or below it if `steps` is negative.

        It stops at the end of the knob's range, and returns None if it cannot move at all.
        """
        if steps > 0:
            beyond = self._steps[bisect_right(self._step_ranks, self._rank(value)) :]
        else:
            beyond = self._steps[: bisect_left(self._step_ranks, self._rank(value))][::-1]
        return beyond[min(abs(steps), len(beyond)) - 1] if beyond and steps else None


class OnOff(NamedTuple):
    """A target that is on or off. `command` makes the command that switches it either way."""

    command: Callable[[bool], PerformerCommand]


class Press(NamedTuple):
    """A whole command, given when a button is pressed."""

    command: PerformerCommand


class Numbered(NamedTuple):
    """A command with a `$` in it, which stands for the control's value."""

    text: str

    def command(self, value: int) -> PerformerCommand:
        return _command(self.text.replace("$", str(value)))


Target = Knob | OnOff | Press | Numbered

KNOBS = {row.target: row for row in Settings.rows() if row.knob}
SWITCHES: dict[str, OnOff] = {
    **{row.target: OnOff(partial(SetValue, row)) for row in Settings.rows() if isinstance(row.kind, Switch)},
    "record": OnOff(Record),
    "capture": OnOff(Capture),
    "transport": OnOff(lambda on: Play() if on else Stop()),
}

DEFAULT_CONTROLS = {row.cc: row.address for row in Settings.rows() if row.cc is not None}
DEFAULT_CONTROLS |= {25: "play", 26: "stop", 27: "panic"}


def target_named(name: str) -> Target:
    """Return the target that a controller map calls `name`. Raises LivecompError if there is none.

    A name is a setting's address, a switch such as `cycle/N`, or a command with its arguments.
    """
    kind, _, number = name.partition("/")
    if name in KNOBS:
        return Knob(KNOBS[name])
    if name in SWITCHES:
        return SWITCHES[name]
    if kind in CYCLE_SWITCHES and number.isdecimal():
        cycle = Index(1, 100_000).check("A cycle", number)
        return OnOff(partial(CYCLE_SWITCHES[kind], cycle))
    if kind == "lock" and number.isdecimal():
        gak = Index(1, MAX_LOCKED).check("The lock's length", number)
        return OnOff(lambda on: LockGak(gak if on else 0))
    if "$" in name:
        try:  # The command need not accept every value of a control, but it must accept 1 or 64.
            Numbered(name).command(1)
        except LivecompError:
            Numbered(name).command(64)
        return Numbered(name)
    return Press(_command(name))


def _command(text: str) -> PerformerCommand:
    try:
        address, *args = shlex.split(text)
    except ValueError:
        raise LivecompError("A target is an address and its arguments, quoted as in a shell.") from None
    return parse_performers(address, args)
