"""Generators by name."""

import contextlib
from collections.abc import Callable

from livecomp.errors import LivecompError
from livecomp.generators.algorithm_a import AlgorithmA
from livecomp.generators.algorithm_b import AlgorithmB
from livecomp.generators.base import Generator
from livecomp.generators.markov import markov
from livecomp.generators.mlp import mlp
from livecomp.generators.model_file import Model, find_model, read_model
from livecomp.generators.names import GeneratorName
from livecomp.generators.phrase.planner import Planner
from livecomp.generators.rule import Ruled
from livecomp.generators.source import AsWritten
from livecomp.preset.model import Preset
from livecomp.system.shell import as_argument

# These are the dataset's files for the presets that ship without their melody.
SOURCES = {
    "suyeonjang": "밑도드리_daegeum_piri_haegeum_ajaeng_gayageum_geomungo.txt",
    "songkuyeo": "웃도드리_daegeum_piri_haegeum_gayageum_geomungo.txt",
    "taryong": "평조회상 타령_daegeum_piri_haegeum_ajaeng_gayageum_geomungo.txt",
}
# These are the presets made of the paper's own notes, each with the file of those in its authors' repository.
PAPERS_NOTES = {
    "suyeonjang-paper": "syj_allnode_paper.txt",
    "songkuyeo-paper": "sky_allnode_paper.txt",
    "taryong-paper": "tr_allnode_paper.txt",
}


class UnplayableError(LivecompError):
    """The preset lacks something that the generator needs. The message goes on to say how to get it."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause + remedy)
        self.cause = cause  # one sentence, for a remark that has no room for the remedy


class NoModelError(UnplayableError):
    """The generator needs a model, and none has been trained for the preset."""


_NEEDS_THE_MELODY = "needs the melody, which this preset does not hold."


def _how_to_get_the_melody(preset: Preset, then: str) -> str:
    """Return the commands that make the preset again with its melody. In `then`, {} stands for the new file."""
    score = as_argument(SOURCES[preset.name]) + " --part haegeum" if preset.name in SOURCES else "SCORE"
    score += f" --meter {preset.meter}" if preset.name in PAPERS_NOTES else ""
    score += f" --distance {preset.distance}" if preset.distance != "sorted" else ""
    score += f" --nodes {preset.node_kind}" if preset.node_kind != "plain" else ""
    file = as_argument(f"{preset.name}.json")
    lines = [" With its score, run:", f"  livecomp analyze {score} -o {file}", f"  livecomp {then.format(file)}"]
    if preset.name in SOURCES:
        lines.append("The score is in music_score/Jeongganbo_dataset.zip at github.com/MALerLab/SejongMusic.")
    if notes := PAPERS_NOTES.get(preset.name):
        lines.append(f"Its notes are {notes} at github.com/mailant/Gukak. docs/paper.md makes a score of them.")
    return "\n".join(lines)


def how_to_train(preset: Preset, generator: str) -> str:
    if preset.melody is not None:
        return f"Make one with: livecomp train PRESET --generator {generator}"
    return f"Training {_NEEDS_THE_MELODY}" + _how_to_get_the_melody(preset, f"train {{}} --generator {generator}")


def _as_written(preset: Preset) -> Generator:
    if preset.melody is None:
        remedy = _how_to_get_the_melody(preset, "play {} --generator source")
        raise UnplayableError(f"The generator source {_NEEDS_THE_MELODY}", remedy)
    return AsWritten(preset, preset.melody)


def _phrase(preset: Preset) -> Generator:
    """Return the generator `phrase`, with the preset's `mlp` network if there is one.

    It does without a network that is damaged, or that was trained for another preset of this name.
    """
    if path := find_model(preset.name, "mlp"):
        with contextlib.suppress(LivecompError):
            return Planner.of(preset, read_model(path, preset))
    return Planner.of(preset)


UNTRAINED: dict[GeneratorName, Callable[[Preset], Generator]] = {
    "a": AlgorithmA,
    "markov": markov,
    "phrase": _phrase,
    "source": _as_written,
    "rule": Ruled,
}
TRAINED: dict[GeneratorName, Callable[[Preset, Model], Generator]] = {"b": AlgorithmB, "mlp": mlp}


def takes_model(name: object, model: Model) -> bool:
    return model.generator in TRAINED and model.generator == ("mlp" if name == "phrase" else name)


def build(preset: Preset, name: GeneratorName, model: Model | None = None) -> Generator:
    if name == "phrase" and model:
        return Planner.of(preset, model)
    if name in UNTRAINED:
        return UNTRAINED[name](preset)
    if model is None:
        path = find_model(preset.name, name)
        if path is None:
            raise NoModelError(f"There is no {name} model for {preset.name}.", "\n" + how_to_train(preset, name))
        model = read_model(path, preset)
    return TRAINED[name](preset, model)
