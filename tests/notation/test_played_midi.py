"""MIDI as a person plays it."""

import re
from dataclasses import replace
from fractions import Fraction as F

import mido
import pytest

import livecomp
from tests import rig
from tests.making import plain
from tests.notation import counterparts as peers
from tests.notation.players import control, keys, play_by_hand, right_lengths, write_events
from tests.notation.staves import in_short, read


def played(*tracks, **options):
    return livecomp.read(write_events("a.mid", *tracks), **options)


def pedal(*ticks, channel=0):
    return [control(tick, 64, 0 if at % 2 else 100, channel) for at, tick in enumerate(ticks)]


LINE = [(0, 480, 72), (480, 960, 71), (960, 1100, 69), (1920, 2400, 67), (2400, 2500, 65)]


@pytest.mark.parametrize(
    ("moves", "notes"),
    [
        ((1000, 1930, 2450, 3360), "72 71 69:2 67 65:2"),
        ((0, 3840), "72 71 69:2 67 65:3"),
        ((1000, 1440, 2450, 2880), "72 71 69 r 67 65"),
        ((1000, 1850, 2450, 2900), "72 71 69:2 67 65"),
    ],
    ids=["changed with the notes", "held throughout", "let up before a rest", "let up a little early"],
)
def test_the_pedal_holds_a_note_and_hides_none(moves, notes):
    assert in_short(played(keys(*LINE) + pedal(*moves))) == notes
    assert in_short(played(pedal(*moves), keys(*LINE))) == notes


def test_another_channels_pedal_holds_nothing():
    assert "r" in in_short(played(keys(*LINE) + pedal(0, 3840, channel=1)))


@pytest.mark.parametrize("pitches", [(60, 64, 67, 72), (72, 67, 64, 60), (60, 72, 64, 67)])
@pytest.mark.parametrize("unevenness", [0, 9])
def test_an_arpeggio_whose_keys_stay_down(pitches, unevenness):
    notes = [
        (1920 * bar + 240 * at + unevenness * (at % 3), 1920 * bar + 1920 - unevenness * at, pitch)
        for bar in range(4)
        for at, pitch in enumerate(pitches)
    ]
    assert plain(played(keys(*notes))) == list(zip(pitches, [F(1, 2)] * 3 + [F(5, 2)], strict=True)) * 4


def test_chords_under_a_tune_are_no_arpeggio():
    tune = [(0, 960, 72), (960, 1920, 74)]
    chords = [(onset, onset + 480, pitch) for onset in (480, 1440) for pitch in (60, 64, 67)]
    assert in_short(played(keys(*tune, *chords))) == "72:2 74:2"


@pytest.mark.parametrize("late", [-45, 45])
def test_two_hands_that_are_not_quite_together(late):
    tune = [(480 * n + 3 * (n % 3), 480 * n + 460, 60 + n) for n in range(1, 9)]
    bass = [(480 * n + late, 480 * n + 900, 40 + n) for n in range(1, 9, 2)]
    assert plain(played(keys(*tune, *bass))) == [(60 + n, 1) for n in range(1, 9)]


def test_a_rolled_chord_and_a_brushed_key():
    tune = [(480 * n, 480 * n + 470, 60 + n) for n in range(6)]
    rolled = [(2880 + 45 * n, 3840, pitch) for n, pitch in enumerate((43, 55, 62))]
    assert in_short(played(keys(*tune, (950, 975, 63), *rolled))) == "60 61 62 63 64 65 62:2"


def declare_mpe(master, members):
    return [control(0, 101, 0, master), control(0, 100, 6, master), control(0, 6, members, master)]


def round_the_channels(channels):
    return [keys((480 * n, 480 * n + 480, 60 + n), channel=channels[n % len(channels)]) for n in range(16)]


@pytest.mark.parametrize(
    ("declaration", "channels"),
    [(declare_mpe(0, 15), range(1, 16)), (declare_mpe(15, 2), (14, 13)), ([], range(1, 12)), ([], (1, 2, 3))],
    ids=["lower zone, with channel 10", "upper zone", "undeclared", "three"],
)
def test_mpe_is_one_part(declaration, channels):
    melody = played(declaration + [event for note in round_the_channels(channels) for event in note])
    assert (plain(melody), melody.remarks) == ([(60 + n, 1) for n in range(16)], ())


def test_mpe_with_a_track_for_each_channel_and_a_pedal_on_the_first():
    notes = [keys(note, channel=1 + at) for at, note in enumerate(LINE)]
    assert in_short(played(declare_mpe(0, 15) + pedal(0, 3840), *notes)) == "72 71 69:2 67 65:3"


def test_channels_outside_a_zone_and_those_of_an_ensemble_stay_parts():
    zone = [event for note in round_the_channels((1, 2)) for event in note]
    melody = played(declare_mpe(0, 2) + zone + keys((0, 960, 40), channel=5), part=2)
    assert in_short(melody) == "40:2"
    quartet = [
        e for channel in range(4) for e in keys((0, 480, 70 - channel), (480, 960, 60 + channel), channel=channel)
    ]
    assert in_short(played(quartet, part=4)) == "67 63"


def on(tick, pitch):
    return tick, mido.Message("note_on", note=pitch)


def off(tick, pitch):
    return tick, mido.Message("note_off", note=pitch)


@pytest.mark.parametrize(
    "odd",
    [
        [off(480, 80), on(480, 80)],
        [on(480, 80), off(480, 80)],
        [off(240, 80), on(240, 80), off(960, 80), on(960, 80)],
        [off(0, 67), on(0, 67)],
    ],
    ids=["off before on", "on before off", "twice", "on a key that comes later"],
)
def test_a_note_of_no_length_is_dropped(odd):
    melody = played(odd + keys((0, 480, 60), (480, 960, 62), (960, 1440, 67), (1440, 1920, 64), (1920, 2400, 67)))
    assert in_short(melody) == "60 62 67 64 67" and "no length" in melody.remarks[0]


def test_a_spare_note_off_before_each_note_changes_nothing():
    notes = [(0, 480, 60), (480, 960, 60), (960, 1440, 62)]
    assert in_short(played([off(onset, pitch) for onset, _, pitch in notes] + keys(*notes))) == "60 60 62"


def test_a_lost_note_off_hides_no_later_note():
    melody = played([on(0, 72), *keys((480, 960, 62), (960, 1440, 72), (1440, 1920, 64), (1920, 2400, 72))])
    assert in_short(melody) == "72 62 72 64 72" and "never end" in melody.remarks[0]


WALTZ = "X:1\nM:3/4\nL:1/8\nK:C\n" + "G2|c4 Bc|d3 c B2|A4 GF|E2 z2 G2|c4 de|f3 e d2|e2 (3dcB A2|c4" * 2


@pytest.mark.parametrize("tempo", [82, 104, 147])
def test_playing_without_a_click_gives_the_written_notes_and_says_what_was_found(tempo):
    tune = read("a.abc", WALTZ)
    melody = livecomp.read(play_by_hand("a.mid", tune, seed=tempo, tempo=tempo, error=0.012))
    assert (plain(melody), melody.meter, melody.start) == (plain(tune), 3, 2)
    assert melody.tempo == pytest.approx(tempo, rel=0.08)
    found, slowest, fastest = map(
        int, re.search(r"about (\d+) a minute, from (\d+) to (\d+)", melody.remarks[0]).groups()
    )
    assert found == pytest.approx(melody.tempo, abs=0.6) and slowest < found < fastest
    assert plain(livecomp.read("a.mid", beat="1/2")) == [(pitch, 2 * length) for pitch, length in plain(tune)]


def test_a_fermata_does_not_lose_the_beat():
    tune = read("a.abc", WALTZ)
    paused = [replace(note, length=note.length * F(13, 10)) if at == 16 else note for at, note in enumerate(tune.notes)]
    assert paused != list(tune.notes)
    right, notes = right_lengths(livecomp.read(play_by_hand("a.mid", replace(tune, notes=paused), 1, tempo=90)), tune)
    assert right >= notes - 2


def test_loose_playing_to_a_click_keeps_its_tempo_its_bars_and_a_long_rest():
    tune = read("a.abc", "X:1\nM:4/4\nL:1/16\nK:C\n" + "z12 G4|cBAG c4 d2e2 f4|e3d c4 z8|Z7|" * 4 + "c16|")
    melody = livecomp.read(play_by_hand("a.mid", tune, seed=3, tempo=110, click=True, error=0.025))
    assert (melody.tempo, melody.start) == (110, 3) and "Snapped" in melody.remarks[0]
    assert peers.onsets(melody)[-1] == peers.onsets(tune)[-1]


@pytest.mark.slow
def test_folk_tunes_played_without_a_click():
    tunes = [read("a.abc", text) for _, text in peers.folk_tunes()[1000:1040]]
    tunes.append(livecomp.read(rig.ROOT / "presets/study.txt"))
    scores = [right_lengths(livecomp.read(play_by_hand("a.mid", tune, seed)), tune) for seed, tune in enumerate(tunes)]
    right, notes = map(sum, zip(*scores, strict=True))
    assert right >= 0.95 * notes
