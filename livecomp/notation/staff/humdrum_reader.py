"""Humdrum's **kern, cut into sections for music21."""

import re
from collections.abc import Iterator

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, check_count
from livecomp.notation.request import Request
from livecomp.notation.staff.staff import SECTION_BARS, Staff, check_signatures, quiet_music21


def _sections(lines: list[str]) -> Iterator[list[str]]:
    """Cut at bar lines where no spine is split. Only the first piece of a file is read."""
    spines = next(line for line in lines if line.startswith("**"))
    tabs = spines.count("\t")
    meter: list[str] = []
    section: list[str] = []
    bars = 0
    for line in lines:
        whole = line.count("\t") == tabs
        if line.startswith("=") and (bars := bars + 1) > SECTION_BARS and whole:
            yield [*section, "\t".join(["*-"] * (tabs + 1))]
            section, bars = [spines, *meter], 0
        elif whole and re.match(r"\*M\d", line):
            meter = [line]
        section.append(line)
        if set(line.split()) == {"*-"}:
            break
    yield section


def read_humdrum(text: str, request: Request) -> Melody:
    if not re.search(r"(?m)^(?=\*\*).*\*\*kern", text):
        raise LivecompError("it is not Humdrum: it has no **kern spine.")
    check_count(text.count("\n") // 4)
    check_count(len(re.findall(r"(?m)^[^!*=.\n]", text)))
    check_signatures(re.findall(r"\*M(\d[^\s]*/\S*)", text))
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    first = next(at for at, line in enumerate(lines) if line.startswith("**"))
    lines = [*(line for line in lines[:first] if line.startswith("!!!")), *lines[first:]]
    staff, index, label = Staff(request), None, ""
    with quiet_music21() as music21:
        for section in _sections(lines):
            score = music21.converter.parseData("\n".join(section) + "\n", format="humdrum")
            parts = list(score.recurse().getElementsByClass("Part"))
            if index is None:
                index, label = request.choose([part.partName or "" for part in parts])
            staff.add(score, parts[index])
    return staff.melody(label)
