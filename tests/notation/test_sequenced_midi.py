"""MIDI from notation programs and sequencers."""

import random
from fractions import Fraction as F
from itertools import accumulate, pairwise
from pathlib import Path

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from tests.making import plain
from tests.notation import counterparts as peers
from tests.notation.players import keys, write_events
from tests.notation.staves import in_short, read, xml_note, xml_score

# The ticks that a note of so many sounds for.
GATES = {
    "95%": lambda ticks: ticks * 95 // 100 - 1,
    "a tick early": lambda ticks: ticks - 1,
    "full": lambda ticks: ticks,
    "7/8": lambda ticks: ticks * 7 // 8,
    "80%": lambda ticks: round(ticks * 0.8),
    "10 ticks early": lambda ticks: ticks - 10,
}
MARKS = {".": lambda ticks: ticks // 2 - 1, "'": lambda ticks: ticks * 33 // 100 - 1, "_": GATES["a tick early"]}


def export(short, gate="95%", resolution=480, more=(), **options):
    """Notes as `in_short` writes them, which may end in . for staccato, ' for staccatissimo or _ for a slur."""
    notes, at = [], F(0)
    for word in short.split():
        pitch, _, length = word.rstrip(".'_").partition(":")
        start, at = round(at * resolution), at + F(length or 1)
        if pitch != "r":
            held = MARKS.get(word[-1], GATES[gate])(round(at * resolution) - start)
            notes.append((start, start + held, int(pitch)))
    return livecomp.read(write_events("a.mid", [*more, *keys(*notes)], resolution=resolution), **options)


def unmarked(short):
    return " ".join(word.rstrip(".'_") for word in short.split())


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize(
    "short",
    [
        "60:1/4 62:1/4 64:1/2 65:1/3 67:1/3 69:1/3 71:2 72:8",
        "60 62:1/2 64:1/2 65:15/4 r:1/4 67 69:15/2 r:1/2 71:3",
        "60 62 64:1/8 r:1/8 65:3/4 67:2/3 r:1/3 69:1/2 71:1/2 72:3/2",
        "60:1/5 62:2/5 64:1/5 65:1/5 67:1/3 69:2/3 60:1/7 62:1/7 64:5/7 65:1/9 67:8/9 69:3/4 71:1/4 72",
    ],
)
def test_a_gate_is_undone_exactly(short, gate):
    assert in_short(export(short, gate)) == short


@pytest.mark.parametrize("gate", ["95%", "10 ticks early"])
@pytest.mark.parametrize(
    "short", ["60 r 62 r 64 r 65:2", "60:2 r 62:2 r 64:2 r 65:3", "60 r 64 r 67:1/2 69:1/2 67 r:2 72:2"]
)
def test_a_short_tune_with_a_rest_after_nearly_every_note(short, gate):
    assert in_short(export(short, gate)) == short


@pytest.mark.parametrize("seed", range(20))
def test_quantised_onsets_with_the_releases_as_they_were_played(seed):
    chance, lengths = random.Random(seed), [F(1, 4)] * 4 + [F(1, 2)] * 2 + [F(1), F(1), F(2)]
    onsets = [int(480 * at) for at in accumulate(lengths, initial=0)]
    notes = [(a, a + round((b - a) * chance.uniform(0.8, 1.02)), 72 - n) for n, (a, b) in enumerate(pairwise(onsets))]
    assert [note.length for note in livecomp.read(write_events("a.mid", keys(*notes))).notes][:-1] == lengths[:-1]


@pytest.mark.parametrize("tempo", [101, 132, 143])
def test_even_timing_at_another_tempo_than_the_files(tempo):
    lengths = [F(1), F(1, 2), F(1, 2), F(1), F(1, 4), F(3, 4), F(2), F(1), F(1)]
    ticks = [round(at * 480 * 120 / tempo) for at in accumulate(lengths, initial=0)]
    melody = livecomp.read(write_events("a.mid", keys(*((a, b, 60 + n) for n, (a, b) in enumerate(pairwise(ticks))))))
    assert ([note.length for note in melody.notes], round(melody.tempo)) == (lengths, tempo)


@pytest.mark.parametrize("resolution", [96, 120, 256, 384, 1024])
def test_thirds_and_fifths_at_any_resolution(resolution):
    short = "60 62:1/3 64:1/3 65:1/3 67:1/5 69:1/5 71:1/5 69:1/5 67:1/5 65:1/4 64:3/4 62:2"
    assert in_short(export(short, "full", resolution)) == short


@pytest.mark.parametrize(
    "short",
    [
        "60:1/2_ 62:1/2_ 64:1/2_ 65:1/2_ 67_ 69 71:1/2_ 72:3 r:1/2 74:1/2_ 76:1/2_ 77:1/2_ 79:1/2 81:4",
        "60_ 62:1/2_ 64:1/2 r 65_ 67_ 69:2",
        "60:1/4_ 62:1/4_ " * 40 + "64:1/4 65:3/4_",
        "60 62:1/2_ 64:1/2_ 65:1/2_ r:1/2 67 69:2",
    ],
    ids=["mixed", "plain only before rests", "one plain note", "a slur over a rest"],
)
def test_slurred_notes_beside_plain_ones(short):
    assert in_short(export(short)) == unmarked(short)


@given(
    st.lists(
        st.sampled_from(["1", "1/2 1/2", "1/3 2/3", "3/4 1/4", "2", "3/2 1/2", "3 r", "1/2 r:1/2", "4"]), min_size=6
    )
)
def test_any_rhythm_comes_back_from_a_gate_of_95(beats):
    words = ["1", "1/2", "1/2", *" ".join(beats).split(), "2"]
    short = " ".join(w if w[0] == "r" else f"{60 + n % 7}:{w}".removesuffix(":1") for n, w in enumerate(words))
    assert in_short(export(short)) == short


@pytest.mark.parametrize("cut", [5, 10, 20])
def test_notes_that_a_converter_cut_short_do_not_move_the_rest(cut):
    lengths = [F(1), *[F(1, 3)] * 3, F(1, 2), F(1, 2), *[F(1, 5)] * 5, F(2), F(3, 4), F(1, 4), F(1)] * 3
    ticks = list(
        accumulate((int(480 * n) - cut * (n >= F(1, 2) and at % 2 == 0) for at, n in enumerate(lengths)), initial=0)
    )
    notes = [(a, b, 60 + at % 5) for at, (a, b) in enumerate(zip(ticks, [*ticks[1:-1], ticks[-2] + 480], strict=False))]
    melody = livecomp.read(write_events("a.mid", keys(*notes)))
    assert [note.length for note in melody.notes] == lengths and "Went by the lengths" in melody.remarks[0]


def test_thirds_and_fifths_that_a_sequencer_has_loosened():
    chance, lengths = random.Random(1), [F(1), *[F(1, 3)] * 3, *[F(1, 5)] * 5, F(1, 2), F(1, 2)] * 4
    ticks = [int(480 * at) + chance.randint(0, 8) for at in accumulate(lengths, initial=0)]
    notes = [(a, b, 60 + at % 5) for at, (a, b) in enumerate(pairwise(ticks))]
    assert [note.length for note in livecomp.read(write_events("a.mid", keys(*notes))).notes] == lengths


def test_staccato_among_plain_notes():
    short = "60. 62:1/2. 64:1/2' 65 67:1/2 r:1/2 69. r 71 72:2 74:2 76."
    melody = export(short)
    assert in_short(melody) == unmarked(short)
    assert "Took 5 short notes for staccato" in melody.remarks[0] and "--staccato notes" in melody.remarks[1]
    assert in_short(export(short, staccato="rests")).startswith("60:1/2 r:1/2 62:1/4 r:1/4 64:1/6 r:1/3 65 67:1/2 r")
    assert in_short(export(short, staccato="notes")) == "60 62:1/2 64:1/2 65 67 69 r 71 72:2 74:2 76"


@pytest.mark.parametrize(
    ("short", "gate", "notes"),
    [
        ("60. 62. 64 65 67:2", "a tick early", "60 62 64 65 67:2"),
        ("60. 62 64 65 67:2", "a tick early", "60:1/2 r:1/2 62 64 65 67:2"),
        ("60:1/2 r:1/2 62:1/2 r:1/2 64 65 67:2", "full", "60:1/2 r:1/2 62:1/2 r:1/2 64 65 67:2"),
        ("60. 62:1/2. 64:1/2. 65:2. 67.", "full", "60 62:1/2 64:1/2 65:2 67"),
    ],
)
def test_staccato_where_plain_notes_are_full(short, gate, notes):
    melody = export(short, gate)
    assert in_short(melody) == notes and "staccato" in melody.remarks[0]
    assert in_short(export(short, gate, staccato="rests")).startswith("60:1/2 r:1/2")
    assert in_short(export(short, gate, staccato="notes")).startswith("60 62")


def test_a_crushed_grace_note_is_dropped_as_on_a_staff():
    notes = [(0, 455, 60), (480, 541, 65), (542, 937, 64), *((480 * n, 480 * n + 455, 60 + n) for n in range(2, 8))]
    melody = livecomp.read(write_events("a.mid", keys(*notes)))
    assert (in_short(melody), melody.remarks) == ("60 64 62 63 64 65 66 67", ("Dropped 1 grace note.",))


@pytest.mark.parametrize("time", [(2, 2), (3, 2), (6, 4), (9, 4), (3, 4), (3, 8), (4, 8), (7, 8), (12, 8), (6, 16)])
def test_midi_takes_the_same_beat_as_a_staff(time):
    signature = mido.MetaMessage("time_signature", numerator=time[0], denominator=time[1])
    midi = export("60 62 64:1/2 65:1/2 67:3", more=[(0, signature)])
    abc = read("a.abc", f"X:1\nM:{time[0]}/{time[1]}\nL:1/4\nK:C\nCDE/F/G3\n")
    assert (plain(midi), midi.meter) == (plain(abc), abc.meter)


def test_six_jeonggan_to_a_gak_stay_so_when_a_daw_has_saved_them_again():
    six, slow = mido.MetaMessage("time_signature", numerator=6), mido.MetaMessage("set_tempo", tempo=700_000)
    assert export("60:2/3 62:1/3 64 65:4", more=[(0, six)]).meter == 6
    assert export("60 62 64:4", more=[(0, six), (0, slow)]).meter == 6
    assert export("60 62 64:4", more=[(0, six), (0, slow), (0, mido.MetaMessage("key_signature"))]).meter == 2


@pytest.mark.slow
def test_musescores_midi_reads_as_its_musicxml(needs):
    needs("musescore3")
    dot = "<notations><articulations><staccato/></articulations></notations>"
    slur = '<notations><slur type="{}"/></notations>'

    def tuplet(count, of, kind):
        brackets = ["start", *[""] * (count - 2), "stop"]
        marks = [f'<notations><tuplet type="{bracket}"/></notations>' * bool(bracket) for bracket in brackets]
        return "".join(
            xml_note("CDEFGAB"[n], 420 // count, kind, (count, of), after=mark) for n, mark in enumerate(marks)
        )

    quarters = [
        xml_note("C", 420, "quarter", after=slur.format("start")),
        xml_note("D", 420, "quarter", after=slur.format("stop")),
        *(tuplet(3, 2, "eighth"), tuplet(5, 4, "16th"), tuplet(7, 4, "16th"), xml_note("E", 420, "quarter")),
        *(xml_note("A", 315, "eighth.") + xml_note("z", 105, "16th"), xml_note("z", 420, "quarter")),
        *(xml_note("F", 420, "quarter", after=dot), xml_note("G", 420, "quarter", after=dot)),
        *(xml_note("B", 420, "quarter"), xml_note("C", 420, "quarter")),
    ]
    scores = []
    for time in ((4, 4), (3, 4), (2, 2), (6, 4), (3, 2)):
        count = 4 * time[0] // time[1]
        scores.append(Path(f"{time[0]}-{time[1]}.xml"))
        bars = ["".join(quarters[at : at + count]) for at in range(0, len(quarters), count)]
        scores[-1].write_text(xml_score(bars, divisions=420, time=time))
    for exports in peers.export_from_musescore(scores, [95] * len(scores)):
        midi, musicxml = map(livecomp.read, exports)
        assert (plain(midi), midi.meter, midi.start) == (plain(musicxml), musicxml.meter, musicxml.start)
        assert len(midi.notes) == 24
