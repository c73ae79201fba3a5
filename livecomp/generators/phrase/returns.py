"""Which earlier phrases could come back in the coming columns, and whether one is due."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from livecomp.generators.phrase.fit import Fit
from livecomp.generators.phrase.form import Brief, Phrase, Sounded
from livecomp.generators.phrase.grid import Grid, Weights
from livecomp.music.form import PHRASE_GAK
from livecomp.music.overlap import Column, flags
from livecomp.preset.model import Preset

USUAL_RETURNS = 0.3  # stands in for the source's share of returning gak, if a preset lacks that figure
EAGERNESS = 1.4  # Returns may run at this many times an even pace, since the matrix may leave no room for them later.
LENIENCY = 5.0  # At --returns 2 the matrix's costs are divided by 1 plus this, or a return would seldom find room.
VARIANTS = 0.4  # how many phrases come back with a changed ending, for each that is wanted back exactly

# These are logarithms. They say what a return is worth against the best new music, and what its faults cost.
EXACT = 12.0
VARIED = 3.0
FOR_EACH_GAK_OVERDUE = 1.5
AT_MOST = 16.0
EACH_EARLIER_RETURN = 2.0
EACH_UNKNOWN_STEP = 2.1
EACH_STRAY_CELL = 3.5  # for each 1 that the return would add to the matrix; more in a sparse matrix
SPARSE = 100  # A matrix is sparse if fewer columns than this have a cycle.
OVERPLAYED = 0.7  # A return feels this share of the pull away from nodes that have been played too often.


class Return(NamedTuple):
    """Notes of an earlier phrase that can be played again as a whole, beginning `offset` notes from now."""

    offset: int
    spot: int  # the spot from which the notes set out
    notes: tuple[Sounded, ...]
    leads_to: int  # the spot after the last note
    worth: float  # a logarithm


def wanted_share(preset: Preset, returns: float) -> float:
    """Return the share of gak that should lie in a phrase which sounds twice, for that setting of `returns`.

    At 1 it is the source's own share. Above 1 it grows, even for a source that repeats nothing.
    """
    source = preset.by_gak[0].returns if preset.by_gak else USUAL_RETURNS
    return min(source * min(returns, 1) + max(returns - 1, 0) * max(source, USUAL_RETURNS), 1)


class Finder:
    """Lays earlier phrases over the coming columns."""

    def __init__(
        self,
        preset: Preset,
        grid: Grid,
        fit: Fit,
        brief: Brief,
        columns: Sequence[Column],
        fits: Sequence[Weights],
        overdue: Weights,
    ) -> None:
        self._preset = preset
        self._grid = grid
        self._on_cycle = fit.mutes.on_cycle
        self._brief = brief
        self.is_due = False  # whether `find` wanted any phrase to come back unchanged
        self._leniency = 1 + LENIENCY * max(brief.situation.returns - 1, 0)
        weights = np.array(fits)
        self._log_fits = np.log(weights, out=np.full(weights.shape, -np.inf), where=weights > 0) / self._leniency
        self._log_overdue = np.log(overdue)
        stray = EACH_STRAY_CELL / self._leniency * max(SPARSE / (sum(preset.column_kinds.values()) or SPARSE), 1) ** 0.5
        rows = {column: stray * (1 - flags(column, len(preset.cycles))) for column in set(columns)}
        self._stray = np.array([rows[column] for column in columns[: len(fits)]], np.float32)

    def find(self, gak_left: float) -> Generator[None, None, dict[int, list[Return]]]:
        """Return, by offset, the best return from each spot. It yields after trying each phrase."""
        best: dict[int, dict[int, Return]] = defaultdict(dict)
        for phrase, worth in self._wanted(gak_left):
            yield
            for option in self._returns_of(phrase, worth):
                if option.worth >= best[option.offset].get(option.spot, option).worth:
                    best[option.offset][option.spot] = option
        if resumed := self._resumed():
            best[0] = {resumed.spot: resumed}
        return {offset: list(options.values()) for offset, options in best.items()}

    def _wanted(self, gak_left: float) -> Iterator[tuple[Phrase, float]]:
        """Yield each phrase that is wanted back, with its worth. One that is to be a variant lacks its last notes."""
        situation, earlier, _, _ = self._brief
        share = wanted_share(self._preset, situation.returns)
        lengths = [self._grid.gak.wholes_in(phrase.end) for phrase in earlier]
        shortest = 1 if situation.turns else PHRASE_GAK  # A short loop has no phrase longer than one gak.
        whole = [old for old, length in zip(earlier, lengths, strict=True) if length >= shortest and str(old.name)]
        times = Counter(phrase.name for phrase in whole)
        played = sum(lengths)
        returned = PHRASE_GAK * sum(count for count in times.values() if count > 1)
        varied = PHRASE_GAK * sum(name.variant > 0 for name in times)
        allowed = share * min(played + gak_left, EAGERNESS * (played + 2 * PHRASE_GAK))
        urgency = min(EXACT + FOR_EACH_GAK_OVERDUE * max(share * played - returned, 0), AT_MOST)
        for name, phrase in {phrase.name: phrase for phrase in whole}.items():
            gain = PHRASE_GAK if times[name] > 1 else 2 * PHRASE_GAK  # A first return makes its original count too.
            if returned + gain / 2 <= allowed:
                self.is_due = True
                yield phrase, urgency + self._leniency - 1 - EACH_EARLIER_RETURN * (times[name] - 1)
            elif varied + PHRASE_GAK <= VARIANTS * allowed:
                yield phrase._replace(notes=phrase.notes[: -max(len(phrase.notes) // 4, 2)]), VARIED

    def _returns_of(self, phrase: Phrase, worth: float) -> Iterator[Return]:
        """Yield a return of the phrase at each offset where it fits the columns well enough."""
        nodes = [note.node for note in phrase.notes]
        if not 0 < len(nodes) <= len(self._log_fits) or not self._grid.begins_gak(phrase.start):
            return
        worth += min(OVERPLAYED * float(self._log_overdue[nodes].sum()), 1)
        worth -= EACH_UNKNOWN_STEP * int((self._grid.follows[nodes[:-1], nodes[1:]] == 0).sum())
        # `under` has a row for each offset, with the column that each note would fall on.
        under = np.arange(len(self._log_fits) - len(nodes) + 1)[:, None] + np.arange(len(nodes))
        worths = worth + self._log_fits[under, nodes].sum(axis=1)
        if worths.max() <= 0:
            return
        worths -= (self._stray @ self._own_cells(nodes).T)[under, np.arange(len(nodes))].sum(axis=1)
        spot = self._grid.entry(phrase.start)
        leads_to = self._grid.spot_after(phrase)
        for offset in np.flatnonzero(worths > 0).tolist():
            if self._has_room(offset, len(nodes)) and (offset or not self._brief.phrase.notes):
                yield Return(offset, spot, phrase.notes, leads_to, float(worths[offset]))

    def _has_room(self, offset: int, count: int) -> bool:
        """Return whether a return of `count` notes may begin at `offset`.

        It may end where a loop does, but not run past that. The last note of a pass is left to the cadence.
        """
        situation = self._brief.situation
        last = offset + count - 1
        return last != situation.to_end and not any(at in situation.turns for at in range(offset, last))

    def _resumed(self) -> Return | None:
        """Return the rest of a return that a command has interrupted, or None if the columns do not allow it."""
        _, _, phrase, rest = self._brief
        if not 0 < len(rest) <= len(self._log_fits) or not self._has_room(0, len(rest)):
            return None
        worth = AT_MOST + float(self._log_fits[range(len(rest)), [note.node for note in rest]].sum())
        spot = self._grid.spot_after(phrase)
        leads_to = self._grid.spot_after(phrase.with_notes(rest))
        return Return(0, spot, rest, leads_to, worth) if worth > 0 else None

    def _own_cells(self, nodes: list[int]) -> Weights:
        """Return the overlap matrix that these notes make by themselves, with a row for each note."""
        on_cycle = self._on_cycle[nodes]
        scale = self._preset.scale
        cells = np.zeros_like(on_cycle)
        if (count := len(nodes) - scale + 1) > 0:
            run_begins = np.minimum.reduce([on_cycle[later : later + count] for later in range(scale)])
            for later in range(scale):
                np.maximum(cells[later : later + count], run_begins, out=cells[later : later + count])
        return cells
