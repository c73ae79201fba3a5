"""How well the music can go on, from each spot and node, through the columns that are known."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from livecomp.generators.base import Situation
from livecomp.generators.phrase.grid import Grid, Weights
from livecomp.generators.phrase.returns import Return

# The floor is added to weights, to keep every way open. It also keeps their products above 1e-38, below which they
# take 100 times longer.
_FLOOR = np.float32(1e-18)
_CEILING = 1e30  # Returns that follow each other multiply their worths, and a weight holds no more than 3e38.


class Outlook:
    """The weight of everything that can follow, for each coming note. The next note is at offset 0.

    The table of an offset has a row for each spot, and a column for each node that may have come before. It holds the
    summed weight of all ways on, scaled so that the largest is 1.
    """

    def __init__(self, grid: Grid, fits: Sequence[Weights], situation: Situation) -> None:
        """Begin with nothing summed. `situation` is that of the note at offset 0."""
        self._grid = grid
        self._fits = fits
        self.steps = grid.steps_in(situation)
        self.turns = situation.turns  # the offsets at which a loop ends
        self.to_end = situation.to_end  # the offset at which the pass ends
        self._closing = grid.holding if situation.ends_on_the_final else grid.closing
        self._tables: dict[int, Weights] = {}
        self._scales: dict[int, float] = {}

    def __len__(self) -> int:
        return len(self._fits)

    def sum_backward(self, returns: Mapping[int, Sequence[Return]]) -> Iterator[None]:
        """Fill in the tables from the last column to the first, yielding after each. `returns` are by offset."""
        steps = self.steps
        for offset in reversed(range(len(self))):
            weights = self._weights(offset, slice(None))
            weights += _FLOOR * np.float32(1e-12)
            table = weights @ steps.T
            self._scales[offset] = float(table.max())
            table *= 1 / self._scales[offset]
            table += _FLOOR
            for option in returns.get(offset, ()):
                table[option.spot] += steps[:, option.notes[0].node] * self.worth_of(option)
            self._tables[offset] = table
            yield

    def of_nodes(self, offset: int, spot: int, is_wide: bool = False) -> Weights:
        """Return each node's weight as the note at that offset, times the weight of all that can follow it.

        Beside a return of great worth, every weight may be too small for 32 bits. With `is_wide` they have 64.
        """
        weights = self._weights(offset, spot)
        if offset in self._scales:
            scaled: Weights = (weights.astype(float) if is_wide else weights) / self._scales[offset]
            return scaled
        if offset + 1 < len(self) and offset not in self.turns:  # Nothing has been summed, so look one note on.
            weights *= (self._weights(offset + 1, self._grid.after[spot]) * self.steps).sum(axis=1) + _FLOOR
        return weights

    def worth_of(self, option: Return) -> float:
        """Return the weight of a return and of all that can follow it, on the same scale as `of_nodes`."""
        onward = self._tables.get(option.offset + len(option.notes))
        after = 1.0 if onward is None else float(onward[option.leads_to, option.notes[-1].node])
        return min(float(np.exp(option.worth)) * after, _CEILING)

    def _weights(self, offset: int, spots: int | slice | np.ndarray) -> Weights:
        grid = self._grid
        onward = self._tables.get(offset + 1)
        weights: Weights
        if offset == self.to_end:
            weights = self._closing[spots] * self._fits[offset]
        elif offset in self.turns:
            weights = grid.turning[spots] * self._fits[offset] * (1 if onward is None else onward[grid.gak_line])
        else:
            weights = grid.weight[spots] * self._fits[offset]
            if onward is not None:
                weights *= onward.take(grid.cells[spots], mode="wrap")  # This mode is quicker: it checks no bounds.
        return weights
