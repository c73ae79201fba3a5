"""Generators by name."""

import shlex
from collections.abc import Callable

from livecomp.errors import LivecompError
from livecomp.generators.algorithm_a import AlgorithmA
from livecomp.generators.algorithm_b import AlgorithmB
from livecomp.generators.base import Generator
from livecomp.generators.markov import markov
from livecomp.generators.mlp import mlp
from livecomp.generators.model_file import Model, find_model, read_model
from livecomp.generators.names import GeneratorName
from livecomp.preset.model import Preset

UNTRAINED: dict[GeneratorName, Callable[[Preset], Generator]] = {"a": AlgorithmA, "markov": markov}
TRAINED: dict[GeneratorName, Callable[[Preset, Model], Generator]] = {"b": AlgorithmB, "mlp": mlp}

# The dataset's files for the presets that ship without their melody.
SOURCES = {
    "suyeonjang": "밑도드리_daegeum_piri_haegeum_ajaeng_gayageum_geomungo.txt",
    "songkuyeo": "웃도드리_daegeum_piri_haegeum_gayageum_geomungo.txt",
    "taryong": "평조회상 타령_daegeum_piri_haegeum_ajaeng_gayageum_geomungo.txt",
}


class NoModelError(LivecompError):
    """The generator needs a model, and none has been trained for the preset."""


def how_to_train(preset: Preset, generator: str) -> str:
    if preset.melody is not None:
        return f"Make one with: livecomp train PRESET --generator {generator}"
    score = shlex.quote(SOURCES[preset.name]) + " --part haegeum" if preset.name in SOURCES else "SCORE"
    file = shlex.quote(f"{preset.name}.json")
    lines = [
        "Training needs the melody, which this preset does not hold. With its score, run:",
        f"  livecomp analyze {score} -o {file}",
        f"  livecomp train {file} --generator {generator}",
    ]
    if preset.name in SOURCES:
        lines.append("The score is in music_score/Jeongganbo_dataset.zip at github.com/MALerLab/SejongMusic.")
    return "\n".join(lines)


def build(preset: Preset, name: GeneratorName, model: Model | None = None) -> Generator:
    if name in UNTRAINED:
        return UNTRAINED[name](preset)
    if model is None:
        path = find_model(preset.name, name)
        if path is None:
            raise NoModelError(f"There is no {name} model for {preset.name}.\n{how_to_train(preset, name)}")
        model = read_model(path, preset)
    return TRAINED[name](preset, model)
