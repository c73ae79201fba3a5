"""What a mute, a hold and a solo do to the line in edition 2, and that it keeps out of ruts."""

import random
from dataclasses import replace
from itertools import groupby, pairwise
from statistics import fmean

import pytest
from hypothesis import given, settings

import livecomp
from livecomp.engine.events import Midi, Stroke
from livecomp.generators.ruts import COMPLETES_A_SECOND, COMPLETES_A_THIRD, GOES_INTO_A_THIRD, RecentGaks
from livecomp.music import midi
from livecomp.music.time import JEONGGAN
from livecomp.preset.model import Cycle
from tests.making import melody_of, node_sequences
from tests.switching import events_of, longest_run, longest_rut, on_the_beat, pitch_shift, played, resting

STUDY = livecomp.load("study")
TARYONG = livecomp.load("taryong")
OURS = ("markov", "mlp", "phrase")


def nodes_of(preset, *numbers):
    return {node for number in numbers for node in preset.cycles[number - 1].nodes}


def sounding(steps):
    return [step for step in steps if step.pitch is not None]


@pytest.mark.parametrize("generator", OURS)
@pytest.mark.parametrize("preset", [STUDY, TARYONG], ids=lambda preset: preset.name)
def test_a_mute_leaves_none_of_its_notes_and_the_line_plays_on_in_time(preset, generator):
    plain = played(preset, generator=generator)
    numbers = range(1, len(preset.cycles) + 1)
    muted = [played(preset, ("cycle", number, 0), generator=generator) for number in numbers]
    for number, steps in zip(numbers, muted, strict=True):
        assert not {step.node for step in sounding(steps)} & nodes_of(preset, number)
    assert fmean(map(resting, muted)) < 0.15
    assert fmean(pitch_shift(steps, plain) for steps in muted) > 0.17
    assert min(map(on_the_beat, muted)) > 0.95


@pytest.mark.parametrize("generator", OURS)
def test_a_mute_does_not_leave_the_line_hammering_one_pitch(generator):
    preset = livecomp.load("songkuyeo")
    for number in range(1, len(preset.cycles) + 1):
        pitches = (step.pitch for step in played(preset, ("cycle", number, 0), generator=generator))
        assert max(len(list(run)) for pitch, run in groupby(pitches) if pitch) <= 5


@pytest.mark.parametrize("generator", OURS)
def test_a_switch_acts_from_the_next_note_and_so_does_letting_go(generator):
    for seed in range(4):
        commands = (20.5, "cycle", 6, 0), (40.5, "hold", 3, 1), (60.5, "hold", 3, 0), (60.5, "cycle", 6, 1)
        steps = sounding(played(STUDY, *commands, generator=generator, seed=seed, jeonggan=100))
        during = [{s.node for s in steps if at * JEONGGAN < s.at < (at + 19) * JEONGGAN} for at in (21, 41, 61)]
        assert not during[0] & nodes_of(STUDY, 6)
        assert during[1] == nodes_of(STUDY, 3)
        assert during[2] & nodes_of(STUDY, 6)
        assert next(step for step in steps if 2 * step.at >= 81 * JEONGGAN).node in nodes_of(STUDY, 3)


@pytest.mark.parametrize("generator", OURS)
def test_muting_everything_leaves_the_drum_even_of_the_ensemble(generator):
    mutes = [(6, "cycle", number, 0) for number in range(1, 7)]
    events = events_of(STUDY, *mutes, scene="court", generator=generator, layers=1, jeonggan=48)
    late = [event for event in events if event.at >= 8 * JEONGGAN]
    assert {event.data[0] for event in late if type(event) is Midi and midi.is_note_on(event.data)} == {0x99}
    assert len([event for event in late if type(event) is Stroke]) > 20


def test_muting_a_pieces_only_cycle_leaves_its_other_notes():
    one = replace(STUDY, cycles=STUDY.cycles[:1], matrix=replace(STUDY.matrix, blocks=STUDY.matrix.blocks[:1]))
    assert resting(played(one, ("cycle", 1, 0), generator="markov")) < 0.15


@pytest.mark.parametrize("generator", OURS)
@pytest.mark.parametrize("name", ["study", "suyeonjang", "songkuyeo", "taryong"])
def test_a_hold_goes_round_the_loop_through_all_its_pitches_and_keeps_the_beat(name, generator):
    preset = livecomp.load(name)
    for number, cycle in enumerate(preset.cycles, 1):
        steps = played(preset, ("hold", number, 1), generator=generator, jeonggan=72, seed=number)
        assert {step.pitch for step in steps[:16]} == {preset.nodes[node].pitch for node in cycle.nodes}
        assert fmean(tuple(sorted((a.node, b.node))) in cycle.edges for a, b in pairwise(steps)) > 0.8
        assert longest_run(steps) <= 3
        assert on_the_beat(steps) == 1


@settings(max_examples=30)
@given(node_sequences)
def test_on_any_melody_a_hold_hammers_no_pitch_and_a_mute_sounds_none_of_its_nodes(numbers):
    preset = livecomp.analyze(melody_of([*numbers, *random.Random(len(numbers)).choices(range(20), k=40)]))
    for number in range(1, min(len(preset.cycles), 3) + 1):
        held = played(preset, ("hold", number, 1), generator="markov", jeonggan=48)
        assert {step.node for step in held} <= nodes_of(preset, number)
        assert longest_run(held) <= 3 or len({step.pitch for step in held}) == 1
        assert on_the_beat(held) in (1, None)
        muted = played(preset, ("cycle", number, 0), generator=("markov", "phrase")[number % 2], jeonggan=24)
        assert not {step.node for step in sounding(muted)} & nodes_of(preset, number)


def test_a_cycle_that_is_no_single_loop_is_still_played_whole():
    two_triangles = Cycle((0, 1, 2, 3, 4, 5), 0, 1, ((0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)))
    preset = replace(STUDY, cycles=(two_triangles, *STUDY.cycles[1:]))
    assert {step.node for step in played(preset, ("hold", 1, 1), generator="markov")} == set(range(6))


def test_held_cycles_take_turns_on_gak_lines_and_so_give_more_notes():
    steps = played(STUDY, ("hold", 3, 1), ("hold", 4, 1), generator="phrase")
    turns = [list(turn) for _, turn in groupby(steps, lambda step: step.node in nodes_of(STUDY, 3))][:-1]
    assert len(turns) > 10
    assert all({step.node for step in turn} in (nodes_of(STUDY, 3), nodes_of(STUDY, 4)) for turn in turns)
    assert all(turn[0].place == turn[0].gak.start for turn in turns)


def test_a_hold_wins_over_a_mute_on_the_nodes_that_they_share():
    assert nodes_of(STUDY, 5) < nodes_of(STUDY, 6)
    steps = played(STUDY, ("cycle", 6, 0), ("cycle", 5, 0), ("hold", 5, 1), generator="mlp")
    assert {step.node for step in sounding(steps)} == nodes_of(STUDY, 5)


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("generator", ["a", "source", *OURS])
def test_a_solo_keeps_the_line_to_its_cycle_while_the_other_switches_wait(generator, edition):
    commands = ("hold", 4, 1), ("cycle", 1, 0), ("solo", 1, 1), (48, "solo", 1, 0)
    steps = played(STUDY, *commands, generator=generator, edition=edition, jeonggan=60)
    under_it = [step for step in steps if step.at < 48 * JEONGGAN]
    assert {step.node for step in sounding(under_it)} == nodes_of(STUDY, 1)
    assert {step.cycles for step in under_it} == {1}
    assert all(step.cycles & 0b1001 == 0b1000 for step in steps[len(under_it) :])


def test_phrase_goes_on_with_its_form_after_a_hold():
    steps = played(STUDY, (30, "hold", 4, 1), (54, "hold", 4, 0), generator="phrase")
    before = max(step.phrase.number for step in steps if step.at < 30 * JEONGGAN)
    assert next(step for step in steps if step.at >= 54 * JEONGGAN).phrase.number == before + 1


def test_the_costs_of_a_rut():
    gak = (1, 2)
    other = (3,)
    assert RecentGaks((other, gak), ()).costs() == {}
    assert RecentGaks((other, gak), (1,)).costs() == {2: COMPLETES_A_SECOND}
    assert RecentGaks((gak, gak), ()).costs() == {1: GOES_INTO_A_THIRD}
    assert RecentGaks((gak, gak), (1,)).costs() == {2: COMPLETES_A_THIRD}
    assert RecentGaks((gak, other, gak, other, gak), ()).costs() == {3: COMPLETES_A_THIRD}
    assert RecentGaks((other, other, gak, other, gak), ()).costs() == {}


def test_phrase_no_longer_sticks_on_a_users_tune(data):
    tune = livecomp.load(data / "dorian.abc")

    def ruts(edition):
        return [
            longest_rut(played(tune, generator="phrase", seed=seed, edition=edition, passes=1)) for seed in range(20)
        ]

    assert sum(rut > 2 for rut in ruts(1)) == 15
    assert max(ruts(2)) <= 2


@pytest.mark.parametrize("generator", OURS)
def test_no_gak_comes_three_times_running_even_at_temperature_0_on_one_cycle(generator):
    one_cycle = [[int(row == 2)] * 60 for row in range(6)]
    assert longest_rut(played(STUDY, generator=generator, temperature=0, matrix=one_cycle)) <= 2
