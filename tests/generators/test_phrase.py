import json
import random
import shutil
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import livecomp
from livecomp.engine.events import Step
from livecomp.evaluation import measure_generator, measure_source
from livecomp.generators.base import intersection
from livecomp.generators.phrase.form import Name
from livecomp.music.form import returning
from livecomp.music.overlap import mask_of
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance, melody_of, node_sequences


def notes_of(preset="study", commands=None, **options):
    if commands:
        Path("c.txt").write_text(commands)
    return livecomp.generate(preset, **{"generator": "phrase", "seed": 1, "commands": commands and "c.txt", **options})


def phrases_of(show):
    """Each one's name, and its nodes."""
    found = {}
    for step in show.of(Step):
        found.setdefault(step.phrase.number, []).append(step)
    return [(steps[-1].phrase.name, [step.node for step in steps]) for steps in found.values()]


def version_1(name):
    document = json.loads((rig.ROOT / f"presets/{name}.json").read_text())
    Path("old.json").write_text(json.dumps({k: v for k, v in document.items() if k[:3] != "gak"} | {"version": 1}))
    return livecomp.load("old.json")


def test_returns_count_both_soundings_of_two_consecutive_gak():
    assert [returning(gaks) for gaks in ("abcab", "abac", "abcabc", "aaa", "")] == [4, 0, 6, 3, 0]


def test_the_sources_have_the_returns_that_were_counted_elsewhere(sources):
    for name, share in {"suyeonjang": 0.33, "songkuyeo": 0.29, "taryong": 0.25}.items():
        assert measure_source(sources[name]).returns == pytest.approx(share, abs=0.005)
        assert livecomp.load(name).by_gak == sources[name].by_gak
        assert livecomp.load(name).melody is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["suyeonjang", "songkuyeo", "taryong", "study"])
def test_it_has_the_form_of_its_source_and_does_not_copy_it(name, sources):
    preset = livecomp.load(name)
    preset = replace(preset, melody=preset.melody or sources[name].melody)
    got = measure_generator(preset, "phrase", range(20 if name in ("taryong", "study") else 5))
    assert got.in_the_gak >= 0.98 and got.gak_rhythm >= 0.75 and got.final == 1
    assert got.returns == pytest.approx(preset.by_gak[0].returns, abs=0.1)
    assert got.on_the_beat >= 0.99 and got.known_steps >= 0.95 and got.fidelity >= 0.95
    assert got.pool_distance <= 0.12 and got.copied <= (0.45 if name == "taryong" else 0.25)


def test_returns_go_from_never_to_more_than_the_source():
    study = livecomp.load("study")
    never, usual, often = (measure_generator(study, "phrase", range(3), returns=r).returns for r in (0, 1, 2))
    assert never == 0 < usual < often - 0.1


def test_the_option_returns_picks_the_generator_unless_one_is_named():
    assert livecomp.generate("study", seed=1, notes=30, returns=1) == notes_of(notes=30)
    assert notes_of(notes=30, generator="markov", returns=2) == notes_of(notes=30, generator="markov")


def test_names_tell_the_truth_about_the_notes():
    phrases = phrases_of(Performance("suyeonjang", generator="phrase", tempo=3000, passes=1, returns=2).wait(20))
    first = {}
    for name, nodes in phrases:
        assert first.setdefault(name, nodes) == nodes
        original = first[name.partition("′")[0]]
        assert nodes[: len(nodes) // 2] == original[: len(nodes) // 2]
        assert (nodes == original) == ("′" not in name)
    assert len(first) < len(phrases) - 3
    assert any("′" in name for name in first)
    assert [str(Name(*name)) for name in ((0,), (1, 2), (26, 0), (2, 5))] == ["A", "B′′", "A2", "C′5"]


@settings(max_examples=15)
@given(node_sequences, st.integers(1, 7), st.sampled_from([0, Fraction(1, 2)]), st.sampled_from([0, 1, 10]))
def test_any_melody_keeps_to_its_columns_and_closes_on_its_final_at_a_gak_line(numbers, meter, start, temperature):
    melody = melody_of([n * 3 for n in numbers], meter=meter, start=Fraction(start))
    preset = livecomp.analyze(melody, scale=3)
    notes = notes_of(preset, temperature=temperature)
    assert [note.column for note in notes] == list(range(1, len(numbers) + 1))
    for note in notes:
        assert not note.cycles or note.node in intersection(preset, mask_of(cycle - 1 for cycle in note.cycles))
    assert all(a.onset + a.length == b.onset for a, b in pairwise(notes))
    assert notes[-1].pitch == melody.notes[-1].pitch
    assert (notes[-1].onset + notes[-1].length) % meter == 0


@pytest.mark.parametrize(("first", "last"), [(1, 12), (30, 36), (50, 50)])
def test_a_loop_comes_round_on_a_gak_line(first, last):
    notes = notes_of("taryong", f"5 /loop {first} {last}", notes=70)
    rounds = [after.onset for note, after in pairwise(notes) if note.column == last and note.onset > 5]
    assert len(rounds) >= 4
    assert all(onset % 12 == 0 for onset in rounds)


def test_a_command_changes_the_next_note_inside_a_returning_phrase_and_a_knob_does_not_break_it():
    steps = Performance("study", generator="phrase", tempo=3000, passes=1).wait(10).of(Step)
    preset, plain = livecomp.load("study"), notes_of()
    inside, row = next(
        (step, row)
        for number, step in enumerate(steps)
        for row in range(6)
        if step.index < number and step.phrase.into == 3 * JEONGGAN
        if step.node not in intersection(preset, step.cycles | 1 << row)
    )
    at = Fraction(inside.at, JEONGGAN)
    held, number = notes_of(commands=f"{at} /hold {row + 1} 1"), steps.index(inside)
    assert held[:number] == plain[:number]
    assert held[number].node in intersection(preset, inside.cycles | 1 << row)
    assert notes_of(commands=f"{at} /temperature 1.2")[: number + 4] == plain[: number + 4]


def test_planning_in_slices_gives_the_notes_of_a_render():
    live = Performance("study", generator="phrase", tempo=600).wait(12).of(Step)
    assert [step.node for step in live] == [note.node for note in notes_of(notes=len(live))]
    assert len(live) > 100


def test_live_no_plan_is_left_to_be_made_when_its_note_is_due():
    show = Performance("study", generator="phrase")
    for _ in range(30):
        show.clock.run_until(show.conductor.timeline.seconds_at(show.engine.next_onset) - 0.05)
        assert not show.engine.is_thinking
        show.do("hold", 1, len(show.of(Step)) % 2).wait(0.06)


def test_a_plan_that_fails_gives_way_to_another_generator(monkeypatch):
    monkeypatch.setattr("livecomp.generators.phrase.composer.Finder", None)
    show = Performance("study", generator="phrase").wait(10)
    assert len(show.of(Step)) > 5
    assert "so markov plays on" in show.problems[0]


@pytest.mark.parametrize("queued", [1, 174])
def test_on_a_stream_it_keeps_the_gak_whether_or_not_it_can_see_ahead(queued):
    preset, show = livecomp.load("study"), Performance("study", generator="phrase", playing=False, tempo=600)
    columns = [[column >> row & 1 for row in range(6)] for column in preset.matrix.columns]
    for number in range(100):
        while number + queued > 174 - len(columns) and columns:
            show.do("matrix/column", *columns.pop(0))
        show.do("play")
        while len(show.of(Step)) <= number:
            show.wait(0.02)
    steps = show.of(Step)[:100]
    assert [step.cycles for step in steps] == list(preset.matrix.columns[:100])
    assert sum(step.place + step.length > step.gak.end for step in steps) <= 1


@pytest.mark.parametrize("matrix", ["rows", "columns"])
def test_new_matrices_get_whole_gak_too(matrix):
    got = measure_generator(livecomp.load("study"), "phrase", range(2), matrix=matrix)
    assert got.in_the_gak >= 0.98 and got.gak_rhythm >= 0.75
    assert got.fidelity >= measure_generator(livecomp.load("study"), "markov", range(2), matrix=matrix).fidelity - 0.1


def test_it_takes_the_networks_taste_where_there_is_one_that_fits():
    study = livecomp.load("study")
    bare, model = replace(study, name="bare"), rig.ROOT / "models/study.mlp.safetensors"
    assert notes_of(bare, notes=60) != notes_of(study, notes=60) == notes_of(bare, notes=60, model=model)
    Path("home/models").mkdir(parents=True)
    shutil.copy(rig.ROOT / "models/taryong.mlp.safetensors", "home/models/study.mlp.safetensors")
    assert notes_of(study, notes=60) == notes_of(bare, notes=60)


def test_it_plays_the_same_with_and_without_the_melody():
    livecomp.save(livecomp.load("study"), "counts.json", melody=False)
    assert notes_of("counts.json") == notes_of()


def test_a_preset_of_version_1_plays_with_what_it_has():
    assert version_1("study").by_gak == livecomp.load("study").by_gak
    old = version_1("taryong")
    notes = notes_of(old)
    assert old.by_gak == ()
    assert notes[-1].pitch == old.nodes[livecomp.load("taryong").final].pitch
    assert sum(note.onset % 12 + note.length > 12 for note in notes) <= 2


def test_figures_for_another_meter_are_dropped_when_a_user_edits_it():
    Path("p.json").write_text(json.dumps(json.loads((rig.ROOT / "presets/taryong.json").read_text()) | {"meter": 3}))
    notes = notes_of("p.json", notes=60)
    assert livecomp.load("p.json").by_gak == ()
    assert sum(note.onset % 3 + note.length > 3 for note in notes) <= 6


@pytest.mark.slow
def test_damaged_figures_play_or_are_refused():
    chance, text, refused = random.Random(2), (rig.ROOT / "presets/taryong.json").read_text(), 0
    for _ in range(150):
        document = json.loads(text)
        holder = chance.choice(
            [document["gak"], *map(chance.choice, (document["gak_places"], document["gak_rhythms"]))]
        )
        value = chance.choice([-1, 0, 1, 7, 2**70, "", "0", "1/7", "11", "3 3", "99", None])
        key = chance.choice(list(holder))
        holder.update({key: value} if chance.random() < 0.7 else {str(value): holder.pop(key)})
        Path("p.json").write_text(json.dumps(document))
        try:
            livecomp.load("p.json")
        except livecomp.LivecompError:
            refused += 1
        else:
            assert not Performance("p.json", generator="phrase").wait(15).problems
    assert 50 < refused < 140


def test_source_plays_the_melody_as_written_in_every_pass():
    melody = melody_of([0, 6, 11, 14, 3, 2, 20, 11], meter=4, start=Fraction(3))
    notes = notes_of(livecomp.analyze(melody), generator="source", passes=2)
    assert [(note.pitch, note.length) for note in notes] == [(note.pitch, note.length) for note in melody.notes] * 2
    assert (notes[0].onset, notes[8].onset) == (3, 11)


def test_source_says_how_to_get_the_melody_that_a_preset_lacks():
    with pytest.raises(livecomp.LivecompError, match=r"(?s)does not hold.*livecomp analyze"):
        notes_of("taryong", generator="source")
    show = Performance("study", generator="source").do("preset", "taryong")
    assert show.view.settings.generator == "mlp"


def test_a_seek_out_of_a_loop_leaves_it_playing_within_its_columns():
    show = Performance("suyeonjang", generator="phrase", seed=2, playing=False)
    show.do("loop", 233, 248).do("seek", 233).do("play").wait(13.9).do("seek", 198).wait(90)
    assert not show.problems and show.view.settings.generator == "phrase"
    assert all(step.node in intersection(show.view.preset, step.cycles) for step in show.of(Step) if step.cycles)
