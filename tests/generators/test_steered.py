from dataclasses import astuple, replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.evaluation import measure, measure_generator, measure_source
from livecomp.generators.chain import Chain
from livecomp.music.overlap import overlap
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance, melody_of, node_sequences

STEERED = ["markov", "mlp"]


def test_the_measures_on_a_case_worked_by_hand():
    square = livecomp.analyze(melody_of([0, 5, 10, 15] * 3))
    nodes = [0, 1, 2, 3, 0, 1, 2, 3, 3]
    onsets = [n * JEONGGAN + (n > 5) * JEONGGAN // 2 for n in range(9)]
    times = [(square.lines.gak_at(onset), onset, JEONGGAN) for onset in onsets]
    found = measure(square, nodes, times, [1] * 6 + [0] * 3)
    assert astuple(found)[:5] == (6 / 9, 7 / 8, 6 / 9, 1 / 2, pytest.approx(3 / 9 - 1 / 4))
    assert (found.in_the_gak, found.gak_rhythm, found.returns, found.final) == (6 / 8, 1, 0, 1)


def assert_the_musical_targets(preset, generator, copied):
    found = measure_generator(preset, generator, range(20))
    assert found.on_the_beat >= 0.99
    assert found.known_steps >= 0.95
    assert found.fidelity >= 0.97
    assert found.pool_distance <= 0.12
    assert found.copied <= copied
    assert measure_generator(preset, generator, range(6), matrix="columns").fidelity >= 0.90


@pytest.mark.parametrize("generator", STEERED)
def test_the_musical_targets_on_study(generator):
    assert_the_musical_targets(livecomp.load("study"), generator, copied=0.25)


@pytest.mark.slow
@pytest.mark.parametrize("generator", STEERED)
@pytest.mark.parametrize(("name", "copied"), [("suyeonjang", 0.25), ("songkuyeo", 0.25), ("taryong", 0.35)])
def test_the_musical_targets_on_the_traditional_presets(sources, name, copied, generator):
    assert_the_musical_targets(replace(livecomp.load(name), melody=sources[name].melody), generator, copied)


@pytest.mark.parametrize("generator", STEERED)
def test_an_empty_matrix_gets_no_runs(generator):
    study = livecomp.load("study")
    nodes = [note.node for note in livecomp.generate(study, generator=generator, seed=1, matrix=[[0] * 400] * 6)]
    assert overlap(nodes, [cycle.nodes for cycle in study.cycles], study.scale).ones == 0


@pytest.mark.parametrize("generator", STEERED)
def test_each_rise_in_temperature_takes_more_chances(generator):
    study = livecomp.load("study")
    known = [measure_generator(study, generator, range(3), temperature=t).known_steps for t in (1, 2, 4, 10)]
    assert all(cooler - warmer > 0.02 for cooler, warmer in pairwise(known)), known


def test_the_rut_rule_keeps_it_from_going_round_and_round(monkeypatch):
    """The source circles four notes, and takes a detour through node 4 in one round of four."""
    preset = livecomp.analyze(melody_of(([0, 5, 10, 15] * 3 + [0, 20, 10, 15]) * 4), scale=64)

    def detours():
        return [note.node for note in livecomp.generate(preset, generator="markov", seed=1, notes=2000)].count(4)

    with_the_rule = detours()
    monkeypatch.setattr("livecomp.generators.steering.RUT_CHANCE", 1)
    assert with_the_rule > 1.15 * detours()


@pytest.mark.slow
def test_markov_on_parts_that_it_was_not_tuned_for(data):
    presets = [livecomp.analyze(livecomp.read(path, part=2)) for path in sorted((data / "jeongganbo").iterdir())[::3]]
    pairs = [(measure_generator(preset, "markov", [0]), measure_source(preset)) for preset in presets]
    assert median(ours.fidelity for ours, _ in pairs) >= 0.90
    assert median(abs(ours.on_the_beat - source.on_the_beat) for ours, source in pairs) <= 0.03


@given(node_sequences, st.integers(1, 5), st.sampled_from([0, 0.01, 1, 10]), st.integers(0, 7))
def test_any_melody_keeps_to_its_cycles_and_ends_on_the_gak_line(numbers, scale, temperature, start):
    preset = livecomp.analyze(melody_of(numbers, start=Fraction(start, 2)), scale=scale)
    notes = livecomp.generate(preset, generator="markov", seed=1, passes=2, temperature=temperature)
    assert all(note.node in preset.cycles[cycle - 1].nodes for note in notes for cycle in note.cycles)
    for first, last in ((notes[0], notes[len(numbers) - 1]), (notes[len(numbers)], notes[-1])):
        assert (first.onset % 4, (last.onset + last.length) % 4) == (preset.start, 0)


@given(node_sequences)
def test_the_chain_steps_back_alike_in_both_of_its_forms(numbers):
    preset = livecomp.analyze(melody_of(numbers))
    usual, factored = Chain(preset), Chain(preset)
    factored._dense = None
    value = np.random.default_rng(0).random(len(usual.states))
    assert np.allclose(usual.step_back(value), factored.step_back(value))


@pytest.mark.parametrize("generator", STEERED)
def test_a_muted_cycle_is_avoided(generator):
    Path("mute").write_text("0 /cycle 1 0")
    cycle = livecomp.load().cycles[0].nodes
    free, muted = ([n.node for n in livecomp.generate(generator=generator, seed=1, commands=c)] for c in (None, "mute"))
    assert sum(node in cycle for node in muted) < 0.75 * sum(node in cycle for node in free)
    assert overlap(muted, [cycle], 4).ones < 0.25 * overlap(free, [cycle], 4).ones


@pytest.mark.parametrize("generator", STEERED)
def test_the_beat_is_kept_on_a_stream_and_found_again_after_algorithm_a(generator):
    show = Performance(generator="a").wait(30).do("generator", generator).do("matrix/column", 1, 0, 0, 0, 0, 0, 0, 0)
    long = [step for step in show.next_steps(80)[2:] if step.length >= JEONGGAN]
    assert sum(step.place % JEONGGAN == 0 for step in long) >= 0.97 * len(long) > 20


def test_the_default_is_mlp_where_there_is_a_model():
    assert Performance("study").view.settings.generator == "mlp"
    own = livecomp.analyze(livecomp.read(rig.ROOT / "presets/study.txt"))
    assert Performance(own).view.settings.generator == "markov"
