"""The music of one ABC voice, written onto a staff.

music21 is not used here. It drops the note after some decorations and reads others as notes, forgets accidentals
within the bar and in K:, moves a bass clef down two octaves, and refuses a tempo in words.
"""

import re
from fractions import Fraction
from functools import lru_cache

from livecomp.errors import LivecompError, quoted
from livecomp.music.melody import check_count
from livecomp.notation.meter import TimeSignature
from livecomp.notation.staff import abc_fields as fields
from livecomp.notation.staff.abc_signs import Signs
from livecomp.notation.staff.spelling import LETTERS
from livecomp.notation.staff.staff import Staff, Written

_LONGEST_BAR = 24  # characters; fewer, on a line with no bar line, are taken for a bar that goes on
_LENGTH = r"\d{0,4}(?:/\d{1,4}|/{0,6})"
_NOTE = re.compile(rf"({fields.ACCIDENTAL}|)([A-Ga-gzx][,']{{0,9}})({_LENGTH})")
_TOKEN = re.compile(
    r"""(?P<tuplet>\([2-9](?::\d?){0,2})
    | (?P<words>"[^"]*"? | ![^!\s|]{1,40}! | !D\.?[CS]\.?\ [\w ]{1,20}! | \+(?![A-G][^.])[^+\s|]{1,40}\+ | [OS])
    | (?P<silent>y\d* | [\s().~`$*!\\H-Wh-w])
    | (?P<grace>\{[^{}|]*\})
    | (?P<bar>(?P<line>\[?:{0,4}\|[|\]]*:* | :: | :\] | (?=\[\d)) (?:\[?(?P<passes>\d[\d,-]*))?)
    | (?P<rests>[ZX]\d{0,3})
    | (?P<broken><{1,3} | >{1,3})
    | (?P<tie>-)
    | (?P<overlay>&[^|:]*)"""
    rf"| (?P<chord>[\[+](?P<inside>[^\[\]|+]*)[\]+](?P<times>{_LENGTH})) | (?P<note>{_NOTE.pattern}) | (?P<unknown>.)",
    re.VERBOSE,
)
_REST_OF_A_BAR_LINE = re.compile(r":(?![:|])|\d.*\|")  # the end of a |: or a |1 that a line break has cut
_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}  # So many notes in the time of so many. Others go by the meter.


def _length(text: str) -> Fraction:
    times, _, parts = text.rstrip("/").partition("/")
    if parts and not int(parts):
        raise LivecompError(f"a note's length is {quoted(text)}, which divides by 0.")
    return Fraction(int(times or 1), int(parts or 2 ** text.count("/")))


class _Pitches:
    """The key and the bar's accidentals.

    `reach` is how far an accidental holds: for its "pitch" in any octave, for its own "octave", or "not" at all.
    """

    def __init__(self, reach: str) -> None:
        self.key = dict.fromkeys(LETTERS, 0)
        self._reach = reach
        self._accidentals: dict[int, int] = {}

    def forget_accidentals(self) -> None:
        self._accidentals.clear()

    def alteration(self, accidental: str, name: str) -> int:
        natural = fields.natural_pitch(name)
        place = natural % 12 if self._reach == "pitch" else natural
        if not accidental:
            return self._accidentals.get(place, self.key[name[0].upper()])
        if self._reach != "not":
            self._accidentals[place] = fields.ALTERATIONS[accidental]
        return fields.ALTERATIONS[accidental]


class Voice:
    """One voice of a tune. Give it its fields and its lines of music in order, and then call `finish`."""

    def __init__(self, staff: Staff, reach: str) -> None:
        self._staff = staff
        self._signs = Signs(staff)
        self._pitches = _Pitches(reach)
        self._transposition = fields.Transposition()
        self._signature: TimeSignature | None = None
        self._bar_start = Fraction(0)
        self._unit: Fraction | None = None  # in quarter notes
        self._tuplet_left = 0
        self._tuplet_ratio = Fraction(1)
        self._next_times = Fraction(1)  # the factor that a > or a < gives the next note's length
        self._notes: list[Written] = []
        self._last: Written | None = None  # None after a rest
        self._last_onset = Fraction(0)
        self._last_name = ""
        self._count = 0
        self._length = lru_cache(maxsize=256)(_length)  # A tune has few different lengths.

    def field(self, number: int, line: str) -> None:
        letter = line[0]
        text = line[2:1000].strip()
        if letter in "KV":
            self._transposition = self._transposition.after(text)
        if letter == "K":
            self._pitches.key = fields.key_signature(text, self._pitches.key, lambda word: self._unknown(number, word))
            self._pitches.forget_accidentals()
        elif letter == "M":
            self._signature = fields.time_signature(text)
            self._staff.signatures.append((self._staff.end, self._signature))
        elif letter == "L":
            self._unit = fields.unit_quarters(text)
        elif letter == "Q" and not self._staff.quarters_a_minute:
            self._staff.quarters_a_minute = fields.quarters_a_minute(text, self._unit or self._default_unit())
        elif letter == "P":
            self._signs.part(text)

    def music(self, number: int, line: str) -> None:
        staff = self._staff
        unit = self._unit = self._unit or self._default_unit()  # A later M: does not change it.
        line = re.sub(r"\[\|\](?=:+\|)", "", line).replace("[|]", "|")  # an invisible bar line
        if staff.end == self._bar_start and _REST_OF_A_BAR_LINE.match(line):
            line = "|" + line
        unbarred = "|" not in line and len(line) > _LONGEST_BAR
        for token in _TOKEN.finditer(line):
            kind = token.lastgroup
            text = token[0]
            if kind in ("note", "chord"):
                self._add(token["inside"] or text, unit * self._length(token["times"] or ""))
                if unbarred:  # As in chant, an accidental is for its own note.
                    self._pitches.forget_accidentals()
            elif kind == "bar":
                self._end_bar()
                self._signs.bar_line(token["line"], token["passes"])
            elif kind == "words":
                self._signs.words(text, at_bar_line=staff.end == self._bar_start)
            elif kind == "rests":
                self._rest_for_bars(int(text[1:] or 1))
            elif kind == "tuplet":
                self._begin_tuplet(text)
            elif kind == "tie" and self._last:
                self._last.tied_on = True
            elif kind == "broken" and staff.end > self._bar_start:
                self._break_rhythm(text)
            elif kind == "grace":
                staff.graces += len(_NOTE.findall(text))
            elif kind == "overlay":
                staff.thinned += len(_NOTE.findall(text))
            elif kind == "unknown":
                self._unknown(number, text)
        if staff.end == self._bar_start:  # Words after a line's last bar line belong to it.
            self._signs.place_waiting()

    def finish(self) -> None:
        self._signs.finish()
        for note in self._notes:
            self._staff.add_note(note)

    def _unknown(self, number: int, text: str) -> None:
        self._staff.request.warn(f"Line {number}: {quoted(text)} is not ABC, and was passed over.")

    def _default_unit(self) -> Fraction:
        return Fraction(1, 4 if self._signature and self._signature.bar_quarters < 3 else 2)

    def _end_bar(self) -> None:
        self._pitches.forget_accidentals()
        if self._staff.end > self._bar_start:
            self._bar_start = self._staff.end
            self._staff.bar_lines.append(self._bar_start)

    def _rest_for_bars(self, bars: int) -> None:
        for index in range(bars):
            if index:
                self._end_bar()
            self._add("z", (self._signature or TimeSignature()).bar_quarters)

    def _begin_tuplet(self, text: str) -> None:
        """Begin the tuplet (p:q:r, which puts p notes into the time of q, for the next r notes."""
        notes, time, lasting = (int(figure or 0) for figure in [*text[1:].split(":"), "", ""][:3])
        usual = _TUPLET_TIMES.get(notes, 3 if self._signature and self._signature.is_compound else 2)
        self._tuplet_left = lasting or notes
        self._tuplet_ratio = Fraction(time or usual, notes)

    def _break_rhythm(self, text: str) -> None:
        short = Fraction(1, 2 ** len(text))
        first, self._next_times = (2 - short, short) if ">" in text else (short, 2 - short)
        self._staff.end = self._last_onset + (self._staff.end - self._last_onset) * first
        if self._last:
            self._last.end = self._staff.end

    def _add(self, chord: str, unit: Fraction) -> None:
        """Add a note, a rest or a chord. A chord lasts as long as its first note, and sounds its highest."""
        found = list(_NOTE.finditer(re.sub(r'"[^"]*"|![^!]*!', "", chord)))
        if not found:
            return
        self._count += 1
        check_count(self._count)
        length = self._length(found[0][3]) * unit * self._next_times
        if self._tuplet_left:
            self._tuplet_left -= 1
            length *= self._tuplet_ratio
        staff = self._staff
        if not length:
            staff.graces += 1
            return
        sounding = [(self._pitch(*note.group(1, 2)), note.end(), note) for note in found if note[2][0] not in "zx"]
        self._last = None
        self._last_onset = staff.end
        self._next_times = Fraction(1)
        staff.end += length
        if sounding:
            pitch, after, top = max(sounding)
            self._last = Written(self._last_onset, staff.end, pitch, tied_on=top.string.startswith("-", after))
            self._last_name = top[2]
            self._notes.append(self._last)
            staff.thinned += len(sounding) - 1

    def _pitch(self, accidental: str, name: str) -> int:
        if not accidental and self._last and self._last.tied_on and name == self._last_name:
            return self._last.pitch  # A tie carries its accidental over the bar line.
        return fields.natural_pitch(name) + self._pitches.alteration(accidental, name) + self._transposition.total
