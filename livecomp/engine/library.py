"""The things that are slow to get: presets, scenes, generators and matrices."""

from collections.abc import Callable, Hashable
from functools import cache
from threading import Lock
from typing import Generic, NamedTuple, TypeVar

from livecomp.control.parameters import Settings
from livecomp.control.scene import Drawn, Scene
from livecomp.control.scene_file import named_scene
from livecomp.control.seating import lead_of
from livecomp.ensemble.figures import Arranger
from livecomp.ensemble.loading import arranger_for, court_model
from livecomp.errors import LivecompError
from livecomp.generators import registry
from livecomp.generators.base import Generator
from livecomp.generators.cadence import Cadence
from livecomp.generators.model_file import Model
from livecomp.generators.names import GeneratorName
from livecomp.matrices.sources import Source
from livecomp.matrices.variations import new_matrix
from livecomp.music.editions import EDITIONS
from livecomp.music.key import Key, fitted_key
from livecomp.music.overlap import Matrix
from livecomp.music.pitch import WESTERN
from livecomp.preset.model import Preset
from livecomp.preset.store import named_preset, written_preset
from livecomp.storage.files import nfc

T = TypeVar("T")


class Playable(NamedTuple):
    """A preset, and a generator that works with it."""

    preset: Preset
    generator: GeneratorName
    remark: str  # for the user, if a generator was passed over


class _Shelf(Generic[T]):
    """A cache of the `size` items that were used last."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._lock = Lock()
        self._items: dict[Hashable, T] = {}

    def has(self, key: Hashable) -> bool:
        """Return whether the item is there. Asking counts as a use, since whoever asks will need the item soon."""
        item = self._items.get(key)
        return item is not None and self.put(key, item) is item

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        item = self._items.get(key)
        return self.put(key, make() if item is None else item)

    def put(self, key: Hashable, item: T) -> T:
        with self._lock:
            self._items.pop(key, None)
            self._items[key] = item
            if len(self._items) > self._size:
                del self._items[next(iter(self._items))]
        return item


class Library:
    """Gets each thing when it is first asked for, and keeps it.

    Live, another thread asks first, so that the engine finds it ready: see `errands`.
    """

    def __init__(self, first: Preset, model: Model | None = None) -> None:
        """Make a library for the opening preset, `first`. A `model` replaces the one that its name would find."""
        self._first = first
        self._model = model
        self._presets: _Shelf[Preset] = _Shelf(8)
        self._playables: _Shelf[Playable] = _Shelf(8)
        self._scenes: _Shelf[Scene] = _Shelf(16)
        self._generators: _Shelf[Generator] = _Shelf(12)
        self._matrices: _Shelf[Matrix] = _Shelf(12)
        self._arrangers: _Shelf[Arranger] = _Shelf(8)
        self._cadences: _Shelf[Cadence] = _Shelf(4)
        self._keys: _Shelf[Key] = _Shelf(4)
        self._court_model = cache(court_model)
        self.defined: dict[str, str] = {}  # the texts of the presets that need no file, by name

    def given_model(self, preset: Preset) -> GeneratorName | None:
        """Return the generator for which the user gave a model of this preset, if there is one."""
        if preset is not self._first or self._model is None:
            return None
        return next((name for name in registry.TRAINED if name == self._model.generator), None)

    def has_generator(self, preset: Preset, name: GeneratorName) -> bool:
        return self._generators.has((preset, name))

    def generator(self, preset: Preset, name: GeneratorName) -> Generator:
        model = (
            self._model if preset is self._first and self._model and registry.takes_model(name, self._model) else None
        )
        return self._generators.get((preset, name), lambda: registry.build(preset, name, model))

    def has_arranger(self, preset: Preset, settings: Settings) -> bool:
        return self._arrangers.has((preset, settings.edition, lead_of(settings, preset)))

    def arranger(self, preset: Preset, settings: Settings) -> Arranger:
        lead = lead_of(settings, preset)
        remembers = EDITIONS[settings.edition].players_remember
        return self._arrangers.get(
            (preset, settings.edition, lead),
            lambda: arranger_for(preset, self._court_model(remembers), lead, remembers),
        )

    def has_cadence(self, preset: Preset) -> bool:
        return self._cadences.has(preset)

    def cadence(self, preset: Preset) -> Cadence:
        return self._cadences.get(preset, lambda: Cadence(preset))

    def key(self, preset: Preset, settings: Settings) -> Key:
        """Return the key into which the settings' tonic and mode move the preset."""
        tonic = None if settings.tonic == "preset" else WESTERN.index(settings.tonic)
        mode = None if settings.mode == "preset" else settings.mode
        final = preset.nodes[preset.home].pitch or 0
        return self._keys.get((preset, tonic, mode), lambda: fitted_key(preset.pitch_classes, final, tonic, mode))

    def has_matrix(self, preset: Preset, method: Source, seed: int, lap: int) -> bool:
        return self._matrices.has((preset, method, seed, lap))

    def matrix(self, preset: Preset, method: Source, seed: int, lap: int) -> Matrix:
        key = (preset, method, seed, lap)
        return self._matrices.get(key, lambda: new_matrix(*key).with_columns_ready())

    def drawn(self, drawn: Drawn) -> Matrix:
        return self._matrices.get(drawn, lambda: Matrix.from_spans(drawn.rows, drawn.columns).with_columns_ready())

    def scene(self, name: str) -> Scene:
        """Return the scene as `open_scene` last read it, or read it now."""
        return self._scenes.get(name, lambda: named_scene(name))

    def open_scene(self, name: str) -> Scene:
        """Read the scene from its file, which may have changed, and return it."""
        return self._scenes.put(name, named_scene(name))

    def define(self, name: str, text: str) -> None:
        """Keep a preset's text under a name, so that it needs no file. The text is parsed when it is first opened."""
        self.defined = {**self.defined, nfc(name): text}

    def has_playable(self, name: str, wanted: GeneratorName) -> bool:
        return self._playables.has((name, self.defined.get(name), wanted))

    def playable(self, name: str, wanted: GeneratorName) -> Playable:
        """Return what `open` last returned for this preset and generator, or open the preset now."""
        return self._playables.get((name, self.defined.get(name), wanted), lambda: self.open(name, wanted))

    def open(self, name: str, wanted: GeneratorName) -> Playable:
        """Return the preset of that name, with a generator that works for it.

        It looks for models anew, since one may have been trained in the meantime.
        """
        preset = self._preset(nfc(name))
        preset.matrix.with_columns_ready()
        # A long score's lines and loops take a while to lay out.
        _ = preset.odd_gaks, preset.longest_gak, preset.rounds
        return self._playables.put((name, self.defined.get(name), wanted), self.with_a_generator(preset, wanted))

    def _preset(self, name: str) -> Preset:
        if name == self._first.name:  # The name means the opening preset, even if that came from a file.
            return self._first
        text = self.defined.get(name)
        return self._presets.get((name, text), lambda: written_preset(name, text) if text else named_preset(name))

    def with_a_generator(self, preset: Preset, wanted: GeneratorName | None) -> Playable:
        """Return the preset with the first generator that works for it, trying `wanted`, mlp and markov in turn."""
        reason = ""
        candidates: tuple[GeneratorName, ...] = (wanted or "mlp", "mlp", "markov")
        for name in dict.fromkeys(candidates):
            try:
                self.generator(preset, name)
            except LivecompError as error:
                # Having no mlp model is nothing to remark on, unless mlp was asked for.
                if not reason and (name == wanted or not isinstance(error, registry.NoModelError)):
                    reason = error.cause if isinstance(error, registry.UnplayableError) else str(error)
            else:
                return Playable(preset, name, reason and f"Playing with {name}. {reason}")
        raise LivecompError(reason)
