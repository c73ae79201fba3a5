"""Finding a program's gate: the share of its written length that it sounds each note for.

Times are in jeonggan. A note's span is the time from its onset to the next; the last note has none.
"""

import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from livecomp.notation.midi.grids import Flags, simplest
from livecomp.notation.midi.timing import Timing

SHORT_GATE = 0.7  # A note that is held for less than this share of its span is staccato.
HELD_OVER = 1.45  # A note held for more than this many times its span lies under the next, as in an arpeggio.
# Programs round, and some also end each note a tick early. So a note's end is expected `_EARLY_TICKS` early, give or
# take `_SLACK_TICKS`.
_EARLY_TICKS = 0.75
_SLACK_TICKS = 1.9
STACCATO_SHARES = (0.5, 0.33, 0.67)  # staccato, staccatissimo and portato, as MuseScore plays them
_USUAL_GRIDS = (1, 2, 4, 3, 6, 8)
_FINER_GRIDS = (12, 9, 16, 5, 18, 24, 7, 10, 15, 20, 32, 36)
_MOST_EXTRA = 0.13  # the largest `Gate.extra`, either way. A longer gap after every note is a rest.
_KINDS_JUDGED = 200  # Only this many of the commonest pairs of a span and a time held are judged.


class Gate(NamedTuple):
    """How long a program holds each note: `share` of its written length, plus `extra`."""

    share: float = 1.0
    extra: float = 0.0  # added to every note, whatever its length


FULL = Gate()
_MUSESCORES = Gate(0.95)


class Held(NamedTuple):
    """How long a note was held, and its span, which is None for the last note."""

    held: float
    span: Fraction | None


class Articulation(NamedTuple):
    """How a program plays one part. Its plain notes have `gate`, and any slurred ones have their full length."""

    gate: Gate
    tick: float
    # This is the number of divisions of a jeonggan that all the part's spans lie on. A note may end on a usual grid, or
    # on a finer one that divides this number.
    onset_grid: int

    def sounds(self, length: Fraction, gate: Gate) -> float:
        """Return how long `gate` holds a note of the written `length`."""
        return float(length) * gate.share + gate.extra - _EARLY_TICKS * self.tick

    def joins(self, note: Held, gate: Gate) -> bool:
        """Return whether `gate` explains how long the note was held, if it is written to last until the next."""
        return note.span is not None and abs(self.sounds(note.span, gate) - note.held) <= _SLACK_TICKS * self.tick

    def written(self, note: Held, gate: Gate) -> Fraction | None:
        """Return the written length that `gate` would hold for as long as the note was, or None if none is likely."""
        length = (note.held - self.sounds(Fraction(0), gate)) / gate.share
        slack = _SLACK_TICKS * self.tick / gate.share
        grids = (*_USUAL_GRIDS, *(grid for grid in _FINER_GRIDS if not self.onset_grid % grid))
        found = simplest(length, slack, (grid for grid in grids if grid <= 4 or slack * grid < 0.2))
        if found is None and gate == self.gate == FULL:
            found = simplest(note.held, 0.01 * self.tick, _FINER_GRIDS)
        return found if found and found > 0 and (note.span is None or found <= note.span) else None

    def is_staccato(self, note: Held) -> bool:
        """Return whether the note was held for one of the shares of its span that a staccato gets."""
        shares = (share * times for share in STACCATO_SHARES for times in (1, self.gate.share))
        return any(self.joins(note, Gate(share + near)) for share in shares for near in (0, -0.004, 0.004))

    def explains(self, note: Held) -> bool:
        gates = (self.gate, FULL)
        return any(self.joins(note, gate) or self.written(note, gate) for gate in gates) or self.is_staccato(note)


class Soundings:
    """A part's notes grouped into kinds, each with one span and one time held.

    A program makes few kinds, however long the part, so each kind need be judged only once.
    """

    def __init__(self, timing: Timing) -> None:
        spans = np.append(np.diff(timing.onsets), -1)
        keys = timing.held.round(9) + 1j * spans.round(9)
        _, firsts, self.kind_of = np.unique(keys, return_index=True, return_inverse=True)
        spans_or_none = [*timing.spans, None]
        self.kinds = [Held(float(timing.held[first]), spans_or_none[first]) for first in firsts]


def find_articulation(soundings: Soundings, judged: Flags, tick: float, may_be_short: bool) -> Articulation | None:
    """Return the articulation that best explains the `judged` notes.

    Return None if none explains enough of them, as when the keys were let go by hand.
    """
    counts = np.bincount(soundings.kind_of[judged], minlength=len(soundings.kinds))
    commonest = (
        (soundings.kinds[kind], int(counts[kind])) for kind in np.argsort(-counts, kind="stable")[:_KINDS_JUDGED]
    )
    notes = {
        note: count for note, count in commonest if count and (note.span is None or note.held < HELD_OVER * note.span)
    }
    full = Articulation(FULL, tick, math.lcm(*{note.span.denominator for note in soundings.kinds if note.span}))

    def explained(gate: Gate) -> int:
        return sum(count for note, count in notes.items() if full._replace(gate=gate).explains(note))

    def joined(gate: Gate) -> int:
        return sum(count for note, count in notes.items() if full.joins(note, gate) and not full.joins(note, FULL))

    expected = _MUSESCORES if explained(_MUSESCORES) > explained(FULL) else FULL
    slurred = sum(count for note, count in notes.items() if full.joins(note, FULL))

    def merit(gate: Gate) -> float:
        """Return a score for the gate: the notes that it explains, with a bonus for those that it joins to the next.

        Notes with rests after them can look like a gate of 3/4 too. So a gate earns the bonus only if it is the rule in
        the part, and few notes have their full length.
        """
        is_short = gate.share < SHORT_GATE
        is_believable = expected == FULL or (not is_short and round(gate.share * 20, 6).is_integer())
        if is_believable and (joins := joined(gate)) > max(1, 9 * slurred if is_short else slurred):
            return explained(gate) + joins / 2
        # An unexpected gate loses a point here, since some gate or other will explain any one odd note.
        return explained(gate) - (gate != expected and slurred > 0)

    best = max([expected, *_other_gates(notes, tick, may_be_short)], key=merit)
    return full._replace(gate=best) if explained(best) >= 0.75 * sum(notes.values()) else None


def _other_gates(notes: dict[Held, int], tick: float, may_be_short: bool) -> list[Gate]:
    """Return the gates that the commonest notes suggest.

    Round shares come first, because short notes cannot tell near ones apart.
    """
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
