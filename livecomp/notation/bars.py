"""Giving a melody its score's own bar lines. Every reader ends here. All times are in jeonggan."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, islice
from typing import NamedTuple

from livecomp.music.barring import gaks_of, in_words, usual_meter
from livecomp.music.limits import MAX_GAK, MAX_METER
from livecomp.music.melody import Melody
from livecomp.music.time import MAX_TEMPO
from livecomp.notation.request import Request


class WrittenBar(NamedTuple):
    """A bar of a staff or of a MIDI file."""

    length: Fraction  # the length of what it holds
    stated: Fraction  # the length that its time signature asks for


def in_one_meter(melody: Melody, meter: int, silence: Fraction) -> Melody:
    """Return the melody in whole gak of `meter`, with its first note `silence` after a gak line."""
    return replace(melody, meter=meter, start=silence % meter, gak_lengths=())


def in_gak(melody: Melody, lengths: Sequence[int], silence: Fraction, request: Request) -> Melody:
    """Return the melody in gak of those lengths, of which the first begins `silence` before its first note.

    Gak before the first note and after the last are left out. With `--meter`, only a short first gak still counts.
    """
    if request.meter:
        return in_one_meter(melody, request.meter, silence - _upbeat(lengths))
    lines = list(accumulate(lengths, initial=0))
    first = bisect_right(lines, silence) - 1
    kept = lengths[first : bisect_left(lines, silence + melody.duration)]
    meter = usual_meter(kept)
    silence -= lines[first]
    if len(set(kept)) == 1:
        return in_one_meter(melody, meter, silence)
    if max(kept) > MAX_METER or len(kept) > MAX_GAK:
        meter = usual_meter([length for length in kept if length <= MAX_METER] or kept)
        limits = f"A gak may have {MAX_METER} jeonggan, and {MAX_GAK:,} gak may differ in length"
        if meter <= MAX_METER:  # A longer meter is refused afterwards, with its own message.
            request.remark(f"{limits}. So all were given {meter}; choose another length with --meter.")
        return in_one_meter(melody, meter, silence)
    request.remark(f"Its gak differ in length: {in_words(kept)}. With --meter, all are alike.")
    start = silence + gaks_of(kept)[0].skipped
    return replace(melody, meter=meter, start=start, gak_lengths=tuple(kept))


def in_bars(melody: Melody, bars: Iterable[WrittenBar], silence: Fraction, request: Request) -> Melody:
    """Return the melody in those bars, of which the first begins `silence` before its first note.

    `melody` comes in the one meter that its commonest time signature gives, and keeps that if the bars cannot be gak.
    """
    given = list(islice(bars, 4 * MAX_GAK + 1))
    if request.meter:
        return in_one_meter(melody, request.meter, silence - _upbeat([bar.length for bar in given[:2]]))
    if len(given) > 4 * MAX_GAK or melody.duration > MAX_GAK * min(bar.stated for bar in given):
        return melody
    given, silence = _from_the_first_note(given, silence)
    parts = math.lcm(*{bar.stated.denominator for bar in given})
    if parts > 1:
        is_too_fine = parts * max(bar.stated for bar in given) > MAX_METER or parts * (melody.tempo or 0) > MAX_TEMPO
        if request.beat or is_too_fine:
            request.remark(f"Its bars are no whole number of jeonggan, so every gak has {melody.meter}. See --beat.")
            return melody
        request.remark(f"A jeonggan is 1/{parts} of its usual beat, so that every bar has whole ones; see --beat.")
        melody = _in_shorter_jeonggan(melody, parts)
        given = [WrittenBar(bar.length * parts, bar.stated * parts) for bar in given]
        silence *= parts
    lengths = _on_whole_jeonggan(_regular_bars(given), silence + melody.duration, request)
    if len(set(lengths[1:])) == 1 and lengths[0] < lengths[1]:  # An upbeat alone makes no gak of its own.
        return in_one_meter(melody, lengths[1], silence - lengths[0])
    return in_gak(melody, lengths, silence, request)


def _upbeat(lengths: Sequence[Fraction | int]) -> Fraction | int:
    """Return the length of the first bar if it is shorter than the second, and else 0."""
    return lengths[0] if len(lengths) > 1 and lengths[0] < lengths[1] else 0


def _from_the_first_note(bars: list[WrittenBar], silence: Fraction) -> tuple[list[WrittenBar], Fraction]:
    """Return the bars from the first note's on, and its place in that one. An upbeat's bar is filled up before it."""
    first = 0
    while first + 1 < len(bars) and silence >= bars[first].length:
        silence -= bars[first].length
        first += 1
    opening, *later = bars[first:]
    whole = opening.stated
    is_upbeat = opening.length < whole or whole.denominator > 1  # A time signature such as 1/8 may stand for one.
    if is_upbeat and later and opening.length < later[0].stated:
        whole = later[0].stated
    if opening.length < whole:
        return [WrittenBar(whole, whole), *later], silence + whole - opening.length
    return [opening, *later], silence


def _in_shorter_jeonggan(melody: Melody, parts: int) -> Melody:
    """Return the melody with each jeonggan divided into so many, sounding as it did."""
    notes = tuple(replace(note, length=note.length * parts) for note in melody.notes)
    return replace(melody, notes=notes, tempo=melody.tempo and round(melody.tempo * parts, 2))


def _regular_bars(bars: list[WrittenBar]) -> Iterator[WrittenBar]:
    """Yield the bars that a player would count.

    The parts of a bar that a repeat sign or a double bar divides are joined, a stretch of two bars or more that has no
    lines gets them, and a last bar that is not full is taken as whole.
    """
    at = 0
    while at < len(bars):
        length, stated = bars[at]
        end = at + 1
        joined = length
        while joined < stated and end < len(bars) and bars[end].stated == stated:
            joined += bars[end].length
            end += 1
        length, at = (joined, end) if joined == stated else (length, at + 1)
        while length >= 2 * stated or (at == len(bars) and length > stated):
            yield WrittenBar(stated, stated)
            length -= stated
        yield WrittenBar(stated if at == len(bars) else length, stated)


def _on_whole_jeonggan(bars: Iterable[WrittenBar], end: Fraction, request: Request) -> list[int]:
    """Return the lengths of gak that reach `end`, each with its line on the jeonggan nearest to its bar's."""
    lengths: list[int] = []
    line = 0
    written = Fraction(0)
    first_inexact = 0
    for length, stated in bars:
        written += length
        nearest = written.numerator
        if written.denominator > 1:
            first_inexact = first_inexact or len(lengths) + 1
            # Of two jeonggan that are as near, the one that leaves the gak whole is taken, or else the earlier.
            nearest = min(
                math.floor(written), math.ceil(written), key=lambda at: (abs(at - written), at - line != stated)
            )
        if nearest > line:
            lengths.append(nearest - line)
            line = nearest
        if line >= end:
            break
    while line < end:  # Rounding has left the last note's end outside.
        lengths.append(int(stated))
        line += int(stated)
    if first_inexact:
        request.remark(
            f"Gak {first_inexact} holds no whole number of jeonggan, so later lines are on the nearest beat."
        )
    return lengths
