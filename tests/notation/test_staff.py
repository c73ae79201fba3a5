import zipfile
from dataclasses import replace
from fractions import Fraction as F
from pathlib import Path
from xml.etree import ElementTree

import music21
import pytest

import livecomp
from livecomp.music.melody import tidy
from livecomp.notation.score import Score
from livecomp.notation.staff.musicxml_writer import write_musicxml
from tests import rig
from tests.making import plain


def as_musicxml(notes, **fields):
    melody = livecomp.Melody(notes=tuple(livecomp.Note(pitch, F(length)) for pitch, length in notes), **fields)
    return write_musicxml(Score.of(melody))


def test_musicxml_gives_what_the_jeongganbo_gives(data, sources):
    preset, known = livecomp.analyze(livecomp.read(rig.score("밑도드리", "musicxml"), part=3)), sources["suyeonjang"]
    assert [(n.pitch, n.length) for n in preset.nodes] == [(n.pitch, n.length) for n in known.nodes]
    assert (preset.melody, preset.cycles, preset.matrix, preset.meter) == (known.melody, known.cycles, known.matrix, 6)


def test_abc_with_a_pickup_a_tie_a_chord_and_a_grace_note():
    Path("a.abc").write_text(
        "X:1\nT:One\nM:6/8\nL:1/8\nK:C\nG|c3-c2{e}d|[EGc]3 z2 E|C6|]\n\nX:2\nT:Two\nL:1/4\nM:2/4\nK:C\nCD|EF|\n"
    )
    melody = livecomp.read("a.abc")
    assert plain(melody) == [
        (67, F(1, 3)),
        (72, F(5, 3)),
        (74, F(1, 3)),
        (72, 1),
        (None, F(2, 3)),
        (64, F(1, 3)),
        (60, 2),
    ]
    assert (melody.meter, melody.start, melody.title) == (2, F(5, 3), "One")
    assert [remark.split()[0] for remark in melody.remarks] == ["Parts:", "Thinned", "Dropped"]
    assert plain(livecomp.read("a.abc", part="two", beat="1/2"))[0] == (60, 2)


def test_humdrum():
    Path("a.krn").write_text("**kern\n*M3/4\n4g\n=1\n[2c\n4c]\n=2\n8d\n8r\n2e\n==\n*-\n")
    melody = livecomp.read("a.krn")
    assert (plain(melody), melody.start) == ([(67, 1), (60, 3), (62, F(1, 2)), (None, F(1, 2)), (64, 2)], 2)


def test_a_transposing_part_is_read_at_sounding_pitch_from_an_archive():
    livecomp.render("study", "a.musicxml", seed=1, notes=6)
    text = Path("a.musicxml").read_text()
    transposed = text.replace(
        "</attributes>", "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>"
    )
    with zipfile.ZipFile("a.mxl", "w") as archive:
        archive.writestr("score.xml", transposed)
    assert plain(livecomp.read("a.mxl")) == [
        (pitch - 2, length) for pitch, length in plain(livecomp.read("a.musicxml"))
    ]


@pytest.mark.parametrize("generator", ["a", "mlp"])
@pytest.mark.parametrize("name", ["suyeonjang", "songkuyeo", "taryong", "study"])
@pytest.mark.parametrize("ending", ["mid", "musicxml", "txt", "csv"])
def test_what_is_written_reads_back(name, generator, ending):
    livecomp.render(name, f"a.{ending}", seed=5, generator=generator)
    played, _ = tidy(livecomp.Note(n.pitch, n.length) for n in livecomp.generate(name, seed=5, generator=generator))
    melody, preset = livecomp.read(f"a.{ending}"), livecomp.load(name)
    assert plain(melody) == [(note.pitch, note.length) for note in played]
    assert ending == "csv" or (melody.meter, melody.tempo) == (preset.meter, preset.tempo)


@pytest.mark.parametrize("meter", [4, 6])
def test_written_bars_are_full_and_every_value_is_a_written_one(meter):
    livecomp.render(
        replace(livecomp.load("taryong"), title="<a> & \0", meter=meter), "a.musicxml", seed=2, generator="a"
    )
    score = music21.converter.parse("a.musicxml", forceSource=True)
    assert score.metadata.bestTitle == "After <a> & ?"
    for measure in score.parts[0].getElementsByClass("Measure"):
        assert sum(F(note.quarterLength) for note in measure.notesAndRests) == measure.barDuration.quarterLength
        values = [note.duration for note in measure.notesAndRests if not note.duration.isGrace]
        assert all(value.linked and value.type != "complex" for value in values)


def test_a_key_signature_and_the_accidentals_that_it_needs():
    pitches = (63, 65, 68, 70, 64, 64, 63, 60, 64, 68, 70, 63, 65, 65, 60, 60)
    Path("a.xml").write_bytes(as_musicxml((pitch, 1) for pitch in pitches))
    root = ElementTree.parse("a.xml").getroot()
    assert root.findtext(".//fifths") == "-3"
    shown = [note.findtext("accidental") for note in root.iter("note")]
    assert {at: sign for at, sign in enumerate(shown) if sign} == {4: "natural", 6: "flat", 8: "natural", 11: "flat"}
    assert [note.pitch for note in livecomp.read("a.xml").notes] == list(pitches)


def test_abc_voices_that_take_turns():
    Path("a.abc").write_text("X:1\nM:2/4\nL:1/4\nK:G\nV:S\nGF|\nw: la la\nV:A\nCD|\n[V:S]A[K:C]F|\n[V:A]EE|\n")
    assert [note.pitch for note in livecomp.read("a.abc").notes] == [67, 66, 69, 65]
    assert [note.pitch for note in livecomp.read("a.abc", part="A").notes] == [60, 62, 64, 64]


@pytest.mark.parametrize("ending", ["abc", "krn", "musicxml"])
def test_a_long_score_keeps_its_ties_key_and_meter_across_sections(ending):
    notes = [(67, 1), *[(66, 1), (67, 2)] * 250]
    kern = "".join(f"={bar}\n4g{']' * (bar > 1)}\n4f#\n[4g\n" for bar in range(1, 251))
    texts = {
        "abc": ("X:1\nM:3/4\nL:1/8\nK:C\nK:G\nL:1/4\n" + "GFG-|\n" * 250 + "G|]").encode(),
        "krn": f"**kern\n*M3/4\n{kern}=251\n4g]\n*-\n".encode(),
        "musicxml": as_musicxml(notes, meter=3),
    }
    Path(f"a.{ending}").write_bytes(texts[ending])
    melody = livecomp.read(f"a.{ending}")
    assert (plain(melody), melody.meter, melody.start) == (notes, 3, 0)


@pytest.mark.parametrize(
    ("music", "notes", "remark"),
    [
        ("^F f G F|F _B =B B|", "66 78 67 66 65 70 71 71", None),
        ("C D E ^F-|F F G2|", "60 62 64 66:2 65 67:2", None),
        ("C HD +fermata+E !trill!~F|!\nG u(A{c}>B) c|!\nc4|]", "60 62 64 65 67 69:3/2 71:1/2 72 72:4", "Dropped"),
        ("^F4 G4 F4 G4 A4 B4 c4 d4 e4", "66:4 67:4 65:4 67:4 69:4 71:4 72:4 74:4 76:4", None),
        ("C4|D999 E|", "60:4 62:999 64", None),
        ("C x D2|Z2|E4|", "60 r 62:2 r:8 64:4", None),
        ("[C^F]2-[CF]2|[C-E-]2[CE]2|", "66:4 64:4", "Thinned"),
        ("c d e f & C D E F|g4|", "72 74 76 77 79:4", "Thinned"),
        ("|:C4|1 D4:|2 E4|]\nw: a b\n+: c d", "60:4 62:4 60:4 64:4", "Followed"),
        ("C4|D4|]\n\nA faded cabbage", "60:4 62:4", "Line 7 is not music"),
        ("C4|\nlearned from a piper\n\nD4|]", "60:4 62:4", "Line 6 is not music"),
        ("C4|\nD2 ? E2|]", "60:4 62:2 64:2", "Line 6: '?'"),
        ('V:1 name="Tenor" clef=treble-8 transpose=-2\nC4|D4|', "46:4 48:4", None),
    ],
)
def test_abc_as_tune_books_have_it(music, notes, remark):
    Path("a.abc").write_text(f"X:1\nM:4/4\nL:1/4\nK:C\n{music}\n")
    melody = livecomp.read("a.abc")
    assert " ".join(f"{pitch or 'r'}:{length}".removesuffix(":1") for pitch, length in plain(melody)) == notes
    assert [told.startswith(remark) for told in melody.remarks] == [True] * bool(remark)


def test_cue_notes_are_rests():
    Path("a.xml").write_bytes(as_musicxml((pitch, 4) for pitch in (60, 67, 62)))
    tree = ElementTree.parse("a.xml")
    tree.findall(".//note")[1].insert(0, ElementTree.Element("cue"))
    tree.write("a.xml")
    assert plain(livecomp.read("a.xml")) == [(60, 4), (None, 4), (62, 4)]
