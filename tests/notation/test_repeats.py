import re
from fractions import Fraction as F
from itertools import islice
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import livecomp
from livecomp.cli import cli
from tests.making import plain
from tests.notation import counterparts as peers
from tests.notation.staves import bars_of_form, form_in_abc, form_in_kern, in_short, letters, read, xml_score

FORMATS = {
    "abc": lambda form, **options: read("a.abc", form_in_abc(form), **options),
    "musicxml": lambda form, **options: read("a.xml", xml_score(bars_of_form(form), time=(1, 4)), **options),
    "words": lambda form, **options: read("a.xml", xml_score(bars_of_form(form, False), time=(1, 4)), **options),
    "humdrum": lambda form, **options: read("a.krn", form_in_kern(form), **options),
}
FORMS = {
    "C |: D E :| F": "CDEDEF",
    "C D :| E": "CDCDE",
    "|: C :| |: D z E :|": "CCDzEDzE",
    "|: C 1 D :| 2 E || F": "CDCEF",
    "|: C 1 D E :| 2 F || |: G 1 A :| 2 B ||": "CDECFGAGB",
    "|: C 1 D :| 2 E :| 3 F || G": "CDCECFG",
    "C D fine E D.C.alfine": "CDECD",
    "C segno D fine E D.S.alfine": "CDED",
    "C segno D tocoda E D.S.alcoda coda F G": "CDEDFG",
    "C tocoda D D.C.alcoda coda E": "CDCE",
    "|: C :| D fine |: E :| F D.C.alfine": "CCDEEFCD",
    "|: C 1 D :| 2 E || F fine G D.C.alfine": "CDCEFGCEF",
    "C tocoda D D.C.alcoda coda E |: F :| G": "CDCEFFG",
}
# Notation programs read these in their own ways.
LOOSE_FORMS = {
    "C :| D :|": "CCDD",
    "C 1 D :| 2 E || F 1 G :| 2 A ||": "CDCEFGFA",
    "|: C 1 D :| E": "CDCE",
    "|: C 1 D :| 2 E F 1 G :| 2 A ||": "CDCEFGFA",
    "C D D.C.": "CDCD",
    "C segno D coda E D.S. coda F": "CDEDF",
    "|: C 1 D fine :| 2 E || F D.C.alfine": "CDCEFCD",
}


@pytest.mark.parametrize("notation", FORMATS)
@pytest.mark.parametrize(("form", "played"), (FORMS | LOOSE_FORMS).items())
def test_a_score_is_read_as_it_is_played(notation, form, played):
    melody = FORMATS[notation](form)
    assert letters(melody) == played
    assert [remark.startswith("Followed its repeats") for remark in melody.remarks] == [True]
    written = FORMATS[notation](form, repeats="written")
    assert letters(written) == "".join(word for word in form.split() if len(word) == 1 and word.isalpha())
    assert written.remarks == ("Its repeats are not followed: each bar is read once.",)


@pytest.mark.parametrize("notation", ["abc", "musicxml", "humdrum"])
@pytest.mark.parametrize(
    ("form", "played", "fault"),
    [
        ("C |: D E", "CDE", "bar 2 a repeat is opened and never closed"),
        ("|: C :| |: D E", "CCDE", "never closed"),
        ("C 2 D || E", "CDE", "endings lack"),
        ("|: C 1 D 2 E ||", "CDE", "endings lack"),
        ("|: C 1 D :| 3 E ||", "CDE", "endings lack"),
        ("|: C 1 D :| 2 E :|", "CDCE", "last ending has a repeat sign"),
        ("C D D.S.", "CD", "no segno"),
        ("C D.S. segno D", "CD", "no segno"),
        ("C D D.C.alfine", "CD", "Fine that is not marked"),
        ("C tocoda D D.C.alcoda", "CD", "coda that is not marked"),
    ],
)
def test_signs_that_make_no_sense_are_read_as_written(notation, form, played, fault):
    melody = FORMATS[notation](form)
    assert letters(melody) == played
    assert fault in melody.remarks[0] and "as written" in melody.remarks[0]


@pytest.mark.parametrize(
    ("header", "music", "played"),
    [
        ("", "|:C|1,3 D:|2 E:|4 F|]", "CDCECDCF"),
        ("", "|:C|[1-3 D:|[4 E|]", "CDCDCDCE"),
        ("", "C::D:|:E:||:F:|]", "CCDDEEFF"),
        ("", "|::C::|D|]", "CCCD"),
        ("", "|:C|\\\n1 D:|2 E||\n:F[|]:|", "CDCEFF"),
        ("", 'C"Fine"D||E"^D.C. al Fine"F|]', "CDEFCD"),
        ("", 'C|D|]"^Fine"\nE|F"Trio D.C."|]', "CDEFCD"),
        ("", "C|SD|OE|F!D.S.!||OG|]", "CDEFDG"),
        ("P:B(AB)2\n", "G|\nP:A\nC:|\nP:B\nD|", "GDCCDCCD"),
        ("P:A.B.A\n", "[P:A]C!fine!|[P:B]D!D.C.!|", "CDC"),
        ("P:ABA\n", "P:A\nV:1\nC|\nV:2\nE|\nP:B\nV:1\nD|\nV:2\nF|", "CDC"),
        ("P:AC\n", "P:A\nC|\nP:B\nD|", "CD"),
        ("P:Verse\n", "C|D|", "CD"),
    ],
)
def test_abcs_own_ways_to_repeat(header, music, played):
    assert letters(read("a.abc", f"X:1\nM:2/4\nL:1/4\n{header}K:C\n{music}\n")) == played


def test_a_da_capo_that_is_only_text_and_has_no_end_is_remarked_on():
    melody = read("a.abc", 'X:1\nL:1/4\nK:C\nCD|E"D.C."F|]\n')
    assert letters(melody) == "CDEF" and "'D.C.' is not followed" in melody.remarks[0]


def test_a_pickup_and_ties_into_the_endings():
    melody = read("a.abc", "X:1\nM:3/4\nL:1/4\nK:C\nG|:C2E-|1 E2G:|2 E3|]\n")
    assert (in_short(melody), melody.start) == ("67 60:2 64:3 67 60:2 64:4", 2)


def test_humdrums_list_of_sections_stands_in_for_its_signs():
    lines = ["**kern", "*>[A,A1,A,A2,B]", "*>norep[A,A2,B]", "*M2/4", "*>A", "4c", "=1", "4d", "4e", "=2", "*>A1"]
    lines += ["4f", "=:|!", "*>A2", "4g", "*>B", "4a", "==", "*-"]
    text = "".join(f"{line}\t{line}\n" for line in lines)
    assert letters(read("a.krn", text)) == "CDEFCDEGA"
    assert letters(read("a.krn", text, repeats="written")) == "CDEFGA"


def test_humdrums_endings_by_their_labels():
    assert letters(read("a.krn", "**kern\n*>A\n4c\n=\n*>A1\n4d\n=:|!\n*>A2\n4e\n==\n*-\n")) == "CDCE"


def test_a_bar_that_says_the_same_again():
    sign = '<attributes><measure-style><measure-repeat type="{}">2</measure-repeat></measure-style></attributes>'
    c, d, rest, e = bars_of_form("C D z E")
    bars = [c, d, sign.format("start") + rest, rest, rest, sign.format("stop") + rest, e]
    assert letters(read("a.xml", xml_score(bars, time=(1, 4)))) == "CDCDCzE"


def test_musicxml_counts_its_repeats_and_prints_signs_over_the_top_part_alone():
    top, lower = bars_of_form("|: C 1 D :| 2 E || F :| G fine A D.C.alfine"), bars_of_form("|: A B :| C D :| E F")
    text = xml_score(top, lower, time=(1, 4))
    assert letters(read("a.xml", text, part=2)) == "ABACDDEFACDE"
    thrice = xml_score(bars_of_form("|: C :| D"), time=(1, 4)).replace('"backward"', '"backward" times="3"')
    assert letters(read("a.xml", thrice)) == "CCCD"


@pytest.mark.parametrize("notation", ["abc", "musicxml", "humdrum"])
def test_a_repeat_may_span_hundreds_of_bars(notation):
    assert letters(FORMATS[notation]("B |: " + "C D " * 110 + "1 E :| 2 F ||")) == f"B{'CD' * 110}E{'CD' * 110}F"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.abc", "X:1\nP:((((A99)99)99)99)99\nK:C\nP:A\nC|\n"),
        ("a.abc", "X:1\nP:A9999\nK:C\nP:A\n" + "CDEF|" * 10),
        ("a.xml", xml_score(bars_of_form("|: C :|")).replace('"backward"', '"backward" times="2000000000"')),
    ],
    ids=["nested", "parts", "times"],
)
def test_the_limit_on_notes_holds_after_unfolding(name, text):
    with pytest.raises(livecomp.LivecompError, match=r"more than 250,000 notes.*--repeats written"):
        read(name, text)
    assert read(name, text, repeats="written").notes


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"CDEFCDEF123", "|:", ":|", "||", "segno", "coda", "fine", "tocoda", "D.C.", "D.S."])))
def test_any_signs_give_a_melody_of_the_written_notes(words):
    form = " ".join(["G", *words])
    played, written = (letters(FORMATS["abc"](form, repeats=repeats)) for repeats in ("played", "written"))
    assert played[0] == "G" and set(played) <= set(written)


def test_the_option_on_the_command_line():
    Path("a.abc").write_text(form_in_abc("|: C D E :|"))
    assert "Followed its repeats, which make 6 notes of 3" in CliRunner().invoke(cli, ["show", "a.abc"]).stderr
    assert "3 notes" in CliRunner().invoke(cli, ["show", "a.abc", "--repeats", "written"]).stdout
    with pytest.raises(livecomp.LivecompError, match="played or written, not 'twice'"):
        livecomp.read("a.abc", repeats="twice")


def test_folk_tunes_are_played_as_abc2midi_plays_them(needs):
    needs("abc2midi")
    with_endings = (text for _, text in peers.folk_tunes() if re.search(r":\| ?\[?2", text))
    theirs = {text: peers.abc2midi(peers.with_every_repeat_opened(text)) for text in islice(with_endings, 60)}
    same = [peers.agree(peers.onsets(read("a.abc", text, beat=F(1))), notes) for text, notes in theirs.items()]
    assert len(same) == 60 and sum(same) >= 54


@pytest.mark.slow
def test_forms_are_played_as_musescore_plays_them(needs):
    needs("musescore3")
    for number, form in enumerate(FORMS):
        Path(f"{number}.xml").write_text(xml_score(bars_of_form(form), time=(1, 4)))
    exports = peers.export_from_musescore([f"{number}.xml" for number in range(len(FORMS))], [95] * len(FORMS))
    for (midi, musicxml), played in zip(exports, FORMS.values(), strict=True):
        assert letters(livecomp.read(musicxml)) == played
        assert plain(livecomp.read(midi)) == plain(livecomp.read(musicxml))
