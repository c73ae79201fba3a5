"""What several commands share."""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import click

from livecomp.errors import LivecompError, printable
from livecomp.system.children import run_apart

if TYPE_CHECKING:
    from livecomp.preset.model import Preset

F = TypeVar("F", bound=Callable[..., Any])
FILE = click.Path(path_type=Path, readable=False)
_LONG_WORK_BYTES = 150_000


def options(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


score_options = options(
    click.option("--part", metavar="NAME|N", help="The part of a score to read."),
    click.option("--beat", metavar="QUARTERS", help="Quarter notes to a jeonggan, such as 3/2."),
    click.option("--grid", metavar="JEONGGAN", help="The grid that a MIDI file is snapped to, such as 1/6."),
    click.option("--meter", metavar="N", help="Jeonggan to a gak, for a score that has no bar lines or wrong ones."),
    click.option(
        "--repeats", metavar="played|written", help="Whether a score's repeats are followed.  [default: played]"
    ),
    click.option(
        "--staccato",
        metavar="notes|rests",
        help="Whether a MIDI note held short lasts until the next, or a rest follows.",
    ),
    click.option("--scale", type=int, help="The shortest run that counts in the overlap matrix.  [default: 4]"),
)


def say(text: str) -> None:
    click.echo(printable(text), err=True)


class ScoreOptions(NamedTuple):
    """The options that say how a score is read and analysed."""

    part: str | None = None
    beat: str | None = None
    grid: str | None = None
    meter: str | None = None
    repeats: str | None = None
    staccato: str | None = None
    scale: int | None = None


def take_score_options(given: dict[str, Any]) -> ScoreOptions:
    """Remove the options for reading a score from `given`, and return them."""
    return ScoreOptions(*(given.pop(name) for name in ScoreOptions._fields))


def analyze_score(score: Path, reading: ScoreOptions) -> "Preset":
    from livecomp import api
    from livecomp.preset.store import name_after_score

    long = os.path.isfile(score) and os.path.getsize(score) > _LONG_WORK_BYTES

    def progress(stage: str) -> None:
        if long or sys.stderr.isatty():
            say(f"{stage}…")

    progress(f"Reading {score.name}")
    melody = api.read(
        score,
        part=reading.part,
        beat=reading.beat,
        grid=reading.grid,
        meter=reading.meter,
        repeats=reading.repeats,
        staccato=reading.staccato,
    )
    for remark in melody.remarks:
        say(remark)
    from livecomp.analysis.analyze import analyze

    preset = analyze(melody, 4 if reading.scale is None else reading.scale, progress)
    return name_after_score(preset, score, melody.part if reading.part else "")


def preset_or_score(name: str | None, reading: ScoreOptions, apart: bool = False) -> "Preset":
    """Return the preset of that name or file, or analyse it if it is a score.

    With `apart`, a score is analysed in another process, which keeps the analysis's libraries out of this one.
    """
    from livecomp.preset.store import DEFAULT, find_preset, is_score

    if name is not None and is_score(name):
        work = partial(analyze_score, Path(name), reading)
        return run_apart(work) if apart and os.path.isfile(name) else work()  # A pipe cannot be handed over.
    preset = find_preset(name or DEFAULT)
    if used := [f"--{option}" for option, value in reading._asdict().items() if value is not None]:
        raise LivecompError(f"{used[0]} applies to a score, and {preset.name} is a preset. Leave it out.")
    return preset
