"""ABC: one voice of one tune, cut into sections for music21."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, Note
from livecomp.notation.request import Request
from livecomp.notation.staff.abc_spelling import Speller
from livecomp.notation.staff.staff import SECTION_BARS, Staff, check_signatures, quiet_music21

_FIELD = re.compile(r"[A-Za-z+]:(?!\|)")
_INLINE_FIELD = re.compile(r"\[([A-Za-z]:[^\[\]]*)\]")
_PROSE = re.compile(r"[h-tw][a-z]*[h-tw]")

_Line = tuple[int, str]


@dataclass
class _Voice:
    lines: list[_Line] = field(default_factory=list)
    properties: str = ""  # all that its V: lines say


def _lines(text: str, first: int, request: Request) -> Iterator[_Line]:
    """Fields and music, each inline field as a line of its own. Text that stands among them is reported."""
    ended = False
    for number, match in enumerate(re.finditer(r"(?m)^.*$", text), first):
        ended = ended or not match[0].strip()
        line = match[0].partition("%")[0].strip()
        if _FIELD.match(line):
            yield number, line
        elif "|" in line or not (ended or _PROSE.search(re.sub(r'"[^"]*"|![^!]*!|\[[^\[\]]*\]', "", line))):
            yield from ((number, piece) for piece in _INLINE_FIELD.split(line) if piece.strip())
        elif line:
            request.warn(f"Line {number} is not music, and was passed over: {line[:60]}")


def _voices(header: Iterable[str], lines: Iterable[_Line]) -> dict[str, _Voice]:
    """Each voice that has music, wherever in the tune its lines stand."""
    voices = {"": _Voice()}
    voice = voices[""]

    def named(line: str) -> _Voice:
        found = voices.setdefault("".join(line[2:].split()[:1]), _Voice())
        found.properties += line[:200] + " " if len(found.properties) < 1000 else ""
        return found

    for line in header:
        named(line)
    for number, line in lines:
        if line.startswith("V:"):
            voice = named(line)
        elif line[0] in "KLMQ" or not _FIELD.match(line):
            voice.lines.append((number, line))
    return {name: voice for name, voice in voices.items() if not all(_FIELD.match(line) for _, line in voice.lines)}


def _transposition(properties: str) -> int:
    """Semitones from written to sounding pitch."""
    shifts = {
        12: re.findall(r"octave=([-+]?\d)", properties),
        1: re.findall(r"transpose=([-+]?\d\d?)", properties),
    }
    clef = re.findall(r"(?:treble|bass|alto|tenor)\d?([-+])8", properties)
    return sum(size * int(found[-1]) for size, found in shifts.items() if found) + (int(clef[-1] + "12") if clef else 0)


def _sections(header: list[str], lines: list[_Line], speller: Speller) -> Iterator[tuple[str, bool]]:
    """Each with whether a bar line ends it. The first note's bar ends a section, which tells where the bars lie."""
    fields = {line[0]: line for line in header}  # those in force
    for line in fields.values():
        speller.field(line)
    section, bars, begun = list(fields.values()), 0, False
    for number, line in lines:
        if _FIELD.match(line):
            fields[line[0]] = line
            section += [speller.flush(), line]
            speller.field(line)
            continue
        for bar, barred in speller.bars(number, line):
            section.append(bar)
            is_first = not begun and bool(re.search("[A-Ga-g]", bar))
            if is_first or (bars := bars + 1) >= SECTION_BARS:
                yield "\n".join(filter(None, section)), barred
                section, bars, begun = list(fields.values()), 0, begun or is_first
    section.append(speller.flush())
    if not all(_FIELD.match(line) for line in section if line):
        yield "\n".join(filter(None, section)), False


def read_abc(text: str, request: Request) -> Melody:
    head, *tunes = re.split(r"(?m)^(?=X:)", re.sub(r"(?m)^[ \t]+", "", text))
    index, label = 0, ""
    if len(tunes) > 1:
        titles = [match[1].strip() if (match := re.search(r"(?m)^T:(.*)", tune)) else "" for tune in tunes]
        index, label = request.choose(titles)
    head, tune = (head, tunes[index]) if tunes else ("", head)
    key = re.search(r"(?m)^K:.*\n*", tune)
    if not key:
        raise LivecompError("it is not ABC: it has no K: line to give the key.")
    opening = tune[: key.end()]
    header = re.findall(r"(?m)^[LM]:[^%\n]*", head) + re.findall(r"(?m)^[XLMQK]:[^%\n]*", opening)
    header = re.findall(r"(?m)^T:[^%\n]*", opening)[:1] + header
    if not any(line[0] in "LM" for line in header):
        header.insert(0, "L:1/8")
    first = 1 + sum(before.count("\n") for before in (head, *tunes[:index], opening))
    voices = _voices(re.findall(r"(?m)^V:.*", opening), _lines(tune[key.end() :], first, request))
    index = 0
    if not label or not voices:
        names = [re.search(r'\b(?:name|nm)="([^"]+)', voice.properties) for voice in voices.values()]
        index, label = request.choose([name[1] if name else id_ for name, id_ in zip(names, voices, strict=True)])
    elif len(voices) > 1:
        request.remark(f"The tune has {len(voices)} voices; took the first.")
    voice = list(voices.values())[index]
    check_signatures(line[2:] for line in (*header, *(line for _, line in voice.lines)) if line.startswith("M:"))
    reach = re.findall(r"propagate-accidentals\s+(not|octave|pitch)", head + tune) or ["pitch"]
    staff = Staff(request)
    sections = list(_sections(header, voice.lines, Speller(request, staff.omissions, reach[-1])))
    with quiet_music21() as music21:
        for section, barred in sections:
            score = music21.converter.parseData(section + "\n", format="abc")
            staff.add(score, score.parts[0])
            if barred:
                staff.add_bar_line()
    melody, shift = staff.melody(label), _transposition(key[0] + voice.properties)
    notes = (Note(None if note.pitch is None else note.pitch + shift, note.length) for note in melody.notes)
    return replace(melody, notes=tuple(notes))
