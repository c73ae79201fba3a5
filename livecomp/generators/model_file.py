"""Trained weights, stored as safetensors with one JSON header. See docs/formats.md."""

import json
import zlib
from itertools import pairwise
from pathlib import Path

import msgspec
import numpy as np
import safetensors.numpy
from numpy.typing import NDArray

from livecomp.errors import LivecompError, quoted
from livecomp.preset.model import Preset
from livecomp.storage import documents
from livecomp.storage.files import read_bytes, safe_name, shipped_folder, user_folder, write_atomically

VERSION = 2  # Version 1 lacks the losses.
MAX_PARAMETERS = 50_000_000

Weights = dict[str, NDArray[np.float32]]
# The loss on the training data, and on the held-out data if it was measured: before the first epoch, and after each.
Losses = tuple[tuple[float, float | None], ...]


class _Header(msgspec.Struct):
    generator: str
    preset: str
    nodes: list[tuple[int | None, str]]
    cycles: list[tuple[int, ...]]
    settings: dict[str, int | float | str]
    results: dict[str, float]
    crc32: int
    losses: Losses = ()


class Model(msgspec.Struct, frozen=True):
    """A trained network. Layer n is `weights["wn"]`, of shape (inputs, outputs), with the biases `weights["bn"]`."""

    generator: str
    weights: Weights
    settings: dict[str, int | float | str]
    results: dict[str, float]
    losses: Losses = ()

    def has_layers(self, *sizes: int) -> bool:
        wanted: dict[str, tuple[int, ...]] = {}
        for number in range(1, len(sizes)):
            wanted |= {f"w{number}": (sizes[number - 1], sizes[number]), f"b{number}": (sizes[number],)}
        return wanted == {name: array.shape for name, array in self.weights.items()}


def check_size(sizes: tuple[int, ...], name: str) -> None:
    parameters = sum((inputs + 1) * outputs for inputs, outputs in pairwise(sizes))
    if parameters > MAX_PARAMETERS:
        raise LivecompError(
            f"The {name} network for this piece would have {parameters:,} parameters "
            f"({4 * parameters / 2**20:,.0f} MB), and the limit is {MAX_PARAMETERS:,}. "
            "Use a shorter melody, or a smaller generator."
        )


def user_model_path(preset_name: str, generator: str) -> Path:
    return user_folder("models") / f"{safe_name(preset_name)}.{generator}.safetensors"


def find_model(preset_name: str, generator: str) -> Path | None:
    own = user_model_path(preset_name, generator)
    return next((path for path in (own, shipped_folder("models") / own.name) if path.is_file()), None)


def _trained_for(preset: Preset | None) -> tuple[list[tuple[int | None, str]], list[tuple[int, ...]]]:
    """Return a preset's nodes and cycles as a model's header has them. The ensemble's model has no preset."""
    if preset is None:
        return [], []
    return [(node.pitch, str(node.length)) for node in preset.nodes], [cycle.nodes for cycle in preset.cycles]


def _checksum(weights: Weights) -> int:
    crc = 0
    for name in sorted(weights):
        crc = zlib.crc32(np.ascontiguousarray(weights[name]).data, crc)
    return crc


def write_model(model: Model, preset: Preset | None, path: Path, make_folder: bool = False) -> None:
    name = preset.name if preset else ""
    nodes, cycles = _trained_for(preset)
    crc32 = _checksum(model.weights)
    header = _Header(model.generator, name, nodes, cycles, model.settings, model.results, crc32, model.losses)
    metadata = {"livecomp": documents.dump("model", VERSION, header).decode()}
    write_atomically(path, safetensors.numpy.save(model.weights, metadata), make_folder)


def read_model(path: Path, preset: Preset | None) -> Model:
    data = read_bytes(path, limit=5 * MAX_PARAMETERS)
    damaged = f"{path} is damaged, or is no livecomp model. Make it again with `livecomp train`."
    try:
        weights = safetensors.numpy.load(data)
        text = json.loads(data[8 : 8 + int.from_bytes(data[:8], "little")])["__metadata__"]["livecomp"]
    except (safetensors.SafetensorError, KeyError, TypeError, ValueError):
        raise LivecompError(damaged) from None
    header = documents.parse(text, "model", VERSION, _Header, path)
    sound = all(array.dtype == np.float32 and np.isfinite(array).all() for array in weights.values())
    if not sound or _checksum(weights) != header.crc32:
        raise LivecompError(damaged)
    if (header.nodes, header.cycles) != _trained_for(preset):
        raise LivecompError(
            f"{path} was trained for another preset ({quoted(header.preset)}), with other nodes or cycles. "
            "Train one for this preset with `livecomp train`."
        )
    return Model(header.generator, weights, header.settings, header.results, header.losses)
