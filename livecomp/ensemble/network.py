"""The ensemble's network as numpy plays it. `training/ensemble.py` has the same layers in torch."""

import numpy as np
from numpy.typing import NDArray

from livecomp.ensemble.features import HIGHEST, INPUTS, LOWEST, MEMORY_INPUTS, PITCHES, PROFILE, WIDEST, Bearings
from livecomp.ensemble.figures import SOUNDED_ORNAMENTS
from livecomp.generators.model_file import Weights
from livecomp.music.instruments import FOLLOWERS

Floats = NDArray[np.float32]

TRUNK = 256  # the width of both layers of the trunk
OWN = 96  # the width of each player's own layer
REST = PITCHES  # A player's choices are its pitches from the lowest up, and then a rest.
# A player's first output is its score for striking. Its score for a pitch is the sum of one output from each of these
# groups: the pitch itself; its interval from the line's pitch, and from the player's last; and its interval within the
# octave from the line's pitch, its next and its last. The last output of each group is for a rest.
_GROUPS = (PITCHES + 1, 2 * WIDEST + 3, 2 * WIDEST + 3, 14, 14, 14)
_FIRSTS = np.cumsum([1, *_GROUPS[:-1]])
OUTPUTS = 1 + sum(_GROUPS)

_PLAYERS = len(FOLLOWERS)
SHAPES: dict[str, tuple[int, ...]] = {
    "w1": (INPUTS, TRUNK),
    "w2": (TRUNK, TRUNK),
    "b2": (TRUNK,),
    "w3": (TRUNK, _PLAYERS * OWN),
    "b3": (_PLAYERS * OWN,),
    "memory": (_PLAYERS, MEMORY_INPUTS, OWN),
    "w4": (_PLAYERS, OWN, OUTPUTS),
    "b4": (_PLAYERS, OUTPUTS),
    "ornaments": (_PLAYERS, 12, 3, len(SOUNDED_ORNAMENTS)),  # shares, by player, pitch class and length
    "familiar": (HIGHEST - LOWEST + 1,),  # for each pitch, whether the scores' lines have it often enough
    "register": (PROFILE,),  # weights that tell from a tune's profile whether the daegeum plays it an octave up
}


def output_table() -> NDArray[np.intp]:
    """Return the output that counts for each choice, by player, group, and the MIDI pitch that the group counts from.

    The pitch 0 stands for none, and then one output counts for every pitch.
    """
    table = np.empty((_PLAYERS, len(_GROUPS), 128, PITCHES + 1), np.intp)
    for number, player in enumerate(FOLLOWERS):
        intervals = player.lowest + np.arange(PITCHES) - np.arange(128)[:, None]
        table[number, 0, :, :REST] = np.arange(PITCHES)
        table[number, 1:3, :, :REST] = np.clip(intervals, -WIDEST, WIDEST) + WIDEST + 1
        table[number, 3:, :, :REST] = intervals % 12 + 1
    table[:, 1:, 0, :REST] = 0
    table[..., REST] = np.array(_GROUPS)[:, None] - 1
    table += _FIRSTS[:, None, None]
    return table


def counted_from(line: Bearings, last: int | None) -> tuple[int, ...]:
    """Return the pitch from which each group of outputs counts, for a player whose last pitch was `last`."""
    return 0, line.now, last or 0, line.now, line.coming, line.last


class Network:
    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._outputs = output_table()
        self._groups = np.arange(len(_GROUPS))

    def trunk(self, inputs: NDArray[np.intp]) -> Floats:
        """Return what the trunk gives each player's own layer, by slot and player."""
        weights = self._weights
        hidden = np.maximum(weights["w1"][inputs].sum(axis=1), 0)
        hidden = np.maximum(hidden @ weights["w2"] + weights["b2"], 0)
        given: Floats = (hidden @ weights["w3"] + weights["b3"]).reshape(len(inputs), _PLAYERS, OWN)
        return given

    def outputs(self, player: int, given: Floats, memory: list[list[int]]) -> Floats:
        """Return a player's outputs for some slots, from what the trunk gives it and the inputs of its memory."""
        weights = self._weights
        own = np.maximum(given + weights["memory"][player][memory].sum(axis=1), 0)
        outputs: Floats = own @ weights["w4"][player] + weights["b4"][player]
        return outputs

    def choices(self, player: int, outputs: Floats, line: Bearings, last: int | None) -> Floats:
        """Return a player's score for each of its choices, from its outputs for one slot."""
        scores: Floats = outputs[self._outputs[player, self._groups, counted_from(line, last)]].sum(axis=0)
        return scores
