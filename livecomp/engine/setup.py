"""From a user's options to an engine that is ready to play."""

import os
from collections.abc import Mapping
from pathlib import Path

from livecomp.engine.commands import SOURCES, Command, Index, command
from livecomp.engine.engine import Engine
from livecomp.engine.events import Changed, Event, Meter, Notice
from livecomp.engine.handlers import apply
from livecomp.engine.library import Library
from livecomp.engine.settings import Settings
from livecomp.errors import LivecompError, quoted
from livecomp.generators.model_file import read_model
from livecomp.generators.registry import TRAINED
from livecomp.matrices.file import read_matrix
from livecomp.music.overlap import Matrix
from livecomp.preset.model import Preset

MatrixChoice = str | os.PathLike[str] | Matrix


def fresh_seed() -> int:
    """Small enough to read out, and for Pd's floats to hold exactly."""
    return int.from_bytes(os.urandom(4)) % 1_000_000


def _count(name: str, value: int | None) -> int | None:
    return None if value is None else int(Index(name, 1, 10**9).check(value))


def start_engine(
    preset: Preset,
    settings: Mapping[str, object],
    matrix: MatrixChoice = "preset",
    model: str | os.PathLike[str] | None = None,
    passes: int | None = None,
    notes: int | None = None,
) -> tuple[Engine, list[Event]]:
    """The engine, stopped, and its opening events. `settings` go by `Settings` field; None is the default."""
    commands = {
        field: command(field.replace("_", "/"), value) for field, value in settings.items() if value is not None
    }
    if "drum_pattern" in commands:
        commands["drum"] = command("drum", 1)
    wanted = str(commands.pop("generator").args[0]) if "generator" in commands else None
    given = read_model(Path(model), preset) if model is not None else None
    if given:
        if given.generator not in TRAINED or wanted not in (None, given.generator):
            raise LivecompError(f"{model} is a model for {quoted(given.generator)}. Leave out --generator.")
        wanted = given.generator
    library = Library(preset, given)
    generator, reason = (wanted, "") if wanted else library.generator_or_default(preset, None)
    engine = Engine(preset, library, Settings(generator=generator, seed=fresh_seed(), tempo=preset.tempo))
    engine.passes_left, engine.notes_left = _count("passes", passes), _count("notes", notes)

    if isinstance(matrix, str) and matrix in SOURCES:
        source = matrix
    else:
        if not isinstance(matrix, Matrix) and not Path(matrix).suffix and not os.path.exists(matrix):
            raise LivecompError(f"The matrix {quoted(matrix)} is no file, nor one of {', '.join(SOURCES[:-1])}.")
        custom = matrix if isinstance(matrix, Matrix) else read_matrix(Path(matrix), len(preset.cycles))
        engine.composer.feed.custom, source = custom, "custom"
    ordered = sorted(commands.values(), key=lambda entry: entry.name != "channel")
    events = [e for c in (*ordered, Command("matrix/source", (source,))) for e in apply(engine, c, 0)]
    advice = preset.advice if source != "stream" and not any(engine.composer.feed.matrix.blocks) else ""
    if source == "custom" and not any(engine.composer.feed.matrix.blocks):
        advice = "The matrix is all zeros, so it plays from the node pool alone. Put ones in a cycle's row."
    notices = [Notice(0, text) for text in (reason and f"Playing with {generator}. {reason}", advice) if text]
    head: list[Event] = [Meter(0, preset.meter), Changed(0, "tempo", (engine.settings.tempo,))]
    return engine, [*head, *(e for e in events if not (isinstance(e, Changed) and e.name == "tempo")), *notices]
