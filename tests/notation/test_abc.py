from fractions import Fraction as F

import music21
import pytest

import livecomp
from tests.notation import counterparts as peers
from tests.notation.staves import in_short, read

SCALE = "CDEFGABc|"
KEYS = {
    "C": "",
    "Bb": "_e_b",
    "F#m": "^c^f^g",
    "E Minor": "^f",
    "ADor": "^f",
    "A mixolydian": "^c^f",
    "Ephr": "",
    "F Lyd": "",
    "Bloc": "",
    "G Aeolian": "_e_b",
    "D Phr ^f": "_e^f_b",
    "Dmix=c": "^f",
    "D =c ^g": "^f^g",
    "Ddor^F=b": "^f",
    "D exp _b _e": "_e_b",
    "HP": "^c^f",
    "Hp": "^c^f",
    "none": "",
    "G clef=bass": "^f",
    "Gm bass": "_e_b",
    "D alto": "^c^f",
    "C clef=tenor stafflines=5": "",
    "A bass middle=d": "^c^f^g",
}


def tune(music, key="C", header="M:4/4\nL:1/4"):
    return f"X:1\n{header}\nK:{key}\n{music}\n"


@pytest.mark.parametrize(("key", "accidentals"), KEYS.items())
def test_keys_modes_and_clefs(key, accidentals):
    signs = {letter: 1 if sign == "^" else -1 for sign, letter in zip(accidentals[::2], accidentals[1::2], strict=True)}
    wanted = [
        pitch + signs.get(letter, 0) for letter, pitch in zip("cdefgabc", (60, 62, 64, 65, 67, 69, 71, 72), strict=True)
    ]
    melody = read("a.abc", tune(SCALE, key))
    assert ([note.pitch for note in melody.notes], melody.remarks) == (wanted, ())


def test_abc2midi_gives_the_same_pitches_and_lengths(needs):
    needs("abc2midi")
    tunes = [tune(SCALE, key) for key in (*KEYS, "C clef=treble-8", "D octave=1", "C transpose=-3", "C shift=CD")]
    tunes += [
        tune("(3CDE (2FG (5:4CDEFG A>B c<<d|(3:2:2C2D z/E//F//G3/|", header=f"M:{m}") for m in ("2/4", "6/8", "C")
    ]
    tunes += [tune("C/D/E|", header="M:4/4\nL:1/1"), tune("F[K:D]F[K:bass]F[L:1/8]F[M:2/4]F|")]
    for text in tunes:
        assert peers.agree(peers.onsets(read("a.abc", text, beat=1)), peers.abc2midi(text)), text


@pytest.mark.parametrize(("key", "music", "theirs"), [("C clef=bass", "CDEG|", 36), ("D Phr ^f", "F4|D4|E4|", 65)])
def test_the_reader_is_our_own_because_music21_misreads_these(key, music, theirs):
    assert music21.converter.parseData(tune(music, key), format="abc").recurse().notes[0].pitch.midi == theirs
    assert read("a.abc", tune(music, key)).notes[0].pitch != theirs


@pytest.mark.parametrize(
    ("key", "music", "notes"),
    [
        ("G", "F[K:clef=bass]F[K:F]B[K:^g]G|", "66 66 70 68"),
        ("C clef=bass-8", "C[K:G]F[K:clef=treble+8]C[K:treble]C|", "48 54 72 60"),
        ("C", "V:1 clef=bass\nC,D,|", "48 50"),
        ("C", 'V:bass name="Octave=1"\nCD|', "60 62"),
        ("C", "L:1/2\nK:D\nV:1\nCF|", "61:2 66:2"),
    ],
)
def test_fields_within_the_tune(key, music, notes):
    assert in_short(read("a.abc", tune(music, key))) == notes


@pytest.mark.parametrize(
    ("field", "tempo"),
    [
        *(("Gently", None), ('"Not too fast"', None), ("Allegro", 132), ('"Lively" 1/4=112', 112), ("1/8=120", 60)),
        *(("1/4=80 Slow", 80), ("90", 90), ("C2=40", 80), ("1/4 1/4=50", 100), ("1/4=100-110", 100), ("", None)),
    ],
)
def test_a_tempo_in_any_words(field, tempo):
    melody = read("a.abc", tune("CD|", header=f"M:4/4\nL:1/4\nQ:{field}"))
    assert (in_short(melody), melody.tempo) == ("60 62", tempo)


@pytest.mark.parametrize(
    ("header", "meter", "length"),
    [
        *(("M:4/4\nL:1", 4, 4), ("M:4/2\nL: 1/1", 4, 2), ("M:2/4", 2, F(1, 4)), ("M:C|", 2, F(1, 4))),
        *((f"M:{signature}\nL:1/8", 7, 1) for signature in ("3+2+2/8", "(2+2+3)/8", "2/4+3/8", "2 + 2 + 3 / 8")),
        *(("M:3+3+2/16", 8, 1), ("M:none", 4, F(1, 2)), ("M:6/8 9/8", 2, F(1, 3))),
    ],
)
def test_meters_and_unit_lengths(header, meter, length):
    melody = read("a.abc", tune("CD|", header=header))
    assert (melody.meter, melody.notes[0].length) == (meter, length)


@pytest.mark.parametrize(
    "text",
    [
        "%%begintext\nA cab | a bed\nX:2\nK:D\n%%endtext\n" + tune("CD|EF|"),
        tune("CD|\n%%begintext align\nfaded cafe\n\nK:A\n%%endtext\nEF|"),
        tune("CD|\n%%beginps\n/a { add } def\n%%endps\n%%text a bag\nEF|\nW: a dead bee"),
        tune("CD|EF|", header="M:4/4\nL:1/4\n%%begintext\nK: means key\n%%endtext"),
        tune("CD|EF|\n%%begintext\nbad egg"),
        tune("CD|\n% a comment\nEF"),
    ],
)
def test_text_is_not_read_as_notes(text):
    assert in_short(read("a.abc", text)) == "60 62 64 65"


def test_what_cannot_be_read_in_a_field_is_named():
    assert "Line 4: 'hijaz'" in read("a.abc", tune("CD|", "D hijaz")).remarks[0]
    with pytest.raises(livecomp.LivecompError, match="unit length is '1/0'"):
        read("a.abc", tune("CD|", header="L:1/0"))
    with pytest.raises(livecomp.LivecompError, match="over 128 beats"):
        read("a.abc", tune("CD|", header="M:100+100/8"))
