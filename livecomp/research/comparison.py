"""Pieces side by side: a row of figures for each, and the distances between their barcodes."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import persim
from numpy.typing import NDArray

from livecomp.preset.model import Preset
from livecomp.research.table import DataTable

# Bottleneck is the largest shift that matching the two barcodes' bars needs, and Wasserstein the sum of all the shifts.
METRICS = {"bottleneck": persim.bottleneck, "wasserstein": persim.wasserstein}
_DECIMALS = 6  # persim's Wasserstein distance between equal barcodes is off by about 1e-8.


class Compared(NamedTuple):
    """One piece of a comparison."""

    name: str  # which no other piece has
    file: str  # or the preset's name
    part: str
    preset: Preset  # with the nodes of its network
    remarks: tuple[str, ...]  # on how it was read


class Comparison(NamedTuple):
    pieces: Sequence[Compared]
    distances: dict[str, NDArray[np.float64]]  # between the barcodes of dimension 1, by metric

    def nearest(self, number: int) -> int | None:
        """Return the index of the other piece whose barcode is nearest by Wasserstein's distance, if there is one."""
        others = (other for other in range(len(self.pieces)) if other != number)
        return min(others, key=lambda other: self.distances["wasserstein"][number, other], default=None)

    def tables(self) -> dict[str, DataTable]:
        columns = ("piece", "file", "part", "distance", "node_kind", "scale", "notes", "nodes", "cycles")
        tables = {"pieces": DataTable((*columns, "denseness", "overlap", "nearest", "remarks"), self._rows())}
        names = [piece.name for piece in self.pieces]
        for metric, matrix in self.distances.items():
            rows = [(name, *row) for name, row in zip(names, matrix.tolist(), strict=True)]
            tables[metric] = DataTable(("piece", *names), rows)
        return tables

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for number, (name, file, part, preset, remarks) in enumerate(self.pieces):
            nearest = self.nearest(number)
            yield (
                *(name, file, part, preset.distance, preset.node_kind, preset.scale),
                *(preset.matrix.width, len(preset.nodes), len(preset.cycles)),
                *(preset.matrix.denseness, preset.matrix.overlap),
                None if nearest is None else self.pieces[nearest].name,
                " ".join(remarks),
            )


def compare_barcodes(pieces: Sequence[Compared], after_a_pair: Callable[[], None]) -> Comparison:
    """Return the pieces with the distances between their barcodes of dimension 1."""
    bars = [np.array([(c.birth, c.death) for c in piece.preset.cycles], float).reshape(-1, 2) for piece in pieces]
    distances = {metric: np.zeros((len(pieces), len(pieces))) for metric in METRICS}
    for a, b in combinations(range(len(pieces)), 2):
        for metric, distance in METRICS.items():
            distances[metric][a, b] = distances[metric][b, a] = round(distance(bars[a], bars[b]), _DECIMALS)
        after_a_pair()
    return Comparison(pieces, distances)
