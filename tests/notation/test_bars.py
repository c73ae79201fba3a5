"""Every reader keeps its score's own bar lines."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import mido
import pytest

import livecomp
from tests import barred, rig
from tests.notation.counterparts import musescore


def read(text, name, **options):
    Path(name).write_text(text)
    return livecomp.read(name, **options)


def bars(melody):
    return melody.meter, melody.start, melody.gak_lengths


def abc(music, meter="4/4", **options):
    return read(f"X:1\nM:{meter}\nL:1/4\nQ:1/4=90\nK:C\n{music}\n", "a.abc", **options)


def midi(signatures, quarters, first=0, key=False, **options):
    """A quarter note on each beat. `signatures` are by the quarter at which they stand."""
    timed = [(0, mido.MetaMessage("key_signature"))] if key else []
    for at, signature in signatures.items():
        upper, lower = map(int, signature.split("/"))
        timed.append((at, mido.MetaMessage("time_signature", numerator=upper, denominator=lower)))
    for at in range(first, quarters):
        timed += [(at + on, mido.Message("note_on", note=60 + at % 5, velocity=80 - 80 * on)) for on in (0, 1)]
    track, last = mido.MidiTrack(), 0
    for at, message in sorted(timed, key=lambda each: each[0]):
        track.append(message.copy(time=round(480 * at) - last))
        last = round(480 * at)
    mido.MidiFile(ticks_per_beat=480, tracks=[track]).save("a.mid")
    return livecomp.read("a.mid", **options)


@pytest.mark.parametrize(("shape", "meter", "start"), [("gagok", 16, 11), ("sections", 8, 0), ("odd", 6, 0)])
def test_jeongganbo_keeps_its_lines_and_says_so(shape, meter, start):
    melody = read(barred.typed(barred.SHAPES[shape]), "a.txt")
    assert bars(melody) == (meter, start, barred.SHAPES[shape])
    assert ["gak differ in length" in remark for remark in melody.remarks] == [True]


def test_the_remark_counts_the_gak_of_each_length():
    melody = read(barred.typed((3, 8, 8, 5)), "a.txt")
    assert "1 gak of 3, 2 gak of 8, 1 gak of 5." in melody.remarks[0]


def test_gak_of_silence_at_either_end_are_left_out():
    melody = read("쉼 | \n쉼 | | |\n쉼 | 황 | 태 | 중\n임 | 남 | 황\n황 | | 태 |\n쉼 | | | | |\n", "a.txt")
    assert bars(melody) == (4, 1, (4, 3, 4))


def test_umulsai_has_each_gak_as_long_as_its_editor_shows_it():
    controls = {"beats": "4", "gakBeats": "1:2, 3:1; 5:3"}
    document = {"v": 2, "controls": controls, "parts": [{"melody": "황|태| | \n중|임\n\n황|태|중|임\n남|임|중"}]}
    melody = read(json.dumps(document), "a.jgb.json")
    assert bars(melody) == (4, 2, (2, 4, 1, 4, 3))
    assert [note.length for note in melody.notes[:4]] == [1, 1, 1, 4]
    controls["gakBeats"] = "1:1"
    melody = read(json.dumps(document), "a.jgb.json")
    assert melody.notes[1].pitch == 65 and "Gak 1 should have 1" in melody.remarks[0]


def test_umulsai_leaves_out_blank_paper_of_any_gak_length():
    controls = {"beats": "2", "gakBeats": "3:1"}
    document = {"v": 2, "controls": controls, "parts": [{"melody": "황|태\n | \n | \n | "}]}
    melody = read(json.dumps(document), "a.jgb.json")
    assert melody.duration == 2 and "Left out the 3 blank gak" in melody.remarks[0]


@pytest.mark.parametrize(
    ("music", "wanted"),
    [
        ("CDEF|GABc|[M:3/4]CDE|FGA|[M:4/4]CDEF|", (4, 0, (4, 4, 3, 3, 4))),
        ("G|CDEF|[M:2/4]GA|[M:4/4]CDEF|C3|", (4, 3, (4, 4, 2, 4, 4))),
        ("|:CDEF|[M:3/4]CDE:|[M:4/4]CDEF|C4|", (4, 0, (4, 3, 4, 3, 4, 4))),
        ("CDEF|[M:6/8]C3/2D3/2|C3/2D3/2|[M:4/4]CDEF|", (4, 0, (4, 3, 3, 4))),
        ("CDEF|GAB|CDEF|CDEFG|C4|", (4, 0, (4, 3, 4, 5, 4))),
        # These are in one meter, whatever their bar lines suggest.
        ("|:G|CDEF|C3:|G|CDEF|CD||EF|C3|]", (4, 3, ())),
        ("[M:1/4]G|[M:4/4]CDEF|CDEF|", (4, 3, ())),
        ("[M:1/8]G/|[M:4/4]CDEF|CDEF|", (4, Fraction(7, 2), ())),
        ("CDEF|CDEFCDEF|CDEFCDEFC", (4, 0, ())),
    ],
)
def test_abc_keeps_its_bars_as_they_are_played(music, wanted):
    assert bars(abc(music)) == wanted


def test_free_meter_takes_the_bars_that_are_written():
    assert bars(abc("G|CDE|FGA|CDE|C3|", meter="none")) == (3, 2, ())
    assert abc("CDE|CDEFG|CDE|CDEFGA|C3|", meter="none").gak_lengths == (3, 5, 3, 6, 3)


def test_a_bar_of_no_whole_beats_makes_the_jeonggan_shorter_and_the_tune_sounds_the_same():
    music = "CDEF|[M:7/8]CDEF/|[M:4/4]CDEF|C4|"
    melody, in_quarters = abc(music), abc(music, beat=1)
    assert (*bars(melody), melody.tempo) == (8, 0, (8, 7, 8, 8), 180)
    assert [note.length for note in melody.notes] == [2 * note.length for note in in_quarters.notes]
    assert "1/2 of its usual beat" in melody.remarks[0]
    assert bars(in_quarters) == (4, 0, ()) and "no whole number" in in_quarters.remarks[0]


def test_a_bar_that_is_half_a_beat_short_is_remarked_on():
    melody = abc("CDEF|CDEF/|CDEF|CDEF|")
    assert bars(melody) == (4, 0, ()) and "Gak 2 holds no whole number" in melody.remarks[0]


def test_humdrum_keeps_its_bars():
    pytest.importorskip("music21")
    rows = "**kern *M4/4 4g =1 2c 2d =2 *M3/4 2e 4f =3 2e 4f =4 *M4/4 1c =5 1c == *-"
    assert bars(read(rows.replace(" ", "\n") + "\n", "a.krn")) == (4, 3, (4, 4, 3, 3, 4, 4))


@pytest.mark.parametrize(
    ("signatures", "quarters", "options", "wanted"),
    [
        ({0: "4/4", 8: "3/4", 14: "4/4"}, 22, {}, (4, 0, (4, 4, 3, 3, 4, 4))),
        ({0: "4/4", 8: "3/4", 14: "4/4"}, 22, {"first": 9}, (4, 1, (3, 3, 4, 4))),
        ({0: "4/4", 6: "3/4"}, 18, {}, (3, 0, (4, 2, 3, 3, 3, 3))),
        ({0: "4/4", 8: "3/4", 11: "1/4", 12: "4/4"}, 20, {}, (4, 0, (4, 4, 3, 1, 4, 4))),
        ({0: "4/4", 8: "7/8", 11.5: "4/4"}, 19, {}, (8, 0, (8, 8, 7, 8, 8))),
        ({0: "5/4", 10: "3/4", 13: "2/4", 15: "5/4"}, 25, {"key": True}, (5, 0, (5, 5, 3, 2, 5, 5))),
        # These are in one meter: an upbeat, a signature that is stated again, and a notation program's divided bar.
        ({0: "1/4", 1: "4/4"}, 13, {}, (4, 3, ())),
        ({1: "3/4"}, 13, {}, (3, 2, ())),
        ({0: "4/4", 5.3: "4/4"}, 12, {}, (4, 0, ())),
        ({0: "1/4", 1: "4/4", 9: "3/4", 12: "1/4", 13: "4/4", 21: "3/4"}, 24, {"key": True}, (4, 3, ())),
    ],
)
def test_a_midi_file_has_the_bars_of_its_time_signatures(signatures, quarters, options, wanted):
    assert bars(midi(signatures, quarters, **options)) == wanted


@pytest.mark.slow
def test_what_musescore_exports_has_the_bars_of_the_score(needs):
    needs("musescore3")
    pytest.importorskip("music21")
    livecomp.render(barred.preset(barred.ODD), "ours.musicxml", generator="source")
    musescore([("ours.musicxml", "theirs.musicxml"), ("ours.musicxml", "theirs.mid")])
    assert livecomp.read("theirs.musicxml").gak_lengths == livecomp.read("theirs.mid").gak_lengths == barred.ODD


def test_meter_replaces_the_lines_of_every_format_and_keeps_an_upbeat():
    assert bars(read(barred.typed(barred.GAGOK), "a.txt", meter=8)) == (8, 3, ())
    assert bars(read(barred.typed([200]), "a.txt", meter=10)) == (10, 0, ())
    assert bars(read("rest,5\n60,1\n62,2\n", "a.csv", meter=3)) == (3, 2, ())
    assert bars(abc("G|CDEF|[M:2/4]GA|", meter="4/4")) != bars(livecomp.read("a.abc", meter=6)) == (6, 5, ())
    assert bars(midi({}, 12, first=4, meter=3)) == (3, 1, ())


@pytest.mark.parametrize("wrong", [0, 129, 2.5, "six"])
def test_a_wrong_meter_is_refused(wrong):
    with pytest.raises(livecomp.LivecompError, match="The meter must be"):
        read("황 | 태\n", "a.txt", meter=wrong)


def test_the_command_line_takes_meter_for_a_score_alone():
    Path("long.txt").write_text(barred.typed([200]))
    refusal = rig.refusal("analyze", "long.txt")
    assert "--meter" in refusal and "were given 200" not in refusal
    assert json.loads(rig.run("analyze", "long.txt", "--meter", 5, "--json").stdout)["meter"] == 5
    assert "--meter applies to a score" in rig.refusal("render", "study", "--meter", 5, "-o", "a.mid")


@pytest.mark.parametrize("with_melody", [True, False])
def test_a_preset_keeps_the_lines_and_the_sections(with_melody):
    preset = barred.preset(barred.MIXED)
    livecomp.save(preset, "p.json", melody=with_melody)
    again = livecomp.load("p.json")
    assert (again.gak_lengths, again.sections) == (barred.MIXED, preset.sections) and len(again.sections) == 2
    assert [again.figures_in(meter) for meter in (4, 6)] == list(preset.by_gak)
    options = {"generator": "phrase", "seed": 1, "passes": 2}
    assert livecomp.generate(again, **options) == livecomp.generate(preset, **options)


def test_another_meter_or_start_that_a_user_gives_wins_over_the_lines():
    melody = read(barred.typed(barred.GAGOK), "a.txt")
    for changed in (replace(melody, meter=12), replace(melody, start=0)):
        assert livecomp.analyze(changed).gak_lengths == ()
    livecomp.save(livecomp.analyze(melody), "p.json", melody=False)
    Path("p.json").write_text(json.dumps(json.loads(Path("p.json").read_text()) | {"meter": 12}))
    livecomp.render("p.json", "a.mid", generator="phrase", seed=1)
    assert set(barred.midi_bars("a.mid")) == {12}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"gak_lengths": [{"length": 0, "count": 1}]}, ">= 1"),
        ({"gak_lengths": [{"length": 4, "count": 10**12}]}, "more than"),
        ({"sections": [{"column": 2, "meter": 6}]}, "begin at column 1"),
        ({"sections": [{"column": 1, "meter": 5}]}, "has a meter"),
        ({"other_meters": []}, "do not add up"),
    ],
)
def test_a_preset_with_damaged_lines_is_refused(damage, cause):
    livecomp.save(barred.preset(barred.MIXED), "p.json")
    Path("p.json").write_text(json.dumps(json.loads(Path("p.json").read_text()) | damage))
    with pytest.raises(livecomp.LivecompError, match=cause):
        livecomp.load("p.json")


def test_an_upbeat_that_a_repeat_plays_again_does_not_halve_the_jeonggan():
    melody = midi({0: "1/8", 0.5: "2/4", 8.5: "1/8", 9: "2/4"}, 17, key=True)
    assert {note.length for note in melody.notes} == {1} and melody.meter == 2
