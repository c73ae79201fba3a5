"""The closing notes of a performance: the source's likeliest way to reach its final at a given time.

They take over from any generator, and need no matrix. They are livecomp's own, and no part of the paper.
"""

from collections import defaultdict
from collections.abc import Container

import numpy as np

from livecomp.generators.chain import Floats
from livecomp.music.time import JEONGGAN, Ticks, round_up, to_ticks
from livecomp.preset.model import Preset

LONGEST = 6  # the most jeonggan over which the way to the final is worked out

# A cadence is the way with the least cost. A step that the source takes costs minus the logarithm of its chance.
_UNKNOWN_STEP = 6.0
_SEMITONE = 0.15  # for each semitone of any step, so that the line comes to rest by small steps
_SAME_PITCH = 3.0
_REST = 4.0
_FINAL_TOO_SOON = 1.0  # for the final's pitch before the final itself
_RISES_TO_THE_FINAL = 1.0
_OUT_OF_PLACE = 5.0  # The source never begins the node at this place in the beat.
_LENGTHENED = 5.0
_SHORTENED = 12.0
_LONG_OFF_THE_BEAT = 20.0
_SILENCED = 30.0


class Cadence:
    """Knows, for one preset, what it costs to reach the final from each node with so much time left."""

    def __init__(self, preset: Preset) -> None:
        self._preset = preset
        self._starts = [{to_ticks(place) for place in node.starts} for node in preset.nodes]
        pitches = np.array([np.nan if node.pitch is None else node.pitch for node in preset.nodes])
        counts = np.zeros((len(pitches), len(pitches)))
        for number, node in enumerate(preset.nodes):
            counts[number, list(node.following)] = list(node.following.values())
        chances = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        leaps = np.abs(pitches[:, None] - pitches)
        is_final = pitches == pitches[preset.home]
        self._steps: Floats = np.minimum(-np.log(chances + 1e-9), _UNKNOWN_STEP) + _SEMITONE * np.nan_to_num(leaps)
        self._steps += _SAME_PITCH * (leaps == 0) + _REST * np.isnan(pitches) + _FINAL_TOO_SOON * is_final
        # By the time that is left, this has the least cost of going on to the final from each node that has just ended.
        arriving = self._steps[:, is_final].min(axis=1) if is_final.any() else np.zeros(len(pitches))
        arriving += _RISES_TO_THE_FINAL * (pitches < pitches[preset.home]) + _REST * is_final
        self._onward: dict[Ticks, Floats] = {0: arriving}
        beginning_at: dict[Ticks, list[int]] = defaultdict(list, {0: []})
        for number, starts in enumerate(self._starts):
            for start in starts:
                beginning_at[start].append(number)
        for beats in range(1, LONGEST + 1):
            for start, nodes in sorted(beginning_at.items(), reverse=True):
                left = beats * JEONGGAN - start
                candidates = nodes or list(range(len(pitches)))
                costs = [self._best_length(node, left)[0] for node in candidates]
                self._onward[left] = (self._steps[:, candidates] + costs).min(axis=1)

    def _best_length(self, node: int, left: Ticks) -> tuple[float, Ticks]:
        """Return the least cost of playing a node with that much time left and going on, and the length for it."""
        own = self._preset.lengths[node]
        to_the_beat = left % JEONGGAN
        held = min(to_the_beat + round_up(max(own - to_the_beat, 0), JEONGGAN), left)
        cost = 0 if -left % JEONGGAN in self._starts[node] else _OUT_OF_PLACE
        options = []
        for length in {own, held}:
            if (onward := self._onward.get(left - length)) is not None:
                change = _LENGTHENED * (length > own) + _SHORTENED * (length < own)
                syncopation = _LONG_OFF_THE_BEAT * bool(to_the_beat and length >= JEONGGAN)
                options.append((cost + change + syncopation + onward[node], length))
        return min(options)

    def next_note(self, last: int | None, left: Ticks, silenced: Container[int]) -> tuple[int, Ticks]:
        """Return the node and the length of the note after the node `last`, if the final is to begin after `left`.

        The final begins on a beat. The notes before it keep away from the `silenced` nodes if they can.
        """
        left -= round_up(max(left - LONGEST * JEONGGAN, 0), JEONGGAN)
        options = []
        for node in range(len(self._starts)):
            cost, length = self._best_length(node, left)
            cost += (0 if last is None else self._steps[last, node]) + _SILENCED * (node in silenced)
            options.append((cost, node, length))
        return min(options)[1:]
