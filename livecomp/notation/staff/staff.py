"""From music21's streams to a melody, for MusicXML, ABC and Humdrum.

music21 takes time that grows with the square of a score's length, so readers give it a section at a time.
"""

import contextlib
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from livecomp.errors import LivecompError, printable, quoted
from livecomp.music.limits import MAX_METER
from livecomp.music.melody import Melody, Note, check_count, tidy
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO
from livecomp.notation.request import Request

SECTION_BARS = 100


@contextlib.contextmanager
def quiet_music21() -> Iterator[Any]:
    """It raises all manner of exceptions on bad input; they become one kind."""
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


def check_signatures(signatures: Iterable[str]) -> None:
    """music21 never returns from a bar of a million beats."""
    for signature in signatures:
        if int(re.sub(r"\D", "", re.split(r"[/+]", signature)[0])[:9] or 0) > MAX_METER:
            raise LivecompError(f"its time signature {quoted(signature)} has over {MAX_METER} beats, the limit.")


def _exact(quarters: float | Fraction) -> Fraction:
    return Fraction(quarters).limit_denominator(65535)


@dataclass
class Omissions:
    """What a score has and its melody has not."""

    thinned: int = 0
    graces: int = 0
    repeats: bool = False

    def report(self, request: Request) -> None:
        if self.thinned:
            request.remark(f"Thinned chords and voices to their top note, leaving out {self.thinned} notes.")
        if self.graces:
            request.remark(f"Dropped {self.graces} grace notes.")
        if self.repeats:
            request.remark("Repeat signs are not followed: each bar is read once.")


class Staff:
    """Collects one part, section by section. Times are in quarter notes."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._line: list[tuple[Fraction, Fraction, int]] = []  # onset, end and pitch of the top voice
        self._open_tie = False
        self.omissions = Omissions()
        self._end = Fraction(0)
        self._bar_line: Fraction | None = None  # the first one after the first note
        self._signatures: Counter[tuple[Fraction, Fraction]] = Counter()  # how long each beat and bar holds
        self._quarters_a_minute: float | None = None
        self._title = ""

    def add(self, score: Any, part: Any) -> None:
        if part.atSoundingPitch is False:
            part.toSoundingPitch(inPlace=True)
        flat = part.flatten()
        self._add_notes(flat)
        signatures = list(flat.getElementsByClass("TimeSignature"))
        for signature, end in zip(signatures, [*(s.offset for s in signatures[1:]), flat.highestTime], strict=False):
            compound = signature.numerator % 3 == 0 and (signature.numerator > 3 or signature.denominator >= 8)
            beat = Fraction(12 if compound else 4, signature.denominator)
            self._signatures[beat, _exact(signature.barDuration.quarterLength)] += end - signature.offset
        if self._line and self._bar_line is None:
            lines = (self._end + _exact(measure.offset) for measure in part.getElementsByClass("Measure"))
            self._bar_line = next((line for line in lines if line > self._line[0][0]), None)
        if not self._end:
            marks = (mark.getQuarterBPM() for mark in score.recurse().getElementsByClass("MetronomeMark"))
            self._quarters_a_minute = next(filter(None, marks), None)
            self._title = str((score.metadata and (score.metadata.title or score.metadata.movementName)) or "")
        self.omissions.repeats |= bool(flat.getElementsByClass("Repeat"))
        self._end += _exact(flat.highestTime)
        check_count(len(self._line))

    def add_bar_line(self) -> None:
        """For sections that hold no bars of their own."""
        if self._line and self._bar_line is None:
            self._bar_line = self._end

    def _add_notes(self, flat: Any) -> None:
        found, line = [], self._line
        for element in flat.getElementsByClass(("Note", "Chord")):
            if "Harmony" in element.classes or not element.pitches:
                continue
            if element.duration.isGrace or not element.quarterLength:
                self.omissions.graces += 1
                continue
            top = max(element.notes, key=lambda note: note.pitch.ps) if element.isChord else element
            self.omissions.thinned += len(element.pitches) - 1
            onset, tie = self._end + _exact(flat.elementOffset(element)), top.tie.type if top.tie else ""
            found.append((onset, -round(top.pitch.ps), onset + _exact(element.quarterLength), tie))
        for onset, negated, end, tie in sorted(found):
            if line and onset < line[-1][1] and (onset == line[-1][0] or -negated <= line[-1][2]):
                self.omissions.thinned += 1
                continue
            if line and (self._open_tie or tie in ("stop", "continue")) and line[-1][1:] == (onset, -negated):
                line[-1] = (line[-1][0], end, -negated)
            else:
                line.append((onset, end, -negated))
            self._open_tie = tie in ("start", "continue")

    def melody(self, label: str) -> Melody:
        request, line = self._request, self._line
        if not line:
            raise LivecompError("that part has no pitched notes." if label else "it has no notes.")
        self.omissions.report(request)
        beat, bar = self._signatures.most_common(1)[0][0] if self._signatures else (Fraction(1), Fraction(4))
        beat = request.beat or beat
        notes = []
        for (onset, end, pitch), following in zip(line, [*(n[0] for n in line[1:]), line[-1][1]], strict=True):
            notes.append(Note(pitch, (min(end, following) - onset) / beat))
            if following > end:
                notes.append(Note(None, (following - end) / beat))
        tempo = round((self._quarters_a_minute or 0) / float(beat), 2)
        meter = min(max(round(bar / beat), 1), MAX_METER)
        first, bar_line = line[0][0], self._bar_line or 0
        return Melody(
            notes=tidy(notes)[0],
            meter=meter,
            # Counted back from the next bar line, so that a short first bar is a pickup.
            start=(first - (bar_line if bar_line - first <= bar else 0)) % bar / beat % meter,
            tempo=tempo if MIN_TEMPO <= tempo <= MAX_TEMPO else None,
            title="" if self._title == "Music21 Fragment" else self._title,
            part=label,
        )
