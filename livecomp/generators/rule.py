"""The generator `rule`, which plays the nodes that a user's own function has answered with.

The function itself never runs in the engine. Whoever drives the engine asks it, once for each note, and its answer
enters as a recorded command. So a take replays without the code.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate

from livecomp.generators.base import Generator, Pick, Situation
from livecomp.generators.markov import markov
from livecomp.music.chance import uniform, weighted
from livecomp.music.overlap import bits
from livecomp.music.time import to_jeonggan
from livecomp.preset.model import Preset
from livecomp.system.channel import Message


class RuleQuestion(Message, frozen=True, kw_only=True):
    """What a rule is told about one note, in a form that can be sent to another process. Rows count from 0."""

    seed: int
    index: int
    temperature: float
    gak: int
    place: tuple[int, int]  # the jeonggan since the gak line, as a numerator and a denominator
    column: int  # from 1
    history: tuple[int, ...]  # the nodes as they are played, latest last
    rows: tuple[tuple[int, ...], ...]  # the rows that are on in the column before, in this one and in the next


# A function that asks a rule, and returns a node of the network; or None if the rule has failed to give one.
AskRule = Callable[[Preset, RuleQuestion], int | None]


def question_about(situation: Situation, place: int) -> RuleQuestion:
    """Return the question for the note that begins at `place`, which is its place in the whole performance."""
    before = situation.behind[-1] if situation.behind else 0
    after = situation.ahead[1] if len(situation.ahead) > 1 else 0
    return RuleQuestion(
        seed=situation.seed,
        index=situation.index,
        temperature=situation.temperature,
        gak=situation.gak.number,
        place=to_jeonggan(situation.gak.since_its_line(place)).as_integer_ratio(),
        column=situation.column + 1,
        history=tuple(situation.history),
        rows=tuple(tuple(bits(column)) for column in (before, situation.ahead[0], after)),
    )


class Ruled(Generator):
    """Plays `Situation.answer`. Where the rule has given none, `markov` picks the note."""

    asks_a_rule = True

    def __init__(self, preset: Preset) -> None:
        self._preset = preset
        self._stand_in = markov(preset)
        self.lookahead = max(self._stand_in.lookahead, 2)

    def pick(self, situation: Situation) -> Pick:
        """Return the answer's node. If that is only a pitch, its length is drawn by the source's counts."""
        preset = self._preset
        nodes = [node for node, number in enumerate(preset.network_nodes) if number == situation.answer]
        if not nodes:
            return self._stand_in.pick(situation)
        totals = list(accumulate(preset.pool[node] for node in nodes))
        node = nodes[weighted(totals, uniform(situation.seed, situation.index))]
        return Pick(node, preset.lengths[node], situation.index)

    def foresee(self, situation: Callable[[], Situation], picked: Pick) -> Iterator[Pick]:
        """Yield nothing. A rule may count its calls, so it is never asked for a guess."""
        return iter(())
