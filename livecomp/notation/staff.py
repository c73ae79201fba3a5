"""MusicXML, ABC and Humdrum, through music21."""

import contextlib
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from livecomp.errors import LivecompError, printable
from livecomp.music.melody import MAX_METER, Melody, Note, check_count, tidy
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO
from livecomp.notation import musicxml_reader
from livecomp.notation.request import Request


@contextlib.contextmanager
def _music21() -> Iterator[Any]:
    """music21, kept quiet. It raises all manner of exceptions on bad input; they become one kind."""
    try:
        import music21
    except ImportError:
        raise LivecompError("this format needs music21. In livecomp's folder, run: pip install '.[scores]'") from None
    try:
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield music21
    except LivecompError:
        raise
    except Exception as error:
        reason = printable(str(error), 200) or type(error).__name__
        raise LivecompError(f"music21 could not make sense of it ({reason}). Export it again.") from None


def read_musicxml(data: bytes, request: Request) -> Melody:
    root, label = musicxml_reader.one_part(data, request)
    with _music21() as music21:
        importer = music21.musicxml.xmlToM21.MusicXMLImporter()
        importer.xmlRootToScore(root, importer.stream)
        staves = [part for part in importer.stream.parts if _has_notes(part)]
        if not staves:
            raise LivecompError("that part has no pitched notes. Choose another with --part.")
        if len(staves) > 1:
            request.remark(f"The part has {len(staves)} staves; took the top one.")
        return _melody(importer.stream, staves[0], label, request)


def read_abc(text: str, request: Request) -> Melody:
    text = re.sub(r"(?m)^[ \t]+", "", text)
    head, *tunes = re.split(r"(?m)^(?=X:)", text)
    label = ""
    if len(tunes) > 1:
        titles = [match[1].strip() if (match := re.search(r"(?m)^T:(.*)", tune)) else "" for tune in tunes]
        index, label = request.choose(titles)
        tunes = [tunes[index]]
    if tunes:  # Before the first tune only fields count; the rest is free text.
        text = "".join(re.findall(r"(?m)^(?:%|[LM]:).*\n", head)) + tunes[0]
    if not re.search(r"(?m)^K:", text):
        raise LivecompError("it is not ABC: it has no K: line to give the key.")
    if not re.search(r"(?m)^[LM]:", text):
        text = "L:1/8\n" + text
    music = re.sub(r'(?m)^[A-Za-z]:.*|%.*|"[^"\n]*"', "", text)
    check_count(sum(map(music.count, "abcdefgABCDEFG")) // max(len(set(re.findall(r"V:\s*\w+", text))), 1))
    with _music21() as music21:
        score = music21.converter.parseData(text, format="abc")
        return _from_score(score, request, label)


def read_humdrum(text: str, request: Request) -> Melody:
    if "**kern" not in text:
        raise LivecompError("it is not Humdrum: it has no **kern spine.")
    check_count(text.count("\n") // 2)
    check_count(len(re.findall(r"(?m)^[^!*=.\n]", text)))
    spines = re.search(r"(?m)^(?:!!|\*\*)", text)
    with _music21() as music21:
        score = music21.converter.parseData(text[spines.start() if spines else 0 :], format="humdrum")
        return _from_score(score, request, "")


def _has_notes(part: Any) -> bool:
    return any(element.pitches for element in part.recurse().getElementsByClass(("Note", "Chord")))


def _from_score(score: Any, request: Request, label: str) -> Melody:
    parts = [part for part in score.recurse().getElementsByClass("Part") if _has_notes(part)]
    index = 0
    if not label or not parts:
        index, label = request.choose([part.partName or "" for part in parts])
    elif len(parts) > 1:
        request.remark(f"The tune has {len(parts)} voices; took the first.")
    return _melody(score, parts[index], label, request)


def _signature(flat: Any) -> tuple[Fraction, Fraction]:
    """The beat and the bar, in quarter notes, of the time signature that holds longest."""
    held: Counter[tuple[Fraction, Fraction]] = Counter()
    signatures = list(flat.getElementsByClass("TimeSignature"))
    ends = [*(signature.offset for signature in signatures[1:]), flat.highestTime]
    for signature, end in zip(signatures, ends, strict=False):
        compound = signature.numerator % 3 == 0 and (signature.numerator > 3 or signature.denominator >= 8)
        beat = Fraction(12 if compound else 4, signature.denominator)
        held[beat, Fraction(signature.barDuration.quarterLength)] += end - signature.offset
    return held.most_common(1)[0][0] if held else (Fraction(1), Fraction(4))


def _exact(quarters: float | Fraction) -> Fraction:
    return Fraction(quarters).limit_denominator(65535)


def _line(flat: Any, request: Request) -> list[tuple[Fraction, Fraction, int]]:
    """Onset, end and pitch of the top line, with ties joined."""
    found = []
    graces = thinned = 0
    for element in flat.getElementsByClass(("Note", "Chord")):
        if "Harmony" in element.classes or not element.pitches:
            continue
        if element.duration.isGrace or not element.quarterLength:
            graces += 1
            continue
        top = max(element.notes, key=lambda note: note.pitch.ps) if element.isChord else element
        thinned += len(element.pitches) - 1
        onset, tie = _exact(flat.elementOffset(element)), top.tie.type if top.tie else ""
        found.append((onset, -round(top.pitch.ps), onset + _exact(element.quarterLength), tie))
    line: list[tuple[Fraction, Fraction, int]] = []
    open_tie = False
    for onset, negated, end, tie in sorted(found):
        if line and onset < line[-1][1] and (onset == line[-1][0] or -negated <= line[-1][2]):
            thinned += 1
            continue
        if line and (open_tie or tie in ("stop", "continue")) and line[-1][1:] == (onset, -negated):
            line[-1] = (line[-1][0], end, -negated)
        else:
            line.append((onset, end, -negated))
        open_tie = tie in ("start", "continue")
    if thinned:
        request.remark(f"Thinned chords and voices to their top note, leaving out {thinned} notes.")
    if graces:
        request.remark(f"Dropped {graces} grace notes.")
    return line


def _place_in_bar(part: Any, onset: Fraction, bar: Fraction) -> Fraction:
    lines = [_exact(measure.offset) for measure in part.getElementsByClass("Measure")]
    following = next((line for line in lines if line > onset), None)
    # Counted back from the next bar line, so that a short first bar is a pickup.
    return onset % bar if following is None else (onset - following) % bar


def _melody(score: Any, part: Any, label: str, request: Request) -> Melody:
    if part.atSoundingPitch is False:
        part.toSoundingPitch(inPlace=True)
    flat = part.flatten()
    beat, bar = _signature(flat)
    beat = request.beat or beat
    line = _line(flat, request)
    if not line:
        raise LivecompError("it has no notes.")
    if flat.getElementsByClass("Repeat"):
        request.remark("Repeat signs are not followed: each bar is read once.")
    notes = []
    for (onset, end, pitch), following in zip(line, [*(n[0] for n in line[1:]), line[-1][1]], strict=True):
        notes.append(Note(pitch, (min(end, following) - onset) / beat))
        if following > end:
            notes.append(Note(None, (following - end) / beat))
    marks = (mark.getQuarterBPM() for mark in score.recurse().getElementsByClass("MetronomeMark"))
    tempo = next((round(bpm / beat, 2) for bpm in marks if bpm and MIN_TEMPO <= bpm / beat <= MAX_TEMPO), None)
    meter = min(max(round(bar / beat), 1), MAX_METER)
    title = (score.metadata and (score.metadata.title or score.metadata.movementName)) or ""
    return Melody(
        notes=tidy(notes)[0],
        meter=meter,
        start=_place_in_bar(part, line[0][0], bar) / beat % meter,
        tempo=tempo,
        title="" if title == "Music21 Fragment" else str(title),
        part=label,
    )
