"""Each object of the paper, as a table. docs/research.md lists the tables and their columns."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property, partial
from math import inf
from pathlib import Path
from statistics import fmean

from livecomp.analysis.network import Network
from livecomp.analysis.of_presets import distance_matrix, network_of
from livecomp.errors import LivecompError, quoted
from livecomp.generators.model_file import Model, find_model, read_model
from livecomp.generators.registry import TRAINED
from livecomp.matrices.sources import Source
from livecomp.matrices.variations import METHODS, new_matrix
from livecomp.music.overlap import Matrix, integer_overlap
from livecomp.music.pitch import western_name
from livecomp.preset.by_pitch import as_analysed
from livecomp.preset.model import Cycle, Preset
from livecomp.research.table import DataTable

EMPTY = -1  # This is a zero of an integer matrix. The paper writes 0, which is also a node's number.


class PaperObjects:
    """The paper's objects for one preset, with the nodes of its network. Each is worked out when it is first wanted."""

    def __init__(self, played: Preset, seed: int = 0, model: Path | None = None) -> None:
        """`seed` draws the new matrices. `model` replaces the models that the preset's name would find."""
        self.preset = as_analysed(played)
        self.seed = seed
        self._played = played
        self._model = model
        self.new_matrix = cache(self._new_matrix)

    @cached_property
    def network(self) -> Network:
        return network_of(self.preset)

    @cached_property
    def distances(self) -> tuple[tuple[Fraction, ...], ...]:
        return distance_matrix(self.preset)

    def weight(self, a: int, b: int) -> int:
        """Return how often two nodes are adjacent. A cycle may join two that never are."""
        return self.network[a].get(b, 0)

    def mean_weight(self, cycle: Cycle) -> float:
        return fmean(self.weight(a, b) for a, b in cycle.edges)

    def _new_matrix(self, method: Source) -> Matrix:
        """Return the new matrix that the first pass plays with this seed."""
        matrix = new_matrix(self._played, method, self.seed)
        cells = {cell: self._played.network_nodes[node] for cell, node in (matrix.cells or {}).items()}
        return Matrix(matrix.width, matrix.blocks, cells)

    def models(self) -> list[Model]:
        """Return the preset's models that hold their losses. Raises LivecompError if there is none."""
        paths = [self._model] if self._model else [find_model(self.preset.name, name) for name in TRAINED]
        models = [read_model(path, self._played) for path in paths if path]
        if not any(model.losses for model in models):
            lack = "was trained before losses were kept" if models else "has not been trained"
            raise LivecompError(f"A model for {self.preset.name} {lack}. `livecomp train` makes one.")
        return [model for model in models if model.losses]

    def table(self, name: str) -> DataTable:
        """Return the table of that name. Raises LivecompError if the preset lacks what it is made from."""
        if not isinstance(name, str) or name not in TABLES:
            raise LivecompError(f"No table is named {quoted(name)}. There are: {', '.join(TABLES)}.")
        return TABLES[name](self)


def _nodes(objects: PaperObjects) -> DataTable:
    preset = objects.preset
    ornaments = (" ".join(node.ornaments) if preset.node_kind == "ornamented" else None for node in preset.nodes)
    lengths = (None if preset.node_kind == "pitch" else node.length for node in preset.nodes)
    return DataTable(
        ("node", "pitch", "name", "length", "exact_length", "ornaments", "count"),
        (
            (number, node.pitch, western_name(node.pitch), length and float(length), length, carried, node.count)
            for number, (node, length, carried) in enumerate(zip(preset.nodes, lengths, ornaments, strict=True))
        ),
    )


def _edges(objects: PaperObjects) -> DataTable:
    edges = ((a, b, weight) for a, weights in objects.network.items() for b, weight in weights.items() if a < b)
    return DataTable(("source", "target", "weight"), sorted(edges))


def _distances(number: Callable[[Fraction], object], objects: PaperObjects) -> DataTable:
    rows = objects.distances
    return DataTable(("node", *map(str, range(len(rows)))), ((a, *map(number, row)) for a, row in enumerate(rows)))


_BAR = ("birth", "death", "exact_birth", "exact_death")


def _bar(birth: Fraction, death: Fraction | None) -> tuple[object, ...]:
    return float(birth), inf if death is None else float(death), birth, death


def _components(objects: PaperObjects) -> DataTable:
    return DataTable(_BAR, (_bar(Fraction(0), death) for death in (*objects.preset.merges, None)))


def _loops(objects: PaperObjects) -> DataTable:
    cycles = enumerate(objects.preset.cycles, 1)
    return DataTable(("cycle", *_BAR), ((number, *_bar(cycle.birth, cycle.death)) for number, cycle in cycles))


def _cycles(objects: PaperObjects) -> DataTable:
    return DataTable(
        ("cycle", "nodes", "size", "mean_weight"),
        (
            (number, " ".join(map(str, cycle.nodes)), len(cycle.nodes), objects.mean_weight(cycle))
            for number, cycle in enumerate(objects.preset.cycles, 1)
        ),
    )


def _cycle_edges(objects: PaperObjects) -> DataTable:
    distances = objects.distances
    return DataTable(
        ("cycle", "source", "target", "weight", "distance", "exact_distance"),
        (
            (number, a, b, objects.weight(a, b), float(distances[a][b]), distances[a][b])
            for number, cycle in enumerate(objects.preset.cycles, 1)
            for a, b in cycle.edges
        ),
    )


def _matrix(method: Source, is_integer: bool, objects: PaperObjects) -> DataTable:
    preset = objects.preset
    if method in METHODS:
        matrix = objects.new_matrix(method)
    elif not is_integer:
        matrix = preset.matrix
    elif preset.melody:
        matrix = integer_overlap(preset.matrix, preset.melody)
    else:
        raise LivecompError(f"The integer matrix is made of the melody, which {preset.name} does not hold.")

    def rows() -> Iterator[tuple[int, ...]]:
        cells = matrix.cells or {}
        for row, bits in enumerate(matrix.strings()):
            yield row + 1, *((cells.get((row, j), EMPTY) for j in range(len(bits))) if is_integer else map(int, bits))

    return DataTable(("cycle", *map(str, range(1, matrix.width + 1))), rows())


def losses_table(models: Iterable[Model]) -> DataTable:
    return DataTable(
        ("generator", "epoch", "training_loss", "held_out_loss"),
        [(model.generator, epoch, *losses) for model in models for epoch, losses in enumerate(model.losses)],
    )


TABLES: dict[str, Callable[[PaperObjects], DataTable]] = {
    "nodes": _nodes,
    "edges": _edges,
    "distances": partial(_distances, float),
    "exact-distances": partial(_distances, Fraction),
    "barcode-0": _components,
    "barcode-1": _loops,
    "cycles": _cycles,
    "cycle-edges": _cycle_edges,
    "binary": partial(_matrix, "preset", False),
    "integer": partial(_matrix, "preset", True),
    **{f"{method}-binary": partial(_matrix, method, False) for method in METHODS},
    **{f"{method}-integer": partial(_matrix, method, True) for method in METHODS},
    "losses": lambda objects: losses_table(objects.models()),
}
