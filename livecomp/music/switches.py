"""The performer's switches on the cycles: mute, hold and solo."""

from typing import NamedTuple

from livecomp.music.overlap import Column


class Switches(NamedTuple):
    """The cycles that are muted, held and soloed. A hold wins over a mute, and under a solo the other two wait."""

    muted: Column = 0
    held: Column = 0
    soloed: Column = 0

    @property
    def forced(self) -> Column:
        """The cycles that sound in every column."""
        return self.soloed or self.held

    @property
    def silenced(self) -> Column:
        """The cycles whose mute is in force."""
        return 0 if self.soloed else self.muted & ~self.held

    def applied_to(self, column: Column) -> Column:
        """Return the cycles that sound in a column of the matrix."""
        return self.soloed or column & ~self.muted | self.held

    def leaves(self, cycles: Column, height: int) -> bool:
        """Return whether strict switches leave the line a node that lies on `cycles`, of a preset with `height` cycles.

        A hold or a solo leaves only its own nodes. Mutes leave the nodes that lie on none of their cycles, but muting
        all of several cycles leaves nothing.
        """
        if self.forced:
            return bool(cycles & self.forced)
        return not cycles & self.muted and self.muted.bit_count() < max(height, 2)
