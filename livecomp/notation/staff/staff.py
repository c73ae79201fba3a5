"""One part as it is written, and the melody that playing it gives. Times are in quarter notes."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter, itemgetter

from livecomp.errors import LivecompError, counted
from livecomp.music.limits import MAX_METER, MAX_NOTES
from livecomp.music.melody import Melody, Note, check_count, tidy
from livecomp.music.time import MAX_TEMPO, MIN_TEMPO
from livecomp.notation.bars import WrittenBar, in_bars
from livecomp.notation.meter import TimeSignature
from livecomp.notation.request import Request
from livecomp.notation.staff.repeats import TOO_LONG, playing_order
from livecomp.notation.staff.signs import JUMPS, Mark, Sign
from livecomp.notation.staff.strains import Span


@dataclass(slots=True)
class Written:
    onset: Fraction
    end: Fraction
    pitch: int
    tied_on: bool = False  # whether it is tied to the next note
    tied_back: bool = False  # whether it is tied to the note written before it; some files mark only this end of a tie


@dataclass
class Staff:
    """One part as it is written. A reader fills it in, from the first bar to the last."""

    request: Request
    title: str = ""
    quarters_a_minute: float | None = None
    end: Fraction = Fraction(0)
    bar_lines: list[Fraction] = field(default_factory=list)
    # Each time signature with the time from which it holds, in order. None is free meter.
    signatures: list[tuple[Fraction, TimeSignature | None]] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)  # as they are to be played, if the score lists them
    thinned: int = 0  # how many notes were left out, from under the top voice
    graces: int = 0
    _notes: list[Written] = field(default_factory=list)
    _marks: dict[tuple[Fraction, Sign], Mark] = field(default_factory=dict)

    def add_note(self, note: Written) -> None:
        """Add a note if it is in the top voice. Notes must come in order of onset, the highest first."""
        last = self._notes[-1] if self._notes else None
        if last and note.onset < last.end and (note.onset == last.onset or note.pitch <= last.pitch):
            self.thinned += 1
        else:
            self._notes.append(note)

    def add_mark(self, mark: Mark, at: Fraction) -> None:
        """Add a repeat sign or the like at that time. It is kept once, though several parts or spines may give it."""
        self._marks.setdefault((at, mark.sign), mark._replace(at=at))
        if len(self._marks) > MAX_NOTES:
            raise LivecompError(f"it has more than {MAX_NOTES:,} repeat signs and the like, which is the limit.")

    def has_mark(self, *signs: Sign) -> bool:
        return any(sign in signs for _, sign in self._marks)

    def melody(self, label: str) -> Melody:
        request = self.request
        as_written = [Span(Fraction(0), self.end)]
        line = self._play(as_written)
        check_count(len(line))
        if self.thinned:
            request.remark(f"Thinned chords and voices to their top note, leaving out {counted(self.thinned, 'note')}.")
        if self.graces:
            request.remark(f"Dropped {counted(self.graces, 'grace note')}.")
        spans = self._playing_order() or as_written
        if spans != as_written:
            written = len(line)
            line = self._play(spans)
            request.remark(
                f"Followed its repeats, which make {len(line):,} notes of {written:,}. "
                "With --repeats written, each bar is read once."
            )
        if not line:
            raise LivecompError("that part has no pitched notes." if label else "it has no notes.")
        signature = self._commonest_signature()
        beat = request.beat or signature.beat_quarters
        notes = []
        for note, following in zip(line, [*(later.onset for later in line[1:]), line[-1].end], strict=True):
            notes.append(Note(note.pitch, (min(note.end, following) - note.onset) / beat))
            if following > note.end:
                notes.append(Note(None, (following - note.end) / beat))
        tempo = round((self.quarters_a_minute or 0) / float(beat), 2)
        meter = signature.meter(beat)
        melody = Melody(
            notes=tidy(notes)[0],
            meter=meter,
            start=self._place_in_bar(spans, signature.bar_quarters) / beat % meter,
            tempo=tempo if MIN_TEMPO <= tempo <= MAX_TEMPO else None,
            title=self.title,
            part=label,
        )
        bars = (WrittenBar(length / beat, stated / beat) for length, stated in self._bars(spans))
        silence = line[0].onset / beat
        if not request.meter and not (self.bar_lines and self.bar_lines[-1] > self._first_onset(spans)):
            return melody  # With no bar line after the first note, there are none to keep.
        return in_bars(melody, bars, silence, request)

    def _commonest_signature(self) -> TimeSignature:
        """Return the time signature that holds for longest, or 4/4 if there is none."""
        held: dict[TimeSignature, Fraction] = defaultdict(Fraction)
        for (since, signature), (until, _) in pairwise([*self.signatures, (self.end, None)]):
            if signature:
                held[signature] += until - since
        return max(held, key=held.__getitem__, default=TimeSignature())

    def _bars(self, spans: list[Span]) -> Iterator[WrittenBar]:
        """Yield the bars in the order in which they are played. In free meter, the commonest bar counts as stated."""
        lines = sorted({Fraction(0), *self.bar_lines, self.end})
        lengths = Counter(after - before for before, after in pairwise(lines))
        usual = max(lengths, key=lambda length: (lengths[length], length))
        if lengths[usual] == 1 or usual > MAX_METER or usual.denominator > 2:
            usual = self._commonest_signature().bar_quarters
        for span in spans:
            within = lines[bisect_right(lines, span.start) : bisect_left(lines, span.end)]
            for start, end in pairwise((span.start, *within, span.end)):
                # A signature that is stated inside a bar holds from the next.
                stated = bisect_right(self.signatures, start, key=itemgetter(0))
                signature = self.signatures[stated - 1][1] if stated else None
                length = end - start
                if signature:
                    yield WrittenBar(length, signature.bar_quarters)
                elif usual < length <= MAX_METER and end < self.end:  # A long bar in free meter lacks no lines.
                    yield WrittenBar(length, Fraction(math.ceil(length)))
                else:
                    yield WrittenBar(length, usual)

    def _first_onset(self, spans: list[Span]) -> Fraction:
        """Return where the note that is played first is written."""
        return next(notes[0].onset for notes in map(self._notes_in, spans) if notes)

    def _playing_order(self) -> list[Span]:
        """Return the spans in the order in which the repeats play them; or none if the score is read as written."""
        if not (self.sections or self.has_mark(Sign.OPEN, Sign.CLOSE, Sign.ENDING, *JUMPS)):
            return []
        if self.request.repeats == "written":
            self.request.remark("Its repeats are not followed: each bar is read once.")
            return []
        return playing_order(self._marks.values(), self.sections, self.end, self._complain)

    def _complain(self, at: Fraction, what: str) -> None:
        bar = 1 + bisect_right(self.bar_lines, at, hi=bisect_left(self.bar_lines, self.end))
        self.request.warn(f"Near bar {bar} {what}, so the repeats there are read as written.")

    def _notes_in(self, span: Span) -> list[Written]:
        first, last = (bisect_left(self._notes, at, key=attrgetter("onset")) for at in span)
        return self._notes[first:last]

    def _play(self, spans: list[Span]) -> list[Written]:
        """Return the spans' notes end to end, with ties joined."""
        line: list[Written] = []
        elapsed = Fraction(0)
        met = 0
        for span in spans:
            shift = elapsed - span.start
            for note in self._notes_in(span):
                onset = note.onset + shift
                end = min(note.end, span.end) + shift
                tied_back = note.tied_back and note.onset > span.start
                if line and (line[-1].tied_on or tied_back) and (line[-1].end, line[-1].pitch) == (onset, note.pitch):
                    line[-1].end = end
                    line[-1].tied_on = note.tied_on
                else:
                    line.append(replace(note, onset=onset, end=end))
                met += 1
            elapsed += span.end - span.start
            if len(spans) > 1 and (len(line) > MAX_NOTES or met > 4 * MAX_NOTES):
                raise LivecompError(TOO_LONG)
        return line

    def _place_in_bar(self, spans: list[Span], bar: Fraction) -> Fraction:
        """Return how far into its bar the first note that is played begins.

        That is counted back from the next bar line, so that a short bar is a pickup.
        """
        first = self._first_onset(spans)
        bar_line = next((line for line in self.bar_lines if line > first), first + 2 * bar)
        return (first - (bar_line if bar_line - first <= bar else 0)) % bar
