"""Working out the next phrase. A composer remembers nothing: the planner keeps the form and the plan."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from livecomp.generators import mlp
from livecomp.generators.base import Situation
from livecomp.generators.model_file import Model
from livecomp.generators.phrase.fit import Fit
from livecomp.generators.phrase.form import Brief, Sounded
from livecomp.generators.phrase.grid import Grid, Weights
from livecomp.generators.phrase.outlook import Outlook
from livecomp.generators.phrase.returns import AT_MOST, Finder
from livecomp.generators.phrase.search import PAST_THE_END, Search, Taste
from livecomp.music.form import PHRASE_GAK
from livecomp.music.overlap import Column
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset

TRUST = 0.1  # how much the network's scores count
PHRASES_AHEAD = 3.5
MIN_HORIZON, MAX_HORIZON = 32, 128  # how many notes a plan looks ahead
# A plan is made while one note sounds. For each jeonggan of that note, it may work through so many cells of the grid.
CELLS_A_JEONGGAN = 4_000_000
_CELLS_A_SEARCH_STEP = 15_000  # what the rest of the work on a note costs, counted as cells of the grid


class Plan(NamedTuple):
    """The notes that are to come, up to the end of the phrase at most."""

    notes: tuple[Sounded, ...]
    # These are the columns that the notes were chosen for, and the next few. With none, only the first note holds.
    columns: tuple[Column, ...]
    ends_phrase: bool
    is_return: bool


def columns_ahead(situation: Situation, count: int) -> tuple[Column, ...]:
    """Return exactly `count` columns, from this note's on.

    Past the end of a pass they are empty. A stream is taken to stay on the last column that has come.
    """
    known = tuple(situation.ahead[: count if situation.to_end is None else min(count, situation.to_end + 1)])
    return known + (known[-1] if situation.to_end is None else 0,) * (count - len(known))


class Composer:
    """Works out phrases in one of the preset's meters."""

    def __init__(self, preset: Preset, meter: int, fit: Fit, model: Model | None = None) -> None:
        """Lay out the grid for `meter`. `model` is the preset's `mlp` network, if it has one."""
        self._preset = preset
        self._model = model
        self._fit = fit
        self._grid = Grid(preset, meter)
        self.gak = self._grid.gak
        self._notes_a_gak = preset.matrix.width * self.gak.span / preset.duration
        self._horizon = min(max(round(PHRASES_AHEAD * PHRASE_GAK * self._notes_a_gak), MIN_HORIZON), MAX_HORIZON)
        self.lookahead = self._horizon + 1

    def pick_unplanned(self, brief: Brief) -> Plan:
        """Choose one note when there is no plan: the first note, or the first after a command.

        To be quick it looks only one note ahead, and asks no network.
        """
        situation = brief.situation
        columns = columns_ahead(brief.situation, 3)
        fits = self._fit.of_columns(situation, columns)[: self._notes_left(situation)]
        if situation.matrix is None:  # On a stream every note may be unplanned, and must still keep to the pool.
            overdue = self._fit.overdue(situation)
            fits = [fit * overdue for fit in fits]
        outlook = Outlook(self._grid, fits, situation)
        search = Search(self._preset, self._grid, self._fit, brief, columns, outlook)
        way = search.one_note((brief.resume[0].node, AT_MOST / 2) if brief.resume else None)
        if way.notes == brief.resume[:1] and not way.phrase_ends:
            return Plan(brief.resume, columns=(), ends_phrase=False, is_return=True)
        return Plan(way.notes, columns=(), ends_phrase=way.phrase_ends > 0, is_return=False)

    def plan(self, brief: Brief, time: Ticks) -> Generator[None, None, Plan]:
        """Work out the rest of the phrase, or as much of it as there is time for while a note of length `time` sounds.

        This yields after each short piece of work, and returns the plan at the end.
        """
        situation = brief.situation
        affordable = CELLS_A_JEONGGAN * time // JEONGGAN // (self._grid.weight.size + _CELLS_A_SEARCH_STEP)
        horizon = min(self._horizon, max(affordable, 2 * PAST_THE_END), self._notes_left(situation))
        columns = columns_ahead(situation, horizon + 1)
        fits = self._fit.of_columns(situation, columns)
        overdue = self._fit.overdue(situation)
        yield
        finder = Finder(self._preset, self._grid, self._fit, brief, columns, fits, overdue)
        returns = yield from finder.find(gak_left=(situation.to_end or math.inf) / self._notes_a_gak)
        outlook = Outlook(self._grid, [fit * overdue for fit in fits], situation)
        yield from outlook.sum_backward(returns)
        most = horizon if horizon == self._notes_left(situation) else horizon * 2 // 3
        search = Search(self._preset, self._grid, self._fit, brief, columns, outlook, self._taste(situation, columns))
        way = yield from search.rest_of_phrase(most, returns, avoid_repeats=not finder.is_due)
        notes = way.notes[: way.phrase_ends or None]
        return Plan(notes, columns[: len(notes) + PAST_THE_END], way.phrase_ends > 0, way.is_return)

    def _notes_left(self, situation: Situation) -> int:
        return MAX_HORIZON if situation.to_end is None else situation.to_end + 1

    def _taste(self, situation: Situation, columns: Sequence[Column]) -> Taste | None:
        if (model := self._model) is None:
            return None
        behind = tuple(situation.behind)[-mlp.COLUMNS_EACH_SIDE :]

        def taste(offset: int, history: Sequence[int], place: Ticks) -> Weights:
            inputs = mlp.active_inputs(self._preset, history, place, (*behind, *columns[:offset]), columns[offset:])
            scores = mlp.logits(model, inputs)
            liking: Weights = (TRUST * (scores - scores.max())).astype(np.float32)
            return liking

        return taste
