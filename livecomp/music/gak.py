"""The map of gak lines. A gak is a bar, and gak differ in length within a piece and between pieces.

Whoever needs to know which gak a time is in, where in it, or when the next begins, asks here. Every line lies on a
whole jeonggan. So the fields count jeonggan, which any message or file can hold, and the methods take exact `Ticks`.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Self

import msgspec
from msgspec.structs import replace

from livecomp.music.time import JEONGGAN, Ticks, round_up

# A map keeps this many past gak when it is joined to another. The lock looks back over eight, and the screen further.
REMEMBERED = 32

_first = attrgetter("first")


class Gak(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """One bar, and how it lies in its meter.

    The meter is the length of a *whole* gak, by which the drum, the stress and the generators count. Three kinds of
    gak are not whole. A short *opening* gak is the end of a whole one. An *odd* gak begins as a whole one does, and
    ends early or late. A *bridge* is a gak in which the meter changed: it runs on to the new meter's first line.
    """

    number: int  # The first gak of a performance is 1.
    first: int  # the jeonggan at which it begins
    beats: int  # its length in jeonggan
    meter: int
    counted: int  # how many beats of its meter have gone by when it begins; a pattern of several gak counts on this
    skipped: int = 0  # the beats that an opening gak lacks, so that its first beat is called `skipped + 1`

    @classmethod
    def whole(cls, meter: int, start: Ticks = 0) -> Self:
        """Return a whole gak that begins at `start`. It has the number 1, and no beats are counted before it."""
        return cls(number=1, first=start // JEONGGAN, beats=meter, meter=meter, counted=0)

    @property
    def start(self) -> Ticks:
        return self.first * JEONGGAN

    @property
    def end(self) -> Ticks:
        return (self.first + self.beats) * JEONGGAN

    @property
    def span(self) -> Ticks:
        """The length of a whole gak of its meter."""
        return self.meter * JEONGGAN

    @property
    def is_whole(self) -> bool:
        return self.beats == self.meter and not self.counted % self.meter

    @property
    def is_odd(self) -> bool:
        return self.beats + self.skipped != self.meter and not self.is_bridge

    @property
    def is_bridge(self) -> bool:
        return (self.counted - self.skipped) % self.meter != 0

    def since_its_line(self, time: Ticks) -> Ticks:
        """Return how far `time` is into the gak as a musician counts it, with the beats that an opening gak lacks."""
        return time - (self.first - self.skipped) * JEONGGAN

    def beat_at(self, time: Ticks) -> int:
        """Return the number, from 1, of the jeonggan in which `time` lies."""
        return self.since_its_line(time) // JEONGGAN + 1

    def in_meter(self, time: Ticks, gaks: int = 1) -> Ticks:
        """Return where `time` lies within a whole gak of the meter, or within a group of `gaks` whole gak."""
        return (time + (self.counted - self.first) * JEONGGAN) % (gaks * self.meter * JEONGGAN)

    def wrapped(self, length: Ticks) -> Ticks:
        """Return what is left of `length` when all whole gak are taken from it."""
        return length % (self.meter * JEONGGAN)

    def wholes_in(self, length: Ticks) -> int:
        """Return how many whole gak fit into `length`."""
        return length // (self.meter * JEONGGAN)

    def rounded_up(self, length: Ticks) -> Ticks:
        """Return the length of the fewest whole gak that last at least `length`."""
        return round_up(length, self.meter * JEONGGAN)

    def made_whole(self) -> Self:
        """Return the whole gak that ends where this one does, as for an opening gak or a bridge.

        A gak that does not end where a whole one would, as most odd ones do not, is returned as it is.
        """
        if (self.counted + self.beats) % self.meter:
            return self
        lacking = self.meter - self.beats
        return replace(self, first=self.first - lacking, beats=self.meter, counted=self.counted - lacking, skipped=0)

    def moved(self, by: Ticks) -> Self:
        return replace(self, first=self.first + by // JEONGGAN)

    def renumbered(self, number: int) -> Self:
        return replace(self, number=number)

    def then_whole(self) -> Self:
        """Return the whole gak of the same meter that would follow this one."""
        counted = round_up(self.counted + self.beats, self.meter)
        return type(self)(self.number + 1, self.first + self.beats, self.meter, self.meter, counted)

    def lies_as(self, other: "Gak") -> bool:
        """Return whether this gak and `other` have the same start, length, meter and beat numbers."""
        ours = self.first, self.beats, self.meter, self.skipped
        return ours == (other.first, other.beats, other.meter, other.skipped)


class GakLines(msgspec.Struct, frozen=True, gc=False):
    """Where the gak lines lie, for all time. A map never changes: its methods return another.

    `gaks` follow each other without a gap, and the last `cycle` of them repeat for ever. Before the first, whole gak
    of its meter reach back for ever.
    """

    gaks: tuple[Gak, ...]
    cycle: int = 1

    @classmethod
    def steady(cls, meter: int, start: Ticks = 0) -> Self:
        """Return the map of whole gak that has a line at `start`."""
        return cls((Gak.whole(meter, start),))

    @classmethod
    def beginning_with(cls, gaks: Iterable[Gak]) -> Self:
        """Return the map that has `gaks`, and after them whole gak in the meter of the last."""
        given = tuple(gaks)
        return cls(given if given[-1].is_whole else (*given, given[-1].then_whole()))

    @property
    def is_sound(self) -> bool:
        """Whether the map is valid. One read from a file may have gaps, empty gak or an impossible `cycle`."""
        are_adjacent = all(before.end == after.start for before, after in pairwise(self.gaks))
        have_length = all(gak.beats > 0 and gak.meter > 0 for gak in self.gaks)
        return are_adjacent and have_length and 0 < self.cycle <= len(self.gaks)

    def gak_at(self, time: Ticks) -> Gak:
        """Return the gak in which `time` lies. A time on a line lies in the gak that begins there."""
        gaks = self.gaks
        beat = time // JEONGGAN
        last = gaks[-1]
        if beat < gaks[0].first:
            return self._before_the_first(beat)
        if beat < last.first + last.beats:
            return gaks[bisect_right(gaks, beat, key=_first) - 1]
        cycle_start = gaks[-self.cycle].first
        period = last.first + last.beats - cycle_start
        rounds, within = divmod(beat - cycle_start, period)
        gak = last if self.cycle == 1 else gaks[bisect_right(gaks, cycle_start + within, key=_first) - 1]
        later = rounds * self.cycle
        counted = gak.counted + later * gak.meter
        return Gak(gak.number + later, gak.first + rounds * period, gak.beats, gak.meter, counted, gak.skipped)

    def _before_the_first(self, beat: int) -> Gak:
        gak = self.gaks[0]
        back = (gak.first - beat - 1) // gak.meter + 1
        counted = gak.counted - gak.counted % gak.meter - back * gak.meter
        return Gak(gak.number - back, gak.first - back * gak.meter, gak.meter, gak.meter, counted)

    def next_line(self, time: Ticks) -> Ticks:
        """Return the first gak line at or after `time`. The start of a bridge does not count as a line."""
        gak = self.gak_at(time)
        return time if time == gak.start and not gak.is_bridge else gak.end

    def line_after(self, time: Ticks, gaks: int) -> Ticks:
        """Return the line at the end of `gaks` gak, counting the one in which `time` lies as the first."""
        for _ in range(gaks):
            time = self.gak_at(time).end
        return time

    def ending_at(self, line: Ticks, count: int) -> list[Gak]:
        """Return the `count` gak that come just before `line`, earliest first."""
        found: list[Gak] = []
        for _ in range(count):
            found.append(self.gak_at(found[-1].start - 1 if found else line - 1))
        return found[::-1]

    def between(self, start: Ticks, end: Ticks) -> Iterator[Gak]:
        """Yield each gak of which any part lies from `start` up to `end`."""
        while start < end:
            gak = self.gak_at(start)
            yield gak
            start = gak.end

    def ahead(self, line: Ticks) -> Iterator[Gak]:
        """Yield the gak from `line` on, until the listed gak and one full round of the repeating ones have come."""
        last = self.gaks[-1]
        return self.between(line, max(last.end, line + last.end - self.gaks[-self.cycle].start))

    def moved(self, by: Ticks) -> Self:
        """Return the map with every line later by `by`, which is a whole number of jeonggan."""
        return type(self)(tuple(gak.moved(by) for gak in self.gaks), self.cycle)

    def joined(self, at: Ticks, later: "GakLines") -> Self:
        """Return the map that has this one's lines up to `at`, and those of `later` from there on.

        The gak go on being numbered from this map's. If `later` has a line at `at`, the gak that is running is cut
        short there. If not, that gak becomes a bridge to the first line that `later` has.
        """
        running = self.gak_at(at)
        coming = later.gak_at(at)
        gaks = self.ending_at(running.start, min(max(running.number - self.gaks[0].number, 0), REMEMBERED))
        if coming.start == running.start == at:
            gaks.append(coming.renumbered(running.number))
        elif coming.start == at:
            gaks += replace(running, beats=coming.first - running.first), coming.renumbered(running.number + 1)
        else:
            head_start = coming.first - running.first
            beats = coming.beats + head_start
            gaks.append(replace(running, beats=beats, meter=coming.meter, counted=coming.counted - head_start))
        gaks += (gak.renumbered(number) for number, gak in enumerate(later.ahead(coming.end), gaks[-1].number + 1))
        return type(self)(tuple(gaks), later.cycle)
