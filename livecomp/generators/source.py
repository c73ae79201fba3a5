"""The melody as written, to compare the others with."""

from collections.abc import Sequence

from livecomp.generators.base import Generator, Pick, Situation
from livecomp.music.time import JEONGGAN
from livecomp.preset.model import Preset


class AsWritten(Generator):
    """Plays the note of the column that the cursor is on, whatever the matrix and the switches say."""

    keeps_meter = True
    plays_as_written = True

    def __init__(self, preset: Preset, melody: Sequence[int]) -> None:
        self._melody = melody
        self._lengths = preset.lengths
        self._onsets = preset.onsets

    def pick(self, situation: Situation) -> Pick:
        """After a seek, a note that has to begin out of place in the beat is held until it ends in place."""
        number = situation.column % len(self._melody)
        node = self._melody[number]
        return Pick(node, self._lengths[node] + (self._onsets[number] - situation.place) % JEONGGAN, situation.index)
