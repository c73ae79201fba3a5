"""The source's rhythms as a network of spots in the gak.

A *spot* is a place in the gak, together with the ways in which the source's rhythms go on from there. Every node leads
from every spot to some other, so that no column can leave the music stuck. But a node that leaves the source's rhythms
has a small weight, and leads to a *free* spot, which knows only its place.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from livecomp.generators.base import Situation
from livecomp.generators.mutes import small_steps
from livecomp.generators.phrase.form import Phrase
from livecomp.music.form import LEAST_HOLD, Rhythm
from livecomp.music.gak import Gak
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.preset.figures import GakFigures
from livecomp.preset.model import Preset

Weights = NDArray[np.float32]

# Each of these multiplies the weight of a note that has the fault which it is named after.
UNKNOWN_STEP = 3e-6
OFF_RHYTHM = 5e-4  # The note leaves the source's whole-gak rhythms.
OFF_PLACE = 1e-3  # The source has no note of this length at this place in the gak.
OFF_BEAT = 1e-3  # The source has no note of this length at this place in any jeonggan either.
LONG_OFF_THE_BEAT = 1e-12
CROSSES_THE_LINE = 0.01  # This applies only if the preset has no figures by gak.
HELD_TO_THE_LINE = 1e-3  # The last note of a loop does not reach the gak line by itself.
CLOSES_ELSEWHERE = 1e-3
CLOSES_OFF_THE_BEAT = 1e-6
_LEAST = 1e-13  # the least weight; a product of weights that rounded to zero would leave a column without a note

EVENNESS = 0.28  # Counts are raised to this power, so that the commonest way on does not crowd out the others.
ANY_PITCH = 5.0  # how many notes of each length are spread over all its pitches, at every place that has it
MAX_CELLS = 48_000  # With more spots times nodes than this, the rarest places and rhythms are left out.

_Ending = tuple[tuple[Ticks, ...], int]  # the lengths that finish a gak, and how often they do


class Grid:
    """The spots of one meter, and the notes that lead between them.

    `after` has the spot to which each node leads, and `weight` how likely that node is. `turning` takes the place of
    `weight` for the last note of a loop. These have a row for each spot and a column for each node. `closing` has one
    weight for each spot, for the last note of a pass, and `holding` takes its place if that note is a held final.
    `follows` goes from node to node.
    """

    def __init__(self, preset: Preset, meter: int) -> None:
        self._preset = preset
        self._size = len(preset.nodes)
        self.gak = Gak.whole(meter)
        self.figures = preset.figures_in(meter)
        self._lengths = sorted(set(preset.lengths))
        self._length_of = np.array([self._lengths.index(length) for length in preset.lengths])
        self._pool = np.array(preset.pool) / sum(preset.pool)
        starts = _starts_by_place(preset, self.figures, self.gak)
        self._known: list[Ticks] = self._commonest_places(starts)
        self.places = list(self._known)  # each spot's place in the gak, with the free spots first
        self._free = {place: spot for spot, place in enumerate(self._known)}
        rhythms = self._commonest_rhythms()
        self._roots: dict[Ticks, int] = {start: len(self.places) + number for number, start in enumerate(rhythms)}
        self.places += rhythms
        self._rows = {self._free[place]: self._free_row(place, starts) for place in self._known}
        self._by_endings: dict[tuple[Ticks, tuple[_Ending, ...]], int] = {}
        for start, endings in rhythms.items():
            self._rows[self._roots[start]] = self._rhythm_row(start, endings)

        rows = [self._rows[spot] for spot in range(len(self.places))]
        self.after: NDArray[np.intp] = np.array([after for after, _ in rows])
        self.weight: Weights = np.array([weight for _, weight in rows], np.float32).clip(_LEAST)
        self.cells = self.after * self._size + np.arange(self._size)  # where each note lands, in a flattened array
        self.gak_line: int = self.entry(0)
        self.turning: Weights = self.weight * np.where(self.after == self.gak_line, 1, np.float32(HELD_TO_THE_LINE))
        self.closing: Weights = np.array([[self._closing(place)] for place in self.places], np.float32)
        self.holding: Weights = np.array([[self._holding(place)] for place in self.places], np.float32)
        self.spot_after = lru_cache(maxsize=8)(self._walk)
        self.follows = _follows(preset)
        favourite = np.maximum(self.follows.max(axis=1, keepdims=True), 1e-9)
        known = (self.follows / favourite) ** EVENNESS
        self._steps: Weights = np.where(self.follows > 0, known, np.float32(UNKNOWN_STEP))
        self._muted_steps: Weights = np.where(self.follows > 0, known, small_steps(preset).astype(np.float32))

    def steps_in(self, situation: Situation) -> Weights:
        """Return the weight of a step from the node of each row to the node of each column."""
        return self._muted_steps if situation.strict.muted else self._steps

    def entry(self, place: Ticks) -> int:
        """Return the spot from which a gak sets out if its first note begins at `place`."""
        return self._roots.get(place, self._free_from(place))

    def begins_gak(self, place: Ticks) -> bool:
        return place == 0 or place in self._roots

    def length(self, spot: int, node: int, place: Ticks) -> Ticks:
        """Return how long the node sounds when it is played from `spot`, and begins at `place`.

        A note that would end at a place which the grid lacks is held until the next place that it has.
        """
        length = self._preset.lengths[node]
        return length + self.gak.wrapped(self.places[int(self.after[spot, node])] - place - length)

    def _walk(self, phrase: Phrase) -> int:
        """Return the spot to which a phrase's notes lead."""
        spot = self.entry(phrase.start)
        place = phrase.start
        for node, length in phrase.notes:
            spot = int(self.after[spot, node])
            place = self.gak.wrapped(place + length)
            if self.places[spot] != place:
                spot = self._free_from(place) if place else self.gak_line
        return spot

    def _free_from(self, place: Ticks) -> int:
        """Return the first free spot at or after `place`, going round to the gak line after the last."""
        return bisect_left(self._known, place) % len(self._known)

    def _commonest_places(self, starts: dict[Ticks, Counter[int]]) -> list[Ticks]:
        commonest = sorted(starts, key=lambda place: (-starts[place].total(), place))[: MAX_CELLS // 2 // self._size]
        return sorted({*commonest, *range(0, self.gak.span, JEONGGAN)})

    def _commonest_rhythms(self) -> dict[Ticks, tuple[_Ending, ...]]:
        """Return the commonest rhythms that there is room for, grouped by the place of their first note."""
        counts = self.figures.rhythms if self.figures else {}
        room = MAX_CELLS // self._size - len(self._known)
        kept = defaultdict(list)
        for rhythm in sorted(counts, key=lambda rhythm: -counts[rhythm]):
            if len(rhythm.lengths) <= room and self._keeps_to_known_places(rhythm):
                room -= len(rhythm.lengths)
                kept[rhythm.start].append((rhythm.lengths, counts[rhythm]))
        return {start: tuple(sorted(endings)) for start, endings in kept.items()}

    def _keeps_to_known_places(self, rhythm: Rhythm) -> bool:
        place = rhythm.start
        for length in rhythm.lengths:
            if place not in self._free:
                return False
            place += length
        return True

    def _spot_at(self, end: Ticks) -> int:
        """Return the spot after a note that follows no rhythm, and ends at `end`, counted from its own gak line."""
        spot = self._free_from(self.gak.wrapped(end))
        return self.entry(self._known[spot]) if end > self._known[-1] else spot

    def _free_row(self, place: Ticks, starts: dict[Ticks, Counter[int]]) -> tuple[NDArray[np.intp], Weights]:
        """Return the rows of `after` and `weight` for the free spot at `place`."""
        counts = np.zeros(self._size)
        for node, count in starts.get(place, Counter()).items():
            counts[node] = count
        of_its_length = self._by_length(counts)
        pitch = (counts + ANY_PITCH * self._pool / self._by_length(self._pool)) / (of_its_length + ANY_PITCH)
        usual = pitch * (of_its_length / max(counts.sum(), 1)) ** EVENNESS
        in_the_beat = self._of_lengths(self._lengths_in_the_beat.get(place % JEONGGAN, ()))
        weight = np.where(of_its_length > 0, usual, OFF_PLACE * self._pool * np.where(in_the_beat, 1, OFF_BEAT))
        if place % JEONGGAN:
            weight[self._of_lengths(n for n in self._lengths if n >= JEONGGAN)] *= LONG_OFF_THE_BEAT
        if self.figures is None:
            weight[self._of_lengths(n for n in self._lengths if place + n > self.gak.span)] *= CROSSES_THE_LINE
        after = np.array([self._spot_at(place + length) for length in self._lengths])
        return after[self._length_of], weight

    @cached_property
    def _lengths_in_the_beat(self) -> dict[Ticks, set[Ticks]]:
        found = defaultdict(set)
        for node, length in zip(self._preset.nodes, self._preset.lengths, strict=True):
            for place in node.starts:
                found[to_ticks(place)].add(length)
        return found

    def _by_length(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return, for each node, the sum of `values` over all nodes of its length."""
        sums: NDArray[np.float64] = np.bincount(self._length_of, values)[self._length_of]
        return sums

    def _of_lengths(self, lengths: Iterable[Ticks]) -> NDArray[np.bool_]:
        wanted = set(lengths)
        nodes: NDArray[np.bool_] = np.array([length in wanted for length in self._lengths])[self._length_of]
        return nodes

    def _rhythm_row(self, place: Ticks, endings: tuple[_Ending, ...]) -> tuple[NDArray[np.intp], Weights]:
        """Return the rows of `after` and `weight` for the spot at `place` from which those endings go on."""
        free_after, free_weight = self._rows[self._free[place]]
        after = free_after.copy()
        weight = free_weight * OFF_RHYTHM
        for length in dict.fromkeys(lengths[0] for lengths, _ in endings):
            nodes = self._length_of == self._lengths.index(length)
            weight[nodes] = free_weight[nodes]
            if rest := tuple((lengths[1:], n) for lengths, n in endings if lengths[0] == length and lengths[1:]):
                after[nodes] = self._spot_for(place + length, rest)
        return after, weight

    def _spot_for(self, place: Ticks, endings: tuple[_Ending, ...]) -> int:
        if (place, endings) not in self._by_endings:
            spot = self._by_endings[place, endings] = len(self.places)
            self.places.append(place)
            self._rows[spot] = self._rhythm_row(place, endings)
        return self._by_endings[place, endings]

    def _closing(self, place: Ticks) -> float:
        """Return the weight for beginning a pass's last note at `place`."""
        figures = self.figures
        if place % JEONGGAN:
            return CLOSES_OFF_THE_BEAT
        return 1.0 if figures and place == figures.close else CLOSES_ELSEWHERE

    def _holding(self, place: Ticks) -> float:
        """Return the weight for beginning a final at `place`. Too near the gak line, it takes the next gak too."""
        if place % JEONGGAN:
            return CLOSES_OFF_THE_BEAT
        return 1.0 if self.gak.span - place >= LEAST_HOLD else CLOSES_ELSEWHERE


def _starts_by_place(preset: Preset, figures: GakFigures | None, gak: Gak) -> dict[Ticks, Counter[int]]:
    """Return how often each node begins at each place in the gak. Without `figures`, every jeonggan counts alike."""
    starts: dict[Ticks, Counter[int]] = defaultdict(Counter)
    for number, node in enumerate(preset.nodes):
        if figures:
            places = figures.places[number]
        else:
            beats = range(0, gak.span, JEONGGAN)
            places = {beat + to_ticks(place): count for place, count in node.starts.items() for beat in beats}
        for place, count in places.items():
            starts[place][number] = count
    return starts


def _follows(preset: Preset) -> Weights:
    """Return the chance that the source steps from the node of each row to the node of each column."""
    chances = np.zeros((len(preset.nodes),) * 2, np.float32)
    for number, node in enumerate(preset.nodes):
        chances[number, list(node.following)] = [count / node.count for count in node.following.values()]
    return chances
