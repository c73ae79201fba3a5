"""Reading and analysing a melody, and loading and saving its preset."""

import numbers
import os
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from livecomp.analysis.of_presets import without_melody
from livecomp.api.notebook import teach_the_notebook
from livecomp.api.notes import exact_melody
from livecomp.api.played import PlayedNote
from livecomp.music.melody import Melody
from livecomp.opening import ScoreOptions
from livecomp.preset.by_pitch import as_analysed, as_played
from livecomp.preset.file import write_preset
from livecomp.preset.model import Preset
from livecomp.preset.store import DEFAULT, is_score, name_after_score

AnyPath = str | os.PathLike[str]

teach_the_notebook()  # Every preset that a program gets comes from this module.


def read(
    path: AnyPath,
    *,
    part: str | int | None = None,
    beat: Fraction | float | str | None = None,
    grid: Fraction | float | str | None = None,
    repeats: str | None = None,
    staccato: str | None = None,
    meter: int | str | None = None,
) -> Melody:
    """Read one part of a score. `beat` is quarter notes to a jeonggan; `grid` is in jeonggan.

    `repeats` is "played", the default, or "written". `staccato` is "notes" or "rests": whether a MIDI note that is
    held short lasts until the next, or has a rest after it. By default each is judged by the notes around it.
    `meter` gives every gak that many jeonggan, in place of the score's own bar lines.
    """
    return ScoreOptions(part, beat, grid, meter, repeats, staccato).read(Path(path))


def analyze(
    melody: Melody | Sequence[PlayedNote], *, scale: int = 4, distance: str = "sorted", nodes: str = "plain"
) -> Preset:
    """Find the nodes, cycles and overlap matrix of a melody, or of the notes that `generate` gave.

    `distance` is "sorted", "authors", "cheapest" or "cheapest-fewest". `nodes` is "plain", "ornamented" or "pitch".
    """
    options = ScoreOptions.of_rules(distance, nodes)
    options = options._replace(scale=int(scale) if isinstance(scale, numbers.Integral) else scale)
    return as_analysed(options.analyze(exact_melody(melody)))


def opened(preset: Preset | AnyPath, options: ScoreOptions) -> Preset:
    """Return what a program gave as a preset, in the form that is played. This function is not public."""
    if isinstance(preset, Preset):
        options.check_for(preset)
        return as_played(preset)
    if not is_score(preset):
        return options.find(preset)
    return name_after_score(options.analyze(options.read(Path(preset))), Path(preset))


def load(preset: AnyPath = DEFAULT, *, distance: str | None = None, nodes: str | None = None) -> Preset:
    """Return a preset: by its name, from its file, or by analysing a score with that `distance` and those `nodes`."""
    return as_analysed(opened(preset, ScoreOptions.of_rules(distance, nodes)))


def save(preset: Preset, path: AnyPath, *, melody: bool = True) -> None:
    """Write a preset, with its melody unless told not to."""
    write_preset(as_played(preset) if melody else without_melody(as_played(preset)), Path(path))
