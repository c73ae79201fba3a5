"""Written lengths, from note ends that a program placed. It sounds each note for a set share of its length: a gate.

Times are in jeonggan. A note's span is the time from its onset to the next.
"""

import math
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from livecomp.notation.midi.grids import Flags, Floats, misses, simplest
from livecomp.notation.midi.timing import Length, Timing

SHORT_GATE = 0.7  # Less than this is staccato.
# Programs round, and some end each note a tick early besides. So an end is early by so much, give or take the slack.
_EARLY_TICKS, _SLACK_TICKS = 0.75, 1.9
_STACCATO_SHARES = (0.5, 0.33, 0.67)  # staccato, staccatissimo and portato, as MuseScore plays them
_USUAL_GRIDS = (1, 2, 4, 3, 6, 8)
_GRIDS = (*_USUAL_GRIDS, 12, 9, 16, 5, 18, 24, 7, 10, 15, 20, 32, 36, 27, 30, 45, 48, 54, 60, 72)  # likeliest first


_Times = TypeVar("_Times", float, Floats)


class Gate(NamedTuple):
    share: float = 1.0
    extra: float = 0.0  # added to every note, whatever its length

    def sounds(self, length: _Times, tick: float) -> _Times:
        return length * self.share + (self.extra - _EARLY_TICKS * tick)

    def explains(self, spans: Floats, held: Floats, tick: float) -> Flags:
        return np.abs(self.sounds(spans, tick) - held) <= _SLACK_TICKS * tick

    def written(self, held: float, tick: float, grids: tuple[int, ...] = _GRIDS) -> Fraction | None:
        """The length that it would sound for so long."""
        slack = _SLACK_TICKS * tick / self.share
        distinct = (divisions for divisions in grids if divisions <= 4 or slack * divisions < 0.2)
        length = simplest((held - self.sounds(0.0, tick)) / self.share, slack, distinct)
        return length if length and length > 0 else None


_FULL = Gate()
_MUSESCORES = Gate(0.95)


class Gates(NamedTuple):
    """A part's articulation. Its slurred notes have the full gate."""

    plain: Gate
    tick: float
    ends_early: bool  # by a tick, which is the mark of a notation program


def find_gates(spans: Floats, held: Floats, tick: float, may_be_short: bool) -> Gates | None:
    """From notes that have a span. None if no gate explains most of them, as when a hand let go."""
    ratios = held / spans
    # A note that is much shorter than most has a rest after it; one that is much longer was held under the next.
    least = SHORT_GATE * (min(np.quantile(ratios, 0.9), 1.0) if may_be_short and len(ratios) else 1)
    judged = (ratios >= least) & (ratios < 1.45)
    is_full = judged & _FULL.explains(spans, held, tick)
    full = Gates(_FULL, tick, ends_early=bool(is_full.any() and np.median((spans - held)[is_full]) > tick / 2))
    spans, held = spans[judged & ~is_full], held[judged & ~is_full]
    if not len(spans):
        return full
    gate = _likeliest(spans, held, tick)
    explained = gate.explains(spans, held, tick)
    # Beside notes of full length, notes and rests could pass for a gate, unless their lengths would be odd ones.
    is_odd = np.minimum(misses(held, 144), misses(held + tick, 144)) > 0.01 * tick
    is_mystery = is_odd & ~explained & (misses((held - gate.sounds(0.0, tick)) / gate.share, 12) > _SLACK_TICKS * tick)
    if is_mystery.sum() > 0.3 * judged.sum():
        return None
    is_gate = explained.sum() > is_full.sum() or (explained & is_odd).sum() >= max(2, 0.03 * judged.sum())
    return full._replace(plain=gate) if is_gate else full


def _likeliest(spans: Floats, held: Floats, tick: float) -> Gate:
    """The gate that explains most of the notes. Short notes cannot tell near ones apart, so a round one wins a tie."""
    commonest = Counter(np.round(100 * (held + tick) / spans).tolist()).most_common(3)
    percents = {max(percent + near, 1) for percent, _ in commonest for near in (-1, 0, 1)}
    extra = Counter(np.round((held - spans) / tick).tolist()).most_common(1)[0][0] * tick
    gates = [Gate(percent / 100) for percent in sorted(percents) if percent % 5 == 0]
    gates += [Gate(float(np.median(held / spans)) or 1), Gate(1, extra), *(Gate(p / 100) for p in sorted(percents))]
    return max(gates, key=lambda gate: gate.explains(spans, held, tick).sum())


def lengths_by_gates(timing: Timing, gates: Gates) -> list[Length]:
    if gates.plain == _FULL and gates.ends_early and _shows_musescores_gate(timing):
        gates = gates._replace(plain=_MUSESCORES)
    lengths = []
    for index, (held, span) in enumerate(zip(timing.held.round(9).tolist(), [*timing.spans, None], strict=True)):
        end = timing.onsets[index] + held / gates.plain.share
        lengths.append(_length(held, span, gates) or Length(timing.length_to(end, index, 0.06 * held)))
    if gates.plain == _FULL and gates.ends_early:
        return _with_runs_as_staccato(lengths, timing.spans)
    # Before a rest, or at the end, there is no span to judge by. A note is staccato only in a part that has others.
    spans = enumerate(timing.spans)
    has_staccato = any(lengths[index].seems_staccato and lengths[index].if_staccato == span for index, span in spans)
    return lengths if has_staccato else [Length(length.plain, length.if_staccato) for length in lengths]


def _shows_musescores_gate(timing: Timing) -> bool:
    """In a part that is nearly all slurred, the only plain notes may be those before rests."""
    is_short = np.append(~_FULL.explains(np.diff(timing.onsets), timing.held[:-1], timing.tick), True)
    return any(
        _MUSESCORES.written(held, timing.tick, _USUAL_GRIDS) and not _FULL.written(held, timing.tick, _USUAL_GRIDS)
        for held in set(timing.held[is_short].round(9).tolist())
    )


@lru_cache(maxsize=4096)
def _length(held: float, span: Fraction | None, gates: Gates) -> Length | None:
    """With a gate of 95%, an eighth sounds for 47.5% of a quarter, and a staccato quarter for 50%."""
    gate, tick, _ = gates
    slack = _SLACK_TICKS * tick
    usual = gate.written(held, tick, _USUAL_GRIDS)
    fitting = filter(None, (gate.written(held, tick), _FULL.written(held, tick)))
    plain = usual or min(fitting, key=lambda length: _GRIDS.index(length.denominator), default=None)
    if span is not None:
        full, gated = _FULL.sounds(float(span), tick), gate.sounds(float(span), tick)
        if abs(held - gated) <= slack and gate.share < SHORT_GATE:
            return Length(min(_FULL.written(held, tick) or span, span), span, seems_staccato=True)
        if abs(held - gated) <= slack or abs(held - full) <= slack or held > max(gated, full):
            return Length(span)
        if held > min(gated, full):  # A rest follows only if the other gate explains it. A tie may mix the two.
            return Length(min((_FULL if gated < full else gate).written(held, tick, _USUAL_GRIDS) or span, span))
    if plain is None:
        return None
    if span is not None:
        plain = min(plain, span)
        shares = (share * times for share in _STACCATO_SHARES for times in (1, gate.share))
        if any(abs(held - Gate(share).sounds(float(span), tick)) <= slack + 0.004 * span for share in shares) and (
            span <= 1 or not usual
        ):
            return Length(plain, span, seems_staccato=gate != _FULL and not usual)
    if gate != _FULL and not usual and (doubled := Gate(_STACCATO_SHARES[0]).written(held, tick, _USUAL_GRIDS)):
        return Length(plain, doubled, seems_staccato=True) if span is None or doubled < span else Length(plain)
    return Length(plain)


def _with_runs_as_staccato(lengths: list[Length], spans: list[Fraction]) -> list[Length]:
    """With the full gate the two sound alike. A run of short notes, on a finer grid than any onset, is staccato."""
    grid = math.lcm(*{span.denominator for span in spans})
    finer = {index for index, length in enumerate(lengths) if length.if_staccato and grid % length.plain.denominator}
    in_a_run = {index for index in finer if index - 1 in finer or index + 1 in finer}
    return [length._replace(seems_staccato=index in in_a_run) for index, length in enumerate(lengths)]
