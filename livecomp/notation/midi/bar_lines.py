"""The bars of a MIDI file, which has no bar lines but only time signatures. Times are in quarter notes."""

from collections.abc import Iterator
from fractions import Fraction

from livecomp.notation.bars import WrittenBar
from livecomp.notation.meter import TimeSignature
from livecomp.notation.midi.smf import Song


def bars_of(song: Song, end_tick: int, beat: Fraction) -> Iterator[WrittenBar]:
    """Yield the bars from the file's start to that tick, in jeonggan of `beat` quarter notes.

    A new time signature begins a bar, even inside another. One that only repeats the last changes nothing.
    """
    stretches = _stretches(song, end_tick)
    if song.has_key_signature:
        stretches = _without_partial_bars(stretches)
    for length, bar in stretches:
        whole, rest = divmod(length, bar)
        yield from (WrittenBar(bar / beat, bar / beat) for _ in range(whole))
        if rest:
            yield WrittenBar(rest / beat, bar / beat)


def _stretches(song: Song, end_tick: int) -> list[WrittenBar]:
    """Return each stretch under one time signature, as its length and that of its bars. The last has whole bars."""
    found = []
    since = 0
    signature = TimeSignature()
    for tick, new in sorted(song.signatures, key=lambda change: change[0]):
        if new != signature and tick < end_tick:
            if tick > since:
                found.append(WrittenBar(_quarters(tick - since, song), signature.bar_quarters))
            since = tick
            signature = new
    bar = signature.bar_quarters
    return [*found, WrittenBar(max(-(-_quarters(end_tick - since, song) // bar), 1) * bar, bar)]


def _quarters(ticks: int, song: Song) -> Fraction:
    return Fraction(ticks, song.ticks_per_quarter).limit_denominator(48)


def _without_partial_bars(stretches: list[WrittenBar]) -> list[WrittenBar]:
    """Return the stretches with the signatures undone that a notation program gives to the parts of a bar.

    It writes one for an upbeat, each time that it is played; for the short last bar that makes up for that; and for
    both parts of a bar that a repeat sign divides. Only such a program writes a key signature. In a tune without an
    upbeat, two bars of two beats or more each are left as they are, even if they add up to a whole one.
    """
    bars = [bar for length, bar in stretches if length > bar]
    if not bars:
        return stretches
    whole = bars[0]
    has_upbeat = stretches[0].length < whole
    mended = []
    for number, (length, bar) in enumerate(stretches):
        neighbours = (*stretches[max(number - 1, 0) : number], *stretches[number + 1 : number + 2])
        partners = (stretches[0], *neighbours) if number + 1 == len(stretches) else neighbours
        has_partner = any(length + other == whole and (has_upbeat or min(length, other) < 2) for other, _ in partners)
        is_the_upbeat = number == 0 or (has_upbeat and length == stretches[0].length)
        is_partial = length == bar < whole and (is_the_upbeat or has_partner)
        whole = bar if length > bar else whole
        mended.append(WrittenBar(length, whole if is_partial else bar))
    return mended
