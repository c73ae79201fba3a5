"""The kinds of value that a setting or a command takes. Each checks what a user gave, and describes itself."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Generic, Literal, Protocol, TypeVar

from livecomp.errors import LivecompError, quoted
from livecomp.music.instruments import INSTRUMENTS
from livecomp.music.jangdan import parse_jangdan
from livecomp.music.midi import DRUM_CHANNEL
from livecomp.music.pitch import WESTERN
from livecomp.music.time import parse_fraction
from livecomp.storage.files import nfc

# A value as OSC and command lists carry it.
Value = int | float | str

T_co = TypeVar("T_co", covariant=True)
Word = TypeVar("Word", bound=str)


class Kind(Protocol[T_co]):
    """One kind of value, such as a number in a range."""

    @property
    def allowed(self) -> str:
        """The values that are accepted, in a few words for the manual."""

    @property
    def placeholder(self) -> str:
        """The word that stands for the value after a flag in `--help`."""

    def check(self, name: str, value: object) -> T_co:
        """Return a number or a text in its proper type, or raise a LivecompError that calls it `name`."""


def as_value(value: object) -> Value:
    """Return a checked value in the form in which it can be sent over OSC or written in a command list."""
    if isinstance(value, bool):
        return int(value)
    return value if isinstance(value, int | float) else str(value)


class _Range:
    def __init__(self, low: float, high: float) -> None:
        self.low = low
        self.high = high
        self.allowed = f"{low:.10g} to {high:.10g}"
        self.placeholder = f"{low:.10g}..{high:.10g}" if high < 10**6 else "N"

    def _number(self, name: str, value: object) -> float:
        try:
            number = float(value) if isinstance(value, int | float | str | numbers.Real) else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if not self.low <= number <= self.high:
            raise LivecompError(f"{name} must be a number from {self.allowed}, not {quoted(value)}.")
        return number


class Real(_Range):
    def check(self, name: str, value: object) -> float:
        # Seven digits are all that an OSC float holds, so 0.3 is 0.3 whichever way it came.
        return float(f"{self._number(name, value):.7g}")


class RealOrOff(_Range):
    """A number, or "off" for a setting that then has no effect at all."""

    def __init__(self, low: float, high: float) -> None:
        super().__init__(low, high)
        self.allowed += ", or off"
        self.placeholder += "|off"

    def check(self, name: str, value: object) -> float | Literal["off"]:
        if isinstance(value, str) and value.lower() == "off":
            return "off"
        return Real(self.low, self.high).check(name, self._number(name, value))


class Rounded(_Range):
    """A whole number for an amount, to which a fader's fractions are rounded."""

    def check(self, name: str, value: object) -> int:
        return round(self._number(name, value))


class Index(_Range):
    """A whole number that names or counts something, so that rounding it would be a guess."""

    def check(self, name: str, value: object) -> int:
        number = self._number(name, value)
        if isinstance(value, float | str) and not number.is_integer():
            raise LivecompError(f"{name} must be a whole number from {self.allowed}, not {quoted(value)}.")
        return round(number)


class MelodyChannel(Rounded):
    def __init__(self) -> None:
        super().__init__(1, 16)
        self.allowed += ", but not 10"

    def check(self, name: str, value: object) -> int:
        if (channel := super().check(name, value)) == DRUM_CHANNEL + 1:
            raise LivecompError(f"{name} cannot be {channel}, which is the drum's.")
        return channel


class Bank:
    """A MIDI bank: a number for CC 0, or that and one for CC 32 as text, such as "121:1"."""

    allowed = "0 to 127 for CC 0; or that, a colon and one for CC 32"
    placeholder = "MSB[:LSB]"
    _HALF = Rounded(0, 127)

    def check(self, name: str, value: object) -> int | str:
        given: list[object] = [*value.split(":", 1)] if isinstance(value, str) else [value]
        try:
            halves = [self._HALF.check(name, half) for half in given]
        except LivecompError:
            raise LivecompError(f"{name} must be {self.allowed}, as in 121:1. It is {quoted(value)}.") from None
        return halves[0] if len(halves) == 1 else "{}:{}".format(*halves)

    @staticmethod
    def halves(checked: int | str | None) -> list[int]:
        return [] if checked is None else [int(half) for half in str(checked).split(":")]


class Switch:
    allowed = "0 or 1"
    placeholder = "0|1"
    _BIT = Index(0, 1)

    def check(self, name: str, value: object) -> bool:
        try:
            return self._BIT.check(name, value) == 1
        except LivecompError:
            raise LivecompError(f"A switch or a cell must be 0 or 1, not {quoted(value)}.") from None


class OneOf(Generic[Word]):
    def __init__(self, choices: tuple[Word, ...]) -> None:
        self.choices = choices
        self.allowed = ", ".join(f"`{choice}`" for choice in choices)
        self.placeholder = "|".join(choices)

    def at(self, turn: int) -> Word:
        """Return the choice for a knob's 0 to 127. The choices share the knob's range equally."""
        return self.choices[turn * len(self.choices) // 128]

    def check(self, name: str, value: object) -> Word:
        for choice in self.choices:
            if isinstance(value, str) and value.lower() == choice:
                return choice
        raise LivecompError(f"{name} must be one of {', '.join(self.choices)}, not {quoted(value)}.")


class Tonic(OneOf[str]):
    """A pitch class, by any of its names or by a MIDI pitch; or "preset" for the piece's own."""

    _SIGNS = (("#", 1), ("♯", 1), ("b", -1), ("♭", -1))

    def __init__(self) -> None:
        super().__init__(("preset", *WESTERN))
        self.allowed = "`preset`, a note such as `D`, `F#` or `Bb`, or a MIDI pitch"
        self.placeholder = "preset|C|C#|…|B"

    def check(self, name: str, value: object) -> str:
        text = str(value).lower()
        if text == "preset":
            return text
        if spelt := re.fullmatch("([a-g])([#♯b♭]?)", text):
            return WESTERN[(WESTERN.index(spelt[1].upper()) + dict(self._SIGNS).get(spelt[2], 0)) % 12]
        try:
            return WESTERN[Index(0, 127).check(name, value) % 12]
        except LivecompError:
            raise LivecompError(f"{name} must be {self.allowed.replace('`', '')}; not {quoted(value)}.") from None


class Text:
    allowed = "text"
    placeholder = "TEXT"

    def check(self, name: str, value: object) -> str:
        if not isinstance(value, str):
            raise LivecompError(f"{name} must be text, not {quoted(value)}.")
        return value


class NumberOrName(Text):
    """A name, or a whole number, which is kept as text. Pd sends a name like 3 as a number."""

    allowed = "a name, or a whole number"
    placeholder = "N|NAME"

    def check(self, name: str, value: object) -> str:
        is_whole = isinstance(value, int | float) and float(value).is_integer()
        return nfc(super().check(name, f"{value:.0f}" if is_whole else value))


class DrumPattern(Text):
    """A drum pattern, or "preset" for the preset's own. In a command, its words may come as separate arguments."""

    allowed = "strokes, a [jangdan's name](performing.md#the-drum), `preset`"

    def check(self, name: str, value: object) -> str:
        text = super().check(name, value)
        if text != "preset":
            parse_jangdan(text)
        return text


class Ensemble(Text):
    """Instruments' names, with commas between them. In a command they may be separate arguments."""

    _NAMES = tuple(INSTRUMENTS)
    allowed = "`all`, `none`, or some of " + ", ".join(f"`{name}`" for name in _NAMES)
    placeholder = "all|none|NAME,…"

    def check(self, name: str, value: object) -> str:
        is_list = isinstance(value, list | tuple) and all(isinstance(word, str) for word in value)
        words = super().check(name, ",".join(value) if is_list else value).lower().replace(",", " ").split()  # type: ignore[arg-type]
        if unknown := [word for word in words if word not in (*self._NAMES, "all", "none")]:
            raise LivecompError(f"{name} takes {self.allowed.replace('`', '')}; not {quoted(unknown[0])}.")
        return ",".join(each for each in self._NAMES if each in words or "all" in words) or "none"


def _assignments(value: object) -> Iterator[tuple[object, object]]:
    """Yield the two sides of each word of a text like "2=8,5=16", or a dict's items. The text "auto" has none.

    A word without a left side gets its own number in the list.
    """
    if isinstance(value, dict):
        yield from value.items()
        return
    items = value if isinstance(value, list | tuple) else [value]
    words = " ".join(map(str, items)).lower().replace(",", " ").split()
    for number, word in enumerate([] if words == ["auto"] else words or [""], 1):
        left, _, right = word.rpartition("=")
        yield left or number, right


class LayerChannels(Text):
    """The MIDI channels that the user has chosen for some cycles' layers, such as "1=7,3=2"; or "auto" for none.

    Channels without a cycle's number go to the cycles in order. In a command the words may be separate arguments.
    """

    MAX_CYCLE = 120  # With more, the text would not fit into the 1,000 bytes that older Pd reads.
    allowed = "`auto`, or channels like `7,8,9` or `2=8,5=16`"
    placeholder = "auto|CYCLE=CHANNEL,…"

    def check(self, name: str, value: object) -> str:
        chosen = {}
        for cycle, channel in _assignments(value):
            cycle_number = Index(1, self.MAX_CYCLE).check(f"A cycle in {name}", cycle)
            chosen[cycle_number] = MelodyChannel().check(f"A channel in {name}", channel)
        return ",".join(f"{cycle}={channel}" for cycle, channel in sorted(chosen.items())) or "auto"

    @staticmethod
    def by_cycle(text: str) -> dict[int, int]:
        """Return the channel of each cycle that a checked text names. Both count from 1."""
        pairs = (word.split("=") for word in text.split(",") if word != "auto")
        return {int(cycle): int(channel) for cycle, channel in pairs}


class Position:
    """An exact number of jeonggan."""

    allowed = "0 or more, like `12` or `25/2`"
    placeholder = "JEONGGAN"

    def check(self, name: str, value: object) -> Fraction:
        position = parse_fraction(f"{value:.4f}" if isinstance(value, float) else str(value))
        if position is None or position > 10**9:
            raise LivecompError(f"{name} must be a count of jeonggan, like 12 or 25/2, not {quoted(value)}.")
        return position


class File:
    def __init__(self, allowed: str = "a path", placeholder: str = "FILE") -> None:
        self.allowed = allowed
        self.placeholder = placeholder

    def check(self, name: str, value: object) -> Path:
        try:
            return Path(value)  # type: ignore[arg-type]
        except TypeError:
            raise LivecompError(f"{name} must be a file's path, not {quoted(value)}.") from None


class FileOrList:
    """A command list's file, or its commands. Those are checked later, as the file's lines are."""

    allowed = "a path; in Python also a list"
    placeholder = "FILE"

    def check(self, name: str, value: object) -> Path | tuple[object, ...]:
        is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
        return tuple(value) if is_list else File().check(name, value)  # type: ignore[arg-type]


class AnyMatrix:
    """A matrix source's name, a file, or rows. It is checked later, since only the preset can tell whether it fits."""

    allowed = (
        "`preset`, `rows`, `cells`, `columns`, `stream`, `player`, a path, another preset; "
        "in Python also rows of 0 and 1"
    )
    placeholder = "preset|rows|cells|columns|stream|player|FILE|PRESET"

    def check(self, name: str, value: object) -> object:
        return value


class MatrixMap:
    """The cycles that some of a matrix's rows are to play, as pairs (row, cycle). Cycle 0 stands for none."""

    allowed = "`auto`, or cycles like `3,1,2` or `7=2,8=0`"
    placeholder = "auto|ROW=CYCLE,…"

    def check(self, name: str, value: object) -> tuple[tuple[int, int], ...]:
        row_kind = Index(1, 10**6)
        cycle_kind = Index(0, 10**6)
        return tuple(
            (row_kind.check(f"A row in {name}", row), cycle_kind.check(f"A cycle in {name}", cycle))
            for row, cycle in _assignments(value)
        )
