"""/capture in simulated time. test_live_player.py has it with real ports and the real analysing process."""

import random
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from unittest import mock

import mido
import pytest

import livecomp
from livecomp.engine.events import Barred, Beat, Step, Stroke
from livecomp.listen import capturing
from livecomp.listen.listening import CAPTURE_PEDAL
from livecomp.listen.recording import SUSTAIN, Move, Recording, path_of, save_as_new
from livecomp.music.time import JEONGGAN
from livecomp.runtime.timeline import Timeline
from tests import rig
from tests.listen.playing import Duet, by_hand, circling, notes_of
from tests.making import plain

STUDY = livecomp.read(rig.ROOT / "presets/study.txt")


@pytest.mark.parametrize(("playing", "edition", "rule"), [(True, 1, "sorted"), (False, 2, "authors")])
def test_a_tune_played_without_error_has_the_cycles_of_its_score_by_the_editions_rule(playing, edition, rule):
    show = Duet(playing=playing, generator="phrase", edition=edition).capture(STUDY).wait(8)
    preset, written = show.view.preset, livecomp.analyze(STUDY, distance=rule)
    assert (preset.name, preset.distance) == ("capture-1", rule) and not show.problems
    assert (notes_of(preset), preset.cycles, preset.matrix) == (plain(STUDY), written.cycles, written.matrix)
    assert livecomp.load("capture-1").cycles == written.cycles
    assert plain(livecomp.read(path_of("capture-1"))) == plain(STUDY)


@pytest.mark.parametrize("ticks", range(2, 11))
def test_a_sequencer_whose_one_note_is_a_little_early_is_captured_as_written(ticks):
    show = Duet(generator="phrase", tempo=120).do("capture", 1)
    moves = by_hand(circling(), 120, show.next_beat() + 1e-5, random.Random(1), error=0, gates=(1, 1))
    at, early = moves[10][0], ticks / 2880
    show.hear([(when - early * (abs(when - at) < 1e-6), *key) for when, *key in moves]).do("capture", 0).wait(8)
    assert notes_of(show.view.preset) == plain(circling())


@pytest.mark.parametrize("tempo", [100, 110, 160])
def test_free_playing_while_stopped_brings_its_own_tempo(tempo):
    show = Duet(playing=False).capture(circling(rounds=6), tempo=tempo, error=0.02).wait(1)
    assert notes_of(show.view.preset) == plain(circling(rounds=6))
    assert show.view.settings.tempo == pytest.approx(tempo, abs=2) and not show.view.playing


@pytest.mark.parametrize("generator", ["phrase", "a", "mlp", "source"])
@pytest.mark.parametrize("quantize", ["now", "beat"])
def test_the_preset_comes_in_on_the_next_gak_line_with_no_gap(generator, quantize):
    show = Duet("study", generator=generator, quantize=quantize, drum=True).wait(4.6).capture(circling())
    ended, gak = show.conductor.position(), show.view.gak_at(0).span
    (landed,) = [event.at for event in show.wait(20).of(Barred)]
    assert landed % gak == 0 and 0 < landed - ended <= gak
    before = [step for step in show.of(Step) if step.at < landed][-1]
    after = [step for step in show.of(Step) if step.at >= landed]
    assert before.at + before.length >= landed == after[0].at and after[0].column == 1
    assert {step.pitch for step in after} <= {60, 62, 64, 67, 69}
    assert [beat.at for beat in show.of(Beat)] == [number * JEONGGAN for number in range(len(show.of(Beat)))]
    assert show.view.preset.jangdan == livecomp.load("study").jangdan and show.of(Stroke)[-1].at > landed
    assert show.view.settings.tempo == 60


def test_it_sounds_at_the_pitch_that_was_played_whatever_the_transposition():
    show = Duet(transpose=5, generator="a").capture(circling()).wait(8)
    assert {step.pitch for step in show.next_steps(20)} <= {60, 62, 64, 67, 69}


def test_a_capture_on_a_preset_of_pitches_has_pitches_for_its_nodes():
    show = Duet(livecomp.analyze(circling((50, 52, 55, 57)), nodes="pitch")).capture(circling()).wait(8)
    assert (show.view.preset.name, show.view.preset.node_kind) == ("capture-1", "pitch")


def test_each_capture_gets_a_new_name():
    Path("home/presets").mkdir(parents=True)
    Path("home/presets/capture-2.json").write_text("mine")
    show = Duet().capture(circling()).wait(8).capture(circling((50, 52, 55, 57))).wait(8)
    assert show.view.preset.name == "capture-3" and Path("home/presets/capture-2.json").read_text() == "mine"
    assert notes_of(livecomp.load("capture-1")) == plain(circling())


@pytest.mark.parametrize(
    ("pitches", "advice"), [((60, 62), "Too few notes: 2."), (tuple(range(60, 72)), "No cycle in 12 notes.")]
)
def test_a_capture_that_makes_no_preset_gets_advice_and_loses_nothing(pitches, advice):
    show, alone = Duet(generator="a").capture(circling(pitches, rounds=1)).wait(12), Duet(generator="a").wait(40)
    (problem,) = show.problems
    assert problem.startswith(advice) and str(path_of("capture-1")) in problem
    assert plain(livecomp.read(path_of("capture-1"))) == plain(circling(pitches, rounds=1))
    assert show.of(Step) == alone.of(Step)[: len(show.of(Step))] and show.view.playing


def test_a_capture_of_nothing_says_so():
    assert Duet().do("capture", 1).do("capture", 0).problems[0].startswith("Nothing was heard.")


def test_with_nowhere_to_save_it_is_played_all_the_same():
    Path("home").mkdir()
    for folder in ("presets", "captures"):
        Path("home", folder).write_text("in the way")
    show = Duet().capture(circling()).wait(8).capture(circling((50, 52, 55, 57))).wait(8)
    assert show.view.preset.name == "capture-2" and "The preset is not saved" in show.problems[0]


def test_cycles_appear_as_they_are_played():
    show = Duet().do("capture", 1).play(circling(rounds=1)).wait(0.4)
    assert (show.capturing.captured.notes, show.capturing.captured.cycles) == (5, [])
    assert show.play(circling((60,), rounds=1)).wait(0.4).capturing.captured.cycles


def test_chords_count_as_their_top_note():
    show = Duet().do("capture", 1)
    top = by_hand(circling(), 60, show.next_beat(), random.Random(1), error=0, gates=(0.9, 0.9))
    under = [(when + 0.004 * step, pitch - 12 * step, velocity) for when, pitch, velocity in top for step in (1, 2)]
    show.hear(sorted(top + under)).do("capture", 0).wait(8)
    assert notes_of(show.view.preset) == plain(circling())


@pytest.mark.parametrize("stuck", [40, 90])
def test_a_stuck_key_hides_no_note(stuck):
    show = Duet().do("capture", 1)
    show.hear([(show.next_beat(), stuck, 80)]).play(circling()).do("capture", 0).wait(8)
    assert notes_of(show.view.preset) == [(stuck, 1), *plain(circling())]


@pytest.mark.parametrize("keys", [range(21, 109), range(96, 47, -2), range(50, 74, 3)])
def test_a_glissando_is_its_first_and_last_note(keys):
    show = Duet().do("capture", 1)
    start, apart = show.next_beat(), (2 if len(keys) > 50 else 1 if len(keys) > 20 else 1 / 3) / (len(keys) - 1)
    slide = [(start + n * apart, key, 70) for n, key in enumerate(keys)]
    slide += [(when + 1.5 * apart, key, 0) for when, key, _ in slide[:-1]] + [(start + 2.95, keys[-1], 0)]
    tune = by_hand(circling(), 60, start + 3, random.Random(1), error=0, gates=(0.95, 0.95))
    first, last, *rest = notes_of(show.hear(sorted(slide + tune)).do("capture", 0).wait(8).view.preset)
    assert (first[0], last[0], first[1] + last[1], rest) == (keys[0], keys[-1], 3, plain(circling()))


def test_a_capture_ends_by_itself_when_it_is_full(monkeypatch):
    monkeypatch.setattr(capturing, "MAX_NOTES", 12)
    show = Duet().do("capture", 1).play(circling()).wait(8)
    assert notes_of(show.view.preset) == plain(circling())[:12] and show.capturing.captured is None


def test_the_pedal_is_tapped_twice_or_held():
    show = Duet().control(CAPTURE_PEDAL, 100).control(CAPTURE_PEDAL, 127).wait(0.2).control(CAPTURE_PEDAL, 0)
    show.play(circling()).control(CAPTURE_PEDAL, 127).wait(8).control(CAPTURE_PEDAL, 0)
    assert show.view.preset.name == "capture-1" and show.capturing.captured is None
    show.control(CAPTURE_PEDAL, 127).play(circling()).control(CAPTURE_PEDAL, 0).wait(8)
    assert show.view.preset.name == "capture-2"
    assert [args for name, *args in show.feedback if name == "capture"] == [[1], [0]] * 2


@pytest.mark.parametrize("slot", [1, 2])
def test_all_notes_off_leaves_the_capture_pedal_held(slot):
    show = Duet(generator="a").control(CAPTURE_PEDAL, 127).play(circling()).control(123, 0, slot)
    show.listening.let_go(2)
    assert show.control(CAPTURE_PEDAL, 0).wait(8).view.preset.name == "capture-1"


@pytest.mark.parametrize(("led_to", "kept"), [(120.5, 120), (126, 126)])
def test_a_capture_takes_a_leaders_new_tempo_but_not_its_flicker(led_to, kept):
    show = Duet(generator="phrase", tempo=120).do("capture", 1).play(circling())
    show.lead_by(mock.Mock(leading=True))
    show.conductor.follow(Timeline(led_to, show.conductor.position(), show.clock.now()))
    assert show.do("capture", 0).wait(1).view.settings.tempo == led_to
    assert livecomp.read(path_of("capture-1")).tempo == pytest.approx(kept)


def test_stopping_in_mid_capture_frees_the_tempo_only_if_more_is_played():
    show = Duet(generator="a", tempo=60).do("capture", 1).play(circling()).do("stop").do("capture", 0).wait(1)
    assert (show.view.settings.tempo, show.view.preset.meter) == (60, 6)
    show.do("play").do("capture", 1)
    moves = by_hand(circling(rounds=6), 109, show.next_beat(), random.Random(1))
    show.hear(moves[:2]).do("stop").hear(moves[2:]).do("capture", 0).wait(1)
    assert show.view.settings.tempo == pytest.approx(109, abs=2)


def test_a_capture_may_be_switched_on_before_livecomp_plays():
    show = Duet(generator="a", playing=False).do("capture", 1).do("play").wait(1).play(circling(), error=0.02)
    assert show.do("capture", 0).wait(8).view.preset.meter == 6


def test_the_sustain_pedal_holds_a_note_to_the_next():
    show = Duet().control(SUSTAIN, 127).do("capture", 1)
    tune = livecomp.Melody(notes=tuple(livecomp.Note(note.pitch, Fraction(2)) for note in circling().notes))
    moves = by_hand(tune, 60, show.next_beat(), random.Random(1), error=0, gates=(1, 1))
    moves[3] = (moves[3][0] - 1, *moves[3][1:])
    show.hear(moves).control(SUSTAIN, 0).do("capture", 0).wait(8)
    assert notes_of(show.view.preset) == plain(tune)


@pytest.mark.parametrize("is_captured_first", [False, True])
def test_a_take_has_the_player_on_a_track_and_replays_with_no_player_and_no_preset(is_captured_first, monkeypatch):
    monkeypatch.setattr("livecomp.takes.recorder._MAX_BACKLOG", 10**6)  # Simulated time outruns any disk.
    show = Duet(generator="phrase", matrix="player", answer=True, drum=True)
    recorder = show.add_recorder()
    if is_captured_first:
        show.capture(circling((50, 52, 55, 57))).wait(8)
    known, known_heard = len(show.of(Step)), len(show.heard)
    show.do("record", 1).wait(5).capture(circling(), error=0.02).wait(12).play(circling(rounds=1)).wait(9)
    recorder.close()
    shutil.rmtree("home")
    played = [step.pitch for step in show.of(Step)[known:]]
    assert [note.pitch for note in livecomp.generate(commands="take.commands")] == played
    assert rig.run("render", "--commands", "take.commands", "-o", "again.mid").returncode == 0
    take, again = (
        {
            track.name: [message.note for message in track if message.type == "note_on"]
            for track in mido.MidiFile(path).tracks[1:]
        }
        for path in ("take.mid", "again.mid")
    )
    assert take == again and take["heard"] == show.heard[known_heard:] and take["haegeum"] == played


def test_a_take_with_many_captures_needs_none_of_their_files(monkeypatch):
    monkeypatch.setattr("livecomp.takes.recorder._MAX_BACKLOG", 10**6)  # Simulated time outruns any disk.
    show = Duet(generator="a")
    recorder = show.add_recorder()
    for number in range(18):
        show.do("record", number > 8).capture(circling([pitch + number for pitch in (50, 52, 55, 57)])).wait(8)
    last = show.do("preset", "capture-1").wait(9).of(Step)[-5:]
    recorder.close()
    shutil.rmtree("home")
    assert [note.pitch for note in livecomp.generate(commands="take.commands")[-5:]] == [step.pitch for step in last]
    assert {step.pitch for step in last} <= {50, 52, 55, 57}


def test_captures_that_end_at_once_in_one_home_each_keep_their_own_name():
    def keep(key):
        moves = [Move(0.0, 0, key, 80), Move(1.0, 1440, key, 0)]
        start.wait()
        return save_as_new(Recording(moves=moves, is_to_our_beat=True, tempo=60, meter=4), taken=())

    start = threading.Barrier(8)
    with ThreadPoolExecutor(8) as instances:
        names = list(instances.map(keep, range(60, 68)))
    assert [livecomp.read(path_of(name)).notes[0].pitch for name in names] == list(range(60, 68))
