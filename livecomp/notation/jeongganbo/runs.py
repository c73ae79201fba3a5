"""Choosing the quick runs that are written as one symbol, so that a row need not hold more than a pair of names."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from livecomp.music.melody import Note
from livecomp.music.pitch import commonest_tones, step
from livecomp.music.symbols import NOTE_SYMBOLS
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.notation.jeongganbo.rows import Division

_RUNS = {name: steps for name, steps in NOTE_SYMBOLS.items() if len(steps) > 1}
_LONGEST = max(map(len, _RUNS.values()))
_MOST_NOTES = 16  # The ways to write a jeonggan of more notes are too many to try, so it gets no symbol.
_LONG_ROW = 10  # A place beyond a row's pair is as bad as this many symbols.
_ROUNDS = 3

Divider = Callable[[tuple[Ticks, ...]], Division]
Timed = Sequence[tuple[Ticks, Note]]  # notes and rests, each with its onset
Symbols = dict[int, str]  # by the number of the first note for which each stands


class _Way(NamedTuple):
    """A way to write the notes up to some point. It holds its symbols as a chain, the last first."""

    cost: int
    chain: "tuple[int, str, _Way] | None" = None


def _runs_from(notes: Timed, first: int, before: int, tones: Sequence[int]) -> Iterator[str]:
    """Yield the symbols that read as the notes from `first` on, after the pitch `before`."""
    run = [note for _, note in notes[first : first + _LONGEST]]
    for name, steps in _RUNS.items():
        its = run[: len(steps)]
        # A symbol's notes are equally long, and only its last can carry a sign.
        is_even = all(note.length == its[0].length for note in its)
        is_plain = not any(note.ornaments or note.breath for note in its[:-1])
        if is_even and is_plain and [note.pitch for note in its] == [step(before, each, tones) for each in steps]:
            yield name


def _ways_through(
    numbers: range, first: int, way: _Way, runs: dict[int, list[str]], written: tuple[int, ...] = ()
) -> Iterator[tuple[int, _Way, tuple[int, ...]]]:
    """Yield each way to write a jeonggan's notes from `first` on, with the next note's number and those written."""
    if first >= numbers.stop:
        yield first, way, written
        return
    yield from _ways_through(numbers, first + 1, way, runs, (*written, first))
    for name in runs.get(first, ()):
        with_it = _Way(way.cost + 1, (first, name, way))
        yield from _ways_through(numbers, first + len(_RUNS[name]), with_it, runs, (*written, first))


def _best(notes: Timed, beats: list[range], crowded: set[int], tones: Sequence[int], divide: Divider) -> Symbols:
    """Return the symbols that leave the shortest rows. `crowded` has the numbers of the notes in long ones."""
    runs: dict[int, list[str]] = {}
    before = None
    for numbers in beats:
        for number in numbers:
            is_near = not crowded.isdisjoint(range(number, number + _LONGEST))
            if is_near and before is not None and len(numbers) <= _MOST_NOTES:
                runs[number] = list(_runs_from(notes, number, before, tones))
            before = before if notes[number][1].pitch is None else notes[number][1].pitch
    ways = {0: _Way(0)}  # by the number of the first note that they have yet to write
    for numbers in beats:
        later: dict[int, _Way] = {}
        for first, way in ways.items():
            plain = [(max(first, numbers.stop), way, tuple(range(first, numbers.stop)))]
            has_runs = any(runs.get(number) for number in numbers)
            for end, longer, written in _ways_through(numbers, first, way, runs) if has_runs else plain:
                cost = longer.cost + _LONG_ROW * divide(tuple(notes[n][0] % JEONGGAN for n in written)).excess
                if end not in later or cost < later[end].cost:
                    later[end] = longer._replace(cost=cost)
        ways = later
    symbols = {}
    (way,) = ways.values()
    while way.chain:
        number, name, way = way.chain
        symbols[number] = name
    return symbols


def _scale(notes: Timed, symbols: Symbols) -> tuple[int, ...]:
    """Return the scale by which a reader counts a symbol's steps: the commonest tones among the written names."""
    hidden = {first + later for first, name in symbols.items() for later in range(len(_RUNS[name]))}
    return commonest_tones(n.pitch for at, (_, n) in enumerate(notes) if at not in hidden and n.pitch is not None)


def symbols_for(notes: Timed, divide: Divider) -> Symbols:
    """Return the symbols with which those notes are written. Each stands where it makes a row shorter."""
    by_beat = (list(each) for _, each in groupby(range(len(notes)), key=lambda number: notes[number][0] // JEONGGAN))
    beats = [range(numbers[0], numbers[-1] + 1) for numbers in by_beat]
    long_ones = (numbers for numbers in beats if divide(tuple(notes[n][0] % JEONGGAN for n in numbers)).excess)
    crowded = {number for numbers in long_ones for number in numbers}
    tones = _scale(notes, {})
    # Symbols take names off the page, and so may change the scale by which they are read.
    for _ in range(_ROUNDS if crowded else 0):
        symbols = _best(notes, beats, crowded, tones, divide)
        if tones == (tones := _scale(notes, symbols)):
            return symbols
    return {}
