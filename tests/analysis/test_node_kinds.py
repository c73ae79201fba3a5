"""Nodes that are pitches, and nodes that are told apart by their ornaments."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import livecomp
from livecomp.engine.events import Tone
from livecomp.generators.algorithm_a import weights
from livecomp.music.rules import DISTANCE_RULES
from livecomp.preset.by_pitch import as_played
from livecomp.protocol.messages import Connections
from livecomp.protocol.observer import Observer
from tests import pinned, rig
from tests.making import Performance, melody_of, plain
from tests.performing import of, rendered

# Five pitches in a ring, with a rhythm of seven notes, so that each pitch comes with several lengths.
RHYTHM = [Fraction(length) for length in ("1", "2/3", "1/3", "2", "1", "1/2", "1/2")]
RING = livecomp.Melody(notes=tuple(livecomp.Note((60, 62, 64, 67, 69)[n % 5], RHYTHM[n % 7]) for n in range(63)))
ORNAMENTED = "황 | 태{니레} | 중 | 임\n황 | 태 | 중{미는표}{니레} | 임\n" * 2 + "황 | 태 | 중{니레}{미는표} | 임"


@given(st.lists(st.integers(0, 49), min_size=20, max_size=60), st.sampled_from(DISTANCE_RULES))
def test_pitches_have_the_cycles_of_the_same_tune_in_even_notes(numbers, rule):
    found = livecomp.analyze(melody_of(numbers), nodes="pitch", distance=rule, scale=2)
    even = livecomp.analyze(melody_of([number // 5 * 5 for number in numbers]), distance=rule, scale=2)
    for field in ("cycles", "merges", "matrix", "melody", "pool", "column_kinds"):
        assert getattr(found, field) == getattr(even, field)
    assert [(node.pitch, node.following) for node in found.nodes] == [(n.pitch, n.following) for n in even.nodes]


def test_a_preset_of_pitches_keeps_its_rhythm_through_a_file():
    livecomp.save(replace(livecomp.analyze(RING, nodes="pitch"), tempo=70), "ring.json")
    preset = livecomp.load("ring.json")
    assert (len(preset.nodes), [cycle.nodes for cycle in preset.cycles], preset.tempo) == (5, [(0, 1, 2, 3, 4)], 70)
    played = livecomp.generate(preset, generator="source")
    assert [(note.pitch, note.length) for note in played] == plain(RING)
    assert tuple(note.node for note in played) == preset.melody
    assert "5 nodes, 1 cycles" in pinned.printed("show", "ring.json")


@pytest.mark.parametrize("generator", ["a", "markov", "phrase"])
def test_every_generator_plays_pitches_in_several_lengths(generator):
    preset = livecomp.analyze(RING, nodes="pitch")
    notes = livecomp.generate(preset, generator=generator, seed=1, edition=2)
    assert all(note.pitch == preset.nodes[note.node].pitch for note in notes)
    assert min(Counter(pitch for pitch, _ in {(note.pitch, note.length) for note in notes}).values()) >= 2


def test_algorithm_a_draws_evenly_among_the_pitches():
    uneven = replace(RING, notes=RING.notes + (livecomp.Note(64, Fraction(3)),) * 9)
    played = as_played(livecomp.analyze(uneven, nodes="pitch"))
    by_pitch = Counter()
    for node, weight in zip(played.nodes, weights(played, 0, 1, 0), strict=True):
        by_pitch[node.pitch] += weight
    assert by_pitch == pytest.approx(dict.fromkeys((60, 62, 64, 67, 69), 1))


def test_a_held_cycle_of_pitches_goes_round_them_and_a_front_end_can_follow_it():
    show = Performance(livecomp.analyze(RING, nodes="pitch"), generator="markov", edition=2, temperature=0)
    observer = Observer()
    for step in show.next_steps(20):
        observer.note([step], 0.0, show.view)
        in_the_loop = observer.state(show.view, Connections(), 0.0).in_loops[0]
        assert show.view.preset.nodes[show.view.preset.rounds[0].nodes[in_the_loop]].pitch == step.pitch
    pitches = [step.pitch for step in show.do("hold", 1, 1).next_steps(6)[1:]]
    assert sorted(pitches) == [60, 62, 64, 67, 69]


def test_notes_with_other_ornaments_are_other_nodes_and_sound_with_their_own():
    Path("tune.txt").write_text(ORNAMENTED)
    assert len(livecomp.load("tune.txt").nodes) == 4
    livecomp.save(livecomp.load("tune.txt", nodes="ornamented"), "tune.json")
    preset = livecomp.load("tune.json")
    assert [(node.pitch, list(node.ornaments), node.count) for node in preset.nodes] == [
        (63, [], 5),
        (65, [], 3),
        (65, ["니레"], 2),
        (68, [], 2),
        (68, ["니레", "미는표"], 3),
        (70, [], 5),
    ]
    graces = len(of(Tone, rendered(preset, generator="source", ornaments=1))) - len(preset.melody)
    assert graces == 2 + 3
    assert "태 {니레}" in pinned.printed("show", "tune.json")


def test_a_score_without_ornaments_is_said_to_have_plain_nodes():
    Path("tune.csv").write_text("60,1\n62,1\n")
    assert "No ornament was read" in pinned.run("show", "tune.csv", "--nodes", "ornamented")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["pitch", "ornamented"])
def test_court_parts_of_either_kind_train_and_play_a_whole_concert(kind, data):
    preset = livecomp.analyze(livecomp.read(rig.score("영산회상 군악"), part="gayageum"), nodes=kind)
    assert preset.matrix.ones
    models = [livecomp.train(preset, generator=name, epochs=2) for name in ("mlp", "b")]
    for model in models:
        livecomp.render(preset, "out.mid", model=model, scene="concert", layers=1, seed=1, edition=2)
        messages = [message for _, message in rig.file_messages("out.mid")]
        assert len(rig.note_ons(messages)) > len(preset.melody) and not rig.left_sounding(messages, strict=False)
