"""The slow work that fills the library before the engine needs it.

Skipping an errand changes no note, because the engine then does the work itself. Offline that is what happens.
Live it would delay a note, so the conductor runs errands on another thread.
"""

from collections.abc import Callable, Iterable
from functools import partial

from livecomp.control.commands import ChoosePreset, ChooseSource, Command, SetValue
from livecomp.control.parameters import Settings
from livecomp.engine.library import Library
from livecomp.engine.line import Line
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.matrices.variations import METHODS
from livecomp.preset.model import Preset
from livecomp.storage.files import nfc

Errand = Callable[[], object]

# If a generator fails, the first of these that is another one plays on.
SPARE_GENERATORS: tuple[GeneratorName, ...] = ("markov", "a")


def before(command: Command, line: Line, settings: Settings, library: Library) -> list[Errand]:
    """What must be done before the command can be carried out without delay."""
    preset, feed = line.preset, line.feed
    # Near the end of a pass the generator looks into the next, so a new matrix is needed along with its successor.
    editions = (feed.edition, feed.edition + 1)
    match command:
        case ChoosePreset(name) if nfc(name) != preset.name:
            return [partial(_open, library, name, settings, feed.source)]
        case ChooseSource(source):
            return _matrices(library, preset, source, settings.seed, editions)
        case SetValue(Settings.seed, seed):
            return _matrices(library, preset, feed.source, seed, editions)
        case SetValue(Settings.generator, generator):
            return _generator(library, preset, generator)
    return []


def for_later(line: Line, settings: Settings, library: Library) -> list[Errand]:
    """What the music will need if no command comes: the next passes' matrices, and a spare generator."""
    preset, feed = line.preset, line.feed
    matrices = _matrices(library, preset, feed.source, settings.seed, (feed.edition + 1, feed.edition + 2))
    return matrices + _generator(library, preset, SPARE_GENERATORS[0])


def _generator(library: Library, preset: Preset, name: GeneratorName) -> list[Errand]:
    return [] if library.has_generator(preset, name) else [partial(library.generator, preset, name)]


def _matrices(library: Library, preset: Preset, source: Source, seed: int, editions: Iterable[int]) -> list[Errand]:
    if source not in METHODS:
        return []
    keys = [(preset, source, seed, edition) for edition in editions]
    return [partial(library.matrix, *key) for key in keys if not library.has_matrix(*key)]


def _open(library: Library, name: str, settings: Settings, source: Source) -> None:
    preset = library.open(name, settings.generator).preset
    for errand in _matrices(library, preset, source, settings.seed, editions=(0, 1)):
        errand()
