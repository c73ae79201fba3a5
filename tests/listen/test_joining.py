"""The source `player`, and /answer."""

import random
from itertools import pairwise

import pytest

import livecomp
from livecomp.engine.ear import STUCK_SECONDS
from livecomp.engine.events import Heard, Step, Stroke
from livecomp.engine.joining import CycleFinder, Struck, Verdict
from livecomp.music.overlap import bits
from livecomp.music.time import JEONGGAN, round_up
from tests import rig
from tests.listen.playing import Duet, circling, pitches_of

PRESETS = ("suyeonjang", "songkuyeo", "taryong", "study")


def lit_after_each(preset, pitches):
    finder = CycleFinder(preset)
    verdict = Verdict()
    notes = []
    lit = []
    for number, pitch in enumerate(pitches):
        notes = [*notes, Struck(number * JEONGGAN, pitch)][-finder.memory :]
        verdict = finder.judge(notes, verdict)
        lit.append(verdict.lit)
    return lit


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize("octave", [0, 12])
def test_a_player_on_a_cycle_is_joined_on_the_closest_that_fits_and_it_stays_lit(name, octave):
    preset = livecomp.load(name)
    pitch_sets = [set(pitches_of(preset, row)) for row in range(len(preset.cycles))]
    for row, own in enumerate(pitch_sets):
        played = (pitches_of(preset, row) * 30)[:30]
        if octave and any(pitch + octave in {node.pitch for node in preset.nodes} for pitch in own):
            continue
        lit = lit_after_each(preset, [pitch + octave for pitch in played])
        assert lit[: preset.scale - 1] == [None] * (preset.scale - 1)
        assert set(played[: preset.scale]) <= pitch_sets[lit[preset.scale - 1]]
        assert len(set(lit[12:])) == 1 and pitch_sets[lit[-1]] >= own


def test_the_closer_of_two_cycles_wins():
    preset = livecomp.analyze(circling((60, 62, 64, 65, 60, 62, 64, 65, 60, 67, 69, 71, 72, 74)))
    wide, narrow = sorted(range(2), key=lambda row: -len(pitches_of(preset, row)))
    assert lit_after_each(preset, pitches_of(preset, narrow) * 2)[-1] == narrow
    assert lit_after_each(preset, pitches_of(preset, wide) * 2)[-1] == wide


@pytest.mark.parametrize("name", PRESETS)
def test_one_stray_note_changes_nothing_and_leaving_puts_the_cycle_out(name):
    preset = livecomp.load(name)
    round_it = pitches_of(preset, 0) * 3
    lit = lit_after_each(preset, [*round_it, 1, *round_it, 1, 2, 3])
    assert lit[len(round_it) - 1] == lit[len(round_it)] == lit[len(round_it) + 1] is not None and lit[-1] is None


@pytest.mark.parametrize("name", PRESETS)
def test_wandering_at_random_does_not_flicker(name):
    preset, chance = livecomp.load(name), random.Random(1)
    lit = lit_after_each(preset, chance.choices(sorted({node.pitch for node in preset.nodes} - {None}), k=2000))
    there_and_back = sum(a == c != b for a, b, c in zip(lit, lit[1:], lit[2:], strict=False) if None not in (a, b))
    assert there_and_back <= 2 and sum(a != b for a, b in pairwise(lit)) > 20


@pytest.mark.parametrize("generator", ["phrase", "a", "markov", "mlp"])
def test_livecomp_plays_the_cycle_that_is_lit(generator):
    show = Duet(generator=generator, matrix="player", transpose=2).wait(5)
    preset = show.view.preset
    assert not any(step.cycles for step in show.of(Step))
    show.play(circling(tuple(pitch + 2 for pitch in pitches_of(preset, 2)), rounds=2))
    (row,) = bits(show.view.feed.followed)
    steps = show.next_steps(12)
    assert {step.cycles for step in steps} == {1 << row}
    assert {step.node for step in steps} <= set(preset.cycles[row].nodes)
    assert show.do("cycle", row + 1, 0).next_steps(2)[-1].cycles == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", PRESETS)
def test_phrases_that_return_on_end_under_one_cycle_overflow_no_weight(name):
    show = Duet(name, matrix="player", generator="phrase")
    preset = show.view.preset
    for cycle in preset.cycles:
        for node in ([preset.nodes[node] for node in cycle.nodes if preset.nodes[node].pitch] * 24)[:24]:
            show.do("hear", node.pitch, 80).wait(float(node.length)).do("hear", node.pitch, 0)
    assert not show.problems and show.view.settings.generator == "phrase"


@pytest.mark.parametrize("options", [{"generator": "a"}, {"scene": "court"}, {"generator": "phrase", "tempo": 150}])
def test_under_answer_it_rests_while_the_drum_goes_on_and_comes_in_on_a_beat(options):
    show = Duet(answer=True, drum=True, **options).wait(5.3)
    show.hear([(show.clock.now(), 60, 80)])
    assert not rig.left_sounding(data for data in show.midi if data[0] & 15 != 9)
    show.hear([(show.next_beat() + 0.4 * 60 / show.view.settings.tempo, 60, 0)]).play(circling()).wait(10)
    first, last = show.of(Heard)[0].at, show.of(Heard)[-1].at
    comes_in = next(step.at for step in show.of(Step) if step.at >= first)
    assert comes_in % JEONGGAN == 0 and last < comes_in <= last + 2 * JEONGGAN
    assert len([stroke for stroke in show.of(Stroke) if first < stroke.at < last]) > 5
    assert not rig.left_sounding(show.do("stop").midi)


@pytest.mark.parametrize("tempo", [60, 86])
def test_under_answer_a_staccato_on_every_beat_is_no_pause(tempo):
    """Each note is a shade late and very short, so a beat falls in each gap, over ¾ of a beat after the release."""
    show = Duet(answer=True, generator="a", tempo=tempo).wait(5.3)
    first_beat = show.next_beat()
    for beat in range(8):
        show.hear([(first_beat + (beat + lag) * 60 / tempo, 60, velocity) for lag, velocity in ((0.05, 80), (0.15, 0))])
    onsets = [event.at for event in show.wait(10).of(Heard) if event.velocity]
    comes_in = next(step.at for step in show.of(Step) if step.at >= onsets[0])
    assert len(onsets) == 8 and comes_in == round_up(onsets[-1], JEONGGAN) + JEONGGAN


def test_a_stuck_key_keeps_it_waiting_for_ten_seconds_only():
    show = Duet(answer=True).wait(3.5).do("hear", 60, 80)
    struck = show.clock.now()
    comes_in = next(when for when, event in show.wait(20).timed if isinstance(event, Step) and when > struck)
    assert STUCK_SECONDS < comes_in - struck < STUCK_SECONDS + 2
    assert [event.velocity for event in show.of(Heard)] == [80, 0]


def test_without_answer_or_the_source_a_player_changes_no_note():
    show = Duet(generator="phrase").play(circling())
    assert show.of(Step) == Duet(generator="phrase").wait(30).of(Step)[: len(show.of(Step))] and len(show.heard) == 15


def test_a_players_notes_do_not_wait_for_a_preset_that_loads():
    assert Duet().submit("preset", "taryong").submit("hear", 60, 80).heard == [60]
