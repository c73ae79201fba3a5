"""The slow work that fills the library before the engine needs it.

Skipping an errand changes no note, because the engine then does the work itself. Offline that is what happens.
Live it would delay a note, so the conductor runs errands on another thread.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from livecomp.control import seating
from livecomp.control.commands import (
    ChooseEnsemble,
    ChoosePreset,
    ChooseSource,
    Command,
    DefinePreset,
    Ramp,
    RecallScene,
    SetDrawnSeed,
    SetScene,
    SetValue,
    UndoCell,
)
from livecomp.control.parameters import Settings
from livecomp.control.pinning import implied_edition
from livecomp.control.roster import uses_intensity
from livecomp.control.scene import Scene
from livecomp.engine import pieces
from livecomp.engine.library import Library
from livecomp.engine.line.line import Line
from livecomp.engine.pieces import PieceChange
from livecomp.errors import LivecompError, quoted
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.matrices.variations import METHODS
from livecomp.music.editions import FIRST
from livecomp.music.instruments import ACCOMPANISTS, INSTRUMENTS
from livecomp.preset.model import Preset

Errand = Callable[[], object]

# If a generator fails, the first of these that differs from it takes over.
SPARE_GENERATORS: tuple[GeneratorName, ...] = ("markov", "a")


class CommandError(LivecompError):
    """One of several commands cannot be carried out."""

    def __init__(self, message: str, number: int) -> None:
        super().__init__(message)
        self.number = number  # its number among them, from 0


class _Playing(NamedTuple):
    """All on which it depends what has to be loaded."""

    preset: Preset
    settings: Settings
    source: Source
    lap: int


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
            errands += _arranger(library, preset, settings.with_value(Settings.edition, FIRST), command)  # It may pin.
        case SetValue(Settings.generator, generator):
            settings = settings.with_value(Settings.generator, generator)
            errands += _generator(library, preset, generator)
        case _:
            return _arranger(library, preset, settings.with_values(settings_of(command)), command)
    if isinstance(coming, PieceChange):  # It will land with the settings and source that this command leaves.
        errands.append(partial(_open, library, coming, preset, settings, source, feed.lap))
    return errands + _matrices(library, preset, source, settings.seed, _with_next(feed.lap))


def brings_the_ensemble(settings: Mapping[str, object]) -> bool:
    """Return whether a change to those settings may switch an accompanist on."""
    return uses_intensity(settings) or any(settings.get(player.name) for player in ACCOMPANISTS)


def settings_of(command: Command) -> dict[str, object]:
    """Return the settings that a command changes, by name."""
    match command:
        case SetValue(row, value):
            return implied_edition({row.name: value}) | {row.name: value}
        case SetDrawnSeed(seed):
            return {Settings.seed.name: seed}
        case Ramp(name, target):
            return {name: target}
        case ChooseEnsemble():
            return command.settings(lead="")
        case SetScene(_, scene):
            return dict(scene.settings)
    return {}


def ahead(coming: Sequence[Command], line: Line, settings: Settings, library: Library) -> list[Errand]:
    """Return the errands for commands that will come in that order. They raise CommandError for one that must fail."""
    slow = SetScene | DefinePreset
    if not any(isinstance(each, slow) or before(each, line, settings, library, None) for each in coming):
        return []
    return [partial(_rehearse, coming, _Playing(line.preset, settings, line.feed.source, line.feed.lap), library)]


def _rehearse(coming: Sequence[Command], playing: _Playing, library: Library) -> None:
    for number, command in enumerate(coming):
        try:
            playing = _load_for(command, playing, library)
        except LivecompError as error:
            raise CommandError(str(error), number) from None


def _load_for(command: Command, playing: _Playing, library: Library) -> _Playing:
    """Load what a command needs, and return what will be playing after it."""
    preset, settings, source, lap = playing
    if isinstance(command, DefinePreset):
        library.define(command.name, command.text)
    elif isinstance(command, RecallScene):
        command = SetScene(command.name, library.scene(command.name))
    if isinstance(command, PieceChange):
        preset, settings, scene, _ = pieces.work_out(command, preset, settings, library)
        source = scene.source if scene else source
        if scene and scene.matrix:
            library.drawn(scene.matrix)
    else:
        settings = settings.with_values(settings_of(command))
        source = command.source if isinstance(command, ChooseSource) else source
    lap = lap if preset is playing.preset else 0
    errands = _generator(library, preset, settings.generator)
    errands += _arranger(library, preset, settings, command)
    for errand in errands + _matrices(library, preset, source, settings.seed, _with_next(lap)):
        errand()
    return _Playing(preset, settings, source, lap)


def for_later(
    line: Line, settings: Settings, library: Library, coming: Command | None, section: Scene | None
) -> list[Errand]:
    """Return the errands for what is needed if no command comes.

    That is the next passes' matrices, a spare generator, the cadence, and what the set's next `section` plays.
    """
    preset = line.preset
    feed = line.feed
    laps = _with_next(feed.lap + 1)
    errands = _matrices(library, preset, feed.source, settings.seed, laps)
    if isinstance(coming, SetScene):
        name, wanted = pieces.wanted(coming, preset, settings)
        if pieces.is_playing(name, preset):
            errands += _matrices(library, preset, coming.scene.source, wanted.seed, laps)
    if section:
        errands += _section(library, SetScene("", section), line, settings)
    errands += [] if library.has_cadence(preset) else [partial(library.cadence, preset)]
    return errands + _generator(library, preset, SPARE_GENERATORS[0])


def _section(library: Library, change: SetScene, line: Line, settings: Settings) -> list[Errand]:
    name, wanted = pieces.wanted(change, line.preset, settings)
    source = change.scene.source if change.scene.source in METHODS else line.feed.source
    if not library.has_playable(name, wanted.generator):
        return [partial(library.open, name, wanted.generator)]
    preset, generator, _ = library.playable(name, wanted.generator)
    errands = _generator(library, preset, generator)
    errands += _arranger(library, preset, wanted, change)
    lap = line.feed.lap if preset is line.preset else 0
    return errands + _matrices(library, preset, source, wanted.seed, _with_next(lap))


def _with_next(lap: int) -> tuple[int, int]:
    """Return the lap and the one after it. Near the end of a pass, the generator looks into the next one's matrix."""
    return lap, lap + 1


def _generator(library: Library, preset: Preset, name: GeneratorName) -> list[Errand]:
    return [] if library.has_generator(preset, name) else [partial(library.generator, preset, name)]


def _arranger(library: Library, preset: Preset, settings: Settings, command: Command) -> list[Errand]:
    """Return the errand for the arranger, if an accompanist may play after a command that leads to those settings."""
    has_company = sum(seating.is_on(settings, name) for name in INSTRUMENTS) > 1
    is_needed = has_company or brings_the_ensemble(settings_of(command))
    is_missing = is_needed and not library.has_arranger(preset, settings)
    return [partial(library.arranger, preset, settings)] if is_missing else []


def _matrices(library: Library, preset: Preset, source: Source, seed: int, laps: Iterable[int]) -> list[Errand]:
    if source not in METHODS:
        return []
    keys = [(preset, source, seed, lap) for lap in laps]
    return [partial(library.matrix, *key) for key in keys if not library.has_matrix(*key)]


def _open(library: Library, change: PieceChange, playing: Preset, settings: Settings, source: Source, lap: int) -> None:
    name, settings = pieces.wanted(change, playing, settings)
    preset = library.open(name, settings.generator).preset
    for errand in _arranger(library, preset, settings, change):
        errand()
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
