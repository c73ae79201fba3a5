"""How long each note is written: whether a gap after it is a rest, articulation or held by the pedal.

Times are in jeonggan. A note's span is the time from its onset to the next.
"""

from collections import Counter
from fractions import Fraction

import numpy as np

from livecomp.errors import counted
from livecomp.notation.midi.gates import lengths_by_gates
from livecomp.notation.midi.grids import Floats
from livecomp.notation.midi.habits import figures_of
from livecomp.notation.midi.timing import Length, Timing
from livecomp.notation.midi.touch import lengths_by_touch
from livecomp.notation.request import Request

_PEDAL_CHANGE = 0.4  # A foot is less exact than a finger, so a gap that is shorter than this is no rest.


def written_lengths(timing: Timing, pitches: list[int], pedalled: dict[int, float], request: Request) -> list[Fraction]:
    """Return each note's written length. `pedalled` maps the index of each note that the pedal holds to its end."""
    spans = np.diff(timing.onsets)
    held = timing.held[:-1]
    judged = np.append(spans > 0, True)  # the notes that show the part's articulation
    judged[list(pedalled)] = False
    may_be_short = request.staccato != "rests"
    if may_be_short and _is_tapped(spans[judged[:-1]], held[judged[:-1]]):
        request.remark(
            "Its notes are all played short, so each was held until the next, and the last for a jeonggan. "
            "If they are not staccato, use --staccato rests."
        )
        return [*timing.spans, 1 / timing.unit]
    by_gates = lengths_by_gates(timing, judged, may_be_short) if timing.is_exact else None
    lengths = by_gates or lengths_by_touch(timing, judged[:-1], may_be_short)
    for index, end in pedalled.items():
        if index < len(spans) and timing.onsets[index + 1] - end < _PEDAL_CHANGE:
            lengths[index] = Length(timing.spans[index])
        else:
            lengths[index] = Length(max(timing.length_to(end, index, _PEDAL_CHANGE / 2), lengths[index].plain))
    if timing.is_loose and not timing.is_exact:
        lengths = _alike_where_they_return(lengths, timing, pitches)
    return _with_staccato_decided(lengths, request)


def _alike_where_they_return(lengths: list[Length], timing: Timing, pitches: list[int]) -> list[Length]:
    """Return the lengths, with those of one figure and span made the commonest among them. A tie goes to the longest.

    A player breathes in one place and not in another, and each stray length would be a node of its own.
    """
    kinds = list(zip(figures_of(pitches), timing.spans, strict=True))
    seen: dict[object, Counter[Length]] = {}
    for kind, length in zip(kinds, lengths, strict=False):
        seen.setdefault(kind, Counter())[length] += 1
    usual = {kind: max(its, key=lambda length: (its[length], length.plain)) for kind, its in seen.items()}
    return [*(usual[kind] for kind in kinds), lengths[-1]]


def _is_tapped(spans: Floats, held: Floats) -> bool:
    """Return whether short and long notes alike are let go early, as on a pad or a step sequencer."""
    if len(spans) < 2:
        return False
    long = spans > 1.4 * np.quantile(spans, 0.1)
    if not long.any():
        return False
    short_gate = np.median(held[~long])
    return bool(short_gate < 0.65 * np.median(spans[~long]) and np.median(held[long]) < 1.35 * short_gate)


def _with_staccato_decided(lengths: list[Length], request: Request) -> list[Fraction]:
    decided = []
    staccato = 0
    rests = 0
    for length in lengths:
        is_staccato = request.staccato == "notes" if request.staccato else length.seems_staccato
        if length.if_staccato and is_staccato:
            decided.append(length.if_staccato)
            staccato += 1
        else:
            decided.append(length.plain)
            rests += length.if_staccato is not None
    if staccato and not request.staccato:
        request.remark(
            f"Took {counted(staccato, 'short note')} for staccato, at full length. "
            "With --staccato rests, each has a rest after it."
        )
    if rests and not request.staccato:
        request.remark(f"Gave {counted(rests, 'short note')} a rest. If that is staccato, use --staccato notes.")
    return decided
