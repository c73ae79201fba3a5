"""The layers: a voice for each cycle."""

import random
from itertools import combinations, pairwise

import mido
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.engine.band.layers import register_of
from livecomp.engine.events import LayerNote, Midi, Notice, Step
from livecomp.music import midi
from livecomp.music.instruments import Seating
from livecomp.music.overlap import has_row
from livecomp.music.time import JEONGGAN, to_jeonggan
from livecomp.sound.synth import RATE, Synth
from tests import rig
from tests.improvising import improvise
from tests.making import Performance, melody_of, node_sequences
from tests.sound.listening import pitch_of, read_wav
from tests.switching import events_of, sounded

STUDY = livecomp.load("study")
TARYONG = livecomp.load("taryong")


def of(kind, events):
    return [event for event in events if type(event) is kind]


def all_on(preset):
    return [[1] * 40] * len(preset.cycles)


@pytest.mark.parametrize("generator", ["a", "markov", "mlp", "phrase", "source"])
def test_each_sounds_while_its_row_does_from_a_beat_and_changes_no_note_of_the_line(generator):
    commands = (30, "cycle", 6, 0), (60, "hold", 3, 1), (80, "hold", 3, 0)
    events = events_of(STUDY, *commands, generator=generator, layers=1)
    steps = of(Step, events)
    assert steps == of(Step, events_of(STUDY, *commands, generator=generator))
    notes = sounded(events)
    for cycle in range(1, 7):
        own = [(at, at + length) for at, length, _, whose in notes if whose == cycle]
        for step in steps[:-1]:  # The end cuts the last one short.
            is_heard = any(at < step.at + step.length and step.at < end for at, end in own)
            has_a_beat = -step.at % JEONGGAN < step.length
            assert is_heard <= has_row(step.cycles, cycle - 1)
            assert is_heard or not (has_a_beat and has_row(step.cycles, cycle - 1))
        assert own and all(at % JEONGGAN == 0 for (_, end), (at, _) in pairwise([(0, -1), *own]) if end != at)


@given(node_sequences)
def test_a_round_has_each_node_once_and_its_long_notes_on_beats(numbers):
    preset = livecomp.analyze(melody_of([*numbers, *random.Random(len(numbers)).choices(range(20), k=30)]))
    for cycle, (nodes, onsets) in zip(preset.cycles, preset.rounds, strict=True):
        assert sorted(nodes) == sorted(cycle.nodes)
        assert onsets[0] == onsets[-1] % JEONGGAN == 0
        assert all(end - at > 0 and (end - at < JEONGGAN or at % JEONGGAN == 0) for at, end in pairwise(onsets))


def test_a_held_one_goes_round_its_loop_softer_than_the_line_and_clear_of_it():
    events = events_of(STUDY, ("solo", 1, 1), layers=1, generator="a", jeonggan=6)
    layer = of(LayerNote, events)
    assert [(note.pitch, str(to_jeonggan(note.length))) for note in layer] == 2 * [
        (41, "1"),
        (44, "2/3"),
        (41, "1/3"),
        (39, "1"),
    ]
    assert max(note.velocity for note in layer) < min(step.velocity for step in of(Step, events))


@given(st.lists(st.integers(0, 40), min_size=1), st.integers(20, 70), st.integers(0, 20))
def test_the_register_keeps_pitch_classes_and_stays_out_of_the_lines(steps, lowest, more):
    line = range(lowest, lowest + max(steps) + more + 1)
    moved = register_of([lowest + step for step in steps], line)
    assert all((pitch - written) % 12 == 0 and pitch not in line for written, pitch in moved.items())


def test_they_follow_a_stream_a_drawing_the_transposition_and_the_tuning():
    show = Performance("study", layers=1, underrun="wait", tuning="sambun", transpose=2, playing=False)
    for _ in range(4):
        show.do("matrix/column", 0, 1, 0, 1, 0, 0)
    notes = show.do("play").wait(20).of(LayerNote)
    assert {note.cycle for note in notes} == {2, 4}
    assert {round(note.pitch - 2) % 12 for note in notes} <= {node.pitch % 12 for node in STUDY.nodes}
    assert any(note.pitch % 1 for note in notes)
    assert not rig.left_sounding(data for data in show.midi if data[0] >> 4 != 0xE)  # The stream has run dry.
    for column in range(1, 6):
        show.do("matrix/cell", 3, column, 1)
    assert 3 in {note.cycle for note in show.do("seek", 1).wait(4).of(LayerNote)[len(notes) :]}


def test_what_the_lock_repeats_comes_back_with_the_same_layers():
    events = events_of(STUDY, ("hold", 6, 1), (13, "lock", 1), layers=1, generator="phrase", jeonggan=36)
    notes = sounded(events)

    def sounding_in(gak):
        thirds = (gak * 6 * JEONGGAN + third * JEONGGAN // 3 for third in range(18))
        return [{(pitch, whose) for at, length, pitch, whose in notes if at <= now < at + length} for now in thirds]

    assert sounding_in(2) == sounding_in(3) == sounding_in(5) != sounding_in(1)


def channels(show):
    return [channel + 1 for channel in show.view.seating.layers]


def test_channels_are_the_free_ones_or_the_users_and_never_an_instruments():
    show = Performance("study", layers=1)
    assert channels(show) == [7, 8, 9, 11, 12, 13]
    assert channels(show.do("layer/channel", 2, 3).do("layer/channel", 6, 1)) == [7, 3, 9, 11, 12, 16]
    assert ("layer/channel", 2, 3) in show.feedback and ("layer/channels", "2=3,6=1") in show.feedback
    assert channels(show.do("ensemble", "piri")) == [7, 15, 9, 11, 12, 16]
    assert channels(show.do("layer/channels", 9.0, 8.0, 7.0)) == [9, 8, 7, 11, 12, 13]
    assert channels(show.do("layers", 0)) == []


@pytest.mark.parametrize(
    ("given", "cause"), [("7,10", "drum's"), ("2=17", "from 1 to 16"), ("x=3", "A cycle in"), ("", "A channel in")]
)
def test_a_wrong_channel_is_refused(given, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        livecomp.generate(layer_channels=given)


def test_when_channels_run_out_it_says_so_and_each_cycle_still_has_its_track():
    (notice,) = of(Notice, events_of(TARYONG, layers=1, jeonggan=1))
    assert "cycle 9 shares channel 7, and its sound, with cycle 1" in notice.message
    options = {"layers": 1, "seed": 1, "edition": 2, "matrix": all_on(TARYONG), "tuning": "sambun", "passes": 1}
    livecomp.render(TARYONG, "a.mid", **options)
    tracks = {track.name: track for track in mido.MidiFile("a.mid", charset="utf-8").tracks[1:]}
    assert list(tracks) == ["haegeum", *(f"cycle {number}" for number in range(1, 15))]
    struck = of(LayerNote, events_of(TARYONG, **options))
    for number in range(1, 15):
        notes = [message for message in tracks[f"cycle {number}"] if message.type.startswith("note")]
        assert [note.type for note in notes] == ["note_on", "note_off"] * (len(notes) // 2)
        assert [note.note for note in notes[::2]] == [round(note.pitch) for note in struck if note.cycle == number]
    assert livecomp.read("a.mid").notes == livecomp.read("a.mid", part="haegeum").notes


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 24))])
def test_whatever_the_performer_does_no_layer_hangs_a_note(seed):
    show = Performance("taryong", seed=seed, layers=1, scene="court", matrix=all_on(TARYONG))
    chance = random.Random(seed)
    for _ in range(8):
        improvise(show.do("layers", 1).do("hold", 1, 1), chance, 30)
        sounded(show.do("layers", 0).of(LayerNote | Midi), only_layers=True)
        assert not rig.left_sounding(show.do("stop").midi)
    assert len(show.of(LayerNote)) > 50


def test_turning_them_off_ends_their_notes_at_once_and_on_again_waits_for_a_beat():
    events = events_of(STUDY, ("hold", 3, 1), (2.5, "layers", 0), (4.25, "layers", 0.5), layers=1, jeonggan=6)
    layer = [(to_jeonggan(at), to_jeonggan(at + length)) for at, length, _, whose in sounded(events) if whose == 3]
    assert max(end for at, end in layer if at < 3) == 2.5
    assert min(at for at, _ in layer if at > 3) == 5


def test_each_has_a_sound_of_its_own_in_tune_and_below_the_line():
    def heard(channel):
        synth = Synth()
        synth.schedule_voices(0, Seating(layers=tuple(range(1, 9))))
        synth.schedule(0, midi.note_on(channel, 57, 54 if channel else 90))
        return synth.render(RATE // 2).sum(axis=1).astype(float)

    line, *layers = map(heard, range(9))
    assert all(abs(pitch_of(layer[RATE // 8 :]) - 57) < 0.1 for layer in layers)
    assert all(0.1 < layer.std() / line.std() < 0.7 for layer in layers)
    assert all(abs(np.corrcoef(one, other)[0, 1]) < 0.99 for one, other in combinations(layers, 2))


@pytest.mark.parametrize("company", [{"scene": "court"}, {"drum": True}])
def test_eight_at_full_level_do_not_clip(company):
    preset = livecomp.load("suyeonjang")
    livecomp.render(preset, "a.wav", seed=1, layers=1, matrix=all_on(preset), notes=16, tempo=160, **company)
    assert 0.2 < np.abs(read_wav("a.wav")).max() < 0.85


def test_a_port_a_socket_and_a_take_get_every_layers_notes(jack, keep, play, udp):
    synth = keep(rig.Peer())
    options = {"layers": 1, "notes": 12, "tempo": 240, "seed": 1, "edition": 2}
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    player = play("study", *flags, "--stopped", "--midi-out", "synth", "--osc-out", udp.port, "--record", "take.mid")
    rig.wait_for(lambda: "Playing" in player.log)
    for command in (("layer/channel", 4, 3), ("hold/4", 1), ("play",)):
        udp.send(player.port, *command)
    assert player.process.wait(30) == 0
    wanted = of(LayerNote, events_of(STUDY, ("hold", 4, 1), **options))
    assert udp.got("layer/note") == [
        [note.cycle, note.pitch, note.velocity, pytest.approx(250 * to_jeonggan(note.length), abs=0.01)]
        for note in wanted
    ]
    fourth = [note.pitch for note in wanted if note.cycle == 4]
    rig.wait_for(lambda: [data[1] for data in rig.note_ons(synth.messages) if data[0] == 0x92] == fourth)
    rig.wait_for(lambda: not rig.left_sounding(synth.messages))
    assert {"cycle 1", "cycle 4"} <= {track.name for track in mido.MidiFile("take.mid", charset="utf-8").tracks}
