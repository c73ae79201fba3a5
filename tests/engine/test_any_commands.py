"""Whatever the performer does: every note ends, nothing drifts, and the take replays."""

import random
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

import livecomp
from livecomp.control.commands import OscCommand, SessionCommand, TakeCommand
from livecomp.control.parsing import SYNTAX
from livecomp.engine.events import Beat, Changed, Step
from livecomp.music.time import JEONGGAN
from tests import barred, rig
from tests.improvising import PRESETS, any_set, improvise, random_commands
from tests.making import Performance, melody_of

QUANTIZE = ("now", "beat", "gak")


def test_the_improviser_knows_every_command():
    others = OscCommand | SessionCommand | TakeCommand
    wanted = {address for address, syntax in SYNTAX.items() if not issubclass(syntax.type, others)}
    assert set(random_commands(random.Random(), Performance())) == wanted


@pytest.mark.parametrize("seed", range(8))
def test_every_note_on_gets_exactly_one_note_off(seed):
    show = Performance(seed=seed, clock_out=seed % 2 == 1, quantize=QUANTIZE[seed % 3], set=any_set(seed))
    chance = random.Random(seed)
    for _ in range(10):
        improvise(show, chance, 40)
        assert not rig.left_sounding(show.do("stop").midi)
    assert len(rig.note_ons(show.midi)) > 50


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 60))])
def test_locks_loops_and_jumps_bring_nothing_due_before_now_and_fail_no_generator(seed):
    """`Performance` and `improvise` assert both. These commands are the likeliest to break them."""
    barred.preset(barred.MIXED, "mixed")
    presets = ("mixed", "study", "suyeonjang")
    show = Performance(
        presets[seed % 3], seed=seed, generator=("phrase", "source", "phrase", "markov", "phrase", "mlp")[seed % 6]
    )
    only = (*["lock"] * 6, *["loop", "seek"] * 2, "stop", "play", "locate", "preset", "preset/cue", "hear", "answer")
    only += ("finish", "cancel")
    improvise(show, random.Random(seed), 120, pause=12, presets=presets, only=only)
    assert len(show.of(Step)) > 30


def test_the_property_tests_notice_a_generator_that_is_replaced(monkeypatch):
    monkeypatch.setattr("livecomp.generators.phrase.composer.Finder", None)
    with pytest.raises(AssertionError):
        improvise(Performance(generator="phrase").wait(5), random.Random(1), 1)


@pytest.mark.slow
def test_twelve_hours_end_with_no_drift_and_no_hanging_note():
    show, chance = Performance(tempo=86), random.Random(12)
    tempo, position, seconds = Fraction(86), Fraction(0), Fraction(show.conductor.timeline.seconds_at(0))
    leave_out = ("stop", "panic", "finish", "locate", "scene")
    show.do("ensemble", "none")  # The ensemble would take minutes, and the intensity must not bring it in.
    leave_out += ("ensemble", "player")
    while show.clock.now() < 123_456 + 12 * 3600:
        improvise(show, chance, 20, pause=120, leave_out=leave_out, stalls=False)
    # The same times again, in exact arithmetic, from the tempo changes alone.
    for when, event in show.timed:
        if isinstance(event, Changed) and event.command.address == "tempo":
            seconds += (Fraction(event.at, JEONGGAN) - position) * 60 / tempo
            tempo, position = Fraction(event.command.args[0]), Fraction(event.at, JEONGGAN)
        elif isinstance(event, Beat):
            assert abs(when - seconds - (Fraction(event.at, JEONGGAN) - position) * 60 / tempo) < 1e-6
    assert len(show.of(Step)) > 30_000
    assert not rig.left_sounding(show.do("stop").midi)


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 36))])
def test_a_take_begun_at_any_moment_replays_as_the_same_notes(seed, monkeypatch):
    monkeypatch.setattr("livecomp.takes.recorder._MAX_BACKLOG", 10**6)  # Simulated time outruns any disk.
    show, chance = (
        Performance(seed=seed, clock_out=seed % 2 == 1, quantize=QUANTIZE[seed // 2 % 3], set=any_set(seed // 3)),
        random.Random(seed),
    )
    recorder = show.add_recorder()
    barred.preset(barred.MIXED, "mixed")
    presets = ("mixed", "study", "taryong") if seed % 2 else PRESETS
    improvise(show, chance, 60 * (seed % 3), presets=presets)
    known = len(show.of(Step))
    improvise(show.do("record", 1), chance, 200, presets=presets)
    recorder.close()
    shutil.rmtree("home/scenes")
    played, replayed = show.of(Step)[known:], livecomp.generate(commands="take.commands")
    assert len(played) > 10
    assert [(Fraction(s.at - played[0].at, JEONGGAN), s.node, s.pitch, s.velocity) for s in played] == [
        (n.onset - replayed[0].onset, n.node, n.pitch, n.velocity) for n in replayed
    ]
    livecomp.render("suyeonjang", "again.mid", commands="take.commands")
    recorded, again = ([(t, d) for t, d in rig.file_messages(f) if d[0] >> 4 == 9] for f in ("take.mid", "again.mid"))
    assert recorded and sorted(recorded) == sorted(again)
    for track in rig.track_messages("take.mid"):
        assert not rig.left_sounding(data for _, data in track if data[0] >> 4 in (8, 9))
    assert not rig.left_sounding(data for _, data in rig.file_messages("take.mid") if data[0] >> 4 not in (8, 9))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_so_does_a_take_on_other_kinds_of_node_and_on_the_papers_presets(seed, monkeypatch):
    monkeypatch.setattr("livecomp.takes.recorder._MAX_BACKLOG", 10**6)
    chance = random.Random(seed)
    ring = [5 * (step % 6 + 6 * (step // 30 % 2)) + chance.randrange(5) for step in range(120)]
    Path("home/presets").mkdir(parents=True)
    livecomp.save(livecomp.analyze(melody_of(ring), nodes="pitch"), "home/presets/pitches.json")
    livecomp.save(livecomp.load(rig.ROOT / "presets/study.txt", nodes="ornamented"), "home/presets/ornaments.json")
    presets = ("pitches", "ornaments", "pitches", "suyeonjang-paper", "songkuyeo-paper", "taryong-paper")
    assert livecomp.load("pitches").matrix.ones
    show = Performance(presets[seed], seed=seed, edition=2)
    recorder = show.add_recorder()
    improvise(show.do("record", 1), chance, 200, presets=presets)
    recorder.close()
    replayed = livecomp.generate(commands="take.commands")
    assert [(step.network_node, step.pitch) for step in show.of(Step)] == [(n.node, n.pitch) for n in replayed]
    assert len(replayed) > 10 and not rig.left_sounding(show.do("stop").midi)
