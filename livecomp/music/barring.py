"""Working out a score's gak lines from the lengths of its gak: its sections, its opening gak and its odd gak."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from livecomp.music.gak import Gak, GakLines

_RUNS_IN_WORDS = 12


def runs_of(lengths: Sequence[int]) -> list[tuple[int, int]]:
    """Return each run of equal lengths as that length and the number of gak in the run."""
    return [(length, len(list(run))) for length, run in groupby(lengths)]


def usual_meter(lengths: Sequence[int]) -> int:
    """Return the length of gak in which most of the score lies. Of two that tie, it is the longer."""
    counts = Counter(lengths)
    return max(counts, key=lambda length: (length * counts[length], length))


def gaks_of(lengths: Sequence[int]) -> list[Gak]:
    """Return a score's gak, laid from jeonggan 0, each with the meter of its section.

    A run of gak of the usual meter is a section. So is a run of two or more gak of another length, if it lasts longer
    than one usual gak. Any other gak is an odd one in the section before it. A short first gak counts as the end of a
    whole gak of the first section.
    """
    usual = usual_meter(lengths)
    runs = runs_of(lengths)
    sections = {(length, count) for length, count in runs if length == usual or (count > 1 and length * count > usual)}
    meter = next(length for length, count in runs if (length, count) in sections)
    gaks: list[Gak] = []
    first = 0
    for length, count in runs:
        if (length, count) in sections:
            meter = length
        for _ in range(count):
            skipped = 0 if gaks else max(meter - length, 0)
            gaks.append(Gak(len(gaks) + 1, first, length, meter, len(gaks) * meter + skipped, skipped))
            first += length
    return gaks


def holds(lengths: Sequence[int], meter: int, start: Fraction) -> bool:
    """Return whether `lengths` differ, and fit a melody with that meter whose first note begins at `start`.

    They stop fitting when a user gives the melody or its preset another meter or start, and the user's value then wins.
    """
    if len(set(lengths)) < 2 or usual_meter(lengths) != meter:
        return False
    opening = gaks_of(lengths)[0]
    return opening.skipped <= start < opening.skipped + opening.beats


def written_lines(lengths: Sequence[int], meter: int) -> GakLines:
    """Return the map of a score's gak lines. With no `lengths`, every gak is a whole one of `meter`."""
    return GakLines.beginning_with(gaks_of(lengths)) if lengths else GakLines.steady(meter)


def in_words(lengths: Sequence[int]) -> str:
    """Return the lengths as a message gives them, such as "1 gak of 5, 14 gak of 16, 1 gak of 11"."""
    runs = runs_of(lengths)
    words = [f"{count} gak of {length}" for length, count in runs[:_RUNS_IN_WORDS]]
    return ", ".join(words) + (" and more" if len(runs) > _RUNS_IN_WORDS else "")
