"""The bars of a performance as a file has them: on its clock, and so through every pause and change of piece."""

from livecomp.engine.events import Barred
from livecomp.music.gak import Gak, GakLines
from livecomp.music.time import Ticks


class PlayedGaks:
    """Follows the engine's maps of gak lines. A gak is handed over once it has passed, as until then it may be cut."""

    def __init__(self, start: Ticks) -> None:
        self._lines = GakLines.steady(1, start)  # The first map that is taken replaces it.
        self._line = start  # the start of the first gak that has not been handed over

    def take(self, barred: Barred) -> list[Gak]:
        """Follow a new map, and return the gak that have passed before it."""
        passed = self.passed(barred.at)
        self._lines = self._lines.joined(max(barred.at, self._line), barred.lines)
        return passed

    def passed(self, position: Ticks) -> list[Gak]:
        """Return the gak that have ended by that position, and hand them over: no later call returns them again."""
        gaks = [gak for gak in self.begun(position) if gak.end <= position]
        self._line = gaks[-1].end if gaks else self._line
        return gaks

    def begun(self, position: Ticks) -> list[Gak]:
        """Return the gak that begin before that position and have not been handed over, as they lie for now."""
        return list(self._lines.between(self._line, position))
