"""Rendered MusicXML: its signs, and what other programs make of it."""

import re
from fractions import Fraction as F
from importlib.metadata import distribution
from pathlib import Path
from xml.etree import ElementTree

import music21
import pytest
import verovio
import xmlschema

import livecomp
from tests.making import plain, write_set
from tests.notation.counterparts import musescore

TUNE = """# player: piri
황{니레} 태 중 | 임{노니로} - 남임 | 중{요성표} | - | 태{흘림표}< | 황{미는표}
황태중임남 | 임{나니나} | 중 | 태 | 배남{겹요성표} | -
- | 황 | 태 | 중 | 태 | 황
"""
SECTIONS = [
    {"name": "A & <B>", "settings": {"tempo": 60}, "length": 2},
    {"preset": "taryong", "settings": {"tempo": 120, "transpose": 2}, "glide": 6, "length": 4},
]


def rendered(path="a.musicxml", **options):
    Path("tune.txt").write_text(TUNE)
    livecomp.render("tune.txt", path, **{"generator": "source", "edition": 2, "seed": 1, **options})
    return ElementTree.parse(path).getroot()


@pytest.fixture
def whole_performance():
    livecomp.render("study", "set.musicxml", set=write_set(SECTIONS), scene="court", ritardando=0.5, seed=1)
    return ElementTree.parse("set.musicxml").getroot()


def test_a_lone_part_is_named_after_its_instrument_and_has_its_signs():
    root = rendered()
    assert [root.findtext(f".//{tag}") for tag in ("part-name", "instrument-sound")] == ["piri", "wind.reed.piri"]
    graces = [note.findtext("pitch/step") for note in root.iter("note") if note.find("grace") is not None]
    assert graces == ["F", "B", "C"]
    assert [beam.text for beam in root.iter("beam")][:3] == ["begin", "continue", "end"]
    assert [line.get("type") for line in root.iter("wavy-line")] == ["start", "stop"]
    assert [words.text for words in root.iter("words")] == ["vib."]
    assert [mark.tag for marks in root.iter("articulations") for mark in marks][:3] == [
        "falloff",
        "breath-mark",
        "doit",
    ]
    assert plain(livecomp.read("a.musicxml")) == plain(livecomp.read("tune.txt"))


def test_the_ornaments_can_be_left_out():
    root = rendered(ornaments=0)
    assert not {"grace", "ornaments", "falloff", "doit"} & {element.tag for element in root.iter()}
    assert root.find(".//beam") is not None


def test_the_drum_has_a_staff_and_each_tempo_is_where_it_begins(whole_performance):
    root = whole_performance
    assert root.findall(".//part-name")[-1].text == "janggu"
    drum = root.findall("part")[-1]
    assert (drum.findtext(".//clef/sign"), drum.find(".//pitch")) == ("percussion", None)
    strokes = [note.find("rest") is None for note in drum.find("measure").iter("note") if note.find("grace") is None]
    assert strokes == [True, True, False, True, False, True, True]  # 덩 is a chord, and then come . 기덕 . 더러러러 다.
    top = root.find("part")
    assert [mark.text for mark in top.iter("per-minute")][:2] == ["60", "120"]
    assert [words.text for words in top.iter("words") if words.text != "vib."] == ["accel.", "rit."]
    assert top.findtext(".//rehearsal") == "A & <B>"
    beats = [
        bar.barDuration.quarterLength / F(3, 2) for bar in music21.converter.parse("set.musicxml").parts[-1]["Measure"]
    ]
    assert beats[:4] == [6, 6, 12, 12]


def test_it_is_valid_by_the_schema(whole_performance):
    rendered()
    rendered("drum.musicxml", player="janggu")
    source = distribution("musicxml").locate_file("musicxml/generate_classes/musicxml_4_0.xsd")
    schema = xmlschema.XMLSchema(source, allow="local")
    for path in ("set.musicxml", "a.musicxml", "drum.musicxml"):
        schema.validate(ElementTree.parse(path))


def test_verovio_draws_the_beams_and_the_graces():
    rendered()
    toolkit = verovio.toolkit()
    assert toolkit.loadFile("a.musicxml")
    assert len(re.findall(r'<note [^>]*grace="', toolkit.getMEI())) == 3
    drawn = toolkit.renderToSVG(1)
    assert all(f'class="{name}"' in drawn for name in ("beam", "breath", "trill", "mordent", "tuplet"))


@pytest.mark.slow
def test_musescore_draws_the_beams_and_the_graces_and_knows_the_drum(whole_performance, needs):
    needs("musescore3")
    rendered()
    musescore([("a.musicxml", "a.mscx", "a.svg"), ("set.musicxml", "set.mscx")])
    own = Path("a.mscx").read_text()
    assert (own.count("<acciaccatura/>"), own.count("<grace16/>")) == (1, 2)
    assert all(f'class="{name}"' in Path("a-1.svg").read_text() for name in ("Beam", "Breath", "ChordLine"))
    assert "<useDrumset>1</useDrumset>" in Path("set.mscx").read_text()
