"""Counts of what a source melody does at each place in the gak. They do not say in what order its gak come."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from livecomp.music.form import Rhythm, rhythms, share_returning
from livecomp.music.gak import Gak, GakLines
from livecomp.music.time import Ticks


class Section(NamedTuple):
    """A stretch of the source in one meter."""

    column: int  # of the first note that begins in it, counted from 0
    meter: int


@dataclass(frozen=True, kw_only=True)
class GakFigures:
    """The counts over all of the source's sections in one meter."""

    meter: int
    places: tuple[dict[Ticks, int], ...]  # for each node, how often it begins at each place in the gak
    rhythms: dict[Rhythm, int]  # how many gak have each rhythm, in sorted order
    returns: float  # the share of the source's gak that belong to a pair of consecutive gak which sounds twice or more
    close: Ticks  # where in its gak the last note in this meter begins


def count_by_gak(
    melody: Sequence[int], onsets: Sequence[Ticks], lengths: Sequence[Ticks], lines: GakLines
) -> tuple[tuple[Section, ...], tuple[GakFigures, ...]]:
    """Return the source's sections, and its figures for each meter. `lengths` are those of the nodes."""
    sections: list[Section] = []
    notes: dict[int, list[tuple[Gak, Ticks, int]]] = {}
    in_order = []
    gak = lines.gaks[0]
    for column, (node, onset) in enumerate(zip(melody, onsets, strict=False)):
        gak = gak if onset < gak.end else lines.gak_at(onset)
        if not sections or sections[-1].meter != gak.meter:
            sections.append(Section(column, gak.meter))
        in_order.append((gak, onset, node))
        notes.setdefault(gak.meter, []).append(in_order[-1])
    returns = round(share_returning(in_order[:-1]), 4)
    return tuple(sections), tuple(_figures(notes[meter], lengths, returns, last=gak) for meter in sorted(notes))


def _figures(notes: list[tuple[Gak, Ticks, int]], lengths: Sequence[Ticks], returns: float, last: Gak) -> GakFigures:
    places: list[Counter[Ticks]] = [Counter() for _ in lengths]
    for gak, onset, node in notes:
        places[node][gak.in_meter(onset)] += 1
    # An odd gak's rhythm fills no whole gak. A short last one counts, as does any last gak that the notes do not fill.
    regular = (note for note in notes if not note[0].is_odd or (note[0] is last and last.beats < last.meter))
    found = Counter(rhythms((gak, onset, lengths[node]) for gak, onset, node in regular))
    gak, onset, _ = notes[-1]
    return GakFigures(
        meter=gak.meter,
        places=tuple(dict(sorted(counts.items())) for counts in places),
        rhythms=dict(sorted(found.items())),
        returns=returns,
        close=gak.in_meter(onset),
    )
