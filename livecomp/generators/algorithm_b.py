"""The paper's Algorithm B: a network from the whole matrix to the whole melody, read column by column."""

import numpy as np
from numpy.typing import NDArray

from livecomp.errors import LivecompError
from livecomp.generators.base import Generator, Pick, Situation, intersection
from livecomp.generators.model_file import Model
from livecomp.music.chance import uniform, weighted
from livecomp.music.overlap import Column, bits
from livecomp.preset.model import Preset


def layer_sizes(preset: Preset) -> tuple[int, int, int, int]:
    d = preset.matrix.width
    return len(preset.cycles) * d, d, d, d * len(preset.nodes)


class AlgorithmB(Generator):
    """The generator `b`. Running the whole network takes milliseconds, so it does only the part that a note needs.

    The first layer's sum is kept, and corrected for the cells that have changed since the last note. Of the last layer,
    only the slice for this column is worked out.
    """

    def __init__(self, preset: Preset, model: Model) -> None:
        if not model.has_layers(*layer_sizes(preset)):
            raise LivecompError("The model was trained on a melody of another length. Train it again.")
        self._preset = preset
        self._weights = model.weights
        self.hears_nodes = model.settings.get("input") == "integer"
        self._width = preset.matrix.width
        self._height = len(preset.cycles)
        self._last = np.ascontiguousarray(model.weights["w3"].T).reshape(self._width, -1, self._width)
        self._last_bias = model.weights["b3"].reshape(self._width, -1)
        # In float64, the order of the corrections leaves no trace in the notes.
        self._first = model.weights["w1"].astype(np.float64).reshape(self._height, self._width, self._width)
        self._sum = model.weights["b1"].astype(np.float64)
        self._usual = {column: node for (column, node), _ in sorted(preset.column_kinds.items(), key=_count)}
        self._input = np.zeros((self._height, self._width))
        self._shown: object = None
        self._hidden = np.zeros(self._width, np.float32)
        self._show(list(preset.matrix.columns), None, 0)

    def _usual_node(self, column: Column) -> int:
        """Return the node that the source plays most often in such a column, or else the first of its intersection."""
        return self._usual[column] if column in self._usual else intersection(self._preset, column)[0]

    def _show(self, columns: list[Column], cells: dict[tuple[int, int], int] | None, offset: int) -> None:
        """Make these columns the network's input, and update the hidden layers. They begin at column `offset`."""
        if self._shown == (columns, cells, offset):
            return
        self._shown = (columns, cells, offset)
        size = self._height // 8 + 1
        packed = np.frombuffer(b"".join([column.to_bytes(size, "little") for column in columns]), np.uint8)
        wanted = np.unpackbits(packed.reshape(-1, size), axis=1, count=self._height, bitorder="little").T
        values = wanted.astype(np.float64)
        if self.hears_nodes:
            # A cell holds its node plus 1. A cell that was drawn, held or streamed has no node, so it gets a usual one.
            usual = {c: self._usual_node(c) for c in set(columns) if c}
            for j, column in enumerate(columns):
                for row in bits(column):
                    values[row, j] = (cells or {}).get((row, offset + j), usual[column]) + 1
        change = values - self._input
        for row in np.flatnonzero(change.any(axis=1)).tolist():
            changed = np.flatnonzero(change[row])
            if 3 * len(changed) > self._width:
                self._sum += change[row] @ self._first[row]
            else:
                self._sum += change[row, changed] @ self._first[row, changed]
        self._input = values
        hidden = np.maximum(self._sum, 0).astype(np.float32)
        self._hidden = np.maximum(hidden @ self._weights["w2"] + self._weights["b2"], 0)

    def logits(self, situation: Situation) -> NDArray[np.float32]:
        """Return the network's score for each node in the situation's column.

        A matrix that is narrower than the network's input is repeated, and a wider one is read a page at a time.
        """
        page = situation.page
        at = situation.column % self._width
        offset = situation.column - at
        window = list(page[offset : offset + self._width])
        while len(window) < self._width:
            window += page[: self._width - len(window)]
        if any(situation.switches):
            window = list(map(situation.switches.applied_to, window))
        self._show(window, situation.matrix.cells if situation.matrix and self.hears_nodes else None, offset)
        logits: NDArray[np.float32] = self._last[at] @ self._hidden + self._last_bias[at]
        return logits

    def pick(self, situation: Situation) -> Pick:
        logits = self.logits(situation).astype(np.float64)
        if soloed := situation.strict.soloed:  # The network alone would not keep to a cycle.
            logits[[not cycles & soloed for cycles in self._preset.memberships]] = -np.inf
        if situation.temperature < 1e-3:
            node = int(logits.argmax())
        else:
            totals = np.exp((logits - logits.max()) / situation.temperature).cumsum().tolist()
            node = weighted(totals, uniform(situation.seed, situation.index))
        return Pick(node, self._preset.lengths[node], situation.index)


def _count(kind: tuple[tuple[Column, int], int]) -> tuple[int, int]:
    return kind[1], kind[0][1]
