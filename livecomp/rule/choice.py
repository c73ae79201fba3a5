"""What a user's rule is given for each note."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count

from livecomp.generators.algorithm_a import weights
from livecomp.generators.rule import RuleQuestion
from livecomp.music.chance import RULE_DRAWS, uniform
from livecomp.music.overlap import mask_of
from livecomp.preset.model import Preset


@dataclass(frozen=True, kw_only=True)
class Choice:
    """One note that is to be chosen. Nodes are numbers into `preset.nodes`; gak, columns and cycles count from 1."""

    candidates: tuple[int, ...]  # the nodes that Algorithm A allows for this column, in rising order; never empty
    history: tuple[int, ...]  # the nodes of up to 64 notes before this one, latest last
    place: Fraction  # the jeonggan since the gak line
    gak: int
    column: int
    cycles: tuple[int, ...]  # those that sound in this column, after the switches
    temperature: float
    preset: Preset = field(repr=False)
    _draw: Callable[[], float] = field(repr=False, compare=False)

    def random(self) -> float:
        """Return a new number from 0 up to 1. The same seed gives each note the same numbers."""
        return self._draw()


def choice_for(question: RuleQuestion, played: Preset, shown: Preset) -> Choice:
    """Return the choice that a question describes. `shown` is the preset in the form that users see."""
    numbers = played.network_nodes
    allowed = weights(played, *map(mask_of, question.rows))
    draws = count(RULE_DRAWS)
    return Choice(
        candidates=tuple(sorted({numbers[node] for node, weight in enumerate(allowed) if weight})),
        history=tuple(numbers[node] for node in question.history),
        place=Fraction(*question.place),
        gak=question.gak,
        column=question.column,
        cycles=tuple(row + 1 for row in question.rows[1]),
        temperature=question.temperature,
        preset=shown,
        _draw=lambda: uniform(question.seed, question.index, next(draws)),
    )
