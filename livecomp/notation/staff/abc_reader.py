"""ABC: finding one voice of one tune among a file's tunes, voices and text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from livecomp.errors import LivecompError
from livecomp.music.limits import MAX_NOTES
from livecomp.music.melody import Melody
from livecomp.notation.request import Request
from livecomp.notation.staff.abc_fields import order_of_parts
from livecomp.notation.staff.abc_music import Voice
from livecomp.notation.staff.staff import Staff

_FIELD = re.compile(r"[A-Za-z+]:(?![|:])")
_INLINE_FIELD = re.compile(r"\[([A-Za-z]:[^\[\]]*)\]")
_PROSE = re.compile(r"[h-tw][a-z]*[h-tw]")
# A block holds text, PostScript or the like. One that is never ended runs to the next tune.
_BLOCK_START = re.compile(r"(?mi)^(?:%%|I:)[ \t]*begin(text|ps|svg|ml|js)\b")
_BLOCK_END = re.compile(r"(?mi)^(?:%%|I:)[ \t]*(begin|end)(?:text|ps|svg|ml|js)\b")
_TUNE_START = re.compile(r"(?m)^(?=X:)")
_MAX_LINES = 4 * MAX_NOTES
_MAX_TUNE = 20 * MAX_NOTES  # characters

_Line = tuple[int, str]  # a line's number in the file, and its text


@dataclass
class _VoiceText:
    lines: list[_Line] = field(default_factory=list)
    name: str = ""
    has_music: bool = False
    part: _Line | None = None  # the last P: line among its lines


def _without_blocks(text: str, request: Request) -> str:
    """Return the text with each line of a block replaced by a comment, so that the other lines keep their numbers."""
    kept = []
    at = 0
    while start := _BLOCK_START.search(text, at):
        end = _BLOCK_END.search(text, start.end())
        if end and end[1].lower() == "end":
            stop = end.start()
        else:
            request.warn(f"A block of text has no %%end{start[1]}, so the rest of its tune was passed over.")
            stop = end.start() if end else len(text)
            stop = tune.start() if (tune := _TUNE_START.search(text, start.end(), stop)) else stop
        kept += [text[at : start.start()], "%\n" * text.count("\n", start.start(), stop)]
        at = stop
    return "".join([*kept, text[at:]])


def _lines(text: str, first: int) -> Iterator[_Line]:
    """Yield the lines without their comments, numbered from `first`.

    A line that held only a comment is left out, but a blank line is not.
    """
    for number, match in enumerate(re.finditer(r"(?m)^.*$", text), first):
        line = match[0].replace("\\%", "").partition("%")[0].strip()
        if line or "%" not in match[0]:
            yield number, line


def _body(lines: Iterable[_Line], request: Request) -> Iterator[_Line]:
    """Yield the lines of fields and music, with each inline field as a line of its own. Prose gets a warning."""
    ended = False
    for number, line in lines:
        ended = ended or not line
        if _FIELD.match(line):
            yield number, line
        elif "|" in line or not (ended or _PROSE.search(re.sub(r'"[^"]*"|![^!]*!|\[[^\[\]]*\]', "", line))):
            yield from ((number, piece) for piece in _INLINE_FIELD.split(line) if piece.strip())
        elif line:
            request.warn(f"Line {number} is not music, and was passed over: {line[:60]}")


def _voices(header: list[_Line], body: Iterable[_Line]) -> tuple[list[_Line], list[_VoiceText]]:
    """Return the fields that hold for all voices, and each voice that has music.

    A voice's lines are gathered from wherever in the tune they stand.
    """
    shared = [(number, line) for number, line in header if line[0] in "KLMQ"]
    voices: dict[str, _VoiceText] = {}

    def named(number: int, line: str) -> _VoiceText:
        label = "".join(line[2:].split()[:1])
        found = voices.setdefault(label, _VoiceText(name=label))
        found.lines.append((number, line.replace(label, "", 1)))
        if name := re.search(r'\b(?:name|nm)="([^"]+)', line):
            found.name = name[1]
        return found

    declared = [named(number, line) for number, line in header if line[0] == "V"]
    voice = None
    part = None
    for number, line in body:
        if not _FIELD.match(line):
            voice = voice or (declared[0] if len(declared) == 1 else named(number, "V:"))
            if part and part != voice.part:  # A part begins in every voice, though it is named once.
                voice.lines.append(part)
            voice.lines.append((number, line))
            voice.has_music = True
            voice.part = part
        elif line[0] == "V":
            voice = named(number, line)
        elif line[0] == "P":
            part = (number, line)
        elif line[0] in "KLMQ":
            (voice.lines if voice else shared).append((number, line))
    return shared, [voice for voice in voices.values() if voice.has_music]


def _title(tune: str) -> str:
    """Return the tune's title with its article in front, as tune books index "The Mason" as "Mason, The"."""
    match = re.search(r"(?m)^T:([^%\n]{0,1000})", tune)
    return re.sub(r"(.*), (The|An?)$", r"\2 \1", match[1].strip()) if match else ""


def read_abc(text: str, request: Request) -> Melody:
    if text.count("\n") > _MAX_LINES:
        raise LivecompError(f"it has more than {_MAX_LINES:,} lines, which is the limit.")
    head, *tunes = _TUNE_START.split(_without_blocks(re.sub(r"(?m)^[ \t]+", "", text), request))
    index, label = request.choose([_title(tune) for tune in tunes]) if len(tunes) > 1 else (0, "")
    head, tune = (head, tunes[index]) if tunes else ("", head)
    if len(tune) > _MAX_TUNE:
        raise LivecompError(f"the tune has more than {_MAX_TUNE:,} characters, which is the limit.")
    key = re.search(r"(?m)^K:.*\n*", tune)
    if not key:
        raise LivecompError("it is not ABC: it has no K: line to give the key.")
    opening = tune[: key.end()]
    first = 1 + sum(before.count("\n") for before in (head, *tunes[:index]))
    header = [line for line in _lines(head, 1) if line[1].startswith(("L:", "M:"))]
    header += [line for line in _lines(opening, first) if _FIELD.match(line[1])]
    shared, voices = _voices(header, _body(_lines(tune[key.end() :], first + opening.count("\n")), request))
    index = 0
    if not label or not voices:
        index, label = request.choose([voice.name for voice in voices])
    elif len(voices) > 1:
        request.remark(f"The tune has {len(voices)} voices; took the first.")
    staff = Staff(request, title=_title(opening))
    # A header's P: gives the order of the parts, unless it only names the first.
    order = [line[2:1000] for _, line in header if line[0] == "P" and len(line[2:].strip()) > 1]
    if order and request.repeats != "written":
        staff.sections = order_of_parts(order[-1])
    reach = re.findall(r"propagate-accidentals\s+(not|octave|pitch)", head + tune) or ["pitch"]
    voice = Voice(staff, reach[-1])
    for number, line in (*shared, *voices[index].lines):
        (voice.field if _FIELD.match(line) else voice.music)(number, line)
    voice.finish()
    return staff.melody(label)
