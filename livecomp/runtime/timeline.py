"""The map between musical position and seconds."""

import msgspec

from livecomp.music.time import JEONGGAN, Ticks


class Timeline(msgspec.Struct, frozen=True):
    """A tempo and one anchor. Times are worked out from it and never summed, so nothing drifts."""

    tempo: float
    position: Ticks
    seconds: float

    def seconds_at(self, position: Ticks) -> float:
        return self.seconds + (position - self.position) / JEONGGAN * 60 / self.tempo

    def position_at(self, seconds: float) -> Ticks:
        return self.position + int((seconds - self.seconds) * self.tempo / 60 * JEONGGAN)

    def with_tempo(self, tempo: float, position: Ticks) -> "Timeline":
        return Timeline(tempo, position, self.seconds_at(position))
