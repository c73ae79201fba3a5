"""What the two text forms of Jeongganbo share: pitch names, and turning timed entries into notes."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from livecomp.errors import LivecompError, quoted
from livecomp.music.limits import MAX_NOTES
from livecomp.music.melody import Melody, Note, check_count, tidy
from livecomp.music.pitch import HANGUL, HANJA, HWANG, LATIN, commonest_tones, step
from livecomp.music.symbols import NOTE_SYMBOLS, RESTS
from livecomp.notation.bars import in_gak
from livecomp.notation.request import Request

MAX_JEONGGAN = 4 * MAX_NOTES
MAX_CELL = 1000  # characters in one jeonggan

_KOREAN = {"하하배": -3, "하배": -2, "배탁": -2, "배": -1, "탁": -1, "": 0, "청": 1, "중청": 2, "겹청": 2}
_ROMAN = {"hahabae": -3, "habae": -2, "baetak": -2, "bae": -1, "tak": -1, "cheong": 1}
_ROMAN |= {"jungcheong": 2, "gyeopcheong": 2}
_RADICAL_DEGREES = (0, 2, 3, 4, 5, 7, 9, 10)

# Semitones above hwang, by name.
PITCHES = {
    **{
        prefix + name: 12 * octave + degree
        for prefix, octave in _KOREAN.items()
        for names in (HANGUL, HANJA)
        for degree, name in enumerate(names)
    },
    **{name: degree for degree, name in enumerate(LATIN)},
    **{
        prefix + joint + name: 12 * octave + degree
        for prefix, octave in _ROMAN.items()
        for joint in ("", "-")
        for degree, name in enumerate(LATIN)
    },
    **{name: degree + 12 for name, degree in zip("潢汰浹㴌㳞淋湳潕", _RADICAL_DEGREES, strict=True)},
    **{name: degree - 12 for name, degree in zip("僙㑀俠㑬㑖㑣㑲㒇", _RADICAL_DEGREES, strict=True)},
    "黄": 0,
}
PITCHES |= {name[:-1] + "림": pitch for name, pitch in PITCHES.items() if name.endswith("임")}
PITCHES |= {name[:-2] + "lim": pitch for name, pitch in PITCHES.items() if name.endswith("im")}
REST_NAMES = (*RESTS, "rest", "swim", "△")
_LOOKALIKES = {**dict.fromkeys("│┃¦ㅣ∣", "|"), **dict.fromkeys("‐‑‒–—―−ㅡ", "-"), "\u200b": "", "\u00ad": ""}


def plain(text: str) -> str:
    """Return the text with its full-width and look-alike bars, dashes and spaces made ASCII."""
    for odd, usual in _LOOKALIKES.items():
        text = text.replace(odd, usual)
    return unicodedata.normalize("NFKC", text)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line, stripped, with its number. A list would fill memory for a file of nothing but line ends."""
    if text.count("\n") + text.count("|") > 8 * MAX_JEONGGAN:
        raise LivecompError(f"it has more than {MAX_JEONGGAN:,} jeonggan, which is the limit.")
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        yield number, match[0].strip()


@dataclass(slots=True)
class _Entry:
    onset: Fraction
    head: str
    ornaments: tuple[str, ...] = ()
    breath: bool = False


@dataclass
class Sheet:
    """Collects one part, jeonggan by jeonggan."""

    request: Request
    hwang: int = HWANG
    _entries: list[_Entry] = field(default_factory=list)
    _gak_starts: list[int] = field(default_factory=list)
    _end: int = 0
    _place: tuple[int, int] = (0, 0)

    def cells(self, number: int, line: str) -> Iterator[str]:
        """Begin a gak, and yield the text of each of its jeonggan. What is added meanwhile goes into that jeonggan."""
        if self._end + line.count("|") > MAX_JEONGGAN:
            raise LivecompError(f"it has more than {MAX_JEONGGAN:,} jeonggan, which is the limit.")
        self._gak_starts.append(self._end)
        for index, cell in enumerate(line.split("|"), 1):
            self._place = (number, index)
            cell = cell.strip()
            if len(cell) > MAX_CELL:
                raise LivecompError(f"line {number}, jeonggan {index} is too long. Put | between jeonggan.")
            yield cell
            self._end += 1

    def add(self, offset: Fraction, head: str) -> None:
        """Add a pitch, a rest or a symbol that is a note, `offset` into the present jeonggan."""
        self._entries.append(_Entry(self._end + offset, head))
        check_count(len(self._entries))

    def ornament(self, name: str) -> None:
        if self._entries and name not in self._entries[-1].ornaments:
            self._entries[-1].ornaments += (name,)

    def breath(self) -> None:
        if self._entries:
            self._entries[-1].breath = True

    def unknown(self, word: str) -> None:
        line, jeonggan = self._place
        self.request.warn(f"Line {line}, jeonggan {jeonggan}: unknown word {quoted(word)} adds no note.")

    def melody(self) -> Melody:
        written = (PITCHES[entry.head] + self.hwang for entry in self._entries if entry.head in PITCHES)
        tones = commonest_tones(written)
        notes, silence = tidy(self._notes(tones))
        if not notes:
            first = f" {self.request.remarks[-1]}" if self.request.remarks else ""
            raise LivecompError(f"it has no notes that read as Jeongganbo.{first}")
        lengths = [b - a for a, b in zip(self._gak_starts, [*self._gak_starts[1:], self._end], strict=True)]
        return in_gak(Melody(notes=notes, hwang=self.hwang, tones=tones), lengths, silence, self.request)

    def _notes(self, tones: tuple[int, ...]) -> Iterator[Note]:
        entries = self._entries
        first = next((i for i, entry in enumerate(entries) if entry.head in PITCHES), len(entries))
        entries = entries[first:]
        if not entries:
            return
        yield Note(None, entries[0].onset)
        last = self.hwang
        ends = [*(entry.onset for entry in entries[1:]), Fraction(self._end)]
        for entry, end in zip(entries, ends, strict=True):
            length = end - entry.onset
            if length <= 0:
                continue
            if entry.head in PITCHES:
                last = PITCHES[entry.head] + self.hwang
                yield Note(last, length, entry.ornaments, entry.breath)
            elif entry.head in NOTE_SYMBOLS:
                pitches = [step(last, steps, tones) for steps in NOTE_SYMBOLS[entry.head]]
                last = pitches[-1]
                yield from (Note(pitch, length / len(pitches)) for pitch in pitches[:-1])
                yield Note(last, length / len(pitches), entry.ornaments, entry.breath)
            else:
                yield Note(None, length)
