"""Training a preset's model and saving it, for the command line and for Python. torch is imported only when needed."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from livecomp.errors import LivecompError
from livecomp.generators import registry
from livecomp.generators.algorithm_b import layer_sizes
from livecomp.generators.model_file import Model, check_size, user_model_path, write_model
from livecomp.preset.model import Preset
from livecomp.storage.files import to_be_saved
from livecomp.system.imports import importing_an_extra

if TYPE_CHECKING:
    from livecomp.training.common import Progress

INPUTS = ("binary", "integer")
MAX_EPOCHS = 100_000


def train_and_save(
    preset: Preset, generator: str, seed: int, epochs: int | None, form: str, output: Path | None, progress: "Progress"
) -> tuple[Model, Path]:
    """Return a new model and its file, which is `output` or else the one that the preset's name finds.

    `form` is one of `INPUTS`. All that can be refused is refused before the training begins.
    """
    if preset.melody is None:
        raise LivecompError(f"Cannot train on {preset.name}. {registry.how_to_train(preset, generator)}")
    if generator == "b":
        check_size(layer_sizes(preset), "b")
    elif form != "binary":
        raise LivecompError("--input applies to --generator b alone. Leave it out.")
    if output and (output.is_dir() or not os.access(output.parent, os.W_OK)):
        raise LivecompError(f"Cannot write {output}. Choose a file in a folder that exists.")
    path = output or to_be_saved(user_model_path(preset.name, generator))
    with importing_an_extra("train", "torch", who="Training"):
        from livecomp.training.algorithm_b import train_b
        from livecomp.training.mlp import train_mlp
    if generator == "b":
        model = train_b(preset, preset.melody, seed, epochs, form == "integer", progress)
    else:
        model = train_mlp(preset, preset.melody, seed, epochs, progress)
    write_model(model, preset, path, make_folder=not output)
    return model, path
