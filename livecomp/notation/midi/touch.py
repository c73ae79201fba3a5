"""Written lengths, from a player who lets each key go somewhat early or late. Times are in jeonggan."""

from fractions import Fraction

import numpy as np

from livecomp.notation.midi.articulation import HELD_OVER, SHORT_GATE
from livecomp.notation.midi.grids import Flags, Floats, misses
from livecomp.notation.midi.timing import Length, Timing

_HAND_SECONDS = 0.035  # how far from the beat a hand lets go, as a rule
_FREE_ENDING = 0.15  # how far off the last note's end may be when there is no click, as a share of its length


def lengths_by_touch(timing: Timing, judged: Flags, may_be_short: bool) -> list[Length]:
    """Return every note's written length, allowing for the player's usual touch as the `judged` notes show it."""
    slack = _HAND_SECONDS * timing.second
    undone, leeway = _undo_touch(timing.onsets, timing.held, judged, slack, may_be_short)
    lengths = []
    for index, (onset, span) in enumerate(zip(timing.onsets.tolist(), [*timing.spans, None], strict=True)):
        if span is not None and timing.onsets[index + 1] - onset - undone[index] <= leeway[index]:
            lengths.append(Length(span))
            continue
        let_ring = _FREE_ENDING * undone[index] if span is None and timing.is_free else 0
        length = timing.length_to(onset + undone[index], index, max(2.2 * slack, leeway[index] / 2, let_ring))
        if span is not None and span <= 1 and length <= SHORT_GATE * span:
            # A player's rests lie on the tune's own grid, and staccato need not.
            is_off_the_grid = (length / min(timing.step, Fraction(1, 2))).denominator > 1
            lengths.append(Length(length, span, seems_staccato=is_off_the_grid))
        else:
            lengths.append(Length(length))
    return lengths


def _undo_touch(onsets: Floats, held: Floats, judged: Flags, slack: float, may_be_short: bool) -> tuple[Floats, Floats]:
    """Return each note's length without the part's articulation, and the longest gap after it that is no rest.

    Articulation either scales a note (an 80% gate) or adds to it (a 20 ms overlap). Whichever explains more of the
    notes is taken.
    """
    spans = np.maximum(np.diff(onsets), 1e-6)
    gates = held[:-1]
    ratios = gates / spans
    is_held_over = gates - spans >= np.maximum((HELD_OVER - 1) * spans, 3 * slack)
    judged = judged & ~is_held_over
    least = SHORT_GATE * (min(np.quantile(ratios[judged], 0.9), 1.0) if may_be_short and judged.any() else 1)
    joined = judged & (ratios >= least)
    if not joined.any():
        return held, np.full(len(held), slack)
    gate = max(float(np.median(ratios[joined])), 0.05)
    extra = float(np.median((gates - spans)[joined]))
    guesses = [held / gate, held - extra]
    errors = [float(np.quantile(np.abs(guess[:-1] - spans)[joined], 0.75)) for guess in guesses]
    best = int(errors[1] < errors[0])
    lengths = guesses[best]
    error = errors[best]
    if gate > 1:  # A legato player holds a note over into the next note, but perhaps not into a rest.
        ends = np.append(spans - gates > slack / 2, True)
        if _roughness((onsets + held)[ends]) <= _roughness((onsets + lengths)[ends]):
            lengths = np.where(ends, held, lengths)
    # An uneven touch errs in proportion to the note, beyond what mere timing explains.
    uneven = np.maximum(np.abs(lengths[:-1] - spans) - slack / 2, 0) / spans
    relative = float(np.quantile(uneven[joined & (spans >= np.median(spans[joined]))], 0.75))
    leeway = np.maximum(max(4 * error, slack / 4), min(4 * relative, 0.4) * np.append(spans, lengths[-1]))
    return np.maximum(lengths, 1e-6), leeway


def _roughness(times: Floats) -> float:
    return float(misses(times, 12).mean() + misses(times, 6).mean())
