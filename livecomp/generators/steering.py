"""The step that makes a generator follow the matrix and the meter.

A generator says which nodes it would like next. Steering weighs that by how well each fits this column and
this place in the beat, and by how well the music can go on from it. The outlook has two parts: the chain's
chance of fitting the known columns, summed backward; and a short exact search for a way to continue that
makes no run that the matrix does not ask for. Nothing is kept from note to note, so a command needs no undoing.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from livecomp.generators import mutes, ruts
from livecomp.generators.base import Generator, Pick, Situation, intersection
from livecomp.generators.chain import MISPLACED, Chain, Floats
from livecomp.music.chance import uniform
from livecomp.music.overlap import Column
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

# Each of these multiplies the weight of a note that has the fault which it is named after.
OFF_COLUMN = 1e-7  # only in the outlook; the note being chosen always keeps to the intersection
LENGTHENS_BLOCK = 2e-4
MAKES_RUN = 1e-6
ON_MUTED_CYCLE = 0.03  # only if the mute is not strict
LONG_OFF_THE_BEAT = 1e-9  # only under a strict mute, which may leave no other way back to the beat than a rest
NEEDS_UNKNOWN_STEP = 0.02
CORNERED = 1e-4
ENDS_OFF_THE_BEAT = 0.003  # for the last note of a pass, which is held
ENDS_OFF_THE_FINAL = 0.003  # likewise, where the pass has to end on the final

POOL_PULL = 1.5  # how strongly a note that is overdue, by the source's frequencies, is favoured
POOL_SLACK = 1.5  # is added to the due and the played count, so that the first few notes pull little
SYNCOPATION_PULL = 2.0  # how strongly long notes off the beat are favoured, for each one that is overdue
# The music is in a rut if the source would take its last `RUT_STEPS` steps with more than `RUT_CHANCE`. The generator's
# favourite step is then liked only `FAVOURITE_IN_A_RUT` times as much as its second favourite. That keeps it from
# quoting the source at length.
RUT_STEPS = 3
RUT_CHANCE = 0.003
FAVOURITE_IN_A_RUT = 0.4
HORIZON = 8  # the most columns that the backward sum covers
_WORK = 2_500_000  # multiplications that the backward sum may spend on one note
_SEARCH_DEPTH = 4
_SEARCH_BUDGET = 250  # states that the search may visit for one note
_DRAWS = 8

# Entry t holds the cycles that the last t + 1 notes all lie on. There is one entry fewer than the preset's scale.
Runs = tuple[Column, ...]
# A note's rule has the cycles that it must lie on, and those whose block ends just before it or begins just after.
Rule = tuple[Column, Column]
Taste = Callable[[Situation], Floats]


class Steering(Generator):
    """A generator made from a `taste`, which gives a weight to each node. It draws among the chain's states.

    Every array of weights here has an entry for each state, and so for a node at a place in the beat.
    """

    keeps_meter = True
    holds_last_note = True
    has_editions = True

    def __init__(self, preset: Preset, chain: Chain, taste: Taste) -> None:
        self._preset = preset
        self._chain = chain
        self._muted_chain = Chain(preset, mutes.small_steps(preset))
        self._mutes = mutes.Mutes(preset)
        self._taste = taste
        self._horizon = min(max(_WORK // chain.cost, 1), HORIZON)
        self.lookahead = max(self._horizon, _SEARCH_DEPTH) + 2
        self._cycles = [preset.memberships[node] for node, _ in chain.states]
        self._bytes = len(preset.cycles) // 8 + 1
        packed = b"".join(cycles.to_bytes(self._bytes, "little") for cycles in preset.memberships)
        self._packed = np.frombuffer(packed, np.uint8).reshape(-1, self._bytes)
        self._allowed = lru_cache(maxsize=1024)(self._in_intersection)
        self._fit = lru_cache(maxsize=1024)(self._fit_of)
        self._budget = 0
        self._long = np.array([1.0 if preset.lengths[node] >= JEONGGAN else 0.0 for node, _ in chain.states])
        off_beat = np.array([place > 0 for _, place in chain.states])
        self._ending = np.where(off_beat, ENDS_OFF_THE_BEAT, 1)
        final = preset.nodes[preset.home].pitch
        is_final = np.array([preset.nodes[node].pitch == final for node, _ in chain.states])
        self._on_the_final = self._ending * np.where(is_final, 1, ENDS_OFF_THE_FINAL)
        self._syncopated = np.where(off_beat, self._long, 0.0)
        self._syncopation = float(chain.share @ self._syncopated / (chain.share @ self._long or 1))

    def pick(self, situation: Situation) -> Pick:
        rules = _rules(situation)
        runs = self._runs(situation.history)
        overdue = self._overdue(situation)
        outlook = self._outlook(situation, rules, overdue)
        fit = self._fit(*rules[0], *_muted(situation)) * outlook * overdue
        fit *= self._fit_in_the_beat(situation)
        fit *= self._makes_no_run(situation, runs)
        score = self._liking(situation) + np.log(fit + 1e-300)
        self._keep_out(score, situation)
        # The search follows the source's own steps, and so says nothing of the nodes that a strict mute leaves.
        state = self._draw(score, situation, runs, [] if situation.strict.muted else rules[1 : _SEARCH_DEPTH + 1])
        node, start = self._chain.states[state]
        return Pick(node, _held(self._preset.lengths[node], start, situation), situation.index)

    def _keep_out(self, score: Floats, situation: Situation) -> None:
        """Lower the scores of the states that lead into a rut or hammer a pitch.

        States outside the column are ruled out, unless the column has nothing but the note that would complete a rut.
        """
        is_allowed = self._allowed(situation.ahead[0], situation.strict.muted) > 0
        for node, cost in situation.gaks.costs().items() if situation.gaks else ():
            is_that_node = self._chain.node == node
            score[is_that_node] -= cost
            if cost == ruts.COMPLETES_A_THIRD and not (is_allowed & ~is_that_node).any():
                is_allowed[:] = True
        if situation.strict.muted:
            score -= self._mutes.hammering(situation.history)[self._chain.node]
        score[~is_allowed] = -np.inf

    def _outlook(self, situation: Situation, rules: list[Rule], overdue: Floats) -> Floats:
        """Return each state's chance of going on to fit the known columns, summed from the last column back."""
        chain = self._muted_chain if situation.strict.muted else self._chain
        muted = _muted(situation)
        if len(rules) == 1:  # On a stream the future may be unknown, but the next note must still keep the meter.
            return chain.step_back(self._fit(situation.ahead[0], 0, *muted))
        outlook = np.ones(len(overdue))
        for at in range(min(self._horizon, len(rules) - 1), 0, -1):
            if at == situation.to_end:
                outlook *= self._on_the_final if situation.ends_on_the_final else self._ending
            outlook = chain.step_back(outlook * self._fit(*rules[at], *muted) * overdue)
        return outlook

    def _fit_in_the_beat(self, situation: Situation) -> Floats:
        """Return a weight for how often the source starts each state's node at this note's place in the jeonggan."""
        chain = self._chain
        here = chain.place_number.get(situation.place % JEONGGAN, -1)
        fit: Floats = np.where(chain.start == here, 1, MISPLACED) * chain.placing
        if situation.strict.muted and situation.place % JEONGGAN:
            fit *= LONG_OFF_THE_BEAT ** (self._long * (chain.start != here))
        return fit

    def _makes_no_run(self, situation: Situation, runs: Runs) -> Floats | float:
        """Return weights that are small for a node which would complete a run on a cycle that the column lacks."""
        one_short = runs[-1] if runs else (1 << len(self._preset.cycles)) - 1  # At scale 1, any note is a run.
        unwanted = one_short & ~situation.ahead[0]
        return MAKES_RUN ** np.sqrt(np.minimum(self._lying_on(unwanted), 9)) if unwanted else 1.0

    def _liking(self, situation: Situation) -> Floats:
        """Return the logarithm of the generator's taste for each state.

        A temperature above 1 flattens it here. One below 1 is applied in `_draw`.
        """
        liking = self._taste(situation)
        if situation.strict.muted and situation.history:
            liking = liking * self._muted_chain.steps[situation.history[-1]] / self._chain.steps[situation.history[-1]]
        if self._in_a_rut(situation.history):
            known = np.sort(liking[self._chain.counts[situation.history[-1]] > 0])
            if len(known) > 1:
                second_favourite = known[-2]
                liking = np.where(liking > second_favourite, FAVOURITE_IN_A_RUT * second_favourite, liking)
        logarithms: Floats = np.log(liking[self._chain.node] + 1e-30) / max(situation.temperature, 1)
        return logarithms

    def _lying_on(self, cycles: Column) -> Floats:
        """Return, for each state, how many of these cycles its node lies on."""
        mask = np.frombuffer(cycles.to_bytes(self._bytes, "little"), np.uint8)
        counts: Floats = np.bitwise_count(self._packed & mask).sum(axis=1, dtype=float)[self._chain.node]
        return counts

    def _in_intersection(self, column: Column, strictly_muted: Column) -> Floats:
        """Return a weight for each state, which is above 0 if its node may be played in the column."""
        if strictly_muted:
            allowed = self._mutes.weights(column, strictly_muted)
        else:
            allowed = np.full(len(self._preset.nodes), 0.0 if column else 1.0)
            allowed[list(intersection(self._preset, column))] = 1
        by_state: Floats = allowed[self._chain.node]
        return by_state

    def _fit_of(self, column: Column, edges: Column, muted: Column, is_strict: bool) -> Floats:
        """Return a weight for how well each state suits a column.

        `edges` are the cycles whose block ends just before this column, or begins just after.
        """
        allowed = self._allowed(column, muted if is_strict else 0)
        fit = np.where(allowed > 0, allowed, OFF_COLUMN * mutes.RESTS if is_strict else OFF_COLUMN)
        if edges:
            fit *= LENGTHENS_BLOCK ** np.sqrt(np.minimum(self._lying_on(edges), 9))
        if is_strict:
            fit *= LONG_OFF_THE_BEAT**self._syncopated
        elif muted:
            on_muted = self._lying_on(muted)
            fit *= ON_MUTED_CYCLE ** np.minimum(on_muted - on_muted.min(), 1)
        return fit

    def _overdue(self, situation: Situation) -> Floats:
        """Return weights above 1 for states that this pass has played less than the source does, and below for more."""
        played = np.array([situation.tally.get(state, 0) for state in self._chain.states], float)
        share = self._chain.share
        if situation.strict.muted:
            share = mutes.shares_left(share, self._allowed(0, situation.strict.muted))
        ratio = (share * played.sum() + POOL_SLACK) / (played + POOL_SLACK)
        overdue: Floats = np.minimum(np.maximum(ratio, 0.25), 3) ** POOL_PULL
        if self._syncopation and not situation.strict.muted:
            behind = self._syncopation * (played @ self._long) - played @ self._syncopated
            overdue *= SYNCOPATION_PULL ** (min(max(behind, -4), 4) * self._syncopated)
        return overdue

    def _in_a_rut(self, history: Sequence[int]) -> bool:
        """Return whether the last notes are likely to quote the source.

        A preset need not hold its melody, so this goes by how likely the source is to take those steps.
        """
        if len(history) <= RUT_STEPS:
            return False
        nodes = self._preset.nodes
        chance = 1.0
        for back in range(1, RUT_STEPS + 1):
            node = nodes[history[-back - 1]]
            chance *= node.following.get(history[-back], 0) / node.count
        return chance > RUT_CHANCE

    def _runs(self, history: Sequence[int]) -> Runs:
        runs = []
        common = -1
        for back in range(1, self._preset.scale):
            common &= self._preset.memberships[history[-back]] if back <= len(history) else 0
            runs.append(common)
        return tuple(runs)

    def _can_go_on(self, state: int, runs: Runs, rules: list[Rule], unknown: int) -> bool:
        """Return whether some notes after `state` meet `rules`, with at most `unknown` steps that the source lacks.

        Once the search has spent its budget, the answer is yes.
        """
        if not rules or self._budget <= 0:
            return True
        mine = self._cycles[state]
        runs = (mine, *[mine & run for run in runs])[: len(runs)]
        column, edges = rules[0]
        barred = (edges | (runs[-1] if runs else -1)) & ~column
        self._budget -= 1
        for spent, states in enumerate((self._chain.known[state], self._chain.unknown[state])[: unknown + 1]):
            self._budget -= len(states) // 12
            for after in states:
                cycles = self._cycles[after]
                fits = cycles & column == column and not cycles & barred
                if fits and self._can_go_on(after, runs, rules[1:], unknown - spent):
                    return True
        return False

    def _prospect(self, state: int, runs: Runs, rules: list[Rule]) -> float:
        """Return 1 if the notes after `state` can meet their rules by steps that the source takes, and less if not."""
        if self._can_go_on(state, runs, rules, 0):
            return 1.0
        return NEEDS_UNKNOWN_STEP if self._can_go_on(state, runs, rules, 1) else CORNERED

    def _draw(self, score: Floats, situation: Situation, runs: Runs, rules: list[Rule]) -> int:
        """Draw a state by its score, and return it.

        Only the state that is drawn has its prospect searched. If that is poor, its score is lowered and the draw is
        made again.
        """
        self._budget = _SEARCH_BUDGET
        sharpness = 1 / min(max(situation.temperature, 1e-6), 1)
        searched = set()
        for draw in range(_DRAWS):
            if situation.temperature < 1e-3:
                state = int(score.argmax())
            else:
                totals = np.exp((score - score.max()) * sharpness).cumsum()
                chance = uniform(situation.seed, situation.index, draw)
                state = int(totals.searchsorted(chance * totals[-1], "right"))
            if state in searched or (prospect := self._prospect(state, runs, rules)) == 1:
                break
            searched.add(state)
            score[state] += np.log(prospect)
        return state


def _held(length: Ticks, start: Ticks, situation: Situation) -> Ticks:
    """Return how long a node of that length sounds, if the source begins it at `start` within the beat.

    A note that has to begin out of place is held until it ends in place. Under a strict mute many are out of place, so
    none is held until it is long and off the beat, and the last note of a pass, which is held too, gets a beat. So does
    a final.
    """
    if situation.to_end == 1 and (situation.strict.muted or situation.ends_on_the_final):
        return length + -(situation.place + length) % JEONGGAN
    held = length + (start - situation.place) % JEONGGAN
    if not situation.strict.muted:
        return held
    is_long_off_the_beat = situation.place % JEONGGAN and held >= JEONGGAN
    return max(length, -situation.place % JEONGGAN) if is_long_off_the_beat else held


def _rules(situation: Situation) -> list[Rule]:
    """Return the rule for this note, and for each note whose column is known to follow."""
    padded = [situation.behind[-1] if situation.behind else 0, *situation.ahead, 0]
    neighbours = zip(padded, situation.ahead, padded[2:], strict=False)
    return [(column, (before | after) & ~column) for before, column, after in neighbours]


def _muted(situation: Situation) -> tuple[Column, bool]:
    """Return the cycles whose mute is in force, and whether it is strict."""
    return situation.switches.silenced, bool(situation.strict.muted)
