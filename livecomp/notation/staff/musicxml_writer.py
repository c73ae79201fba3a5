"""Writing MusicXML, beat by beat, so that no tuplet crosses a beat and no note crosses a bar line."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from livecomp.errors import LivecompError, printable
from livecomp.music.instruments import INSTRUMENTS, LINE
from livecomp.music.melody import Melody, Note
from livecomp.notation.layout import Fragment, by_jeonggan
from livecomp.notation.staff.spelling import TYPE_QUARTERS, Speller, best_key

# Written values in quarter notes, longest first: their type, and whether they are dotted.
_VALUES = {
    quarters * (Fraction(3, 2) if dotted else 1): (name, dotted)
    for name, quarters in TYPE_QUARTERS.items()
    for dotted in (True, False)
}
_STAND_INS = {
    "daegeum": ("Flute", "wind.flutes.flute"),
    "piri": ("Oboe", "wind.reed.oboe"),
    "haegeum": ("Violin", "strings.violin"),
    "ajaeng": ("Violoncello", "strings.cello"),
    "gayageum": ("Koto", "pluck.koto"),
    "geomungo": ("Shamisen", "pluck.shamisen"),
}
_VIOLIN = 41  # General MIDI's, counted from 1
_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_BASS_STAFF, _TREBLE_STAFF = (43, 57), (62, 79)  # the pitches that are read with ease under each clef


@dataclass(frozen=True)
class _Glyph:
    piece: Fragment
    value: Fraction
    tuplet: Fraction = Fraction(1)  # written length over real length
    bracket: str = ""


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _beat_glyphs(pieces: list[Fragment], beat: Fraction) -> list[_Glyph]:
    rows = math.lcm(*(piece.length.denominator for piece in pieces))
    plain = beat.numerator  # A dotted beat divides by three without a tuplet.
    tuplet = Fraction(1)
    if (beat / rows).denominator.bit_count() > 1:
        tuplet = Fraction(rows, plain * 2 ** int(math.log2(rows / plain)))
    glyphs = []
    for piece in pieces:
        whole = left = piece.length * beat * tuplet
        while left:
            fitting = (v for v in _VALUES if v <= left and (left - v) % (beat * tuplet / rows) == 0)
            value = next(fitting, None)
            if value is None:
                raise LivecompError(f"A jeonggan in {rows} parts is too fine for a staff. Write MIDI.")
            cut = replace(piece, begins=piece.begins and left == whole, ends=piece.ends and left == value)
            glyphs.append(_Glyph(cut, value, tuplet))
            left -= value
    if tuplet != 1:
        glyphs[0], glyphs[-1] = replace(glyphs[0], bracket="start"), replace(glyphs[-1], bracket="stop")
    return glyphs


def _bar_glyphs(beats: list[list[Fragment]], beat: Fraction) -> Iterator[_Glyph]:
    """Whole beats of one note are joined where a single value can show them."""
    at = 0
    while at < len(beats):
        first, span = beats[at][0], 1
        if first.length == 1:
            for count in (4, 2) if beat != 1 else (4, 3, 2):
                run = [pieces[0] for pieces in beats[at : at + count]]
                if len(run) == count and all(p.length == 1 for p in run) and not any(p.begins for p in run[1:]):
                    span = count
                    break
            yield _Glyph(replace(first, ends=beats[at + span - 1][0].ends), beat * span)
        else:
            yield from _beat_glyphs(beats[at], beat)
        at += span


def _add_note(measure: Element, glyph: _Glyph, divisions: int, speller: Speller) -> None:
    note, piece = _add(measure, "note"), glyph.piece
    ties, accidental = [], None
    if piece.pitch is None:
        _add(note, "rest")
    else:
        pitch = _add(note, "pitch")
        for tag, value in zip(("step", "alter", "octave"), speller.spell(piece.pitch), strict=True):
            _add(pitch, tag, value)
        accidental = speller.accidental(piece.pitch) if piece.begins else None
        ties = [tie for tie, untied in (("stop", piece.begins), ("start", piece.ends)) if not untied]
    _add(note, "duration", int(glyph.value / glyph.tuplet * divisions))
    for tie in ties:
        _add(note, "tie", type=tie)
    kind, dotted = _VALUES[glyph.value]
    _add(note, "type", kind)
    if dotted:
        _add(note, "dot")
    if accidental:
        _add(note, "accidental", accidental)
    if glyph.tuplet != 1:
        modification = _add(note, "time-modification")
        _add(modification, "actual-notes", glyph.tuplet.numerator)
        _add(modification, "normal-notes", glyph.tuplet.denominator)
    if ties or glyph.bracket:
        notations = _add(note, "notations")
        for tie in ties:
            _add(notations, "tied", type=tie)
        if glyph.bracket:
            _add(notations, "tuplet", type=glyph.bracket)


def _add_part_entry(part_list: Element, number: int, player: str) -> None:
    """Notation programs want an instrument, so each player gets the nearest of theirs. A line alone is a haegeum's."""
    entry, (name, sound) = _add(part_list, "score-part", id=f"P{number}"), _STAND_INS[player or LINE]
    _add(entry, "part-name", player or "livecomp")
    instrument = _add(entry, "score-instrument", id=f"P{number}-I1")
    _add(instrument, "instrument-name", name)
    _add(instrument, "instrument-sound", sound)
    playback = _add(entry, "midi-instrument", id=f"P{number}-I1")
    _add(playback, "midi-channel", number)
    _add(playback, "midi-program", INSTRUMENTS[player].program + 1 if player else _VIOLIN)


def _overhang(melody: Melody, staff: tuple[int, int]) -> int:
    """It grows with the ledger lines that the melody would need, and most with those far from the staff."""
    pitches = (note.pitch for note in melody.notes if note.pitch is not None)
    return sum(max(staff[0] - pitch, pitch - staff[1], 0) ** 3 for pitch in pitches)


def _add_opening(measure: Element, melody: Melody, beat: Fraction, divisions: int, fifths: int) -> None:
    attributes = _add(measure, "attributes")
    _add(attributes, "divisions", divisions)
    _add(_add(attributes, "key"), "fifths", fifths)
    time = _add(attributes, "time")
    _add(time, "beats", melody.meter * beat.numerator)
    _add(time, "beat-type", 4 * beat.denominator)
    low = _overhang(melody, _BASS_STAFF) < _overhang(melody, _TREBLE_STAFF)
    clef = _add(attributes, "clef")
    _add(clef, "sign", "F" if low else "G")
    _add(clef, "line", 4 if low else 2)
    if melody.tempo:
        direction = _add(measure, "direction", placement="above")
        metronome = _add(_add(direction, "direction-type"), "metronome")
        _add(metronome, "beat-unit", "quarter")
        if beat != 1:
            _add(metronome, "beat-unit-dot")
        _add(metronome, "per-minute", f"{melody.tempo:g}")
        _add(direction, "sound", tempo=f"{melody.tempo * float(beat):g}")


def _add_staff(part: Element, melody: Melody, beat: Fraction, fifths: int) -> None:
    beats = list(by_jeonggan(melody))
    bars = [list(_bar_glyphs(beats[at : at + melody.meter], beat)) for at in range(0, len(beats), melody.meter)]
    divisions = math.lcm(*((glyph.value / glyph.tuplet).denominator for bar in bars for glyph in bar))
    for number, bar in enumerate(bars, 1):
        measure = _add(part, "measure", number=str(number))
        if number == 1:
            _add_opening(measure, melody, beat, divisions, fifths)
        speller = Speller(fifths)
        for glyph in bar:
            _add_note(measure, glyph, divisions, speller)
        if number == len(bars):
            _add(_add(measure, "barline", location="right"), "bar-style", "light-heavy")


def write_musicxml(*staves: Melody) -> bytes:
    """The first has the title, meter and tempo. Where there are several, each one's `part` names its instrument."""
    first, notes = staves[0], [note for staff in staves for note in staff.notes]
    thirds = sum(1 for note in notes if note.length.denominator % 3 == 0)
    halves = sum(1 for note in notes if note.length.denominator % 2 == 0)
    # 6/4, 9/4 and 12/4 are read as compound, so those meters are always written with a dotted beat.
    dotted = thirds > halves or (first.meter > 3 and first.meter % 3 == 0)
    fifths = best_key(note.pitch for note in notes if note.pitch is not None)
    score = Element("score-partwise", version="4.0")
    _add(_add(score, "work"), "work-title", printable(first.title))
    _add(_add(_add(score, "identification"), "encoding"), "software", "livecomp")
    part_list, ends = _add(score, "part-list"), [s.start + sum(note.length for note in s.notes) for s in staves]
    for number, (staff, end) in enumerate(zip(staves, ends, strict=True), 1):
        _add_part_entry(part_list, number, staff.part if len(staves) > 1 else "")
        filled = replace(
            staff, notes=(*staff.notes, Note(None, max(ends) - end)), tempo=first.tempo if number == 1 else None
        )
        _add_staff(_add(score, "part", id=f"P{number}"), filled, Fraction(3, 2) if dotted else Fraction(1), fifths)
    indent(score)
    return (_PROLOGUE + tostring(score, encoding="unicode") + "\n").encode()
