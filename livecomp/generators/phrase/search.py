"""Drawing the notes of a phrase, one after another, by the outlook.

The outlook knows only the last note, and so cannot see a run on a cycle building up, a quotation, or a phrase
repeating by accident. So the draw is a search. At each note the draw's own choice is free, and any other costs as much
as it fell short; faults add their costs; and the cheapest way to the end of the phrase is taken.
"""

import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from livecomp.generators.base import Situation
from livecomp.generators.phrase.fit import Fit
from livecomp.generators.phrase.form import Brief, Sounded
from livecomp.generators.phrase.grid import Grid, Weights
from livecomp.generators.phrase.outlook import Outlook
from livecomp.generators.phrase.quoting import STEPS, Chances, Quoting
from livecomp.generators.phrase.returns import Return
from livecomp.generators.ruts import GakNodes, RecentGaks
from livecomp.music.chance import uniform
from livecomp.music.overlap import Column
from livecomp.music.time import JEONGGAN, Ticks, round_up
from livecomp.preset.model import MAX_NODES, Preset

REPEATS_UNASKED = 25.0  # the cost of two gak that come out the same as two earlier ones, when no return is due
ROCKS = 2.0  # the cost of a fifth note in a row that goes to and fro between the same two nodes
PAST_THE_END = 3  # how many more notes must be possible after the phrase
_CHOICES = 3  # how many of the best nodes are tried at each note
_VISITS = 8  # how many different ways are followed past any one note

# A taste returns the logarithm of a liking for each node, given the offset, the nodes before, and the place in the gak.
Taste = Callable[[int, Sequence[int], Ticks], Weights]


def _gumbel(count: int) -> Weights:
    """Return `count` fixed numbers from the Gumbel distribution, made with the mixing function of `uniform`."""
    mixed = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    numbers: Weights = -np.log(-np.log(((mixed >> np.uint64(12)) + 0.5) / 2**52)).astype(np.float32)
    return numbers


_GUMBEL = _gumbel(2**14)


class Way(NamedTuple):
    """One way in which the music could go on from now: some notes, and where they lead."""

    notes: tuple[Sounded, ...]
    history: tuple[int, ...]  # the latest nodes, including those of `notes`
    spot: int
    place: Ticks  # where the notes end, counted from the gak line before the phrase's start
    chances: Chances
    recent: RecentGaks | None  # None in an edition that does not avoid ruts
    gaks: tuple[GakNodes, GakNodes] = ((), ())  # the nodes of the last finished gak, and of the unfinished one
    phrase_ends: int = 0  # after how many of the notes the phrase ends; 0 while it goes on
    is_return: bool = False


def _noise(situation: Situation, offset: int, count: int) -> Weights:
    """Return `count` random numbers for the note at that offset.

    When they are added to the logarithms of weights, taking the largest sum is a fair draw by those weights.
    """
    stretch = int(uniform(situation.seed, situation.index + offset) * (len(_GUMBEL) - MAX_NODES - 1))
    boldness: float = min(situation.temperature, situation.temperature**0.4)  # More noise would break the meter.
    return boldness * _GUMBEL[stretch : stretch + count]


class Search:
    def __init__(
        self,
        preset: Preset,
        grid: Grid,
        fit: Fit,
        brief: Brief,
        columns: Sequence[Column],
        outlook: Outlook,
        taste: Taste | None = None,
    ) -> None:
        situation = brief.situation
        phrase = brief.phrase
        self._preset = preset
        self._grid = grid
        self._fit = fit
        self._taste = taste
        self._situation = situation
        self._brief = brief
        self._columns = columns
        self._outlook = outlook
        self._heard: set[tuple[GakNodes, GakNodes]] = set()  # pairs of consecutive gak that are not to be repeated
        self._has_wide_weights = False
        self._longest = phrase.longest(grid.gak)
        history = tuple(situation.history)[-max(preset.scale, 4) :]
        self._start = Way((), history, grid.spot_after(phrase), phrase.end, chances=(), recent=situation.gaks)

    def one_note(self, favourite: tuple[int, float] | None) -> Way:
        """Draw a single note, and return it as a way. `favourite` is a node and a bonus to add to its score."""
        scores = self._scores(self._start) + self._run_costs(self._start)
        self._charge_for_ruts(scores, self._start)
        if favourite:
            scores[favourite[0]] += favourite[1]
        return self._then(self._start, int(scores.argmax()))

    def rest_of_phrase(
        self, most: int, returns: Mapping[int, Sequence[Return]], avoid_repeats: bool
    ) -> Generator[None, None, Way]:
        """Return the cheapest way to the end of the phrase, or through `most` notes. It yields after each step.

        If every way runs into weights that have underflowed, the search is made again with 64-bit weights. It does not
        begin with those, as they would open ways that change which notes a seed gives.
        """
        way = yield from self._cheapest_way(most, returns, avoid_repeats)
        if way is None:
            self._has_wide_weights = True
            way = yield from self._cheapest_way(most, returns, avoid_repeats)
        assert way is not None
        return way

    def _cheapest_way(
        self, most: int, returns: Mapping[int, Sequence[Return]], avoid_repeats: bool
    ) -> Generator[None, None, Way | None]:
        order = itertools.count()
        visits = Counter[int]()
        quoting = Quoting(self._grid, self._situation.history)
        heard: list[GakNodes] = [(), ()]
        for phrase in (*self._brief.earlier, self._brief.phrase) if avoid_repeats else ():
            heard[-1:] = phrase.by_gak(self._grid.gak)
            yield
        self._heard = set(itertools.pairwise(heard[1:-1]))
        start = self._start._replace(chances=quoting.so_far, gaks=(heard[-2], heard[-1]))
        ways = [(0.0, next(order), start)]
        while ways:
            cost, _, way = heapq.heappop(ways)
            offset = len(way.notes)
            if offset >= (min(way.phrase_ends + PAST_THE_END, len(self._outlook)) if way.phrase_ends else most):
                return way
            visits[offset] += 1
            if visits[offset] > _VISITS:
                continue
            for more, further in self._ways_on(way, returns.get(offset, ()), quoting):
                heapq.heappush(ways, (cost + more, -next(order), further))
            yield
        return None

    def _ways_on(self, way: Way, returns: Sequence[Return], quoting: Quoting) -> Iterator[tuple[float, Way]]:
        """Yield the best ways of extending `way` by one note or by a return, each with the cost that it adds."""
        scores = self._scores(way)
        options = [(self._return_score(way, option), option) for option in returns if option.spot == way.spot]
        best = max([float(scores.max()), *(score for score, _ in options)])
        chances = quoting.chances(way.spot, way.history[-1] if way.history else 0)
        scores += self._run_costs(way) - quoting.costs(way.chances, chances)
        self._charge_for_ruts(scores, way)
        for node in scores.argsort()[-_CHOICES:].tolist():
            if scores[node] > -np.inf:
                further = self._then(way, node, float(chances[node]))
                repeats = not further.gaks[1] and (way.gaks[0], further.gaks[0]) in self._heard
                yield best - float(scores[node]) + (REPEATS_UNASKED if repeats else 0), further
        for score, option in options:
            faults, further = self._through(way, option)
            yield best - score + faults, further

    def _scores(self, way: Way) -> Weights:
        offset = len(way.notes)
        weights = self._outlook.of_nodes(offset, way.spot, self._has_wide_weights).astype(float)
        if way.history:
            weights *= self._outlook.steps[way.history[-1]]
        scores: Weights = np.log(weights, out=np.full(len(weights), -np.inf), where=weights > 0)
        scores += _noise(self._situation, offset, len(scores))
        if len(way.history) >= 4 and way.history[-4:-2] == way.history[-2:] and way.history[-1] != way.history[-2]:
            scores[way.history[-2]] -= ROCKS
        if self._taste:
            scores += self._taste(offset, way.history, way.place)
        return scores

    def _charge_for_ruts(self, scores: Weights, way: Way) -> None:
        """Lower the score of each node that would lead `way` into a rut, or under a strict mute hammer a pitch."""
        for node, cost in way.recent.costs().items() if way.recent else ():
            scores[node] -= cost
        if self._situation.strict.muted:
            scores -= self._fit.mutes.hammering(way.history)

    def _return_score(self, way: Way, option: Return) -> float:
        step = self._outlook.steps[way.history[-1], option.notes[0].node] if way.history else 1
        # A return gets the noise that one more node would get.
        noise = _noise(self._situation, option.offset, len(self._preset.nodes) + 1)[-1]
        return float(np.log(step * self._outlook.worth_of(option)) + noise)

    def _run_costs(self, way: Way) -> Weights:
        """Return what to add to each node's score: below 0 if it would make a run that the matrix lacks, else 0."""
        preset = self._preset
        run = (1 << len(preset.cycles)) - 1 if len(way.history) >= preset.scale - 1 else 0
        for node in way.history[len(way.history) - preset.scale + 1 :]:
            run &= preset.memberships[node]
        return self._fit.makes_no_run(run & ~self._columns[len(way.notes)])

    def _then(self, way: Way, node: int, chance: float = 0.0) -> Way:
        """Return `way` with one more note. `chance` is how likely the source is to take that step."""
        offset = len(way.notes)
        gak = self._grid.gak
        stops = offset == self._outlook.to_end or offset in self._outlook.turns
        if stops:
            length = gak.rounded_up(way.place + self._preset.lengths[node]) - way.place
            spot = self._grid.gak_line
        else:
            length = self._grid.length(way.spot, node, way.place)
            spot = int(self._grid.after[way.spot, node])
        if offset + 1 == self._outlook.to_end:  # Whatever else, the last note begins on a beat.
            length = round_up(way.place + length, JEONGGAN) - way.place
        ends = offset + 1 if stops or way.place + length >= self._longest else 0
        before = way.gaks[0]
        begun = (*way.gaks[1], node)
        ends_gak = gak.wrapped(way.place) + length >= gak.span
        return Way(
            notes=(*way.notes, Sounded(node, length)),
            history=(*way.history[-max(self._preset.scale, 4) :], node),
            spot=spot,
            place=way.place + length,
            chances=(*way.chances, chance)[1 - STEPS :],
            recent=way.recent and way.recent.then(node, ends_gak),
            gaks=(begun, ()) if ends_gak else (before, begun),
            phrase_ends=way.phrase_ends or ends,
            is_return=way.is_return,
        )

    def _through(self, way: Way, option: Return) -> tuple[float, Way]:
        """Return the cost of the runs and ruts that a return makes with the notes before, and `way` with it added."""
        if way.notes and not way.phrase_ends:  # The phrase that leads to it is cut short.
            way = way._replace(phrase_ends=len(way.notes))
        elif not way.notes:
            way = way._replace(is_return=True)
        faults = 0.0
        for number, (node, _) in enumerate(option.notes):
            if number < self._preset.scale - 1:
                faults -= float(self._run_costs(way)[node])
            faults += way.recent.costs().get(node, 0) if way.recent else 0
            way = self._then(way, node)
        return faults, way
