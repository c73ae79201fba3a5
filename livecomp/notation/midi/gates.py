"""Written lengths, from note ends that a program placed. It sounds each note for a set share of its length: a gate.

Times are in jeonggan. A note's span is the time from its onset to the next; the last note has none.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from livecomp.notation.midi.grids import simplest
from livecomp.notation.midi.timing import Length, Timing

SHORT_GATE = 0.7  # Less than this is staccato.
HELD_OVER = 1.45  # of its span. A note that is held for longer lies under the next, as in an arpeggio.
# Programs round, and some end each note a tick early besides. So an end is early by so much, give or take the slack.
_EARLY_TICKS, _SLACK_TICKS = 0.75, 1.9
_STACCATO_SHARES = (0.5, 0.33, 0.67)  # staccato, staccatissimo and portato, as MuseScore plays them
_USUAL_GRIDS = (1, 2, 4, 3, 6, 8)
_FINER_GRIDS = (12, 9, 16, 5, 18, 24, 7, 10, 15, 20, 32, 36)
_MOST_EXTRA = 0.13  # A longer gap after every note is a rest.
_KINDS_JUDGED = 200  # the commonest pairs of a span and a time held


class Gate(NamedTuple):
    share: float = 1.0
    extra: float = 0.0  # added to every note, whatever its length


_FULL, _MUSESCORES = Gate(), Gate(0.95)


class _Sounding(NamedTuple):
    held: float
    span: Fraction | None


class Articulation(NamedTuple):
    """A part's. Its plain notes have the gate, and any slurred ones their full length."""

    gate: Gate
    tick: float
    grids: tuple[int, ...]  # that a note may end on: the usual ones, and those of the part's own tuplets

    def sounds(self, length: Fraction, gate: Gate) -> float:
        return float(length) * gate.share + gate.extra - _EARLY_TICKS * self.tick

    def joins(self, note: _Sounding, gate: Gate) -> bool:
        """Whether that gate would hold the note for so long, if it is written to last until the next."""
        return note.span is not None and abs(self.sounds(note.span, gate) - note.held) <= _SLACK_TICKS * self.tick

    def written(self, note: _Sounding, gate: Gate) -> Fraction | None:
        """The length that that gate would hold for so long, if it is a likely one."""
        length, slack = (note.held - self.sounds(Fraction(0), gate)) / gate.share, _SLACK_TICKS * self.tick / gate.share
        found = simplest(length, slack, (grid for grid in self.grids if grid <= 4 or slack * grid < 0.2))
        if found is None and gate == self.gate == _FULL:
            found = simplest(note.held, 0.01 * self.tick, _FINER_GRIDS)
        return found if found and found > 0 and (note.span is None or found <= note.span) else None

    def is_staccato(self, note: _Sounding) -> bool:
        """Whether it is held for a staccato's share of its span."""
        shares = (share * times for share in _STACCATO_SHARES for times in (1, self.gate.share))
        return any(self.joins(note, Gate(share + near)) for share in shares for near in (0, -0.004, 0.004))

    def explains(self, note: _Sounding) -> bool:
        gates = (self.gate, _FULL)
        return any(self.joins(note, gate) or self.written(note, gate) for gate in gates) or self.is_staccato(note)


def _soundings(timing: Timing) -> list[_Sounding]:
    return list(map(_Sounding, timing.held.round(9).tolist(), [*timing.spans, None]))


def find_articulation(timing: Timing, judged: list[bool], may_be_short: bool) -> Articulation | None:
    """The one that explains most of the `judged` notes. None if none explains enough, as when a hand let go."""
    chosen = (note for note, is_judged in zip(_soundings(timing), judged, strict=True) if is_judged)
    kinds = Counter(note for note in chosen if note.span is None or note.held < HELD_OVER * note.span)
    notes = dict(kinds.most_common(_KINDS_JUDGED))
    onset_grid = math.lcm(*{span.denominator for span in timing.spans})
    full = Articulation(_FULL, timing.tick, (*_USUAL_GRIDS, *(grid for grid in _FINER_GRIDS if not onset_grid % grid)))

    def explained(gate: Gate) -> int:
        return sum(count for note, count in notes.items() if full._replace(gate=gate).explains(note))

    def joined(gate: Gate) -> int:
        return sum(count for note, count in notes.items() if full.joins(note, gate) and not full.joins(note, _FULL))

    expected = _MUSESCORES if explained(_MUSESCORES) > explained(_FULL) else _FULL
    slurred = sum(count for note, count in notes.items() if full.joins(note, _FULL))

    def merit(gate: Gate) -> float:
        """Notes and rests explain a gate of 3/4 too. It is the gate if it is the rule, and few notes are full."""
        is_short = gate.share < SHORT_GATE
        is_believable = expected == _FULL or (not is_short and round(gate.share * 20, 6).is_integer())
        if is_believable and joined(gate) > max(1, 9 * slurred if is_short else slurred):
            return explained(gate) + joined(gate) / 2
        return explained(gate) - (gate != expected and slurred > 0)  # Some gate or other explains one odd note.

    best = max([expected, *_other_gates(notes, timing.tick, may_be_short)], key=merit)
    return full._replace(gate=best) if explained(best) >= 0.75 * sum(notes.values()) else None


def _other_gates(notes: dict[_Sounding, int], tick: float, may_be_short: bool) -> list[Gate]:
    """Those that the commonest notes suggest. Short notes cannot tell near ones apart, so round ones come first."""
    spanned = [(note.held, float(note.span), count) for note, count in notes.items() if note.span]
    shares: Counter[float] = Counter()
    extras: Counter[int] = Counter()
    for held, span, count in spanned:
        shares[round((held + _EARLY_TICKS * tick) / span, 2)] += count
        extras[round((held - span) / tick)] += count
    for note, count in notes.items():  # Before a rest, a note is probably written in whole quarters of a jeonggan.
        extras[round((note.held - round(note.held * 4) / 4) / tick)] += count
    longest_first = sorted(spanned, key=lambda note: -note[1])
    gates = [Gate(round(share * 20) / 20) for share, _ in shares.most_common(3)]
    gates += [Gate(extra=extra * tick) for extra, _ in extras.most_common(2)]
    for share, _ in shares.most_common(3):  # The longest note of each kind gives its share most exactly.
        gates += [Gate(held / span) for held, span, _ in longest_first if abs(held / span - share) < 0.02][:1]
    # Staccato is for short notes. Long ones that are all held for half their span have rests.
    may_be_short &= len({span for _, span, _ in spanned}) > 2 or any(span <= 1 for _, span, _ in spanned)
    least = 0.05 if may_be_short else SHORT_GATE
    return [gate for gate in dict.fromkeys(gates) if gate.share >= least and abs(gate.extra) <= _MOST_EXTRA]


def lengths_by_gates(timing: Timing, articulation: Articulation) -> list[Length]:
    notes, gate = _soundings(timing), articulation.gate
    lengths = []
    for index, note in enumerate(notes):
        end = timing.onsets[index] + (note.held - gate.extra) / gate.share
        lengths.append(_length(note, articulation) or Length(timing.length_to(end, index, 0.1 * note.held)))
    if gate == _FULL:
        ends_early = any(note.span and abs(note.span - note.held - timing.tick) < 0.01 * timing.tick for note in notes)
        return _with_runs_as_staccato(lengths, timing.spans) if ends_early else lengths
    # Before a rest, or at the end, there is no span to judge by. A note is staccato only in a part that has others.
    if any(length.seems_staccato and length.if_staccato == n.span for length, n in zip(lengths, notes, strict=True)):
        return lengths
    return [length._replace(seems_staccato=False) for length in lengths]


@lru_cache(maxsize=4096)
def _length(note: _Sounding, style: Articulation) -> Length | None:
    """With a gate of 95%, an eighth sounds for 47.5% of a quarter, and a staccato quarter for 50%."""
    gate, span = style.gate, note.span
    gated, full = style.written(note, gate), style.written(note, _FULL)
    if span is not None:
        if style.joins(note, gate) and gate.share < SHORT_GATE:
            return Length(full or span, span, seems_staccato=True)
        if style.joins(note, gate) or style.joins(note, _FULL):
            return Length(span)
        if style.is_staccato(note) and (span <= 1 or not gated):
            odd = span * Fraction(note.held / span).limit_denominator(3)
            return Length(gated or full or odd, span, seems_staccato=gate != _FULL and not gated)
        if not (gated or full) and note.held >= 0.8 * min(gate.share, 1) * span:  # such as a tie, half of it slurred
            return Length(span)
    if full and not gated and gate != _FULL and (doubled := style.written(note, Gate(_STACCATO_SHARES[0]))):
        return Length(full, doubled, seems_staccato=True)
    return Length(length) if (length := gated or full) else None


def _with_runs_as_staccato(lengths: list[Length], spans: list[Fraction]) -> list[Length]:
    """With the full gate the two sound alike. From a notation program, which ends each note a tick early, a run of
    short notes on a finer grid than any onset is staccato."""
    grid = math.lcm(*{span.denominator for span in spans})
    finer = {index for index, length in enumerate(lengths) if length.if_staccato and grid % length.plain.denominator}
    in_a_run = {index for index in finer if index - 1 in finer or index + 1 in finer}
    return [length._replace(seems_staccato=index in in_a_run) for index, length in enumerate(lengths)]
