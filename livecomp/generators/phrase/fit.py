"""How well each node suits a column."""

from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from livecomp.generators import mutes
from livecomp.generators.base import Situation
from livecomp.generators.phrase.grid import Weights
from livecomp.music.overlap import Column
from livecomp.preset.model import Preset

# Each of these multiplies the weight of a note that has the fault which it is named after.
LENGTHENS_BLOCK = 6e-4
MAKES_RUN = 3e-7
ON_MUTED_CYCLE = 0.03  # only if the mute is not strict
NOT_THE_FINALS_LENGTH = 0.05

POOL_PULL = 4.1  # how strongly a node that is overdue, by the source's frequencies, is favoured
POOL_SLACK = 2.2  # is added to the due and the played count, so that the first few notes pull little


class Fit:
    """Weighs a preset's nodes against columns. Each array of weights has an entry for every node."""

    def __init__(self, preset: Preset) -> None:
        self._preset = preset
        self._share = np.array(preset.pool) / sum(preset.pool)
        self.mutes = mutes.Mutes(preset)
        self._shares_left = lru_cache(maxsize=8)(self._work_out_shares)
        self._in_column = lru_cache(maxsize=1024)(self._work_out_column)
        self.makes_no_run = lru_cache(maxsize=1024)(self._work_out_run)

    def of_columns(self, situation: Situation, columns: Sequence[Column]) -> list[Weights]:
        """Return the weights for each of `columns`, which begin with this note's. The last is only a neighbour."""
        muted = situation.switches.silenced
        is_strict = bool(situation.strict.muted)
        before = (situation.behind[-1] if situation.behind else 0, *columns)
        fits = [
            self._in_column(column, (earlier | later) & ~column, muted, is_strict)
            for earlier, column, later in zip(before, columns, columns[1:], strict=False)
        ]
        if situation.to_end is not None and situation.to_end < len(fits):
            fits[situation.to_end] = self._on_the_final(fits[situation.to_end], situation.strict.muted)
        return fits

    def overdue(self, situation: Situation) -> Weights:
        """Return weights above 1 for nodes that this pass has played less than the source does, and below for more."""
        tally = situation.tally
        nodes = np.fromiter(map(itemgetter(0), tally), np.intp)
        counts = np.fromiter(tally.values(), float)
        played = np.bincount(nodes, counts, len(self._share))
        share = self._shares_left(situation.strict.muted) if situation.strict.muted else self._share
        ratio = (share * counts.sum() + POOL_SLACK) / (played + POOL_SLACK)
        overdue: Weights = (np.minimum(np.maximum(ratio, 0.2), 4) ** POOL_PULL).astype(np.float32)
        return overdue

    def _work_out_shares(self, muted: Column) -> NDArray[np.float64]:
        return mutes.shares_left(self._share, self.mutes.weights(0, muted))

    def _work_out_column(self, column: Column, edges: Column, muted: Column, is_strict: bool) -> Weights:
        """Return how well each node suits a column. A node outside Algorithm A's intersection gets zero.

        `edges` are the cycles whose block ends just before this column, or begins just after.
        """
        shared = self.mutes.lying_on(column)
        fit: Weights = (self.mutes.weights(column, muted) if is_strict else shared == shared.max()).astype(np.float32)
        if edges:
            fit *= LENGTHENS_BLOCK ** np.sqrt(np.minimum(self.mutes.lying_on(edges), 9))
        if muted and not is_strict:
            fit *= ON_MUTED_CYCLE ** np.minimum(self.mutes.lying_on(muted), 1)
        fit /= fit.max()
        return fit

    def _work_out_run(self, cycles: Column) -> Weights:
        """Return logarithms of weights that penalise the nodes on `cycles`.

        Those are the cycles on which one more note would make a run that the matrix does not have.
        """
        logarithms: Weights = np.log(MAKES_RUN) * np.sqrt(np.minimum(self.mutes.lying_on(cycles), 9))
        return logarithms

    def _on_the_final(self, fit: Weights, strictly_muted: Column) -> Weights:
        """Return `fit`, narrowed to the source's last pitch for the last note of a pass.

        If the column lacks that pitch, or a mute has taken it, another octave will do. Failing that too, `fit` is
        returned as it is.
        """
        final = self._preset.final
        pitch = self._preset.nodes[final].pitch or 0
        away = np.array([1 if node.pitch is None else node.pitch - pitch for node in self._preset.nodes])
        is_left = self.mutes.lying_on(strictly_muted) == 0
        for wanted in (is_left & (away == 0), is_left & (away % 12 == 0)):
            if (fit * wanted).any():
                weights = np.where(np.arange(len(fit)) == final, 1, NOT_THE_FINALS_LENGTH)
                narrowed: Weights = (np.sign(fit) * wanted * weights).astype(np.float32)
                return narrowed
        return fit
