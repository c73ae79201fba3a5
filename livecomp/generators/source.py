"""The melody as written, to compare the others with."""

from collections.abc import Sequence
from itertools import accumulate

from livecomp.generators.base import Situation
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.preset.model import Preset


class AsWritten:
    """Plays the note of the column that the cursor is on, whatever the matrix and the switches say."""

    lookahead = 1
    keeps_meter = True
    holds_last_note = False
    hears_nodes = False

    def __init__(self, preset: Preset, melody: Sequence[int]) -> None:
        self._melody, self._lengths = melody, preset.lengths
        self._onsets = list(accumulate((preset.lengths[node] for node in melody), initial=to_ticks(preset.start)))

    def pick(self, situation: Situation) -> tuple[int, Ticks]:
        """After a seek, a note that has to begin out of place in the beat is held until it ends in place."""
        number = situation.column % len(self._melody)
        node = self._melody[number]
        return node, self._lengths[node] + (self._onsets[number] - situation.place) % JEONGGAN
