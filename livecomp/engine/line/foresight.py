"""Guessing the notes after the next, for the players that follow the line. A guess binds nobody."""

from collections.abc import Iterator

from msgspec.structs import replace

from livecomp.generators.base import Generator, Situation
from livecomp.music.time import JEONGGAN, Ticks

NOTES_FORESEEN = 3

Foreseen = tuple[int, Ticks, int]  # a node, its length, and the index of its random draws


def guess(generator: Generator, situation: Situation, node: int, length: Ticks, gak: Ticks) -> Iterator[Foreseen]:
    """What the generator would pick after that note, if no command came, as far as the columns are known."""
    is_quick = generator.lookahead <= NOTES_FORESEEN + 1
    for _ in range(NOTES_FORESEEN if is_quick else NOTES_FORESEEN - 1):  # One that looks far ahead takes long.
        if len(situation.ahead) < 2 or situation.to_end == 0:
            return
        state = (node, situation.place % JEONGGAN)
        situation = replace(
            situation,
            index=situation.index + 1,
            place=(situation.place + length) % gak,
            history=(*situation.history, node),
            behind=(*situation.behind, situation.ahead[0]),
            ahead=situation.ahead[1:],
            tally={**situation.tally, state: situation.tally.get(state, 0) + 1},
            column=(situation.column + 1) % len(situation.page),
            to_end=situation.to_end and situation.to_end - 1,
        )
        node, length = generator.pick(situation)
        yield node, length, situation.index
