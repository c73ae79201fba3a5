"""Repeat signs and endings, gathered into strains: stretches of music that are played more than once."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from livecomp.notation.staff.signs import Mark, Sign

# This callback is told of a sign that makes no sense: where it stands, and what is wrong.
Complain = Callable[[Fraction, str], None]


class Span(NamedTuple):
    """A stretch of the score as written, in quarter notes."""

    start: Fraction
    end: Fraction


class Strain(NamedTuple):
    body: Span
    times: int
    endings: tuple[Span, ...] = ()  # one for each time through, if it has any

    @property
    def end(self) -> Fraction:
        return max(span.end for span in (self.body, *self.endings))

    def in_full(self) -> Iterator[Span]:
        for time in range(self.times):
            yield self.body
            yield from self.endings[time : time + 1]

    def once(self, leaving_at: Fraction) -> Iterator[Span]:
        """Yield the spans of the strain played once, as it is after a jump.

        It takes its last ending, unless `leaving_at`, where the music leaves the repeat, lies in another.
        """
        yield self.body
        yield from [span for span in self.endings if span.start < leaving_at <= span.end][:1] or self.endings[-1:]


@dataclass
class _Ending:
    passes: tuple[int, ...]
    start: Fraction
    closed_at: Fraction | None = None  # where a repeat sign closes the ending, if one does


@dataclass
class _Gatherer:
    """Collects strains from the marks, which it must be given in written order."""

    complain: Complain
    strains: list[Strain] = field(default_factory=list)
    _start: Fraction = Fraction(0)  # where the next repeat goes back to
    _opened: bool = False  # whether an opening repeat sign stands there
    _endings: list[_Ending] = field(default_factory=list)

    def meet(self, mark: Mark) -> None:
        if self._endings and self._is_past_the_endings(mark):
            # If no bar line ends the last ending before the next strain's first, it is as long as its own first.
            first = self._endings[0]
            last = self._endings[-1]
            as_long = last.start + (first.closed_at or mark.at) - first.start
            self._finish_endings(min(as_long, mark.at) if mark.sign == Sign.ENDING else mark.at)
        if mark.sign == Sign.ENDING:
            self._endings.append(_Ending(mark.passes, mark.at))
        elif mark.sign == Sign.CLOSE and self._endings:
            self._endings[-1].closed_at = mark.at
        elif mark.sign == Sign.CLOSE and mark.at > self._start:
            self.strains.append(Strain(Span(self._start, mark.at), mark.times))
            self._start = mark.at
            self._opened = False
        elif mark.sign == Sign.OPEN:
            self.finish(mark.at)
            self._start = mark.at
            self._opened = True
        elif self._may_start_a_strain(mark) and not (self._opened or self._endings):
            self._start = mark.at

    def finish(self, at: Fraction) -> None:
        if self._endings:
            self._finish_endings(at)
        elif self._opened and at > self._start:
            self.complain(self._start, "a repeat is opened and never closed")

    def _may_start_a_strain(self, mark: Mark) -> bool:
        """Return whether a later repeat that has no opening sign would go back to this mark.

        Such a repeat goes back to the start of its section, or to a double bar. The score's first repeat passes double
        bars, and goes back to the top.
        """
        return mark.sign == Sign.SECTION or (mark.sign == Sign.DOUBLE_BAR and bool(self.strains))

    def _is_past_the_endings(self, mark: Mark) -> bool:
        last = self._endings[-1]
        if last.closed_at is not None:
            return mark.at > last.closed_at
        if mark.sign == Sign.ENDING:
            return 1 in mark.passes  # A first ending belongs to the next strain.
        return mark.sign in (Sign.DOUBLE_BAR, Sign.SECTION) and 1 not in last.passes and mark.at > last.start

    def _finish_endings(self, at: Fraction) -> None:
        endings = self._endings
        self._endings = []
        end = endings[-1].closed_at or at
        by_pass = sorted((n, index) for index, ending in enumerate(endings) for n in ending.passes)
        taken = [endings[index] for _, index in by_pass]
        spans = [Span(ending.start, ending.closed_at or end) for ending in taken]
        if len(endings) == 1:  # A lone ending is skipped on the last time through.
            taken.append(endings[0])
            spans.append(Span(end, end))
        in_order = [n for n, _ in by_pass] == list(range(1, len(by_pass) + 1)) and all(e.passes for e in endings)
        if in_order and all(ending.closed_at for ending in taken[:-1]):
            self.strains.append(Strain(Span(self._start, endings[0].start), len(spans), tuple(spans)))
            if len(endings) > 1 and len(taken[-1].passes) == 1 and taken[-1].closed_at:
                self.complain(taken[-1].start, "the last ending has a repeat sign")
        else:
            self.complain(endings[0].start, "the endings lack a number or a repeat sign")
        self._start = end
        self._opened = False


def find_strains(marks: Iterable[Mark], end: Fraction, complain: Complain) -> list[Strain]:
    """Return the strains that the marks make, in written order. None lies inside another."""
    gatherer = _Gatherer(complain)
    for mark in marks:
        gatherer.meet(mark)
    gatherer.finish(end)
    return gatherer.strains
