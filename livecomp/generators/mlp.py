"""The generator `mlp`: a small network, under steering.

The network sees the last notes, the place in the beat and the nearby columns.
"""

from collections.abc import Sequence

import numpy as np

from livecomp.errors import LivecompError
from livecomp.generators.base import Situation
from livecomp.generators.chain import Chain, Floats
from livecomp.generators.model_file import Model
from livecomp.generators.steering import Steering
from livecomp.music.overlap import Column, bits
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

NOTES_SEEN = 3
COLUMNS_EACH_SIDE = 2
PLACES = 12  # the place in the jeonggan is rounded down to a twelfth

# The network all but memorises its piece, so its scores are blended with plain transitions, and have this share.
TRUST = 0.3


def input_size(preset: Preset) -> int:
    return NOTES_SEEN * len(preset.nodes) + PLACES + (2 * COLUMNS_EACH_SIDE + 1) * len(preset.cycles)


def active_inputs(
    preset: Preset, history: Sequence[int], place: Ticks, behind: Sequence[Column], ahead: Sequence[Column]
) -> list[int]:
    """Return the numbers of the network's inputs that are 1; all others are 0. Training and playing both use this."""
    nodes = len(preset.nodes)
    cycles = len(preset.cycles)
    active = [back * nodes + history[-1 - back] for back in range(min(NOTES_SEEN, len(history)))]
    active.append(NOTES_SEEN * nodes + place % JEONGGAN * PLACES // JEONGGAN)
    for offset in range(-min(COLUMNS_EACH_SIDE, len(behind)), min(COLUMNS_EACH_SIDE + 1, len(ahead))):
        first = NOTES_SEEN * nodes + PLACES + (offset + COLUMNS_EACH_SIDE) * cycles
        active += [first + row for row in bits(behind[offset] if offset < 0 else ahead[offset])]
    return active


def logits(model: Model, active: list[int]) -> Floats:
    weights = model.weights
    hidden = np.maximum(weights["w1"][active].sum(axis=0) + weights["b1"], 0)
    result: Floats = (hidden @ weights["w2"] + weights["b2"]).astype(np.float64)
    return result


def check_layers(preset: Preset, model: Model) -> None:
    if not model.has_layers(input_size(preset), model.weights.get("b1", np.zeros(0)).size, len(preset.nodes)):
        raise LivecompError("The model's layers do not fit this preset. Train it again.")


def mlp(preset: Preset, model: Model) -> Steering:
    check_layers(preset, model)
    chain = Chain(preset)

    def taste(s: Situation) -> Floats:
        scores = logits(model, active_inputs(preset, s.history, s.place, s.behind, s.ahead))
        steps = chain.steps[s.history[-1]] if s.history else chain.pool
        blend: Floats = np.exp(TRUST * (scores - scores.max())) * steps ** (1 - TRUST)
        return blend

    return Steering(preset, chain, taste)
