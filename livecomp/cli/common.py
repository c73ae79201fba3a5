"""What several commands share."""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from livecomp.errors import printable
from livecomp.music.rules import DISTANCE_RULES, NODE_KINDS
from livecomp.opening import ScoreOptions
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
    click.option(
        "--distance",
        type=click.Choice(DISTANCE_RULES),
        help="The path that gives the distance between two nodes. The paper's is authors.  [default: sorted]",
    ),
    click.option(
        "--nodes",
        type=click.Choice(NODE_KINDS),
        help="What makes two notes one node: pitch and length, their ornaments too, or pitch alone.  [default: plain]",
    ),
)

matrix_options = options(
    click.option("--matrix", metavar="SOURCE", help="preset, rows, cells, columns, a FILE or another PRESET."),
    click.option("--matrix-map", metavar="auto|ROW=CYCLE,…", help="Which cycle each row of that matrix plays."),
)


def remarks_on_matrix(preset: "Preset", given: dict[str, Any]) -> list[str]:
    """Return the statement of the mapping, if the `matrix_options` among those `given` bring one."""
    from livecomp.control.options import read_options
    from livecomp.engine.setup import chosen_matrix

    *_, mapping = chosen_matrix(read_options({name: given[name] for name in ("matrix", "matrix_map")}).start, preset)
    return [mapping] if mapping else []


def say(text: str) -> None:
    click.echo(printable(text), err=True)


def take_score_options(given: dict[str, Any]) -> ScoreOptions:
    """Remove the options for reading a score from `given`, and return them."""
    return ScoreOptions(*(given.pop(name) for name in ScoreOptions._fields))


def analyze_score(score: Path, reading: ScoreOptions) -> "Preset":
    from livecomp.preset.store import name_after_score

    long = os.path.isfile(score) and os.path.getsize(score) > _LONG_WORK_BYTES

    def progress(stage: str) -> None:
        if long or sys.stderr.isatty():
            say(f"{stage}…")

    progress(f"Reading {score.name}")
    melody = reading.read(score)
    for remark in melody.remarks:
        say(remark)
    if reading.nodes == "ornamented" and not any(note.ornaments for note in melody.notes):
        say("No ornament was read, so its nodes are the plain ones. Only Jeongganbo is read with its ornaments.")
    return name_after_score(reading.analyze(melody, progress), score, melody.part if reading.part else "")


def preset_or_score(name: str | None, reading: ScoreOptions, apart: bool = False) -> "Preset":
    """Return the preset of that name or file, or analyse it if it is a score.

    With `apart`, a score is analysed in another process, which keeps the analysis's libraries out of this one.
    """
    from livecomp.preset.store import DEFAULT, is_score

    if name is not None and is_score(name):
        work = partial(analyze_score, Path(name), reading)
        return run_apart(work) if apart and os.path.isfile(name) else work()  # A pipe cannot be handed over.
    return reading.find(name or DEFAULT)
