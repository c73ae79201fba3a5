"""`/finish`, and the end of a pass in edition 2."""

import random
from fractions import Fraction
from itertools import pairwise

import pytest

import livecomp
from livecomp.control.parameters import Settings
from livecomp.engine.events import Changed, Midi, PartNote, Step, Stroke, new_value
from livecomp.generators.names import GENERATORS
from livecomp.music.instruments import ACCOMPANISTS
from livecomp.music.time import JEONGGAN
from tests import barred, rig
from tests.making import Performance
from tests.performing import PRESETS, STATES, faults_of_ending, finished, of, rendered


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("generator", GENERATORS)
def test_from_any_place_it_ends_on_the_final_within_three_gak(generator, state):
    chance = random.Random(f"{generator} {state}")
    for name in ("study",) * 3 if generator in ("b", "source") else PRESETS:
        preset = livecomp.load(name)
        scene = chance.choice((None, None, "court", "concert"))
        at, events = finished(preset, chance, state, generator=generator, edition=chance.choice((1, 2)), scene=scene)
        assert not faults_of_ending(preset, at, events), (name, at)
        assert not rig.left_sounding(event.data for event in of(Midi, events))


@pytest.mark.parametrize("shape", barred.SHAPES)
def test_it_ends_on_a_line_among_gak_of_different_lengths(shape):
    preset, chance = barred.preset(barred.SHAPES[shape]), random.Random(shape)
    for generator in ("source", "phrase", "a"):
        for state in STATES:
            at, events = finished(preset, chance, state, generator=generator, edition=2)
            assert not faults_of_ending(preset, at, events), (generator, state, at)


@pytest.mark.parametrize("generator", ["a", "b"])
def test_only_the_closing_notes_are_not_the_papers(generator):
    chance = random.Random(generator)
    for seed in range(15):
        at = Fraction(chance.randrange(1200), 12)
        steps = of(Step, rendered("study", [f"{at} /finish"], generator=generator, seed=seed))
        own = [step for step in steps if not step.closing]
        assert own == steps[: len(own)] == of(Step, rendered("study", generator=generator, seed=seed))[: len(own)]
        assert [step.closing for step in steps[len(own) :]] == ["cadence"] * (len(steps) - len(own) - 1) + ["final"]
        assert steps[len(own)].at >= at * JEONGGAN


def test_everyone_holds_the_final_over_a_last_stroke():
    events = rendered("suyeonjang", ["40 /finish"], scene="concert")
    final = of(Step, events)[-1]
    closing = [note for note in of(PartNote, events) if note.at >= final.at]
    assert {note.player for note in closing} == {player.name for player in ACCOMPANISTS}
    assert {(note.at, note.gate, note.pitch % 12) for note in closing} == {(final.at, final.length, final.pitch % 12)}
    assert [(stroke.at, stroke.name) for stroke in of(Stroke, events) if stroke.at >= final.at] == [(final.at, "deong")]


@pytest.mark.parametrize(("amount", "slowest"), [(0, None), (0.5, 90), (1, 60)])
def test_a_ritardando_slows_evenly_up_to_the_final(amount, slowest):
    events = rendered("study", ["14 /finish"], tempo=120, ritardando=amount)
    final = of(Step, events)[-1]
    tempos = [(event.at, tempo) for event in events if event.at and (tempo := new_value(event, Settings.tempo))]
    slowing = [(at, tempo) for at, tempo in tempos if at <= final.at]
    assert slowing[-1:] == ([(final.at, slowest)] if slowest else [])
    assert all(0 < before - after < 1 for (_, before), (_, after) in pairwise(slowing))


def test_live_it_stops_and_then_plays_on_at_its_own_tempo():
    show = Performance("study", ritardando=1).wait(7).do("finish").do("finish").wait(60)
    assert show.conductor.has_concluded and not show.view.playing and not rig.left_sounding(show.midi)
    assert show.feedback.count(("finish", 1)) == 1
    assert show.view.settings.tempo == 60 and not show.view.ramps
    assert show.do("play").next_steps(3)[0].place == 18 * JEONGGAN


@pytest.mark.parametrize("command", [("cancel",), ("preset", "taryong")])
def test_it_can_be_called_off_before_the_cadence(command):
    show = Performance("study", ritardando=1).wait(6.5).do("finish").wait(2).do(*command).wait(60)
    assert show.view.playing and show.view.settings.tempo == 60
    assert not any(step.closing for step in show.of(Step))


def test_while_stopped_it_does_nothing():
    show = Performance("study").wait(3).do("stop").do("finish").do("play").wait(60)
    assert show.view.playing and not show.problems


def test_a_render_ends_there_unless_the_list_plays_on():
    ended = rendered("study", ["7 /finish", "100 /tempo 90"])
    assert max(event.at for event in of(Changed, ended)) == 18 * JEONGGAN
    assert of(Step, rendered("study", ["7 /finish", "30 /play", "40 /end"]))[-1].at > 30 * JEONGGAN


@pytest.mark.parametrize("generator", ["markov", "mlp", "phrase"])
@pytest.mark.parametrize("name", PRESETS)
def test_a_pass_of_edition_2_ends_on_the_final_held_to_a_gak_line(name, generator):
    preset = livecomp.load(name)
    for seed in range(2):
        events = rendered(preset, generator=generator, edition=2, seed=seed)
        assert not faults_of_ending(preset, Fraction(of(Step, events)[-1].at, JEONGGAN), events)
