"""Playing offline: into a list of notes, or into a file."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path

from livecomp.api.notebook import HEARD_TICKS, Notes
from livecomp.api.played import PlayedNote
from livecomp.api.presets import AnyPath, opened
from livecomp.control.options import read_options
from livecomp.engine.events import Event, Problem, Step
from livecomp.export.formats import OutputFile
from livecomp.music.time import to_jeonggan
from livecomp.opening import ScoreOptions
from livecomp.preset.model import Preset
from livecomp.preset.store import DEFAULT, named_preset
from livecomp.protocol.reports import note_fields
from livecomp.takes.replay import Replay


def _preset_for(replay: Replay, preset: Preset | AnyPath | None, rules: ScoreOptions) -> Preset:
    """Return the preset that was given; or else the take's, the scene's or the default one."""
    name = replay.preset_name if preset is None else preset
    if isinstance(name, str) and (written_out := replay.own_preset(name)):
        name = written_out
    elif preset is None and isinstance(name, str):
        name = named_preset(name)
    return opened(DEFAULT if name is None else name, rules)


def _with_problems_logged(events: Iterable[Event]) -> Iterator[Event]:
    for event in events:
        if type(event) is Problem:
            logging.getLogger("livecomp").warning("%s", event.message)
        yield event


def generate(
    preset: Preset | AnyPath | None = None, *, distance: str | None = None, nodes: str | None = None, **options: object
) -> list[PlayedNote]:
    """Return the notes of one pass, or as many as `passes` or `notes` ask for.

    docs/reference.md lists the options. With no preset it plays the take's or the scene's, or else the default one.
    A score is analysed with that `distance` and those `nodes`.
    """
    replay = Replay(read_options(options))
    loaded = _preset_for(replay, preset, ScoreOptions.of_rules(distance, nodes))
    steps = []
    opening = []
    for event in _with_problems_logged(replay.events(loaded)):
        if type(event) is Step:
            steps.append(event)
        elif event.at < HEARD_TICKS:
            opening.append(event)
    lines = sorted({step.at - step.place + step.gak.start for step in steps})
    notes = (PlayedNote(*note_fields(step)) for step in steps)
    return Notes(notes, loaded, opening, [to_jeonggan(line) for line in lines])


def render(
    preset: Preset | AnyPath | None,
    path: AnyPath,
    *,
    player: str | None = None,
    distance: str | None = None,
    nodes: str | None = None,
    **options: object,
) -> None:
    """Write what `generate` would give to a file, whose ending picks the format; or only that `player`'s part."""
    file = OutputFile(Path(path), player)
    replay = Replay(file.options(options))
    replay.refuse_to_overwrite(Path(path), preset)
    loaded = _preset_for(replay, preset, ScoreOptions.of_rules(distance, nodes))
    file.write(_with_problems_logged(replay.events(loaded)), loaded)
