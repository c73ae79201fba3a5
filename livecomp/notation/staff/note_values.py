"""A bar's written notes and their beams. They are found beat by beat, so that no tuplet or beam crosses a beat."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from livecomp.errors import LivecompError
from livecomp.notation.layout import Fragment, GakMusic
from livecomp.notation.staff.spelling import TYPE_QUARTERS

# Written values in quarter notes, longest first: their type, and whether they are dotted.
VALUES = {
    quarters * (Fraction(3, 2) if dotted else 1): (name, dotted)
    for name, quarters in TYPE_QUARTERS.items()
    for dotted in (True, False)
}
_FLAGS = {value: max(TYPE_QUARTERS[name].denominator.bit_length() - 1, 0) for value, (name, _) in VALUES.items()}


@dataclass(frozen=True)
class WrittenNote:
    """A note or a rest with one written value. A note of the music may need several, which are tied."""

    fragment: Fragment
    value: Fraction
    tuplet: Fraction = Fraction(1)  # written length over real length
    bracket: str = ""
    beams: tuple[str, ...] = ()  # what each of its beams does here, in MusicXML's words

    @property
    def quarters(self) -> Fraction:
        return self.value / self.tuplet


def beams_of(flags: list[int]) -> Iterator[tuple[str, ...]]:
    """Yield the beams of each of several notes that are joined, from how many flags each would have alone."""
    for number, (before, own, after) in enumerate(zip([0, *flags], flags, [*flags[1:], 0], strict=False)):
        alone = "backward hook" if number else "forward hook"
        words = {(True, True): "continue", (True, False): "end", (False, True): "begin", (False, False): alone}
        yield tuple(words[before > level, after > level] for level in range(own))


def _beamed(notes: list[WrittenNote]) -> Iterator[WrittenNote]:
    for has_flags, run in groupby(notes, lambda each: each.fragment.note.pitch is not None and _FLAGS[each.value] > 0):
        joined = list(run)
        if has_flags and len(joined) > 1:
            beams = beams_of([_FLAGS[each.value] for each in joined])
            joined = [replace(each, beams=its) for each, its in zip(joined, beams, strict=True)]
        yield from joined


def _in_a_beat(fragments: list[Fragment], beat: Fraction) -> list[WrittenNote]:
    rows = math.lcm(*(fragment.length.denominator for fragment in fragments))
    plain = beat.numerator  # A dotted beat divides by three without a tuplet.
    tuplet = Fraction(1)
    if (beat / rows).denominator.bit_count() > 1:
        tuplet = Fraction(rows, plain * 2 ** int(math.log2(rows / plain)))
    notes = []
    for fragment in fragments:
        whole = left = fragment.length * beat * tuplet
        while left:
            fitting = (v for v in VALUES if v <= left and (left - v) % (beat * tuplet / rows) == 0)
            value = next(fitting, None)
            if value is None:
                raise LivecompError(f"A jeonggan in {rows} parts is too fine for a staff. Write MIDI.")
            cut = replace(fragment, begins=fragment.begins and left == whole, ends=fragment.ends and left == value)
            notes.append(WrittenNote(cut, value, tuplet))
            left -= value
    if tuplet != 1:
        notes[0] = replace(notes[0], bracket="start")
        notes[-1] = replace(notes[-1], bracket="stop")
    return notes


def written_notes(beats: GakMusic, beat: Fraction) -> Iterator[WrittenNote]:
    """Yield a bar's notes and rests, for a beat of so many quarters. Whole beats are joined where one value can."""
    at = 0
    while at < len(beats):
        first = beats[at][0]
        span = 1
        if first.length == 1:
            for count in (4, 2) if beat != 1 else (4, 3, 2):
                run = [fragments[0] for fragments in beats[at : at + count]]
                if len(run) == count and all(p.length == 1 for p in run) and not any(p.begins for p in run[1:]):
                    span = count
                    break
            yield WrittenNote(replace(first, ends=beats[at + span - 1][0].ends), beat * span)
        else:
            yield from _beamed(_in_a_beat(beats[at], beat))
        at += span
