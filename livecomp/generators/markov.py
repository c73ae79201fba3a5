"""The generator `markov`: the source's first-order transitions, under steering. It needs no training."""

from livecomp.generators.base import Situation
from livecomp.generators.chain import Chain, Floats
from livecomp.generators.steering import Steering
from livecomp.preset.model import Preset


def markov(preset: Preset) -> Steering:
    chain = Chain(preset)

    def taste(situation: Situation) -> Floats:
        steps: Floats = chain.steps[situation.history[-1]] if situation.history else chain.pool
        return steps

    return Steering(preset, chain, taste)
