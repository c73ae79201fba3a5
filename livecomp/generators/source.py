"""The generator `source`, which plays the melody as written so that the others can be compared with it."""

from collections.abc import Sequence

from livecomp.generators.base import Generator, Pick, Situation
from livecomp.music.time import JEONGGAN
from livecomp.preset.model import Preset


class AsWritten(Generator):
    """Plays the note of the column that the cursor is on, whatever the matrix, a mute or a hold says."""

    keeps_meter = True
    plays_as_written = True

    def __init__(self, preset: Preset, melody: Sequence[int]) -> None:
        self._melody = melody
        self._lengths = preset.lengths
        self._onsets = preset.onsets

    def pick(self, situation: Situation) -> Pick:
        """Return the source's note for the column.

        After a seek, it may have to begin at the wrong place in the beat. It is then held until it ends at the right
        one.
        """
        number = situation.column % len(self._melody)
        node = self._melody[number]
        return Pick(node, self._lengths[node] + (self._onsets[number] - situation.place) % JEONGGAN, situation.index)
