"""What several commands share."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from livecomp.errors import LivecompError, printable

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
    click.option("--scale", type=int, help="The shortest run that counts in the overlap matrix.  [default: 4]"),
)


def say(text: str) -> None:
    click.echo(printable(text), err=True)


def check_live_platform() -> None:
    if os.name != "posix":
        raise LivecompError("Playing live needs Linux or macOS. On Windows, `livecomp render` writes a file.")


def analyze_score(score: Path, part: str | None, beat: str | None, grid: str | None, scale: int | None) -> "Preset":
    from livecomp import api
    from livecomp.files import safe_name
    from livecomp.notation.request import Request

    long = os.path.isfile(score) and os.path.getsize(score) > _LONG_WORK_BYTES

    def progress(stage: str) -> None:
        if long or sys.stderr.isatty():
            say(f"{stage}…")

    progress(f"Reading {score.name}")
    melody = api.read(score, part=part, beat=beat, grid=grid)
    for remark in melody.remarks:
        say(remark)
    from livecomp.analysis.analyze import analyze

    name = safe_name(f"{Request(score).title} {melody.part if part else ''}")
    return replace(analyze(melody, 4 if scale is None else scale, progress), name=name)


def preset_or_score(name: str | None, given: dict[str, Any], apart: bool = False) -> "Preset":
    """Takes the score's options out of `given`. `apart` keeps the analysis's libraries out of this process."""
    from livecomp.preset.store import DEFAULT, find_preset, is_score

    reading = {option: given.pop(option) for option in ("part", "beat", "grid", "scale")}
    if name is None or not is_score(name):
        preset = find_preset(name or DEFAULT)
        if used := [f"--{option}" for option, value in reading.items() if value is not None]:
            raise LivecompError(f"{used[0]} applies to a score, and {preset.name} is a preset. Leave it out.")
        return preset
    if not apart:
        return analyze_score(Path(name), **reading)
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(analyze_score, Path(name), **reading).result()
