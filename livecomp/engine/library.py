"""The things that are slow to make: presets, generators and new matrices. Made once, ahead of need."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

from livecomp.errors import LivecompError
from livecomp.files import nfc
from livecomp.generators import registry
from livecomp.generators.base import Generator
from livecomp.generators.model_file import Model, find_model
from livecomp.matrices.variations import new_matrix
from livecomp.music.overlap import Matrix
from livecomp.preset.model import Preset
from livecomp.preset.store import named_preset

T = TypeVar("T")
_KEPT = {"preset": 8, "generator": 12, "matrix": 6}


class Library:
    """Safe to fill from another thread while the engine reads it."""

    def __init__(self, first: Preset, model: Model | None = None) -> None:
        self._first, self._model = first, model
        self._shelves: dict[str, dict[Hashable, Any]] = {shelf: {} for shelf in _KEPT}
        self._lock = Lock()

    def has(self, shelf: str, *key: Hashable) -> bool:
        return key in self._shelves[shelf]

    def _get(self, shelf: str, make: Callable[..., T], *key: Hashable) -> T:
        items = self._shelves[shelf]
        item: T | None = items.get(key)
        if item is None:
            item = make(*key)
        with self._lock:
            items.pop(key, None)
            items[key] = item
            if len(items) > _KEPT[shelf]:
                del items[next(iter(items))]
        return item

    def preset(self, name: str) -> Preset:
        """The preset that the performance began with keeps its name, even if it came from a file."""
        return self._first if nfc(name) == self._first.name else self._get("preset", named_preset, name)

    def generator(self, preset: Preset, name: str) -> Generator:
        given = self._model if preset is self._first and self._model and self._model.generator == name else None
        return self._get("generator", lambda *key: registry.build(preset, name, given), preset, name)

    def generator_or_default(self, preset: Preset, wanted: str | None) -> tuple[str, str]:
        """The first that works of the wanted generator, mlp and markov; and in a line why, if one was passed over."""
        reason = ""
        for name in dict.fromkeys((wanted or "mlp", "mlp")):
            try:
                self.generator(preset, name)
            except LivecompError as error:
                if name == wanted or find_model(preset, name):
                    reason = reason or str(error).partition("\n")[0]
            else:
                return name, reason
        self.generator(preset, "markov")
        return "markov", reason

    def available(self, preset: Preset) -> list[str]:
        """The generators that need no model, or have one."""
        ready = (*registry.UNTRAINED, *(name for name in registry.TRAINED if self.has("generator", preset, name)))
        return [name for name in registry.NAMES if name in ready or find_model(preset, name)]

    def matrix(self, preset: Preset, method: str, seed: int, edition: int) -> Matrix:
        return self._get("matrix", new_matrix, preset, method, seed, edition)
