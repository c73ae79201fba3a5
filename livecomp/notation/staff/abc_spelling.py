"""A voice of an ABC tune, spelled out as bare notes, rests, ties and tuplets.

music21 drops the note after some decorations, reads others as notes, forgets accidentals within the bar, and
can take minutes over a bar that is too full. It is given nothing that it could take amiss.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from livecomp.errors import LivecompError, quoted
from livecomp.music.melody import check_count
from livecomp.notation.request import Request
from livecomp.notation.staff.staff import Omissions

_LONGEST_BAR = 24  # characters; fewer, on a line with no bar line, are taken for a bar that goes on
_LENGTH = r"\d{0,4}(?:/\d{1,4}|/{0,6})"
_NOTE = re.compile(rf"(\^{{1,2}}|_{{1,2}}|=|)([A-Ga-gzx])([,']{{0,9}})({_LENGTH})")
_TOKEN = re.compile(
    r"""(?P<tuplet>\([2-9](?::\d?){0,2})
    | (?P<silent>"[^"]*"? | ![^!\s|]{1,40}! | \+(?![A-G])[^+\s|]{1,40}\+ | y\d* | [\s().~`$*!\\H-Wh-w])
    | (?P<grace>\{[^{}|]*\})
    | (?P<bar>(?:\[?:{0,4}\|[|\]]*:* | ::) (?:\[?\d[\d,-]*)? | \[\d[\d,-]*)
    | (?P<rests>[ZX]\d{0,3})
    | (?P<broken><{1,3} | >{1,3})
    | (?P<tie>-)
    | (?P<overlay>&[^|:]*)"""
    rf"| (?P<chord>[\[+](?P<inside>[^\[\]|+]*)[\]+](?P<times>{_LENGTH})) | (?P<note>{_NOTE.pattern}) | (?P<unknown>.)",
    re.VERBOSE,
)


@dataclass
class _Note:
    accidental: str
    name: str  # with its octave marks
    length: Fraction
    tied: bool = False

    @property
    def height(self) -> int:
        octave = self.name[0].islower() + self.name.count("'") - self.name.count(",")
        return 7 * octave + "CDEFGAB".find(self.name[0].upper())

    def __str__(self) -> str:
        return f"{self.accidental}{self.name}{self.length}{'-' * self.tied}"


def _length(text: str) -> Fraction:
    times, _, parts = text.rstrip("/").partition("/")
    if parts and not int(parts):
        raise LivecompError(f"a note's length is {quoted(text)}, which divides by 0.")
    return Fraction(int(times or 1), int(parts or 2 ** text.count("/")))


def _fraction(field: str) -> Fraction | None:
    """What an L: or M: field comes to, in whole notes."""
    if match := re.search(r"([\d+]{1,20})\)?\s*/\s*([1-9]\d{0,3})", field):
        return Fraction(sum(map(int, re.findall(r"\d+", match[1]))), int(match[2])) or None
    return Fraction(1) if "C" in field else None


class Speller:
    """`reach` is how far an accidental holds in its bar: for the "pitch" in any octave, its "octave", or "not"."""

    def __init__(self, request: Request, omissions: Omissions, reach: str) -> None:
        self._request, self._omissions, self._reach = request, omissions, reach
        self._bar: list[_Note | str] = []
        self._accidentals: dict[int, str] = {}
        self._last: _Note | None = None
        self._next_times = self._meter = Fraction(1)
        self._unit: Fraction | None = None
        self._count = 0

    def field(self, line: str) -> None:
        if line[0] == "M":
            self._meter = _fraction(line) or Fraction(1)
        elif line[0] == "L":
            self._unit = _fraction(line)
        elif line[0] == "K":
            self._accidentals.clear()

    def flush(self) -> str:
        """What there is of the present bar."""
        text = " ".join(map(str, self._bar))
        self._bar.clear()
        return text

    def bars(self, number: int, line: str) -> Iterator[tuple[str, bool]]:
        """The bars that end in this line, and whether a bar line ends each. Without any, a line serves as a bar."""
        unbarred = "|" not in line and len(line) > _LONGEST_BAR
        for token in _TOKEN.finditer(line):
            kind, text = token.lastgroup, token[0]
            if kind in ("note", "chord"):
                self._add(token["inside"] or text, _length(token["times"] or ""))
                if unbarred:  # As in chant, an accidental is for its own note.
                    self._accidentals.clear()
            elif kind == "bar":
                self._omissions.repeats |= ":" in text
                self._accidentals.clear()
                if self._bar:
                    yield self.flush(), True
            elif kind == "rests":
                unit = self._unit or Fraction(1, 16 if self._meter < 0.75 else 8)
                for index in range(int(text[1:] or 1)):
                    if index:
                        yield self.flush(), True
                    self._add("z", self._meter / unit)
            elif kind == "tuplet":
                self._bar.append(text)
            elif kind == "tie" and self._last:
                self._last.tied = True
            elif kind == "broken" and self._last and self._bar:
                short = Fraction(1, 2 ** len(text))
                first, self._next_times = (2 - short, short) if ">" in text else (short, 2 - short)
                self._last.length *= first
            elif kind == "grace":
                self._omissions.graces += len(_NOTE.findall(text))
            elif kind == "overlay":
                self._omissions.thinned += len(_NOTE.findall(text))
            elif kind == "unknown":
                self._request.warn(f"Line {number}: {quoted(text)} is not ABC, and adds no note.")
        if unbarred and self._bar:
            yield self.flush(), False

    def _add(self, chord: str, times: Fraction) -> None:
        """A chord lasts as long as its first note, and sounds its highest."""
        found = list(_NOTE.finditer(re.sub(r'"[^"]*"|![^!]*!', "", chord)))
        if not found:
            return
        length = _length(found[0][4]) * times * self._next_times
        notes = [_Note(m[1], m[2].replace("x", "z") + m[3], length, m.string.startswith("-", m.end())) for m in found]
        for note in notes:
            key = note.height % 7 if self._reach == "pitch" else note.height
            if note.name[0] == "z":
                note.accidental = ""
            elif note.accidental and self._reach != "not":
                self._accidentals[key] = note.accidental
            elif not note.accidental:
                held = self._last if self._last and self._last.tied and self._last.height == note.height else None
                note.accidental = held.accidental if held else self._accidentals.get(key, "")
        self._omissions.thinned += len(notes) - 1
        self._last, self._next_times = max(notes, key=lambda note: note.height), Fraction(1)
        self._bar.append(self._last)
        self._count += 1
        check_count(self._count)
