"""MusicXML: cut down to one part, and given to music21 in excerpts."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from xml.etree import ElementTree

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, check_count
from livecomp.notation.request import Request
from livecomp.notation.staff.music21_bridge import EXCERPT_BARS, add_excerpt, check_signatures, quiet_music21
from livecomp.notation.staff.musicxml_mending import mend
from livecomp.notation.staff.musicxml_signs import marks_of
from livecomp.notation.staff.staff import Staff
from livecomp.storage.archives import open_archive
from livecomp.storage.files import ZIP_MARK, decode
from livecomp.storage.markup import Scanner

_LASTING = ("divisions", "time", "staves", "transpose")


def _unpack(data: bytes) -> bytes:
    with open_archive(data, "Export it again.") as archive:
        scores = [n for n in archive.names if n.endswith((".xml", ".musicxml")) and not n.startswith("META-INF")]
        if "META-INF/container.xml" in archive.names:
            listed = re.search(rb"full-path=[\"']([^\"']+)", archive.read("META-INF/container.xml"))
            if listed and (name := listed[1].decode(errors="replace")) in archive.names:
                scores = [name]
        if not scores:
            raise LivecompError("it is an archive with no MusicXML in it.")
        return archive.read(scores[0])


def _text(data: bytes) -> str:
    text = None
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    if declared and not declared[1].lower().startswith(b"utf"):
        with contextlib.suppress(LookupError, ValueError):
            text = data.decode(declared[1].decode())
    return re.sub(r"\A\s*<\?xml[^>]*\?>", "", text or decode(data), count=1)


class _Survey(Scanner):
    """Counts each part's pitched notes."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: Counter[str] = Counter()
        self._part = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.elements == 1 and tag != "score-partwise":
            raise LivecompError("it is not partwise MusicXML. Export it from a notation program as MusicXML.")
        if tag == "part":
            self._part = attributes.get("id", "")
        elif tag == "pitch":
            self.notes[self._part] += 1
            check_count(self.notes[self._part])


def _choose_part(data: bytes, request: Request) -> tuple[ElementTree.Element, ElementTree.Element, str]:
    """Return the score's root element, the element of the part that was asked for, and that part's label."""
    text = _text(_unpack(data) if data.startswith(ZIP_MARK) else data)
    survey = _Survey()
    survey.scan(text)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise LivecompError(f"it is not XML ({error}).") from None
    names = {p.get("id"): " ".join(p.findtext("part-name", "").split()) for p in root.iter("score-part")}
    parts = root.findall("part")
    pitched = [index for index, part in enumerate(parts) if part.get("id", "") in survey.notes]
    if not pitched:
        raise LivecompError("it has no pitched notes.")
    index, label = request.choose([names.get(part.get("id"), "") for part in parts], pitched[0])
    return root, parts[index], label


def _keep_only(part: ElementTree.Element, root: ElementTree.Element) -> None:
    top = root.findall("part")[0]
    marks = [d for d in top.iter("direction") if d.find(".//metronome") is not None]
    if marks and part is not top and (bar := part.find("measure")) is not None:
        bar.insert(0, marks[0])  # A score gives its tempo in the top part alone.
    root[:] = [child for child in root if child.tag != "part" or child is part]
    for listing in root.iter("part-list"):
        listing[:] = [child for child in listing if child.get("id") == part.get("id")]


def _excerpts(bars: list[ElementTree.Element]) -> Iterator[list[ElementTree.Element]]:
    """Yield the bars in excerpts, each of which opens with the attributes that are in force there."""
    lasting: dict[str, ElementTree.Element] = {}
    for at in range(0, len(bars), EXCERPT_BARS):
        excerpt = bars[at : at + EXCERPT_BARS]
        opening = ElementTree.Element("attributes")
        opening.extend(child for tag, child in lasting.items() if excerpt[0].find(f"attributes/{tag}") is None)
        for bar in excerpt:
            lasting |= {child.tag: child for child in bar.iterfind("attributes/*") if child.tag in _LASTING}
        if at:
            excerpt[0].insert(0, opening)
        yield excerpt


def read_musicxml(data: bytes, request: Request) -> Melody:
    root, part, label = _choose_part(data, request)
    # Endings and jumps are often printed over the top part alone. Each is listed with its bar line, counting from 0.
    marks = [
        (mark, index + at_end)
        for source in (part, *(other for other in root.iterfind("part") if other is not part))
        for index, bar in enumerate(source.iterfind("measure"))
        for mark, at_end in marks_of(bar)
    ]
    _keep_only(part, root)
    check_signatures(beats.text or "" for beats in part.iter("beats"))
    mend(part)
    staff = Staff(request)
    staves = 1
    bar_lines = [staff.end]
    with quiet_music21() as music21:
        for excerpt in _excerpts(part.findall("measure")):
            part[:] = excerpt
            importer = music21.musicxml.xmlToM21.MusicXMLImporter()
            importer.xmlRootToScore(root, importer.stream)
            bar_lines[-1:] = add_excerpt(staff, importer.stream, importer.stream.parts[0])
            staves = max(staves, len(importer.stream.parts))
    for mark, bar_line in marks:
        if bar_line < len(bar_lines):
            staff.add_mark(mark, bar_lines[bar_line])
    if staves > 1:
        request.remark(f"The part has {staves} staves; took the top one.")
    return staff.melody(label)
