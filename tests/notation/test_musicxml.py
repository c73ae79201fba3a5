from pathlib import Path

import pytest

import livecomp
from tests.making import plain
from tests.notation import counterparts as peers
from tests.notation.staves import in_short, read, xml_direction, xml_score
from tests.notation.staves import xml_note as note

WHOLE = note("G", 4, "whole")


def move(tag, duration):
    return f"<{tag}><duration>{duration}</duration></{tag}>"


@pytest.mark.parametrize(
    ("divisions", "durations", "kind", "tuplet", "length"),
    [
        (256, (85, 85, 86), "eighth", (3, 2), "1/3"),
        (256, (85, 85, 85), "eighth", (3, 2), "1/3"),
        (1024, (205, 205, 204, 205, 205), "16th", (5, 4), "1/5"),
        (256, (36, 36, 36, 36, 36, 36, 40), "16th", (7, 4), "1/7"),
        (8, (3, 3, 2), "eighth", (3, 2), "1/3"),
        (256, (85, 85, 86), "", None, "1/3"),
    ],
)
def test_a_tuplet_whose_durations_are_rounded(divisions, durations, kind, tuplet, length):
    upper = "".join(note("A", duration, kind, tuplet) for duration in durations) + note("B", divisions, "quarter")
    lower = move("backup", sum(durations) + divisions) + note("C", 2 * divisions, "half", after="<voice>2</voice>")
    text = xml_score([upper + lower, note("G", 2 * divisions, "half")], divisions=divisions, time=(2, 4))
    melody = read("a.xml", text)
    assert (in_short(melody), melody.start) == (f"69:{length} " * len(durations) + "71 67:2", 0)


def test_a_duration_that_differs_by_more_than_rounding_is_believed():
    bar = note("C", 6, "quarter") + note("D", 2, "quarter") + note("E", 8, "half")
    assert in_short(read("a.xml", xml_score([bar], divisions=4))) == "60:3/2 62:1/2 64:2"


@pytest.mark.parametrize(
    ("bar", "notes"),
    [
        (note("C", 1) + move("forward", 3), "60 r:3"),
        (move("forward", 1) + note("C", 1) + move("forward", 1) + move("forward", 1), "r 60 r:2"),
        (move("forward", 4), "r:4"),
        (note("C", 2) + move("backup", 2) + move("forward", 4), "60:2 r:2"),
        (note("C", 4) + move("backup", 3) + xml_direction("<words>rit.</words>") + move("forward", 3), "60:4"),
    ],
)
def test_a_forward_is_silence(bar, notes):
    assert in_short(read("a.xml", xml_score([WHOLE, bar, WHOLE]))) == f"67:4 {notes} 67:4"


@pytest.mark.parametrize(
    "between",
    [
        xml_direction("<wedge type='crescendo'/>"),
        "<harmony><root><root-step>C</root-step></root><kind>major</kind></harmony>",
        "<attributes><clef><sign>F</sign><line>4</line></clef></attributes>",
        "<sound dynamics='60'/>",
    ],
)
def test_what_stands_inside_a_chord_does_not_split_it(between):
    chord = between.join([note("C", 2), note("A", 2, before="<chord/>"), note("E", 2, before="<chord/>")])
    assert in_short(read("a.xml", xml_score([chord + note("D", 2), WHOLE]))) == "69:2 62:2 67:4"


@pytest.mark.slow
def test_musescore_opens_our_scores_without_complaint_and_gives_them_back(needs):
    needs("musescore3")
    names = ("suyeonjang", "taryong", "study")
    for name in names:
        livecomp.render(name, f"{name}.musicxml", seed=1)
        # In MuseScore's MIDI files a grace note is a note like any other.
        livecomp.render(name, f"{name}-plain.musicxml", seed=1, ornaments=0)
    Path("bare.xml").write_text(xml_score([WHOLE]))
    assert "no instrument" in peers.musescore([("bare.xml", "bare.mid")])
    printed = peers.musescore(
        [(f"{name}.musicxml", f"{name}.mxl") for name in names]
        + [(f"{name}-plain.musicxml", f"{name}.mid") for name in names]
    )
    assert "Error" not in printed and printed.count("success") == 2 * len(names)
    for name in names:
        ours, *theirs = (plain(livecomp.read(f"{name}.{ending}")) for ending in ("musicxml", "mid", "mxl"))
        assert theirs == [ours, ours]
