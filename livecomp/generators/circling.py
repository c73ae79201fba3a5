"""Going round the loops of the held or soloed cycles. It takes the place of `markov`, `mlp` or `phrase` meanwhile.

Every step is along an edge of the loop. A *turn* goes through all the loop's nodes, and on to a gak line, where its
last note is held. Several cycles have a turn each, in order. By chance the line steps back to the note before, and a
turn goes the other way round; at temperature 0 neither happens.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self

from livecomp.generators.base import NOTES_FORESEEN, Generator, Pick, Situation, situation_after
from livecomp.music.chance import CIRCLING_DRAWS, uniform
from livecomp.music.overlap import Column, bits, has_row
from livecomp.music.saved import Count, Saved, SavedColumn, convert, load_column, save_column
from livecomp.music.time import JEONGGAN, Ticks, round_up
from livecomp.preset.loops import length_before
from livecomp.preset.model import Preset

# These are chances at temperature 1. They grow with the temperature, up to twice as much.
STEPS_BACK = 0.12
STEPS_BACK_TO_A_SHARED_NODE = 0.4  # The node before also lies on another cycle that the matrix sounds.
TURNS_ABOUT = 0.3

MOST_RUNNING = 3  # After so many notes of one pitch, the line passes over any more nodes of that pitch.
LONGEST_WAIT = 2 * JEONGGAN  # A turn's last note is held for at most this much longer, or a third of a gak.


class _Stand(NamedTuple):
    """Where the line's next note is to be."""

    cycles: Column  # all the cycles that take turns
    row: int  # whose turn it is
    number: int  # the note's number in that cycle's round
    way: int = 1  # 1 goes forward through the round, and -1 backward
    heard: int = 0  # a bit for each note of the round that this turn has been through


class SavedCircling(Saved, frozen=True, kw_only=True):
    cycles: SavedColumn
    row: Count
    number: Count
    is_backward: bool
    heard: SavedColumn


class Circling(Generator):
    """Picks the notes of the cycles that `Situation.strict` forces. It remembers its place in their loops."""

    def __init__(self, preset: Preset, stand: _Stand | None = None) -> None:
        self._preset = preset
        self._rounds = preset.rounds
        self._stand = stand
        self._after_the_pick: _Stand | None = None

    def pick(self, situation: Situation) -> Pick:
        picked, self._after_the_pick = self._note(situation, self._stand)
        return picked

    def foresee(self, situation: Callable[[], Situation], picked: Pick) -> Iterator[Pick]:
        now = situation()
        stand = self._after_the_pick
        for _ in range(NOTES_FORESEEN):
            if len(now.ahead) < 2 or now.to_end == 0:
                return
            now = situation_after(now, picked)
            picked, stand = self._note(now, stand)
            yield picked

    def note_begins(self, following: Callable[[], Situation], ends_pass: bool) -> None:
        self._stand = self._after_the_pick

    def note_passes(self, ends_pass: bool) -> None:
        self._stand = None

    def _note(self, situation: Situation, stand: _Stand | None) -> tuple[Pick, _Stand]:
        """Return the note that `stand` leads to, and the stand for the note after it."""
        nodes = self._preset.nodes
        stand = self._under_the_switches(situation, stand)
        node = self._node(stand)
        history = (*tuple(situation.history)[-2 * MOST_RUNNING :], node)
        onward = self._one_on(situation, stand, history)
        place = situation.place
        # The last note of a pass is held, and so it has to begin on a beat.
        following = None if situation.to_end == 1 else nodes[self._node(onward)]
        length = length_before(nodes[node], place, following)
        has_been_round = onward.heard.bit_count() == len(self._rounds[stand.row].nodes)
        if has_been_round and (closing := _to_the_gak_line(situation, length_before(nodes[node], place, None))):
            return Pick(node, closing, situation.index), self._next_turn(situation, stand, history)
        return Pick(node, length, situation.index), onward

    def _node(self, stand: _Stand) -> int:
        return self._rounds[stand.row].nodes[stand.number]

    def _under_the_switches(self, situation: Situation, stand: _Stand | None) -> _Stand:
        """Return the stand as the switches now have it. A cycle that has just been held gets its turn at once."""
        cycles = situation.strict.forced
        new = cycles & ~stand.cycles if stand else cycles
        if stand and not new and has_row(cycles, stand.row):
            return stand._replace(cycles=cycles)
        return self._entering(cycles, next(bits(new or cycles)), situation.history, situation.place)

    def _entering(self, cycles: Column, row: int, history: Sequence[int], place: Ticks) -> _Stand:
        """Return the stand at which a cycle's turn begins: a node that suits the place, a small step from the last."""
        nodes = self._preset.nodes
        last = nodes[history[-1]].pitch if history else None

        def awkwardness(number: int) -> tuple[bool, bool, int]:
            node = nodes[self._rounds[row].nodes[number]]
            suits = node.length < 1 if place % JEONGGAN else 0 in node.starts
            return node.pitch in (None, last), not suits, abs(node.pitch - last) if node.pitch and last else 0

        return _Stand(cycles, row, min(range(len(self._rounds[row].nodes)), key=awkwardness))

    def _one_on(self, situation: Situation, stand: _Stand, history: Sequence[int]) -> _Stand:
        """Return the stand one step along the loop from the note at `stand`, which is the last of `history`."""
        size = len(self._rounds[stand.row].nodes)
        is_fresh = stand.heard and not has_row(stand.heard, stand.number)
        stand = stand._replace(heard=stand.heard | 1 << stand.number)
        behind = stand._replace(number=(stand.number - stand.way) % size)
        is_shared = self._preset.memberships[self._node(behind)] & situation.ahead[0] & ~stand.cycles
        steps_back = is_fresh and _happens(situation, 0, STEPS_BACK_TO_A_SHARED_NODE if is_shared else STEPS_BACK)
        if steps_back and not self._hammers(behind, history):
            return behind
        return self._past_repeats(stand._replace(number=(stand.number + stand.way) % size), history)

    def _hammers(self, stand: _Stand, history: Sequence[int]) -> bool:
        """Return whether the note at `stand` would make one pitch come too often running. Rests do not break a run."""
        nodes = self._preset.nodes
        latest = [nodes[node].pitch for node in history if nodes[node].pitch is not None][-MOST_RUNNING:]
        return latest == [nodes[self._node(stand)].pitch] * MOST_RUNNING

    def _past_repeats(self, stand: _Stand, history: Sequence[int]) -> _Stand:
        """Return the first stand from this one on whose note does not hammer a pitch, or this one if all do."""
        size = len(self._rounds[stand.row].nodes)
        onward = stand
        for _ in range(size):
            if not self._hammers(onward, history):
                return onward
            onward = onward._replace(
                number=(onward.number + onward.way) % size, heard=onward.heard | 1 << onward.number
            )
        return stand

    def _next_turn(self, situation: Situation, last: _Stand, history: Sequence[int]) -> _Stand:
        """Return the stand at which the next turn begins. `last` is that of this turn's last note."""
        later = last.cycles >> last.row + 1 << last.row + 1
        row = next(bits(later or last.cycles))
        way = -1 if _happens(situation, 1, TURNS_ABOUT) else 1
        if row != last.row:
            return self._entering(last.cycles, row, history, place=0)._replace(way=way)
        number = (last.number + way) % len(self._rounds[row].nodes)
        return self._past_repeats(_Stand(last.cycles, row, number, way), history)

    def save(self) -> SavedCircling | None:
        if self._stand is None:
            return None
        cycles, row, number, way, heard = self._stand
        return SavedCircling(
            cycles=save_column(cycles), row=row, number=number, is_backward=way < 0, heard=save_column(heard)
        )

    def started(self, saved: object = None) -> Self:
        if saved is None:
            return type(self)(self._preset)
        stand = convert(saved, SavedCircling)
        cycles = load_column(stand.cycles, len(self._preset.cycles))
        if not has_row(cycles, stand.row) or stand.number >= len(self._rounds[stand.row].nodes):
            raise ValueError("it was played with another preset")
        heard = load_column(stand.heard, len(self._rounds[stand.row].nodes))
        way = -1 if stand.is_backward else 1
        return type(self)(self._preset, _Stand(cycles, stand.row, stand.number, way, heard))


def _happens(situation: Situation, draw: int, chance: float) -> bool:
    return uniform(situation.seed, situation.index, CIRCLING_DRAWS + draw) < chance * min(situation.temperature, 2)


def _to_the_gak_line(situation: Situation, length: Ticks) -> Ticks:
    """Return the length with which this note ends a turn, or 0 if the gak line is too far for it to be held to.

    `length` is how long the note sounds if it ends on a beat. A note that begins off the beat is held no longer.
    """
    span = situation.gak.span
    to_the_line = span - situation.place
    wait = 0 if situation.place % JEONGGAN else min(LONGEST_WAIT, round_up(span // 3, JEONGGAN))
    return max(length, to_the_line) if length + wait >= to_the_line else 0
