"""Written lengths, from note ends that a program placed. Times are in jeonggan."""

from fractions import Fraction

import numpy as np

from livecomp.notation.midi.articulation import (
    FULL,
    SHORT_GATE,
    STACCATO_SHARES,
    Articulation,
    Gate,
    Held,
    Soundings,
    find_articulation,
)
from livecomp.notation.midi.grids import Flags
from livecomp.notation.midi.timing import Length, Timing


def lengths_by_gates(timing: Timing, judged: Flags, may_be_short: bool) -> list[Length] | None:
    """Return every note's written length, by the gate that the `judged` notes have. Return None if they have none."""
    soundings = Soundings(timing)
    articulation = find_articulation(soundings, judged, timing.tick, may_be_short)
    if articulation is None:
        return None
    gate = articulation.gate
    kinds = soundings.kinds
    of_kind = [_length(note, articulation) for note in kinds]
    ends = timing.onsets + (timing.held - gate.extra) / gate.share
    lengths = [
        of_kind[kind] or Length(timing.length_to(ends[index], index, 0.1 * timing.held[index]))
        for index, kind in enumerate(soundings.kind_of.tolist())
    ]
    if gate == FULL:
        ends_early = any(note.span and abs(note.span - note.held - timing.tick) < 0.01 * timing.tick for note in kinds)
        return _with_runs_as_staccato(lengths, articulation.onset_grid) if ends_early else lengths
    # A note with a rest after it, or one that a slur may run over, is staccato only in a part that surely has others.
    is_full = np.array([articulation.joins(note, FULL) for note in kinds])[soundings.kind_of]
    for index, (length, span) in enumerate(zip(lengths, timing.spans, strict=False)):
        if length.seems_staccato and length.if_staccato == span and not (index and is_full[index - 1]):
            return lengths
    return [length._replace(seems_staccato=False) if length.seems_staccato else length for length in lengths]


def _length(note: Held, style: Articulation) -> Length | None:
    """Return the written length of one kind of note, or None if the articulation does not explain it.

    The exact time held tells rests from staccato. With a gate of 95%, an eighth sounds for 47.5% of a quarter, and a
    staccato quarter for 50%.
    """
    gate = style.gate
    span = note.span
    gated = style.written(note, gate)
    full = style.written(note, FULL)
    if span is not None:
        if style.joins(note, gate) and gate.share < SHORT_GATE:
            return Length(full or span, span, seems_staccato=True)
        if style.joins(note, gate) or style.joins(note, FULL):
            return Length(span)
        if style.is_staccato(note) and (span <= 1 or not gated):
            roughly = span * max(Fraction(note.held / span).limit_denominator(3), Fraction(1, 3))
            return Length(gated or full or roughly, span, seems_staccato=gate != FULL and not gated)
        if not (gated or full) and note.held >= 0.8 * min(gate.share, 1) * span:  # such as a tie, half of it slurred
            return Length(span)
    if full and not gated and gate != FULL and (doubled := style.written(note, Gate(STACCATO_SHARES[0]))):
        return Length(full, doubled, seems_staccato=True)
    return Length(length) if (length := gated or full) else None


def _with_runs_as_staccato(lengths: list[Length], grid: int) -> list[Length]:
    """Return the lengths with each run of short notes marked as staccato, if they end off the onsets' `grid`.

    With the full gate, staccato sounds just like short notes with rests. This rule is for the files of a notation
    program, which are known by each note ending a tick early.
    """
    finer = {index for index, length in enumerate(lengths) if length.if_staccato and grid % length.plain.denominator}
    in_a_run = {index for index in finer if index - 1 in finer or index + 1 in finer}
    return [length._replace(seems_staccato=index in in_a_run) for index, length in enumerate(lengths)]
