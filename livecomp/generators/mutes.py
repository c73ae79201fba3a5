"""What a strict mute leaves to `markov`, `mlp` and `phrase`.

The line sounds no node of a muted cycle: if a generator picks one, the line rests for its length. So a generator can
always keep the meter, and it gives such a node so little weight that it rests only where too little else is left.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from livecomp.music.overlap import Column, flags
from livecomp.preset.model import Preset

RESTS = 1e-8  # the weight of a muted node, beside 1 for a node that is left
LEAST_PITCHES = 2  # With fewer pitches left in a column, the line would only hammer one note.
MOST_RUNNING = 4  # After so many notes of one pitch, another costs `HAMMERS`, which is a logarithm.
HAMMERS = 16.0

# The source's own steps seldom join up the nodes that are left, so under a mute any small step will do.
SMALL_STEP = 0.1  # the weight of a step of a whole tone that the source never takes, beside 1 for its favourite step
SEMITONES_TO_FALL = 2.5  # For every so many semitones more, that weight falls to 1/e.
SEMITONES_OF_A_REPEAT = 7  # A step to the same pitch, or to or from a rest, weighs as much as a leap of this size.


def small_steps(preset: Preset) -> NDArray[np.float64]:
    """Return the weight, under a mute, of a step from the node of each row to the node of each column."""
    pitches = np.array([np.nan if node.pitch is None else node.pitch for node in preset.nodes])
    semitones = np.nan_to_num(np.abs(pitches[:, None] - pitches))
    semitones = np.where(semitones > 0, np.clip(semitones, 2, 24), SEMITONES_OF_A_REPEAT)
    weights: NDArray[np.float64] = SMALL_STEP * np.exp((2 - semitones) / SEMITONES_TO_FALL)
    return weights


def shares_left(shares: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the source's `shares` of the notes, spread over those that have full `weights` in an empty column."""
    left = np.where(weights == 1, shares, 0)
    spread: NDArray[np.float64] = left / left.sum()
    return spread


class Mutes:
    """Weighs a preset's nodes against a column while some cycles are muted."""

    def __init__(self, preset: Preset) -> None:
        self._height = len(preset.cycles)
        # `on_cycle` has a row for each node and a column for each cycle, with 1 where the node lies on the cycle.
        self.on_cycle = np.array([flags(cycles, self._height) for cycles in preset.memberships], np.float32)
        self._pitches = np.array([-1 if node.pitch is None else node.pitch for node in preset.nodes])

    def lying_on(self, cycles: Column) -> NDArray[np.float32]:
        """Return, for each node, how many of these cycles it lies on."""
        counts: NDArray[np.float32] = self.on_cycle @ flags(cycles, self._height)
        return counts

    def hammering(self, history: Sequence[int]) -> NDArray[np.float64]:
        """Return each node's cost as the next note after those. With few nodes left, one pitch may come too often."""
        latest = self._pitches[list(history)[-MOST_RUNNING:]].tolist()
        is_a_run = len(latest) == MOST_RUNNING and len(set(latest)) == 1
        return np.where(self._pitches == latest[0], HAMMERS, 0.0) if is_a_run else np.zeros(len(self._pitches))

    def weights(self, column: Column, muted: Column) -> NDArray[np.float64]:
        """Return each node's weight in a column, from which the `muted` cycles have been taken already.

        The nodes that are left, and lie on the most of the column's cycles, get 1. If they have too few pitches, those
        on one cycle fewer join them, and so on. If that does not help, the column is played as if nothing were muted,
        and so it is mostly rests.
        """
        shared = self.lying_on(column)
        is_left = self.lying_on(muted) == 0
        most = int(shared.max())
        for least in range(most, 0, -1) if column else (0,):
            if len(set(self._pitches[is_left & (shared >= least)].tolist()) - {-1}) >= LEAST_PITCHES:
                return np.where(shared >= least, np.where(is_left, 1, RESTS), 0)
        return np.where(shared == most, 1.0, 0.0)
