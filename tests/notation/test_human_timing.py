"""Rubato, lilt and slowing; shifted tracks; and the strays that wind controllers and pitch trackers send."""

import json
import random
from fractions import Fraction as F
from itertools import accumulate

import mido
import numpy as np
import pytest

import livecomp
from tests.making import plain
from tests.notation.players import control, keys, right_intervals, write_events
from tests.notation.staves import read

SECOND = 960  # ticks, in a file with no tempo
IN_FOUR = "M:4/4\nL:1/8\nK:C\n" + "G2 AB c2 d2 | e2 dc A4 | G2 E2 DE G2 | A2 G2 C4 |" * 4
IN_SIX = "M:6/8\nL:1/8\nK:C\n" + "E2 F G2 A | G>F E D2 C | E2 G c2 A | G2 F E3 |" * 3
TRIPLETS = "M:4/4\nL:1/8\nK:C\n" + "(3CDE G2 A>G EC | (3DEF A>F D4 |" * 4


def tune(text):
    return read("tune.abc", f"X:1\n{text}\n")


def played(melody, seconds_at, seed, error=0.008):
    """`seconds_at` gives the second of each place, in jeonggan."""
    chance = random.Random(seed)
    times = [1 + seconds_at(float(at)) for at in accumulate((note.length for note in melody.notes), initial=0)]
    notes = [
        (round(SECOND * (start + chance.gauss(0, error))), round(SECOND * (0.07 * start + 0.93 * end)), note.pitch)
        for note, start, end in zip(melody.notes, times, times[1:], strict=False)
    ]
    return livecomp.read(write_events("a.mid", keys(*notes)))


def is_alike(found, notes):
    """Up to one factor on the lengths."""
    factor = F(notes[0][1]) / found.notes[0].length
    return [(pitch, factor * length) for pitch, length in plain(found)] == [(pitch, F(its)) for pitch, its in notes]


def by_its_stretch(stretch, beat):
    places = np.arange(0, 80, 0.05)
    return lambda at: np.interp(at, places, beat * 0.05 * np.cumsum([0, *stretch(places[:-1])]))


@pytest.mark.parametrize("ratio", [1.4, 1.5, 1.7, 2.0])
def test_a_lilt_is_two_and_one(ratio):
    melody = tune(IN_SIX)
    found = played(
        melody, lambda at: 1.2 * (at // 1 + np.interp(at % 1, [0, 2 / 3, 1], [0, ratio / (1 + ratio), 1])), 1
    )
    assert is_alike(found, plain(melody))


@pytest.mark.parametrize(("slowing", "beat"), [(0.3, 0.5), (0.5, 0.62), (0.45, 0.75)])
def test_slowing_into_each_phrases_end_changes_no_length_not_even_the_last(slowing, beat):
    melody = tune(IN_FOUR)
    found = played(melody, by_its_stretch(lambda at: 1 + slowing * np.maximum(at % 16 - 11, 0) / 4, beat), seed=2)
    assert is_alike(found, plain(melody))


@pytest.mark.parametrize("seed", range(3))
def test_rubato_keeps_true_triplets_and_dots_apart(seed):
    melody = tune(TRIPLETS)
    found = played(melody, by_its_stretch(lambda at: 1 + 0.12 * np.sin(at * 0.8 + seed), 0.8), seed)
    assert is_alike(found, plain(melody))


def test_a_doubtful_length_is_named_and_steady_playing_leaves_no_doubt():
    melody = tune(IN_FOUR)
    assert not any("doubtful" in remark for remark in played(melody, lambda at: 0.57 * at, 1).remarks)
    found = played(melody, lambda at: 0.57 * at + 0.2 * (at > 18.5), 1)  # The 21st note is held on.
    assert [remark for remark in found.remarks if "doubtful" in remark] == [
        "The reading is doubtful at 1 note, played far from the written length: 21."
    ]
    assert is_alike(found, plain(melody))


def test_in_rubato_a_breath_in_one_place_makes_no_rest_where_the_same_figure_has_none():
    melody = tune(IN_FOUR)
    chance = random.Random(1)
    starts = [*accumulate((round(550 * note.length * chance.gauss(1, 0.09)) for note in melody.notes), initial=500)]
    ends = [end - 20 - 500 * (number == 25) for number, end in enumerate(starts[1:])]
    notes = zip(starts, ends, (note.pitch for note in melody.notes), strict=False)
    assert melody.notes[25].length == 2
    assert is_alike(livecomp.read(write_events("a.mid", keys(*notes))), plain(melody))


def test_real_pianists_who_played_no_part_in_the_tuning(data):
    expected = json.loads((data / "played/expected.json").read_text(encoding="utf-8"))
    for piece in ("Chopin_op10_no3", "Chopin_op38", "Schubert_D783_no15"):
        names = [f"{piece}_p{number:02}.mid" for number in range(7, 12)]
        scores = [right_intervals(livecomp.read(data / "played" / name), expected[name]) for name in names]
        right, notes = np.sum(scores, axis=0)
        assert right / notes >= 0.82, piece


@pytest.mark.parametrize("name", ["lilt.mid", "broaden.mid", "nudged.mid", "glitch.mid", "ghost.mid", "dos.krn"])
def test_the_test_files_of_players_faults_read_right(data, name):
    expected = json.loads((data / "played/expected.json").read_text(encoding="utf-8"))
    assert is_alike(livecomp.read(data / "played" / name), expected[name])


@pytest.mark.parametrize("text", [IN_FOUR, TRIPLETS], ids=["in four", "triplets"])
@pytest.mark.parametrize(("resolution", "shift"), [(480, 2), (480, 37), (480, -11), (480, 80), (96, 5), (960, -101)])
@pytest.mark.parametrize("gate", [1, 0.9])
def test_a_shifted_track_reads_as_the_unshifted_one_and_says_so(text, resolution, shift, gate):
    melody = tune(text)
    starts = [int(resolution * at) for at in accumulate((note.length for note in melody.notes), initial=0)]
    notes = [
        (max(start + shift, 0), start + shift + round(gate * (end - start)), note.pitch)
        for note, start, end in zip(melody.notes, starts, starts[1:], strict=False)
    ]
    found = livecomp.read(write_events("a.mid", keys(*notes), resolution=resolution))
    assert (plain(found), found.start) == (plain(melody), 0)
    assert f"is {abs(shift)} ticks {'late' if shift > 0 else 'early'}" in found.remarks[0]


def test_the_pedal_is_shifted_with_its_track():
    notes = [(37 + 960 * number, 137 + 960 * number, 60 + number) for number in range(6)]
    pedal = [control(tick + 37, 64, value) for tick, value in ((4810, 127), (5760, 0))]
    assert livecomp.read(write_events("a.mid", keys(*notes) + pedal), staccato="rests").notes[-1].length == 2


@pytest.mark.parametrize("offset", [120, 160, 240, 360])
def test_a_part_that_is_off_the_beat_on_purpose_stays_there(offset):
    notes = [(offset + 480 * number, offset + 480 * (number + 1), 60 + number % 5) for number in range(12)]
    found = livecomp.read(write_events("a.mid", keys(*notes)))
    assert (found.start, found.remarks) == (F(offset, 480), ())


def slurred(melody, seed):
    """A wind player's notes, as onset, end and pitch."""
    chance = random.Random(seed)
    places = accumulate((note.length for note in melody.notes), initial=1)
    starts = [round(SECOND * (0.55 * at + chance.gauss(0, 0.006))) for at in places]
    return [(start, end, note.pitch) for note, start, end in zip(melody.notes, starts, starts[1:], strict=False)]


@pytest.mark.parametrize("seed", range(3))
def test_one_or_two_brief_pitches_between_fingerings_are_no_notes(seed):
    melody, chance = tune(IN_FOUR), random.Random(seed)
    first, *others = slurred(melody, seed)
    notes = [first]
    for start, end, pitch in others:
        for _ in range(chance.choice((0, 0, 1, 2))):
            notes.append((start, start := start + chance.randint(10, 32), chance.choice((61, 63, 66, 70))))
        notes.append((start, end, pitch))
    found = livecomp.read(write_events("a.mid", keys(*notes)))
    assert is_alike(found, plain(melody))
    assert found.remarks[0].startswith(f"Dropped {len(notes) - len(melody.notes)} stray notes")


@pytest.mark.parametrize(("above", "lag"), [(12, 0), (12, 8), (19, 30), (24, -5), (12, 200)])
def test_a_faint_brief_overtone_is_no_note(above, lag):
    melody = tune(IN_FOUR)
    notes = slurred(melody, 1)
    ghosts = [
        (start + lag + after, mido.Message("note_on", note=pitch + above, velocity=velocity))
        for start, _, pitch in notes[::3]
        for after, velocity in ((0, 25), (40, 0))
    ]
    assert is_alike(livecomp.read(write_events("a.mid", keys(*notes) + ghosts)), plain(melody))


def test_brief_notes_that_a_program_wrote_are_meant():
    notes = [(0, 480, 60), (480, 510, 62), (510, 540, 64), (540, 960, 65), (960, 1440, 67), (1440, 1920, 69)]
    assert [note.pitch for note in livecomp.read(write_events("a.mid", keys(*notes))).notes] == [p for *_, p in notes]
