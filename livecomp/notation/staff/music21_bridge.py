"""From music21's streams to a staff, for MusicXML and Humdrum.

music21 takes time that grows with the square of a score's length, so readers give it an excerpt at a time.
"""

import contextlib
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from livecomp.errors import LivecompError, printable, quoted
from livecomp.music.limits import MAX_METER
from livecomp.notation.meter import TimeSignature
from livecomp.notation.staff.staff import Staff, Written
from livecomp.system.imports import importing_an_extra

EXCERPT_BARS = 100


@contextlib.contextmanager
def quiet_music21() -> Iterator[Any]:
    """Yield music21 with its warnings silenced. All that it raises on bad input becomes a LivecompError."""
    with importing_an_extra("scores", "music21", who="this format"):
        import music21
    try:
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield music21
    except (LivecompError, MemoryError):
        raise
    except Exception as error:
        reason = printable(str(error), 200) or type(error).__name__
        raise LivecompError(f"music21 could not make sense of it ({reason}). Export it again.") from None


def check_signatures(signatures: Iterable[str]) -> None:
    """Raise LivecompError if a time signature has too many beats. music21 never returns from a bar of a million."""
    for signature in signatures:
        if sum(int(count[:9]) for count in re.findall(r"\d+", signature.partition("/")[0])) > MAX_METER:
            raise LivecompError(f"its time signature {quoted(signature)} has over {MAX_METER} beats, the limit.")


def exact(quarters: float | Fraction) -> Fraction:
    return Fraction(quarters).limit_denominator(65535)


def add_excerpt(staff: Staff, score: Any, part: Any) -> list[Fraction]:
    """Add one part of an excerpt to the end of the staff. Return where each bar begins, and where the last ends."""
    if part.atSoundingPitch is False:
        part.toSoundingPitch(inPlace=True)
    flat = part.flatten()
    _add_notes(staff, flat)
    for signature in flat.getElementsByClass("TimeSignature"):
        since = staff.end + exact(flat.elementOffset(signature))
        staff.signatures.append((since, TimeSignature(signature.numerator, signature.denominator)))
    if not staff.end:
        marks = (mark.getQuarterBPM() for mark in score.recurse().getElementsByClass("MetronomeMark"))
        staff.quarters_a_minute = next(filter(None, marks), None)
        title = str((score.metadata and (score.metadata.title or score.metadata.movementName)) or "")
        staff.title = "" if title == "Music21 Fragment" else title
    starts = [staff.end + exact(measure.offset) for measure in part.getElementsByClass("Measure")]
    staff.bar_lines += filter(None, starts)
    staff.end += exact(flat.highestTime)
    return [*starts, staff.end]


def _add_notes(staff: Staff, flat: Any) -> None:
    found = []
    for element in flat.getElementsByClass(("Note", "Chord")):
        if "Harmony" in element.classes or not element.pitches:
            continue
        if element.duration.isGrace or not element.quarterLength:
            staff.graces += 1
            continue
        top = max(element.notes, key=lambda note: note.pitch.ps) if element.isChord else element
        staff.thinned += len(element.pitches) - 1
        onset = staff.end + exact(flat.elementOffset(element))
        tie = top.tie.type if top.tie else ""
        end = onset + exact(element.quarterLength)
        pitch = round(top.pitch.ps)
        found.append(
            Written(onset, end, pitch, tied_on=tie in ("start", "continue"), tied_back=tie in ("stop", "continue"))
        )
    for note in sorted(found, key=lambda note: (note.onset, -note.pitch, note.end)):
        staff.add_note(note)
