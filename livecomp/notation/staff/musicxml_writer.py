"""Writing MusicXML, beat by beat, so that no tuplet crosses a beat and no note crosses a bar line."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from livecomp.errors import LivecompError, printable
from livecomp.music.instruments import INSTRUMENTS, USUAL_LEAD
from livecomp.music.melody import Melody
from livecomp.notation.layout import Fragment, GakMusic, cut_into, gaks_under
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
_VIOLIN = 41  # its General MIDI program, counted from 1
_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
# The lowest and the highest pitch that are read with ease under each clef.
_BASS_STAFF = (43, 57)
_TREBLE_STAFF = (62, 79)


@dataclass(frozen=True)
class _Glyph:
    fragment: Fragment
    value: Fraction
    tuplet: Fraction = Fraction(1)  # written length over real length
    bracket: str = ""


class _Bar(NamedTuple):
    """What the signatures say of one bar."""

    beats: int
    fifths: int  # the key signature's sharps, or below 0 its flats


def _add(parent: Element, tag: str, text: object = None, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def _beat_glyphs(fragments: list[Fragment], beat: Fraction) -> list[_Glyph]:
    rows = math.lcm(*(fragment.length.denominator for fragment in fragments))
    plain = beat.numerator  # A dotted beat divides by three without a tuplet.
    tuplet = Fraction(1)
    if (beat / rows).denominator.bit_count() > 1:
        tuplet = Fraction(rows, plain * 2 ** int(math.log2(rows / plain)))
    glyphs = []
    for fragment in fragments:
        whole = left = fragment.length * beat * tuplet
        while left:
            fitting = (v for v in _VALUES if v <= left and (left - v) % (beat * tuplet / rows) == 0)
            value = next(fitting, None)
            if value is None:
                raise LivecompError(f"A jeonggan in {rows} parts is too fine for a staff. Write MIDI.")
            cut = replace(fragment, begins=fragment.begins and left == whole, ends=fragment.ends and left == value)
            glyphs.append(_Glyph(cut, value, tuplet))
            left -= value
    if tuplet != 1:
        glyphs[0] = replace(glyphs[0], bracket="start")
        glyphs[-1] = replace(glyphs[-1], bracket="stop")
    return glyphs


def _bar_glyphs(beats: GakMusic, beat: Fraction) -> Iterator[_Glyph]:
    """Yield a bar's written notes and rests. Whole beats of one note are joined where one value can show them."""
    at = 0
    while at < len(beats):
        first = beats[at][0]
        span = 1
        if first.length == 1:
            for count in (4, 2) if beat != 1 else (4, 3, 2):
                run = [fragments[0] for fragments in beats[at : at + count]]
                if len(run) == count and all(p.length == 1 for p in run) and not any(p.begins for p in run[1:]):
                    span = count
                    break
            yield _Glyph(replace(first, ends=beats[at + span - 1][0].ends), beat * span)
        else:
            yield from _beat_glyphs(beats[at], beat)
        at += span


def _add_note(measure: Element, glyph: _Glyph, divisions: int, speller: Speller) -> None:
    note = _add(measure, "note")
    fragment = glyph.fragment
    ties = []
    accidental = None
    if fragment.pitch is None:
        _add(note, "rest")
    else:
        pitch = _add(note, "pitch")
        for tag, value in zip(("step", "alter", "octave"), speller.spell(fragment.pitch), strict=True):
            _add(pitch, tag, value)
        accidental = speller.accidental(fragment.pitch) if fragment.begins else None
        ties = [tie for tie, untied in (("stop", fragment.begins), ("start", fragment.ends)) if not untied]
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
    """Add a player to the list of parts. With no `player` it is the line alone, which counts as a haegeum.

    Notation programs want an instrument, so each player gets the nearest of theirs.
    """
    entry = _add(part_list, "score-part", id=f"P{number}")
    name, sound = _STAND_INS[player or USUAL_LEAD]
    _add(entry, "part-name", player or "livecomp")
    instrument = _add(entry, "score-instrument", id=f"P{number}-I1")
    _add(instrument, "instrument-name", name)
    _add(instrument, "instrument-sound", sound)
    playback = _add(entry, "midi-instrument", id=f"P{number}-I1")
    _add(playback, "midi-channel", number)
    _add(playback, "midi-program", INSTRUMENTS[player].program + 1 if player else _VIOLIN)


def _overhang(melody: Melody, staff: tuple[int, int]) -> int:
    """Return how badly the melody fits a clef's range. Each ledger line counts, and those far out count most."""
    pitches = (note.pitch for note in melody.notes if note.pitch is not None)
    return sum(max(staff[0] - pitch, pitch - staff[1], 0) ** 3 for pitch in pitches)


def _add_signatures(measure: Element, bar: _Bar, before: _Bar | None, beat: Fraction, divisions: int) -> None:
    """Add the key and the time signature where they are not those of the bar before."""
    if bar == before:
        return
    attributes = _add(measure, "attributes")
    if before is None:
        _add(attributes, "divisions", divisions)
    if before is None or bar.fifths != before.fifths:
        _add(_add(attributes, "key"), "fifths", bar.fifths)
    if before is None or bar.beats != before.beats:
        time = _add(attributes, "time")
        _add(time, "beats", bar.beats * beat.numerator)
        _add(time, "beat-type", 4 * beat.denominator)


def _add_clef_and_tempo(measure: Element, melody: Melody, beat: Fraction) -> None:
    (attributes,) = measure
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


def _add_staff(part: Element, melody: Melody, music: list[GakMusic], bars: list[_Bar], beat: Fraction) -> None:
    glyphs = [list(_bar_glyphs(beats, beat)) for beats in music]
    divisions = math.lcm(*((glyph.value / glyph.tuplet).denominator for its_own in glyphs for glyph in its_own))
    for index, bar in enumerate(bars):
        measure = _add(part, "measure", number=str(index + 1))
        _add_signatures(measure, bar, bars[index - 1] if index else None, beat, divisions)
        if not index:
            _add_clef_and_tempo(measure, melody, beat)
        speller = Speller(bar.fifths)
        for glyph in glyphs[index]:
            _add_note(measure, glyph, divisions, speller)
        if index + 1 == len(bars):
            _add(_add(measure, "barline", location="right"), "bar-style", "light-heavy")


def _keys(staves: list[list[GakMusic]], new_keys: Iterable[int]) -> list[int]:
    """Return each bar's key signature, which is chosen anew at the bars whose indices are `new_keys`."""
    count = len(staves[0])
    keys: list[int] = []
    for first, end in pairwise(sorted({0, *(min(index, count) for index in new_keys), count})):
        fragments = (each for staff in staves for bar in staff[first:end] for beat in bar for each in beat)
        pitches = (each.pitch for each in fragments if each.begins and each.pitch is not None)
        keys += [best_key(pitches, before=keys[-1] if keys else 0)] * (end - first)
    return keys


def write_musicxml(*staves: Melody, new_keys: Iterable[int] = ()) -> bytes:
    """Return the score. The first staff gives the title, the gak lines and the tempo.

    Where there are several staves, each one's `part` names its instrument. `new_keys` are the indices of the bars from
    which the music may be in another key.
    """
    first = staves[0]
    notes = [note for staff in staves for note in staff.notes]
    thirds = sum(1 for note in notes if note.length.denominator % 3 == 0)
    halves = sum(1 for note in notes if note.length.denominator % 2 == 0)
    # 6/4, 9/4 and 12/4 are read as compound, so those meters are always written with a dotted beat.
    dotted = thirds > halves or (first.meter > 3 and first.meter % 3 == 0)
    gaks = gaks_under(*staves)
    music = [cut_into(staff, gaks) for staff in staves]
    bars = [_Bar(gak.beats, fifths) for gak, fifths in zip(gaks, _keys(music, new_keys), strict=True)]
    score = Element("score-partwise", version="4.0")
    _add(_add(score, "work"), "work-title", printable(first.title))
    _add(_add(_add(score, "identification"), "encoding"), "software", "livecomp")
    part_list = _add(score, "part-list")
    for number, (staff, its_music) in enumerate(zip(staves, music, strict=True), 1):
        _add_part_entry(part_list, number, staff.part if len(staves) > 1 else "")
        part = _add(score, "part", id=f"P{number}")
        marked = staff if number == 1 else replace(staff, tempo=None)
        _add_staff(part, marked, its_music, bars, Fraction(3, 2) if dotted else Fraction(1))
    indent(score)
    return (_PROLOGUE + tostring(score, encoding="unicode") + "\n").encode()
