"""Writing one note of MusicXML, with its ties, beams and ornaments; or one stroke of the drum."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from livecomp.music import midi
from livecomp.music.pitch import step
from livecomp.music.symbols import GRACES, SLIDES, TURNS, VIBRATOS
from livecomp.notation.staff.note_values import VALUES, WrittenNote, beams_of
from livecomp.notation.staff.spelling import Speller

# Each of the drum's sounds has a name, and a place on the staff.
DRUM_SOUNDS = {
    midi.LOW_HEAD: ("low head", "F", 4),
    midi.HIGH_HEAD: ("high head", "C", 5),
    midi.TAP: ("tap", "E", 5),
}
STROKE_KEYS = {
    "deong": (midi.LOW_HEAD, midi.HIGH_HEAD),
    "jageundeong": (midi.LOW_HEAD, midi.HIGH_HEAD),
    "gung": (midi.LOW_HEAD,),
    "deok": (midi.HIGH_HEAD,),
    "gideok": (midi.HIGH_HEAD,),
    "deoreoreoreo": (midi.TAP,),
    "da": (midi.TAP,),
}
_ARTICULATIONS = {name: "doit" if cents > 0 else "falloff" for name, cents in SLIDES.items()}
_ARTICULATIONS |= {"끊는표": "staccato", "특강표": "accent"}


class BarWriter(NamedTuple):
    """Adds notes to one bar of one staff."""

    measure: Element
    divisions: int
    speller: Speller
    tones: Sequence[int]  # the scale in which a grace note's steps are counted

    def add_note(self, written: WrittenNote) -> None:
        fragment = written.fragment
        pitch = fragment.note.pitch
        if pitch is None:
            add(note := add(self.measure, "note"), "rest")
            self._add_value(note, written)
            return
        names = fragment.note.ornaments
        waves = _waves(written)
        if waves == ["start", "stop"]:
            # MuseScore 3.2 reports an error for a wavy line that ends on the note on which it begins.
            add(add(add(self.measure, "direction", placement="above"), "direction-type"), "words", "vib.")
            waves = []
        graces = next((GRACES[name] for name in names if name in GRACES and fragment.begins), ())
        for steps, beams in zip(graces, beams_of([2] * len(graces)), strict=True):
            self._add_grace(midi.in_range(step(pitch, steps, self.tones)), beams if len(graces) > 1 else ())
        note = add(self.measure, "note")
        self._add_pitch(note, pitch)
        self._add_value(note, written, self.speller.accidental(pitch) if fragment.begins else None)
        _add_signs(note, written, waves)

    def add_stroke(self, written: WrittenNote, part: str) -> None:
        """Add a note of the drum's staff. Its one ornament is the name of its stroke."""
        if written.fragment.note.pitch is None:
            self.add_note(written)
            return
        (name,) = written.fragment.note.ornaments
        if name == "gideok" and written.fragment.begins:
            add(grace := add(self.measure, "note"), "grace", slash="yes")
            _add_unpitched(grace, midi.HIGH_HEAD)
            add(grace, "instrument", id=f"{part}-I{midi.HIGH_HEAD}")
            add(grace, "type", "eighth")
        for number, key in enumerate(STROKE_KEYS[name]):
            note = add(self.measure, "note")
            if number:
                add(note, "chord")
            _add_unpitched(note, key)
            self._add_value(note, written, instrument=f"{part}-I{key}", is_in_a_chord=number > 0)
            if name == "jageundeong":
                note.find("type").set("size", "cue")  # type: ignore[union-attr]
            if name == "deoreoreoreo":
                add(add(_notations(note), "ornaments"), "tremolo", 3, type="single")

    def _add_pitch(self, note: Element, pitch: int) -> None:
        element = add(note, "pitch")
        for tag, value in zip(("step", "alter", "octave"), self.speller.spell(pitch), strict=True):
            add(element, tag, value)

    def _add_grace(self, pitch: int, beams: Sequence[str]) -> None:
        note = add(self.measure, "note")
        add(note, "grace", slash="no" if beams else "yes")
        self._add_pitch(note, pitch)
        add(note, "type", "16th" if beams else "eighth")
        if accidental := self.speller.accidental(pitch):
            add(note, "accidental", accidental)
        _add_beams(note, beams)

    def _add_value(
        self,
        note: Element,
        written: WrittenNote,
        accidental: str | None = None,
        *,
        instrument: str = "",
        is_in_a_chord: bool = False,
    ) -> None:
        """Add all that follows a note's pitch, in the order that MusicXML asks for."""
        fragment = written.fragment
        ends = (("stop", fragment.begins), ("start", fragment.ends))
        ties = [tie for tie, is_untied in ends if not is_untied and fragment.note.pitch is not None]
        add(note, "duration", int(written.quarters * self.divisions))
        for tie in ties:
            add(note, "tie", type=tie)
        if instrument:
            add(note, "instrument", id=instrument)
        kind, dotted = VALUES[written.value]
        add(note, "type", kind)
        if dotted:
            add(note, "dot")
        if accidental:
            add(note, "accidental", accidental)
        if written.tuplet != 1:
            modification = add(note, "time-modification")
            add(modification, "actual-notes", written.tuplet.numerator)
            add(modification, "normal-notes", written.tuplet.denominator)
        _add_beams(note, () if is_in_a_chord else written.beams)
        for tie in ties:
            add(_notations(note), "tied", type=tie)
        if written.bracket and not is_in_a_chord:
            add(_notations(note), "tuplet", type=written.bracket)


def add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _notations(note: Element) -> Element:
    """Return the note's last child, which holds its notations. It is added if it is not there yet."""
    return note[-1] if note[-1].tag == "notations" else add(note, "notations")


def _add_beams(note: Element, beams: Sequence[str]) -> None:
    for level, beam in enumerate(beams, 1):
        add(note, "beam", beam, number=str(level))


def _add_unpitched(note: Element, key: int) -> None:
    _, letter, octave = DRUM_SOUNDS[key]
    unpitched = add(note, "unpitched")
    add(unpitched, "display-step", letter)
    add(unpitched, "display-octave", octave)


def _waves(written: WrittenNote) -> list[str]:
    """Return the ends of a vibrato's wavy line that fall on this part of a tied note."""
    fragment = written.fragment
    if not any(name in VIBRATOS for name in fragment.note.ornaments):
        return []
    return [word for word, is_here in (("start", fragment.begins), ("stop", fragment.ends)) if is_here]


def _add_signs(note: Element, written: WrittenNote, waves: Sequence[str]) -> None:
    """Add the signs that belong on this part of a tied note. A slide and a breath come at its end."""
    fragment = written.fragment
    names = fragment.note.ornaments
    turns = ["inverted-mordent" if TURNS[n][1] > 0 else "mordent" for n in names if n in TURNS and fragment.begins]
    if turns or waves:
        ornaments = add(_notations(note), "ornaments")
        for turn in turns:
            add(ornaments, turn)
        for word in waves:
            add(ornaments, "wavy-line", type=word)
    marks = {
        _ARTICULATIONS[n]: None
        for n in names
        if n in _ARTICULATIONS and (fragment.ends if n in SLIDES else fragment.begins)
    }
    marks |= {"breath-mark": None} if fragment.note.breath and fragment.ends else {}
    if marks:
        articulations = add(_notations(note), "articulations")
        for mark in marks:
            add(articulations, mark)
