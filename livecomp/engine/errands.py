"""The slow work that fills the library before the engine needs it.

Skipping an errand changes no note, because the engine then does the work itself. Offline that is what happens.
Live it would delay a note, so the conductor runs errands on another thread.
"""

from collections.abc import Callable, Iterable
from functools import partial

from livecomp.control import seating
from livecomp.control.commands import (
    ChooseEnsemble,
    ChoosePreset,
    ChooseSource,
    Command,
    RecallScene,
    SetDrawnSeed,
    SetScene,
    SetValue,
    UndoCell,
)
from livecomp.control.parameters import Settings
from livecomp.engine import pieces
from livecomp.engine.library import Library
from livecomp.engine.line.line import Line
from livecomp.engine.pieces import PieceChange
from livecomp.errors import LivecompError, quoted
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.matrices.variations import METHODS
from livecomp.preset.model import Preset

Errand = Callable[[], object]

# If a generator fails, the first of these that differs from it takes over.
SPARE_GENERATORS: tuple[GeneratorName, ...] = ("markov", "a")


def before(command: Command, line: Line, settings: Settings, library: Library, coming: Command | None) -> list[Errand]:
    """Return the errands that let the command be carried out without delay. `coming` is a pending preset or scene."""
    preset = line.preset
    feed = line.feed
    errands: list[Errand] = []
    source = feed.source
    match command:
        case ChoosePreset(name) if not pieces.is_playing(name, preset):
            return [partial(_open, library, command, preset, settings, source, feed.lap)]
        case RecallScene(name):
            return [partial(_open_scene, library, name, preset, settings, feed.lap)]
        case ChooseSource(source):
            pass
        case UndoCell() if feed.drawing.edits:
            source = feed.drawing.edits[-1].source
        case SetValue(Settings.seed, seed) | SetDrawnSeed(seed):
            settings = settings.with_value(Settings.seed, seed)
        case SetValue(Settings.generator, generator):
            settings = settings.with_value(Settings.generator, generator)
            errands += _generator(library, preset, generator)
        case SetValue(row, True) if row.address == "player":
            return _arranger(library, preset)
        case ChooseEnsemble(names) if names != "none":
            return _arranger(library, preset)
        case _:
            return []
    if isinstance(coming, PieceChange):  # It will land with the settings and source that this command leaves.
        errands.append(partial(_open, library, coming, preset, settings, source, feed.lap))
    return errands + _matrices(library, preset, source, settings.seed, _with_next(feed.lap))


def for_later(line: Line, settings: Settings, library: Library, coming: Command | None) -> list[Errand]:
    """Return the errands for what is needed if no command comes: the next passes' matrices, and a spare generator."""
    preset = line.preset
    feed = line.feed
    laps = _with_next(feed.lap + 1)
    errands = _matrices(library, preset, feed.source, settings.seed, laps)
    if isinstance(coming, SetScene):
        name, wanted = pieces.wanted(coming, preset, settings)
        if pieces.is_playing(name, preset):
            errands += _matrices(library, preset, coming.scene.source, wanted.seed, laps)
    return errands + _generator(library, preset, SPARE_GENERATORS[0])


def _with_next(lap: int) -> tuple[int, int]:
    """Return the lap and the one after it. Near the end of a pass, the generator looks into the next one's matrix."""
    return lap, lap + 1


def _generator(library: Library, preset: Preset, name: GeneratorName) -> list[Errand]:
    return [] if library.has_generator(preset, name) else [partial(library.generator, preset, name)]


def _arranger(library: Library, preset: Preset) -> list[Errand]:
    return [] if library.has_arranger(preset) else [partial(library.arranger, preset)]


def _matrices(library: Library, preset: Preset, source: Source, seed: int, laps: Iterable[int]) -> list[Errand]:
    if source not in METHODS:
        return []
    keys = [(preset, source, seed, lap) for lap in laps]
    return [partial(library.matrix, *key) for key in keys if not library.has_matrix(*key)]


def _open(library: Library, change: PieceChange, playing: Preset, settings: Settings, source: Source, lap: int) -> None:
    name, settings = pieces.wanted(change, playing, settings)
    preset = library.open(name, settings.generator).preset
    if seating.accompanists(settings):
        library.arranger(preset)
    if isinstance(change, SetScene):
        source = change.scene.source
        if change.scene.matrix:
            library.drawn(change.scene.matrix)
    for errand in _matrices(library, preset, source, settings.seed, _with_next(lap if preset is playing else 0)):
        errand()


def _open_scene(library: Library, name: str, playing: Preset, settings: Settings, lap: int) -> None:
    scene = library.open_scene(name)
    try:
        _open(library, SetScene(name, scene), playing, settings, scene.source, lap)
    except LivecompError as error:
        raise LivecompError(f"The scene {quoted(name)} cannot be played. {error}") from None
