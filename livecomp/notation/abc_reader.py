"""ABC: one voice of one tune, cut into sections for music21."""

import re
from collections.abc import Iterator

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, check_count
from livecomp.notation.request import Request
from livecomp.notation.staff import SECTION_BARS, Staff, check_signatures, quiet_music21

_FIELD = re.compile(r"[A-Za-z]:")


def _voices(body: str) -> dict[str, list[str]]:
    """Each voice's lines, wherever in the tune they stand. Lyrics and comments are left out."""
    voices: dict[str, list[str]] = {}
    lines = voices.setdefault("", [])
    for line in re.sub(r"\[([VKLM]:[^\]\n]*)\]", r"\n\1\n", body).split("\n"):
        line = line.partition("%")[0].strip()
        if line.startswith("V:"):
            lines = voices.setdefault("".join(line[2:].split()[:1]), [])
        elif line and (line[0] in "KLMQ" or not _FIELD.match(line)):
            lines.append(line)
    return {name: lines for name, lines in voices.items() if not all(map(_FIELD.match, lines))}


def _sections(header: str, lines: list[str]) -> Iterator[str]:
    fields: dict[str, str] = {}  # the key, unit and meter in force
    section, bars = [header], 0
    for line in lines:
        if _FIELD.match(line):
            fields[line[0]] = line
        section.append(line)
        bars += line.count("|")
        if bars >= SECTION_BARS and line.rstrip("\\ ").endswith(("|", "|]")):
            yield "\n".join(section)
            kept = [field for field in header.split("\n") if field[:1] not in fields]
            section, bars = [*kept, *fields.values()], 0
    if not all(map(_FIELD.match, section[1:])):
        yield "\n".join(section)


def read_abc(text: str, request: Request) -> Melody:
    head, *tunes = re.split(r"(?m)^(?=X:)", re.sub(r"(?m)^[ \t]+", "", text))
    label = ""
    if len(tunes) > 1:
        titles = [match[1].strip() if (match := re.search(r"(?m)^T:(.*)", tune)) else "" for tune in tunes]
        index, label = request.choose(titles)
        tunes = [tunes[index]]
    # Before the first tune only fields count; the rest is free text.
    text = "".join(re.findall(r"(?m)^(?:%abc|[LM]:).*\n", head)) + tunes[0] if tunes else head
    key = re.search(r"(?m)^K:.*", text)
    if not key:
        raise LivecompError("it is not ABC: it has no K: line to give the key.")
    header = "\n".join(re.findall(r"(?m)^(?:%abc|[XTLMQK]:).*", text[: key.end()]))
    if not re.search(r"(?m)^[LM]:", header):
        header = "L:1/8\n" + header
    voices, index = _voices(text[key.end() :]), 0
    if not label or not voices:
        index, label = request.choose(list(voices))
    elif len(voices) > 1:
        request.remark(f"The tune has {len(voices)} voices; took the first.")
    lines = list(voices.values())[index]
    music = re.sub(r'"[^"]*"|![^!]*!', "", "".join(line for line in lines if not _FIELD.match(line)))
    check_count(sum(map(music.count, "abcdefgABCDEFG")))
    check_signatures(re.findall(r"M:([^\]\n%]*)", text))
    staff = Staff(request)
    with quiet_music21() as music21:
        for section in _sections(header, lines):
            score = music21.converter.parseData(section + "\n", format="abc")
            staff.add(score, score.parts[0])
    return staff.melody(label)
