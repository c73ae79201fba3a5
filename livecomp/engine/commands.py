"""Every command, in one table. Keys, OSC, MIDI controllers, flags and command lists are all checked here."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass

import msgspec

from livecomp.errors import LivecompError, quoted
from livecomp.generators.registry import NAMES as GENERATORS
from livecomp.matrices.file import MAX_COLUMNS
from livecomp.matrices.variations import METHODS
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO, parse_fraction

PREFIX = "/livecomp"
SOURCES = ("preset", *METHODS, "stream", "custom")
VOICES = ("haegeum", "gayageum")

Value = int | float | str


class Command(msgspec.Struct, frozen=True):
    """Checked as far as can be without a preset. Make one with `command`."""

    name: str
    args: tuple[Value, ...] = ()


@dataclass(frozen=True)
class Number:
    name: str
    low: float
    high: float
    whole: bool = True

    def check(self, value: object) -> Value:
        number = math.nan
        try:
            if isinstance(value, int | float | str | numbers.Real):
                number = float(value)
        except (ValueError, OverflowError):
            pass
        if not self.low <= number <= self.high:
            raise LivecompError(f"{self.name} must be a number {self.range}, not {quoted(value)}.")
        # Seven digits are all that an OSC float holds, so 0.3 is 0.3 whichever way it came.
        return round(number) if self.whole else float(f"{number:.7g}")

    @property
    def range(self) -> str:
        return f"from {self.low:.10g} to {self.high:.10g}"


@dataclass(frozen=True)
class Index(Number):
    """A number that names something, so that rounding it would be a guess."""

    def check(self, value: object) -> Value:
        number = super().check(value)
        if isinstance(value, float | str) and float(value) != number:
            raise LivecompError(f"{self.name} must be a whole number {self.range}, not {quoted(value)}.")
        return number


@dataclass(frozen=True)
class Switch(Index):
    def check(self, value: object) -> Value:
        try:
            return super().check(value)
        except LivecompError:
            raise LivecompError(f"A switch or a cell must be 0 or 1, not {quoted(value)}.") from None


@dataclass(frozen=True)
class Word:
    name: str
    choices: tuple[str, ...] = ()

    def check(self, value: object) -> Value:
        if not isinstance(value, str) or (self.choices and value.lower() not in self.choices):
            wanted = f"one of {', '.join(self.choices)}" if self.choices else "text"
            raise LivecompError(f"{self.name} must be {wanted}, not {quoted(value)}.")
        return value.lower() if self.choices else value


@dataclass(frozen=True)
class Position:
    """Jeonggan, kept as the text of an exact fraction."""

    name: str

    def check(self, value: object) -> Value:
        position = parse_fraction(f"{value:.4f}" if isinstance(value, float) else str(value))
        if position is None or position > 10**9:
            raise LivecompError(f"{self.name} must be a count of jeonggan, like 12 or 25/2, not {quoted(value)}.")
        return str(position)


Parameter = Number | Word | Position


@dataclass(frozen=True)
class Spec:
    help: str
    parameters: tuple[Parameter, ...] = ()
    repeats: bool = False  # the last parameter may be given many times
    optional: bool = False  # all of the parameters may be left out
    # Who carries it out: the "engine"; the "session" or the "osc" server, live only; or the engine for a
    # "take", in which case OSC does not accept it.
    scope: str = "engine"

    @property
    def usage(self) -> str:
        names = ", ".join(parameter.name for parameter in self.parameters) + "…" * self.repeats
        return f"none, or {names}" if self.optional else names or "none"


_CYCLE = Index("cycle", 1, 100_000)
_COLUMN = Number("column", 1, MAX_COLUMNS)
_SWITCH = Switch("0 or 1", 0, 1)
_BUTTON = (Number("button", -1e9, 1e9, whole=False),)
_PORT = Index("port", 1, 65535)
BUTTONS = ("play", "stop", "panic")

TABLE: dict[str, Spec] = {
    "play": Spec("Play on from where it stopped", _BUTTON, optional=True),
    "stop": Spec("Stop, and end every note", _BUTTON, optional=True),
    "panic": Spec("Stop, and send All Notes Off on every channel", _BUTTON, optional=True),
    "tempo": Spec("Jeonggan a minute", (Number("tempo", MIN_TEMPO, MAX_TEMPO, whole=False),)),
    "temperature": Spec("0 takes the most likely note; more takes chances", (Number("temperature", 0, 10, False),)),
    "transpose": Spec("Semitones", (Number("transpose", -48, 48),)),
    "velocity": Spec("MIDI velocity", (Number("velocity", 1, 127),)),
    "seed": Spec("The seed of every random choice", (Number("seed", 0, 2**31 - 1),)),
    "channel": Spec("MIDI channel of the melody", (Index("channel", 1, 16),)),
    "program": Spec("MIDI program change", (Number("program", 0, 127),)),
    "generator": Spec("What chooses the notes", (Word("generator", GENERATORS),)),
    "preset": Spec("Change preset; clears the switches, the loop and a custom matrix", (Word("preset"),)),
    "seek": Spec("The next note's column", (_COLUMN,)),
    "loop": Spec("Loop from one column to another; none clears it", (_COLUMN, _COLUMN), optional=True),
    "locate": Spec("Go to a place in time, as MIDI Song Position does", (Position("jeonggan"),)),
    "cycle": Spec("0 mutes the cycle; 1 follows the matrix again", (_CYCLE, _SWITCH)),
    "hold": Spec("1 makes the cycle survive in every column, muted or not", (_CYCLE, _SWITCH)),
    "matrix/source": Spec("Where columns come from", (Word("source", SOURCES),)),
    "matrix/column": Spec("Queue a column, a value for each cycle, and play the stream", (_SWITCH,), True),
    "matrix/begin": Spec("Begin an upload of so many columns", (Index("columns", 1, MAX_COLUMNS),)),
    "matrix/row": Spec("Part of an uploaded row, from that column on", (_CYCLE, _COLUMN, _SWITCH), True),
    "matrix/commit": Spec("Play the upload; or report what is missing, and change nothing"),
    "matrix/cell": Spec("Draw one cell of the matrix that is playing", (_CYCLE, _COLUMN, _SWITCH)),
    "underrun": Spec("What a dry stream does", (Word("underrun", ("repeat", "pool", "wait")),)),
    "ornaments": Spec("0 is plain; 1 ornaments as often as the source", (Number("ornaments", 0, 1, False),)),
    "tuning": Spec("Equal temperament, or pure fifths from hwang", (Word("tuning", ("equal", "sambun")),)),
    "drum": Spec("The janggu, on MIDI channel 10", (_SWITCH,)),
    "drum/pattern": Spec("The drum's pattern; `preset` is the preset's own", (Word("pattern"),), True),
    "voice": Spec("The built-in voice's instrument", (Word("voice", VOICES),)),
    "record": Spec("Begin or end a take", (_SWITCH,), scope="session"),
    "subscribe": Spec("Send the output to that port on the sender's host", (_PORT,), scope="osc"),
    "unsubscribe": Spec("Stop sending to that port", (_PORT,), scope="osc"),
    "state": Spec("Send every setting, under the address that sets it", _BUTTON, optional=True, scope="osc"),
    "restore": Spec("The generator's memory where a take begins", (Word("snapshot"),), scope="take"),
    "skip": Spec("Stay silent for so long, as after a stall", (Position("jeonggan"),), scope="take"),
    "end": Spec("End the performance", scope="take"),
}


def command(name: str, *args: object) -> Command:
    spec = TABLE.get(name)
    if spec is None:
        raise LivecompError(f"There is no command {quoted(name)}. docs/osc.md lists them.")
    wanted = len(spec.parameters)
    if not (len(args) == wanted or (spec.repeats and len(args) > wanted) or (spec.optional and not args)):
        raise LivecompError(f"{name} takes these arguments: {spec.usage}. It came with {len(args) or 'none'}.")
    return Command(name, tuple(spec.parameters[min(at, wanted - 1)].check(a) for at, a in enumerate(args)))


def from_address(address: str, args: Sequence[object]) -> Command:
    """From an OSC address, with or without its prefix. `/cycle/3 0` is `/cycle 3 0`."""
    name = address.removeprefix(PREFIX + "/").removeprefix("/")
    head, _, number = name.partition("/")
    if head in ("cycle", "hold") and number:
        return command(head, number, *args)
    return command(name, *args)
