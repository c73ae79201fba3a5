"""MusicXML: opened within bounds, cut down to one part, and given to music21 in sections."""

import contextlib
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.parsers import expat

from livecomp.errors import LivecompError
from livecomp.music.melody import Melody, check_count
from livecomp.notation.request import Request
from livecomp.notation.staff.staff import SECTION_BARS, Staff, check_signatures, quiet_music21
from livecomp.storage.files import MAX_BYTES, decode

_MAX_ELEMENTS = 4_000_000
_LASTING = ("divisions", "time", "staves", "transpose")


def _unpack(data: bytes) -> bytes:
    def member(archive: zipfile.ZipFile, name: str) -> bytes:
        info = archive.getinfo(name)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise LivecompError("it is packed by a method that .mxl does not allow. Export it again.")
        with archive.open(info) as file:
            content = file.read(MAX_BYTES + 1) if info.file_size <= MAX_BYTES else None
        if content is None or len(content) > MAX_BYTES:
            raise LivecompError(f"it unpacks to more than the limit of {MAX_BYTES >> 20} MB.")
        return content

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            scores = [n for n in names if n.endswith((".xml", ".musicxml")) and not n.startswith("META-INF")]
            if "META-INF/container.xml" in names:
                listed = re.search(rb"full-path=[\"']([^\"']+)", member(archive, "META-INF/container.xml"))
                if listed and (name := listed[1].decode(errors="replace")) in names:
                    scores = [name]
            if not scores:
                raise LivecompError("it is an archive with no MusicXML in it.")
            return member(archive, scores[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise LivecompError(f"it is a damaged archive ({error}). Export it again.") from None


def _text(data: bytes) -> str:
    text = None
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    if declared and not declared[1].lower().startswith(b"utf"):
        with contextlib.suppress(LookupError, ValueError):
            text = data.decode(declared[1].decode())
    return re.sub(r"\A\s*<\?xml[^>]*\?>", "", text or decode(data), count=1)


def _survey(text: str) -> dict[str, int]:
    """The pitched notes of each part that has any, counted without building a tree."""
    counts: Counter[str] = Counter()
    part, elements = "", 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal part, elements
        if not elements and tag != "score-partwise":
            raise LivecompError("it is not partwise MusicXML. Export it again from a notation program.")
        elements += 1
        if tag == "part":
            part = attributes.get("id", "")
        elif tag == "pitch":
            counts[part] += 1
            check_count(counts[part])
        elif elements > _MAX_ELEMENTS:
            raise LivecompError(f"it has more than {_MAX_ELEMENTS:,} XML elements, which is the limit.")

    def refuse_entity(*_: object) -> None:
        raise LivecompError("it declares XML entities, which a score has no use for.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    parser.Parse(text, True)
    return counts


def _one_part(data: bytes, request: Request) -> tuple[ElementTree.Element, str]:
    text = _text(_unpack(data) if data.startswith(b"PK") else data)
    try:
        counts = _survey(text)
        root = ElementTree.fromstring(text)
    except (expat.ExpatError, ElementTree.ParseError, ValueError) as error:
        raise LivecompError(f"it is cut off or is not XML ({error}).") from None
    names = {p.get("id"): " ".join(p.findtext("part-name", "").split()) for p in root.iter("score-part")}
    parts = root.findall("part")
    pitched = [index for index, part in enumerate(parts) if part.get("id", "") in counts]
    if not pitched:
        raise LivecompError("it has no pitched notes.")
    index, label = request.choose([names.get(part.get("id"), "") for part in parts], pitched[0])
    chosen = parts[index]
    marks = [d for d in parts[0].iter("direction") if d.find(".//metronome") is not None]
    if marks and chosen is not parts[0] and (bar := chosen.find("measure")) is not None:
        bar.insert(0, marks[0])  # A score gives its tempo in the top part alone.
    root[:] = [child for child in root if child.tag != "part" or child is chosen]
    for listing in root.iter("part-list"):
        listing[:] = [child for child in listing if child.get("id") == chosen.get("id")]
    return root, label


def _sections(bars: list[ElementTree.Element]) -> Iterator[list[ElementTree.Element]]:
    """Each opens with the attributes that are in force."""
    lasting: dict[str, ElementTree.Element] = {}
    for at in range(0, len(bars), SECTION_BARS):
        section = bars[at : at + SECTION_BARS]
        opening = ElementTree.Element("attributes")
        opening.extend(child for tag, child in lasting.items() if section[0].find(f"attributes/{tag}") is None)
        for bar in section:
            lasting |= {child.tag: child for child in bar.iterfind("attributes/*") if child.tag in _LASTING}
        if at:
            section[0].insert(0, opening)
        yield section


def read_musicxml(data: bytes, request: Request) -> Melody:
    root, label = _one_part(data, request)
    part, staff, staves = root.findall("part")[0], Staff(request), 1
    check_signatures(beats.text or "" for beats in part.iter("beats"))
    for note in part.iterfind("measure/note[cue]"):  # Another player's notes, which this one rests through.
        note[:] = [ElementTree.Element("rest") if child.tag == "pitch" else child for child in note]
    with quiet_music21() as music21:
        for section in _sections(part.findall("measure")):
            part[:] = section
            importer = music21.musicxml.xmlToM21.MusicXMLImporter()
            importer.xmlRootToScore(root, importer.stream)
            staff.add(importer.stream, importer.stream.parts[0])
            staves = max(staves, len(importer.stream.parts))
    if staves > 1:
        request.remark(f"The part has {staves} staves; took the top one.")
    return staff.melody(label)
