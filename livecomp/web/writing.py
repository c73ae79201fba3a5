"""The ensemble's latest notes, as the cells of Jeongganbo."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from livecomp.music.instruments import DRUM, PLAYERS
from livecomp.music.jangdan import group_starts
from livecomp.music.time import JEONGGAN, to_ticks
from livecomp.notation.jeongganbo.cells import PROLONGS, REST
from livecomp.notation.jeongganbo.rows import divide
from livecomp.protocol.messages import State

_Head = int | str  # a pitch, a stroke, `REST` or `PROLONGS`
_Rows = list[list[_Head]]
_GAK = 8  # at most
_FINEST = 72  # No part of a jeonggan is smaller than one in so many.
_MOST_PLACES = 12


def _rows(notes: tuple[tuple[float, _Head], ...]) -> _Rows:
    """Return the rows of a jeonggan that has those notes, each after its time in it."""
    heads = {to_ticks(Fraction(offset).limit_denominator(_FINEST)) % JEONGGAN: head for offset, head in notes}
    division = divide(tuple(heads))
    if sum(division.places) > _MOST_PLACES:  # A rule or Algorithm A has left the grid. The notes keep their order.
        return [[head] for head in heads.values()]
    filled = dict(zip(division.filled, heads.values(), strict=True))
    return [[filled.get((row, at), PROLONGS) for at in range(count)] for row, count in enumerate(division.places)]


class Scribe:
    """Writes the latest gak. It remembers the cells that it has divided, as nearly all come again in the next frame."""

    def __init__(self) -> None:
        self._rows = lru_cache(maxsize=4096)(_rows)

    def score(self, state: State) -> dict[str, Any]:
        """Return the latest gak, and for each player who has notes in them, the cells by the place of their beat."""
        gaks = [state.lines.gak_at(state.beat * JEONGGAN)]
        while len(gaks) < _GAK and gaks[0].number > 1:
            gaks.insert(0, state.lines.gak_at(gaks[0].start - 1))
        line = [(note.place, REST if note.pitch is None else note.pitch) for note in state.sounded]
        parts: dict[str, Iterable[tuple[float, _Head]]] = {**state.parts, state.lead: line, DRUM: state.strokes}
        cells = {name: self._cells(parts.get(name, ()), gaks[0].first) for name in PLAYERS}
        return {
            "now": state.beat,
            "gaks": [
                {
                    "number": gak.number,
                    "first": gak.first,
                    "beats": gak.beats,
                    "skipped": gak.skipped,
                    "groups": sorted(group_starts(state.daegang.get(gak.meter, ()))),
                }
                for gak in gaks
            ],
            "parts": {name: its for name, its in cells.items() if its or name == state.lead},
        }

    def _cells(self, notes: Iterable[tuple[float, _Head]], first_beat: int) -> dict[int, _Rows]:
        by_beat: defaultdict[int, list[tuple[float, _Head]]] = defaultdict(list)
        for place, head in notes:
            if (beat := int(place + 1e-6)) >= first_beat:
                by_beat[beat].append((round(max(place - beat, 0), 5), head))
        return {beat: self._rows(tuple(its)) for beat, its in by_beat.items()}
