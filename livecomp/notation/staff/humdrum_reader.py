"""Humdrum's **kern, cut into excerpts for music21."""

import re
from collections.abc import Iterable, Iterator

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, check_count
from livecomp.notation.request import Request
from livecomp.notation.staff.music21_bridge import EXCERPT_BARS, add_excerpt, check_signatures, exact, quiet_music21
from livecomp.notation.staff.signs import Mark, Sign, ending, mark_in_words
from livecomp.notation.staff.staff import Staff

# music21 keeps an interpretation that it does not know, with its time. So each mark is written into the score as such
# an interpretation, a stand-in, which begins with this prefix.
_STAND_IN = "*@"


def _excerpts(lines: list[str]) -> Iterator[list[str]]:
    """Yield the score in excerpts that can each be parsed alone. It is cut at bar lines where no spine is split."""
    spines = next(line for line in lines if line.startswith("**"))
    tabs = spines.count("\t")
    meter: list[str] = []
    excerpt: list[str] = []
    bars = 0
    for line in lines:
        whole = line.count("\t") == tabs
        if line.startswith("=") and (bars := bars + 1) > EXCERPT_BARS and whole:
            yield [*excerpt, "\t".join(["*-"] * (tabs + 1))]
            excerpt = [spines, *meter]
            bars = 0
        elif whole and re.match(r"\*M\d", line):
            meter = [line]
        excerpt.append(line)
    yield excerpt


def _first_piece(text: str) -> list[str]:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    first = next(at for at, line in enumerate(lines) if line.startswith("**"))
    last = next((at for at in range(first, len(lines)) if set(lines[at].split()) == {"*-"}), len(lines))
    return [*(line for line in lines[:first] if line.startswith("!!!")), *lines[first : last + 1]]


def _with_numbered_bars(lines: Iterable[str]) -> Iterator[str]:
    """Yield the lines with every bar numbered, a pickup included.

    In a bar with no number, music21 puts every interpretation at the bar's start.
    """
    number = 0
    for line in lines:
        if line.startswith("=") or not (number or line.startswith(("!", "*"))):
            number += 1
            yield "\t".join([f"={number}"] * (line.count("\t") + 1))
        if not line.startswith("="):
            yield line


def _bar_marks(bar_line: str) -> Iterator[Mark]:
    if re.search(r":[|!]", bar_line):
        yield Mark(Sign.CLOSE)
    if re.search(r"[|!]:", bar_line):
        yield Mark(Sign.OPEN)
    if ":" not in bar_line and re.search(r"\|[|!]|==", bar_line):
        yield Mark(Sign.DOUBLE_BAR)


def _label_mark(label: str, section: str) -> Mark:
    """Return the mark for a label: an ending of the present `section`, or else the start of a new section.

    The endings of section A are labelled A1 and A2, or in words.
    """
    if section and re.fullmatch(rf"{re.escape(section)}\d", label):
        return ending(label[-1])
    return ending(label) if re.fullmatch(r"\d+\w* ?ending", label, re.I) else Mark(Sign.SECTION, name=label)


def _with_stand_ins(lines: list[str], marks: list[Mark], listed: bool) -> Iterator[str]:
    """Yield the lines with a stand-in for each mark, and append the marks to `marks`. A stand-in has its mark's index.

    If the score has `listed` the order of its sections, only the sections are marked.
    """
    waiting: list[Mark] = []
    section = ""
    for line in lines:
        found: list[Mark] = []
        if label := re.search(r"(?:^|\t)\*>([^\[\t]+)(?:\t|$)", line):
            found = [Mark(Sign.SECTION, name=label[1]) if listed else _label_mark(label[1], section)]
            section = found[0].name or section
        elif not listed and (words := re.match(r"!.*?(?:LO:TX.*?:t=|!)([^:\t!]+)(?:[:\t]|$)", line[:300])):
            waiting += filter(None, [mark_in_words(words[1])])
        elif not listed and line.startswith(("=", "*-")):
            found = [*waiting, *_bar_marks(line.split("\t")[0])]
            waiting = []
        elif not line.startswith(("!", "*")):  # A segno or a coda is where the next note is; the others end a bar.
            found = [mark for mark in waiting if mark.sign in (Sign.SEGNO, Sign.CODA)]
            waiting = [mark for mark in waiting if mark not in found]
        for mark in found:
            yield "\t".join([f"{_STAND_IN}{len(marks)}"] * (line.count("\t") + 1))
            marks.append(mark)
        yield line


def read_humdrum(text: str, request: Request) -> Melody:
    if not re.search(r"(?m)^(?=\*\*).*\*\*kern", text):
        raise LivecompError("it is not Humdrum: it has no **kern spine.")
    check_count(text.count("\n") // 4)
    check_count(len(re.findall(r"(?m)^[^!*=.\n]", text)))
    check_signatures(re.findall(r"\*M(\d[^\s]*/\S*)", text))
    staff = Staff(request)
    index = None
    label = ""
    lines = _first_piece(text)
    if listing := next(filter(None, (re.search(r"\*>\[([^\]]*)\]", line) for line in lines)), None):
        staff.sections = [name.strip() for name in listing[1].split(",") if name.strip()]
    marks: list[Mark] = []
    lines = list(_with_numbered_bars(_with_stand_ins(lines, marks, listed=bool(staff.sections))))
    stand_ins = {f"{_STAND_IN}{at}": mark for at, mark in enumerate(marks)}
    with quiet_music21() as music21:
        for excerpt in _excerpts(lines):
            score = music21.converter.parseData("\n".join(excerpt) + "\n", format="humdrum")
            parts = list(score.recurse().getElementsByClass("Part"))
            if index is None:
                index, label = request.choose([part.partName or "" for part in parts])
            flat = parts[index].flatten()
            for element in flat.getElementsByClass("MiscTandem"):
                if mark := stand_ins.pop(element.tandem, None):
                    staff.add_mark(mark, staff.end + exact(flat.elementOffset(element)))
            add_excerpt(staff, score, parts[index])
    return staff.melody(label)
