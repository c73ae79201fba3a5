"""The map between positions and seconds."""

import msgspec

from livecomp.music.time import JEONGGAN, Ticks


class Timeline(msgspec.Struct, frozen=True):
    """A tempo, and one position with its second. Times are worked out from those, never summed, so nothing drifts."""

    tempo: float
    position: Ticks
    seconds: float

    def seconds_at(self, position: Ticks) -> float:
        return self.seconds + (position - self.position) / JEONGGAN * 60 / self.tempo

    def position_at(self, seconds: float) -> Ticks:
        return self.position + int((seconds - self.seconds) * self.tempo / 60 * JEONGGAN)

    def with_tempo(self, tempo: float, position: Ticks) -> "Timeline":
        """Return the timeline that has that tempo from `position` on, and in which `position` keeps its second."""
        return Timeline(tempo, position, self.seconds_at(position))
