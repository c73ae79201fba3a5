"""Writing a score as MusicXML, with a staff for each part and one for the drum."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from livecomp.errors import printable
from livecomp.music import midi
from livecomp.music.instruments import DRUM, INSTRUMENTS
from livecomp.music.melody import Melody, Note, in_succession
from livecomp.music.pitch import commonest_tones
from livecomp.notation.layout import GakMusic, by_jeonggan, cut_into
from livecomp.notation.score import Score, TempoMark
from livecomp.notation.staff.musicxml_notes import DRUM_SOUNDS, BarWriter, add
from livecomp.notation.staff.note_values import written_notes
from livecomp.notation.staff.spelling import Speller, best_key

# These are the instruments' names in MusicXML's list of sounds, which has none for the daegeum.
_SOUNDS = {
    "daegeum": "wind.flutes.flute",
    "piri": "wind.reed.piri",
    "haegeum": "strings.haegeum",
    "ajaeng": "strings.ajaeng",
    "gayageum": "pluck.kayagum",
    "geomungo": "pluck.geomungo",
}
_PROLOGUE = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE score-partwise PUBLIC '
    '"-//Recordare//DTD MusicXML 4.0 Partwise//EN" "http://www.musicxml.org/dtds/partwise.dtd">\n'
)
# The lowest and the highest pitch that are read with ease under each clef.
_BASS_STAFF = (43, 57)
_TREBLE_STAFF = (62, 79)
# A score of more staves than this asks for smaller ones, so many millimetres high, so that two systems fit a page.
_ROOMY = 4
_SMALL_STAFF = 5.5
_GRADUAL = {"slower": "rit.", "faster": "accel."}


class _Bar(NamedTuple):
    """What all staves share in one bar."""

    beats: int
    fifths: int  # the key signature's sharps, or below 0 its flats
    tones: tuple[int, ...]  # the scale
    section: str  # the name of the section that begins here, if any
    tempi: list[TempoMark]  # Their times count from the bar's line.


def _add_part_entry(part_list: Element, part: str, player: str) -> None:
    entry = add(part_list, "score-part", id=part)
    add(entry, "part-name", player)
    add(entry, "part-abbreviation", player)
    sounds = {f"{part}-I{key}": key for key in DRUM_SOUNDS} if player == DRUM else {f"{part}-I1": 0}
    for name, key in sounds.items():
        instrument = add(entry, "score-instrument", id=name)
        add(instrument, "instrument-name", f"{DRUM}, {DRUM_SOUNDS[key][0]}" if key else player)
        if not key:
            add(instrument, "instrument-sound", _SOUNDS[player])
    for name, key in sounds.items():
        playback = add(entry, "midi-instrument", id=name)
        add(playback, "midi-channel", midi.DRUM_CHANNEL + 1 if key else INSTRUMENTS[player].channel)
        add(playback, "midi-program", 1 if key else INSTRUMENTS[player].program + 1)
        if key:
            add(playback, "midi-unpitched", key + 1)


def _overhang(melody: Melody, staff: tuple[int, int]) -> int:
    """Return how badly the melody fits a clef's range. Each ledger line counts, and those far out count most."""
    pitches = (note.pitch for note in melody.notes if note.pitch is not None)
    return sum(max(staff[0] - pitch, pitch - staff[1], 0) ** 3 for pitch in pitches)


def _clef(melody: Melody) -> str:
    return "F" if _overhang(melody, _BASS_STAFF) < _overhang(melody, _TREBLE_STAFF) else "G"


def _add_signatures(measure: Element, bar: _Bar, before: _Bar | None, beat: Fraction, divisions: int) -> None:
    """Add the key and the time signature where they are not those of the bar before."""
    if before and (bar.beats, bar.fifths) == (before.beats, before.fifths):
        return
    attributes = add(measure, "attributes")
    if before is None:
        add(attributes, "divisions", divisions)
    if before is None or bar.fifths != before.fifths:
        add(add(attributes, "key"), "fifths", bar.fifths)
    if before is None or bar.beats != before.beats:
        time = add(attributes, "time")
        add(time, "beats", bar.beats * beat.numerator)
        add(time, "beat-type", 4 * beat.denominator)


def _add_tempo(measure: Element, mark: TempoMark, beat: Fraction, offset: int) -> None:
    """Add a tempo that holds from `offset` divisions after the present place in the bar."""
    sound = Element("sound", tempo=f"{mark.tempo * float(beat):g}")
    if not mark.shows:
        if offset:
            add(sound, "offset", offset)
        measure.append(sound)
        return
    direction = add(measure, "direction", placement="above")
    kind = add(direction, "direction-type")
    if mark.shows in _GRADUAL:
        add(kind, "words", _GRADUAL[mark.shows])
    else:
        metronome = add(kind, "metronome")
        add(metronome, "beat-unit", "quarter")
        if beat != 1:
            add(metronome, "beat-unit-dot")
        add(metronome, "per-minute", f"{round(mark.tempo, 2):g}")
    if offset:
        add(direction, "offset", offset, sound="yes")
    direction.append(sound)


def _add_staff(part: Element, clef: str, music: list[GakMusic], bars: list[_Bar], beat: Fraction) -> None:
    notes = [list(written_notes(beats, beat)) for beats in music]
    divisions = math.lcm(beat.denominator, *(note.quarters.denominator for its_own in notes for note in its_own))
    for index, bar in enumerate(bars):
        measure = add(part, "measure", number=str(index + 1))
        _add_signatures(measure, bar, bars[index - 1] if index else None, beat, divisions)
        if not index:
            add(sign := add(measure[0], "clef"), "sign", clef)
            if clef != "percussion":
                add(sign, "line", 4 if clef == "F" else 2)
        if bar.section:
            add(add(add(measure, "direction", placement="above"), "direction-type"), "rehearsal", bar.section)
        writer = BarWriter(measure, divisions, Speller(bar.fifths), bar.tones)
        tempi = list(bar.tempi)
        at = Fraction(0)  # in quarter notes
        for note in notes[index]:
            while tempi and tempi[0].at * beat < at + note.quarters:
                mark = tempi.pop(0)
                _add_tempo(measure, mark, beat, int((mark.at * beat - at) * divisions))
            if clef == "percussion":
                writer.add_stroke(note, part.attrib["id"])
            else:
                writer.add_note(note)
            at += note.quarters if tempi else 0
        if index + 1 == len(bars):
            add(add(measure, "barline", location="right"), "bar-style", "light-heavy")


def _bars(score: Score, staves: list[list[GakMusic]]) -> Iterator[_Bar]:
    """Yield the bars. Their key signature and their scale are chosen anew wherever the key may have changed."""
    count = len(score.gaks)
    tempi = score.tempi_by_gak()
    fifths = 0
    for first, end in pairwise(sorted({0, *(min(index, count) for index in score.new_keys), count})):
        fragments = (each for staff in staves for bar in staff[first:end] for beat in bar for each in beat)
        pitches = [each.note.pitch for each in fragments if each.begins and each.note.pitch is not None]
        fifths = best_key(pitches, before=fifths)
        tones = commonest_tones(pitches)
        for index, gak in enumerate(score.gaks[first:end], first):
            marks = [mark._replace(at=mark.at - gak.first) for mark in tempi[index]]
            yield _Bar(gak.beats, fifths, tones, printable(score.sections.get(index, "")), marks)


def _drum_music(score: Score) -> list[GakMusic]:
    """Return the drum's strokes as notes that last to the next stroke, or to the end of their beat."""
    last = score.gaks[-1]
    strokes = ((at, Note(0, 1 - at % 1, (name,))) for at, name in score.strokes)
    notes = in_succession((*strokes, (Fraction(last.first + last.beats), Note(None, Fraction(0)))))
    beats = list(by_jeonggan(notes))
    return [beats[gak.first : gak.first + gak.beats] for gak in score.gaks]


def _beat(meter: int, lengths: Iterable[Fraction]) -> Fraction:
    """Return the written length of a jeonggan, in quarter notes."""
    thirds_over_halves = sum((each.denominator % 3 == 0) - (each.denominator % 2 == 0) for each in lengths)
    # 6/4, 9/4 and 12/4 are read as compound, so those meters are always written with a dotted beat.
    return Fraction(3, 2) if thirds_over_halves > 0 or (meter > 3 and meter % 3 == 0) else Fraction(1)


def write_musicxml(score: Score) -> bytes:
    beat = _beat(score.meter, (note.length for part in score.parts for note in part.notes))
    music = [cut_into(part, score.gaks) for part in score.parts]
    bars = list(_bars(score, music))
    staves = list(zip(score.players, map(_clef, score.parts), music, strict=True))
    staves += [(DRUM, "percussion", _drum_music(score))] if score.strokes else []
    root = Element("score-partwise", version="4.0")
    add(add(root, "work"), "work-title", printable(score.title))
    add(add(add(root, "identification"), "encoding"), "software", "livecomp")
    if len(staves) > _ROOMY:
        add(scaling := add(add(root, "defaults"), "scaling"), "millimeters", _SMALL_STAFF)
        add(scaling, "tenths", 40)
    part_list = add(root, "part-list")
    for number, (player, clef, its_music) in enumerate(staves, 1):
        _add_part_entry(part_list, f"P{number}", player)
        its_bars = bars if number == 1 else [bar._replace(section="", tempi=[]) for bar in bars]
        if player == DRUM:
            its_bars = [bar._replace(fifths=0) for bar in its_bars]
        _add_staff(add(root, "part", id=f"P{number}"), clef, its_music, its_bars, beat)
    indent(root)
    return (_PROLOGUE + tostring(root, encoding="unicode") + "\n").encode()
