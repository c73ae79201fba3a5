"""The paper's objects, training, and the musical measures."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from livecomp.api.presets import AnyPath, opened
from livecomp.control.parameters import Settings
from livecomp.control.values import File, Index, OneOf
from livecomp.evaluation import EVALUATED_OPTIONS, MAX_SEEDS, contenders, measure_by_seed
from livecomp.generators.names import GENERATORS
from livecomp.generators.registry import TRAINED
from livecomp.opening import ScoreOptions, one_of
from livecomp.preset.model import Preset
from livecomp.research.measures import measures_table
from livecomp.research.objects import PaperObjects, losses_table
from livecomp.storage.files import refuse_to_overwrite_any
from livecomp.training.run import INPUTS, MAX_EPOCHS, train_and_save


@dataclass(frozen=True)
class Training:
    """A model that has been trained and saved. It serves as the `model` of any function, as its `path` does."""

    path: Path
    results: dict[str, float]  # its last losses and accuracies, by name
    losses: list[dict[str, Any]]  # its table "losses"

    def __fspath__(self) -> str:
        return str(self.path)


def table(
    preset: Preset | AnyPath,
    name: str,
    *,
    seed: int = 0,
    model: AnyPath | None = None,
    distance: str | None = None,
    nodes: str | None = None,
) -> list[dict[str, Any]]:
    """Return one of the paper's objects as rows, which `pandas.DataFrame` takes. docs/research.md lists the names.

    `seed` draws the new matrices, and `model` is the one whose "losses" are wanted.
    """
    loaded = opened(preset, ScoreOptions.of_rules(distance, nodes))
    model_path = None if model is None else File().check("model", model)
    return PaperObjects(loaded, Settings.seed.check(seed), model_path).table(name).records()


def train(
    preset: Preset | AnyPath,
    path: AnyPath | None = None,
    *,
    generator: str = "mlp",
    seed: int = 0,
    epochs: int | None = None,
    input: str = "binary",
    distance: str | None = None,
    nodes: str | None = None,
) -> Training:
    """Train a model for "mlp" or "b", and save it: at `path`, or else where the preset's name finds it.

    `input` is the matrix that "b" sees, "binary" or "integer".
    """
    output = None if path is None else Path(path)
    if output:
        refuse_to_overwrite_any(output, [preset])
    loaded = opened(preset, ScoreOptions.of_rules(distance, nodes))
    model, saved = train_and_save(
        loaded,
        one_of("generator", generator, tuple(TRAINED)) or "mlp",
        Settings.seed.check(seed),
        None if epochs is None else Index(1, MAX_EPOCHS).check("epochs", epochs),
        one_of("input", input, INPUTS) or "binary",
        output,
        progress=lambda done, steps: None,
    )
    return Training(saved, model.results, losses_table([model]).records())


def _as_list(given: object) -> list[object]:
    """Return the items of an argument that may be None, one item or several."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | os.PathLike) else [given]


def evaluate(
    preset: Preset | AnyPath,
    *,
    generator: str | Iterable[str] | None = None,
    model: AnyPath | Iterable[AnyPath] | None = None,
    seeds: int | Iterable[int] = 20,
    distance: str | None = None,
    nodes: str | None = None,
    **options: object,
) -> list[dict[str, Any]]:
    """Return the musical measures: a row for the source, and then one for each generator or model, and each seed.

    By default every generator that the preset can play is measured. A number of `seeds` stands for 0, 1, 2…
    The other options are `matrix`, `matrix_map`, `edition`, `temperature` and `returns`, as for `generate`.
    """
    loaded = opened(preset, ScoreOptions.of_rules(distance, nodes))
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        seeds = range(Index(1, MAX_SEEDS).check("seeds", seeds))
    if unmeasurable := options.keys() - EVALUATED_OPTIONS:
        raise TypeError(f"unexpected option '{min(unmeasurable)}'")
    names = [OneOf(GENERATORS).check("generator", name) for name in _as_list(generator)]
    measured, _ = contenders(loaded, names, [File().check("model", path) for path in _as_list(model)])
    chosen = [Settings.seed.check(seed) for seed in seeds]
    return measures_table(loaded, {each: measure_by_seed(loaded, each, chosen, options) for each in measured}).records()
