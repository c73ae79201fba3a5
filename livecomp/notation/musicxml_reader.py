"""Opening MusicXML within bounds, and cutting it down to the one part that music21 need parse."""

import contextlib
import io
import re
import zipfile
import zlib
from collections import Counter
from xml.etree import ElementTree
from xml.parsers import expat

from livecomp.errors import LivecompError
from livecomp.files import MAX_BYTES, decode
from livecomp.music.melody import check_count
from livecomp.notation.request import Request

_MAX_ELEMENTS = 4_000_000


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


def one_part(data: bytes, request: Request) -> tuple[ElementTree.Element, str]:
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
