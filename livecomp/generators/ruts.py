"""Telling when the line is about to play the same gak, or the same two gak, once too often."""

import msgspec

GakNodes = tuple[int, ...]  # the nodes that begin in one gak

# These are costs, as logarithms. A note that completes a third playing costs more than any other fault.
COMPLETES_A_THIRD = 40.0
GOES_INTO_A_THIRD = 8.0
COMPLETES_A_SECOND = 16.0

_REMEMBERED = 5  # A pair of gak is about to come a third time after five.


class RecentGaks(msgspec.Struct, frozen=True, gc=False):
    """The nodes of the line's latest gak. A gak in which no note begins is left out."""

    finished: tuple[GakNodes, ...] = ()
    begun: GakNodes = ()

    def then(self, node: int, ends_gak: bool) -> "RecentGaks":
        """Return the record with one more note."""
        begun = (*self.begun, node)
        return RecentGaks((*self.finished, begun)[-_REMEMBERED:]) if ends_gak else RecentGaks(self.finished, begun)

    def costs(self) -> dict[int, float]:
        """Return the cost of each node that would lead into a rut as the next note. There are two at most."""
        gaks = self.finished
        costs = {}
        if gaks and gaks[-1][:-1] == self.begun:
            costs[gaks[-1][-1]] = COMPLETES_A_SECOND
        count = len(self.begun)
        for period in (1, 2):
            has_come_twice = len(gaks) >= 3 * period - 1 and gaks[1 - 2 * period :] == gaks[1 - 3 * period : -period]
            if has_come_twice and gaks[-period][:count] == self.begun and (rest := gaks[-period][count:]):
                costs[rest[0]] = GOES_INTO_A_THIRD if rest[1:] else COMPLETES_A_THIRD
        return costs
