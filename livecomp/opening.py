"""From a score or a preset that a user names to a preset, for the command line and for Python.

The command line imports this module before it plays, so the rest of livecomp is imported only when it is needed.
"""

import os
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar, get_args

from livecomp.errors import LivecompError, quoted
from livecomp.music.rules import DISTANCE_RULES, NODE_KINDS, DistanceRule, NodeKind

if TYPE_CHECKING:
    from livecomp.music.melody import Melody
    from livecomp.preset.model import Preset

T = TypeVar("T")


def _fraction(name: str, value: Fraction | float | str | None) -> Fraction | None:
    from livecomp.music.time import parse_fraction

    if value is None:
        return None
    number = parse_fraction(str(value))
    if number is None or not Fraction(1, 100) <= number <= 100:
        raise LivecompError(f"The {name} must be a fraction from 1/100 to 100, like 1/3, not {quoted(value)}.")
    return number.limit_denominator(100)


def one_of(name: str, value: object, choices: tuple[T, ...]) -> T | None:
    """Return the choice that an option's value names, or None if the value is None."""
    chosen = next((choice for choice in choices if choice == value), None)
    if chosen is None and value is not None:
        raise LivecompError(f"The option {name} must be {' or '.join(map(str, choices))}, not {quoted(value)}.")
    return chosen


class ScoreOptions(NamedTuple):
    """The options that say how a score is read and analysed. None stands for the default."""

    part: str | int | None = None
    beat: Fraction | float | str | None = None
    grid: Fraction | float | str | None = None
    meter: int | str | None = None
    repeats: str | None = None
    staccato: str | None = None
    scale: int | None = None
    distance: DistanceRule | None = None
    nodes: NodeKind | None = None

    @classmethod
    def of_rules(cls, distance: object, nodes: object) -> "ScoreOptions":
        """Return the options that have only those two values, which are checked."""
        return cls(distance=one_of("distance", distance, DISTANCE_RULES), nodes=one_of("nodes", nodes, NODE_KINDS))

    def without_rules(self) -> "ScoreOptions":
        return self._replace(distance=None, nodes=None)

    def read(self, score: Path) -> "Melody":
        from livecomp.control.values import Index
        from livecomp.music.limits import MAX_METER
        from livecomp.notation.reading import read_score
        from livecomp.notation.request import Repeats, Request, Staccato

        request = Request(
            score,
            part=None if self.part is None else str(self.part),
            beat=_fraction("beat", self.beat),
            grid=_fraction("grid", self.grid),
            repeats=one_of("repeats", self.repeats, get_args(Repeats)),
            meter=None if self.meter is None else Index(1, MAX_METER).check("The meter", self.meter),
            staccato=one_of("staccato", self.staccato, get_args(Staccato)),
        )
        return read_score(request)

    def analyze(self, melody: "Melody", progress: Callable[[str], None] = lambda stage: None) -> "Preset":
        from livecomp.analysis.analyze import analyze

        scale = 4 if self.scale is None else self.scale
        return analyze(melody, scale, self.distance or "sorted", self.nodes or "plain", progress)

    def rule_unlike(self, preset: "Preset") -> str:
        """Return the flag of a rule that was chosen here and is not the preset's, or "" if there is none."""
        if self.distance not in (None, preset.distance):
            return "--distance"
        return "" if self.nodes in (None, preset.node_kind) else "--nodes"

    def find(self, name: str | os.PathLike[str]) -> "Preset":
        """Return the preset of that name or file. Raises LivecompError if an option would have to change it."""
        from livecomp.preset.store import find_preset

        preset = find_preset(name)
        self.check_for(preset)
        return preset

    def check_for(self, preset: "Preset") -> None:
        """Raise LivecompError if an option would have to change the preset, which is analysed already."""
        of_reading = self.without_rules()._asdict()
        used = [f"--{option}" for option, value in of_reading.items() if value is not None]
        if flag := (used[0] if used else self.rule_unlike(preset)):
            raise LivecompError(f"{flag} applies to a score, and {preset.name} is a preset. Leave it out.")
