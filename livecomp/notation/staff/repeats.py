"""The order in which a score is played: its strains, then its list of sections or its jumps.

music21 can expand repeats too, but only of a whole score at once, and where a tune leaves out an opening
sign it goes back to the top, over the strains before.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

from livecomp.errors import LivecompError, quoted
from livecomp.music.limits import MAX_NOTES
from livecomp.notation.staff.signs import JUMPS, Mark, Sign
from livecomp.notation.staff.strains import Complain, Span, Strain, find_strains

_MOST_JUMPS = 32
TOO_LONG = f"played with its repeats it has more than {MAX_NOTES:,} notes, which is the limit. Try --repeats written."


def playing_order(marks: Iterable[Mark], sections: Sequence[str], end: Fraction, complain: Complain) -> list[Span]:
    """Return the stretches of the written score in the order in which they are played.

    `sections` is the score's list of the sections to play, if it has one. Jumps are then ignored.
    """
    marks = sorted(marks, key=lambda mark: (mark.at, mark.sign))
    strains = find_strains((mark for mark in marks if sections or mark.sign != Sign.SECTION), end, complain)
    in_full = _bounded(_through(strains, end, Strain.in_full))
    if sections:
        return _bounded(_by_sections(in_full, marks, sections, end, complain))
    return _bounded(_with_jumps(in_full, strains, marks, end, complain))


def _bounded(spans: Iterable[Span]) -> list[Span]:
    """Return the spans with consecutive ones joined and empty ones dropped. Raises LivecompError for too many."""
    joined: list[Span] = []
    for count, span in enumerate(spans):
        if count > 2 * MAX_NOTES:
            raise LivecompError(TOO_LONG)
        if joined and joined[-1].end == span.start:
            joined[-1] = Span(joined[-1].start, span.end)
        elif span.end > span.start:
            joined.append(span)
    return joined


def _through(strains: list[Strain], end: Fraction, play: Callable[[Strain], Iterable[Span]]) -> Iterator[Span]:
    at = Fraction(0)
    for strain in strains:
        yield Span(at, strain.body.start)
        yield from play(strain)
        at = strain.end
    yield Span(at, end)


def _within(spans: Iterable[Span], start: Fraction, end: Fraction) -> list[Span]:
    return [Span(max(s.start, start), min(s.end, end)) for s in spans if s.start < end and s.end > start]


def _by_sections(
    in_full: list[Span], marks: list[Mark], sections: Sequence[str], end: Fraction, complain: Complain
) -> Iterator[Span]:
    labels = [mark for mark in marks if mark.sign == Sign.SECTION]
    bounds = pairwise([*(label.at for label in labels), end])
    written = {label.name: Span(*span) for label, span in zip(labels, bounds, strict=True)}
    if missing := next((name for name in sections if name not in written), None):
        complain(Fraction(0), f"the list of sections names {quoted(missing)}, which is not marked")
        yield from in_full
        return
    played = {name: _within(in_full, *written[name]) for name in set(sections)}
    yield from _within(in_full, Fraction(0), labels[0].at)
    for name in sections:
        yield from played[name]


def _with_jumps(
    in_full: list[Span], strains: list[Strain], marks: list[Mark], end: Fraction, complain: Complain
) -> Iterator[Span]:
    """Yield the spans of `in_full` with each da capo and dal segno followed.

    A jump is taken once, when it is last reached. What it goes back over is played without repeats.
    """
    ahead = in_full
    jumps = [mark for mark in marks if mark.sign in JUMPS]
    if len(jumps) > _MOST_JUMPS:
        complain(jumps[0].at, f"the first of more than {_MOST_JUMPS} jumps stands")
        jumps = []
    for jump in jumps:
        reached = [index for index, span in enumerate(ahead) if span.start < jump.at <= span.end]
        if not reached or not (route := _route(jump, marks, end, complain)):
            continue
        again, resume_at = route
        last = ahead[reached[-1]]
        yield from (*ahead[: reached[-1]], Span(last.start, jump.at))
        yield from _within(_through(strains, end, partial(Strain.once, leaving_at=again.end)), *again)
        ahead = _within(ahead[reached[-1] :], resume_at, end)
    yield from ahead


def _route(jump: Mark, marks: list[Mark], end: Fraction, complain: Complain) -> tuple[Span, Fraction] | None:
    """Return the span that a jump plays again, and where the music goes on afterwards; or None if it leads nowhere."""
    start = Fraction(0)
    if jump.sign == Sign.DAL_SEGNO:
        segni = [mark for mark in marks if mark.sign == Sign.SEGNO and mark.at < jump.at]
        if not segni:
            complain(jump.at, "a dal segno has no segno before it")
            return None
        named = [mark for mark in segni if mark.name and mark.name == jump.name]
        # A segno may be printed again beside the D.S., so the first is meant, unless the jump names one.
        start = (named or segni)[-1 if named else 0].at
    on_the_way = [mark for mark in marks if start < mark.at <= jump.at]
    fine = next((mark.at for mark in on_the_way if mark.sign == Sign.FINE), None)
    # The place to leave for the coda often bears the coda's own sign.
    leave = next((mark.at for sign in (Sign.TO_CODA, Sign.CODA) for mark in on_the_way if mark.sign == sign), None)
    coda = next((mark.at for mark in marks if mark.sign == Sign.CODA and mark.at >= jump.at), jump.at)
    if leave is not None and leave < coda < end and jump.until != Sign.FINE:
        return Span(start, leave), coda
    if fine is not None and jump.until != Sign.TO_CODA:
        return Span(start, fine), end
    if jump.until and not any(mark.sign == Sign.FINE and mark.at > jump.at for mark in marks):
        complain(jump.at, f"a jump leads to a {'Fine' if jump.until == Sign.FINE else 'coda'} that is not marked")
        return None
    return Span(start, jump.at), jump.at
