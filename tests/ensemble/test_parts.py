"""What the five who follow the line play."""

import random
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import livecomp
from livecomp.control.options import read_options
from livecomp.engine.events import Midi, PartNote, Step, Tone
from livecomp.music import midi
from livecomp.music.instruments import ACCOMPANISTS, INSTRUMENTS
from livecomp.music.time import JEONGGAN
from livecomp.takes.replay import Replay
from tests import rig
from tests.making import Performance

NAMES = [player.name for player in ACCOMPANISTS]
GAK = 6 * JEONGGAN


def events_of(preset="study", commands=None, **options):
    if commands:
        Path("c.txt").write_text(commands)
    options = {"ensemble": "all", "seed": 1, "commands": commands and "c.txt", **options}
    return list(Replay(read_options(options)).events(livecomp.load(preset) if isinstance(preset, str) else preset))


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def parts_of(events):
    parts = defaultdict(list)
    for note in of(PartNote, events):
        parts[note.player].append(note)
    return parts


def between(events, start, end):
    return sorted((t.at - start, t.player, t.pitch, t.length) for t in of(Tone, events) if start <= t.at < end)


@pytest.mark.parametrize("generator", ["a", "b", "markov", "phrase", "source"])
def test_the_line_is_the_same_with_or_without_them(generator):
    alone, together = (events_of(generator=generator, ensemble=who, notes=50, ornaments=1) for who in ("none", "all"))
    assert of(Step, alone) == of(Step, together)
    assert of(Tone, alone) == [tone for tone in of(Tone, together) if tone.player == "haegeum"]
    assert sorted(parts_of(together)) == sorted(NAMES)


def test_the_option_picks_the_generator_and_only_those_who_are_named():
    events = events_of(ensemble="geomungo, PIRI", notes=30)
    assert sorted(parts_of(events)) == ["geomungo", "piri"]
    assert all(step.phrase.name for step in of(Step, events))
    assert of(Step, events_of(ensemble="none", notes=30)) == of(Step, events)
    with pytest.raises(livecomp.LivecompError, match="not 'flute'"):
        events_of(ensemble="piri,flute")


def test_at_no_heterophony_they_double_the_line_and_with_it_they_part():
    def share_doubled(heterophony):
        events = events_of(heterophony=heterophony, notes=80)
        line = {(step.at, step.length, step.pitch % 12) for step in of(Step, events)}
        notes = of(PartNote, events)
        return sum((note.at, note.length, note.pitch % 12) in line for note in notes) / max(len(notes), 5 * 80)

    assert share_doubled(0) == 1 > share_doubled(0.5) > share_doubled(1)


@settings(max_examples=12)
@given(st.integers(30, 90), st.integers(2, 7), st.sampled_from([1, 2, 3, 4, 5]), st.integers(-12, 12), st.randoms())
def test_on_any_tune_they_keep_to_its_scale_and_divisions_and_to_their_ranges(root, meter, parts, transpose, chance):
    scale, notes = sorted(chance.sample(range(12), chance.randint(3, 7))), []
    for _ in range(24):
        first = Fraction(chance.randint(1, parts), parts)
        lengths = (first, 1 - first) if first < 1 else (Fraction(chance.randint(1, 3)),)
        notes += [livecomp.Note(root + chance.choice(scale), length) for length in lengths]
    tune = livecomp.analyze(livecomp.Melody(notes=tuple(notes), meter=meter))
    events = events_of(tune, generator="source", transpose=transpose, ornaments=1)
    tones = {(note.pitch + transpose) % 12 for note in notes}
    assert {round(tone.pitch) % 12 for tone in of(Tone, events)} == tones
    for name, part in parts_of(events).items():
        assert all(note.at * parts % JEONGGAN == 0 for note in part)
        assert all(INSTRUMENTS[name].lowest <= note.pitch <= INSTRUMENTS[name].highest for note in part)
        assert all(a.at + a.length <= b.at for a, b in pairwise(part))
    assert not rig.left_sounding(event.data for event in of(Midi, events))


def test_another_key_gives_the_same_parts_in_that_key():
    melody = livecomp.read(rig.ROOT / "presets/study.txt")
    moved = tuple(livecomp.Note(note.pitch + 1, note.length) for note in melody.notes)
    here = of(PartNote, events_of(generator="source"))
    there = of(PartNote, events_of(livecomp.analyze(livecomp.Melody(notes=moved, meter=6)), generator="source"))
    assert [(n.at, n.player, (n.pitch + 1) % 12) for n in here] == [(n.at, n.player, n.pitch % 12) for n in there]


def test_they_return_with_a_returning_phrase_and_end_together():
    events = events_of(ornaments=1)
    steps = of(Step, events)
    starts = defaultdict(list)
    for step in (step for step in steps if step.phrase.into == 0):
        starts[step.phrase.name].append(step.at)
    first, again, *_ = max(starts.values(), key=len)
    assert between(events, first, first + 2 * GAK) == between(events, again, again + 2 * GAK)
    last = [part[-1] for part in parts_of(events).values()]
    assert {(note.at + note.length, note.pitch % 12) for note in last} == {(steps[-1].at + steps[-1].length, 3)}


@pytest.mark.parametrize("generator", ["a", "markov", "source"])
def test_they_end_on_the_lines_last_pitch_wherever_in_the_beat_it_falls(generator):
    for notes in range(8, 30):
        events = events_of(generator=generator, notes=notes, seed=notes)
        step, last = of(Step, events)[-1], [part[-1] for part in parts_of(events).values()]
        assert step.pitch is None or {(note.at, note.pitch % 12) for note in last} == {(step.at, step.pitch % 12)}
        assert not rig.left_sounding([event.data for event in of(Midi, events)])


@pytest.mark.parametrize("generator", ["markov", "phrase"])
def test_they_repeat_under_the_lock(generator):
    events = events_of(commands="20 /lock 2\n30 /temperature 2", generator=generator, notes=80, ornaments=1)
    assert between(events, 4 * GAK, 6 * GAK) == between(events, 6 * GAK, 8 * GAK)
    assert generator != "phrase" or between(events, 2 * GAK, 4 * GAK) == between(events, 4 * GAK, 6 * GAK)


def test_after_a_command_no_player_holds_on_to_what_was_foreseen():
    plain = events_of("suyeonjang", notes=60)
    onsets = [step.at for step in of(Step, plain)]
    at = next(at for at in onsets for note in of(PartNote, plain) if note.at < at < note.at + note.length)
    events = events_of("suyeonjang", f"{Fraction(at, JEONGGAN)} /transpose 1", notes=60)
    assert not rig.left_sounding(e.data for e in of(Midi, events) if e.at < at or (e.at == at and e.data[0] < 0x90))
    assert {note.pitch % 12 for note in of(PartNote, events) if note.at >= at} <= {4, 6, 9, 11, 1}


def test_live_gives_the_messages_of_a_render_whatever_was_prepared_in_vain():
    show, chance = Performance("study", generator="mlp", ensemble="all", ornaments=1, notes=40), random.Random(1)
    while not show.engine.finished:
        show.clock.run_until(show.conductor.timeline.seconds_at(show.engine.next_onset) - 0.006)
        show.do("temperature", chance.random()).wait(0.0001).do("temperature", 1).wait(0.01)
    assert show.of(Tone) == of(Tone, events_of(generator="mlp", tempo=60, ornaments=1, notes=40))


def test_each_has_its_own_ornaments_on_its_own_channel():
    events = events_of("suyeonjang", ornaments=1, tuning="sambun", notes=150)
    tones = [tone for tone in of(Tone, events) if tone.player == "daegeum"]
    assert len(tones) > 1.1 * len(parts_of(events)["daegeum"])
    assert {round(tone.pitch % 1, 3) for tone in tones if round(tone.pitch) % 12 == 10} == {0.02}
    assert {midi.channel_of(e.data) for e in of(Midi, events) if e.data[0] >> 4 == 14} == set(range(6))


def test_a_switch_silences_its_player_at_once_and_no_other():
    show = Performance("study", generator="source", ensemble="all", heterophony=0).wait(0.5)
    assert {key[0] for key in rig.left_sounding(show.midi)} == set(range(6))
    show.do("player", "piri", 0).do("player/haegeum", 0)
    assert {key[0] for key in rig.left_sounding(show.midi)} == {1, 3, 4, 5}
    known = len(show.of(Tone))
    show.do("player/level", "ajaeng", 0.5).do("player/level", "gayageum", 0).wait(6)
    assert {(t.player, t.velocity) for t in show.of(Tone)[known:]} == {
        ("daegeum", 90),
        ("ajaeng", 45),
        ("geomungo", 90),
    }
    assert ("player", "piri", 0) in show.feedback and ("player/level", "ajaeng", 0.5) in show.feedback


@pytest.mark.parametrize("options", [{}, {"channel": 3}, {"channel": 10}, {"piri_channel": 2, "ajaeng_channel": 1}])
def test_no_two_share_a_channel_and_none_has_the_drums(options):
    messages = [event.data for event in of(Midi, events_of(notes=20, piri_program=71, **options))]
    programs = {midi.channel_of(data): data[1] for data in messages if data[0] >> 4 == 12}
    assert sorted(programs.values()) == [42, 71, 73, 106, 107, 110]
    assert {midi.channel_of(data) for data in messages} == set(programs) - {midi.DRUM_CHANNEL}


def test_the_drums_channel_is_refused_by_name():
    with pytest.raises(livecomp.LivecompError, match="the drum's"):
        Performance().do("player/channel", "piri", 10)


def test_a_damaged_model_is_refused_and_the_line_plays_on():
    Path("home/models").mkdir(parents=True)
    Path("home/models/court.ensemble.safetensors").write_bytes(b"no model")
    show = Performance("study").do("ensemble", "all").wait(5)
    assert "damaged" in show.problems[0]
    assert show.of(Step) and not show.of(PartNote)


def test_the_scene_court_is_shipped_and_saving_over_it_leaves_the_shipped_file():
    shipped = (rig.ROOT / "scenes/court.json").read_text()
    show = Performance("taryong").do("scene", "court").wait(8)
    assert (show.view.preset.name, show.view.settings.generator, show.view.settings.drum) == ("taryong", "phrase", True)
    assert len({tone.player for tone in show.of(Tone)}) == 6
    show.do("player", "piri", 0).save_scene("court")
    assert (rig.ROOT / "scenes/court.json").read_text() == shipped
    assert not Performance(scene="court").view.settings.by_name()["piri"]
