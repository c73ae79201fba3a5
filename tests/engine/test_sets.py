"""Set lists: their files, their sections, and the shipped `suite`."""

import json
from pathlib import Path

import mido
import pytest

import livecomp
from livecomp.control.parameters import Settings
from livecomp.engine.events import Notice, SectionBegun, Step, new_value
from livecomp.music.time import JEONGGAN, to_jeonggan
from tests import rig
from tests.making import Performance, write_set
from tests.performing import by_gak, faults_of_ending, of, rendered

THREE = [
    {"name": "Slow", "preset": "study", "settings": {"tempo": 60, "generator": "markov"}},
    {"name": "Quick", "settings": {"tempo": 120, "ornaments": 1}, "held": [2]},
    {"name": "타령 <&>", "preset": "taryong", "settings": {"drum": True}},
]


def lasting(*lengths):
    return write_set([section | {"length": length} for section, length in zip(THREE, lengths, strict=True)])


def sections(events):
    return [(event.number, to_jeonggan(event.at)) for event in of(SectionBegun, events)]


def markers(path):
    ticks, found = 0, []
    for message in mido.MidiFile(path, charset="utf-8").tracks[0]:
        ticks += message.time
        found += [(message.text, ticks / 1440)] if message.type == "marker" else []
    return found


def test_sections_last_their_gak_and_the_last_one_ends_the_music():
    events = rendered(set=lasting(3, 2, 4))
    assert sections(events) == [(1, 0), (2, 18), (3, 30)]
    final = of(Step, events)[-1]
    assert final.at + final.length == (30 + 4 * 12) * JEONGGAN
    assert not faults_of_ending(livecomp.load("taryong"), 60, events)


def test_a_section_may_end_with_its_pass_and_a_render_waits_for_no_cue():
    events = rendered(set=lasting("pass", "cue", 2))
    columns = [[step.column for step in of(Step, events) if step.at < at * JEONGGAN] for _, at in sections(events)]
    assert columns[1:] == [list(range(1, 175)), list(range(1, 175)) * 2]
    assert all(at % 6 == 0 for _, at in sections(events))
    assert any("No cue comes" in notice.message for notice in of(Notice, events))


def test_one_command_steps_through_a_set_on_gak_lines_and_ends_it():
    show = Performance("study", set=lasting("cue", "cue", "cue"))
    show.wait(8).do("next").do("next").wait(3)
    assert show.view.set.place.number == 1
    show.wait(5).do("next").wait(10).do("next").wait(30)
    assert sections(show.of(SectionBegun)) == [(2, 12), (3, 24)]
    assert show.conductor.has_concluded and show.of(Step)[-1].closing == "final"
    assert show.do("next").problems == ["The set has ended. Play begins it again."]
    assert show.do("play").next_steps(1)[0].column == 1
    assert (show.view.preset.name, show.view.settings.tempo, show.view.settings.drum) == ("study", 60, False)


@pytest.mark.parametrize("section", [2, "2", "quick", 3])
def test_a_rehearsal_begins_as_the_section_would_have_been_reached(section):
    path = lasting("cue", "cue", "cue")
    rehearsal, reached = Performance("study", set=path, section=section), Performance("study", set=path)
    while reached.view.set.place.number < rehearsal.view.set.place.number:
        reached.do("next").wait(7)
    assert rehearsal.view.set.place.number > 1
    assert rehearsal.view.as_scene() == reached.view.as_scene()


def test_going_back_undoes_what_the_later_sections_changed():
    show = Performance("study", set=lasting("cue", "cue", "cue")).wait(1)
    opening = show.view.as_scene()
    assert show.do("section", 3).wait(7).view.settings.ornaments == 1
    assert show.do("previous").wait(7).do("previous").wait(7).view.as_scene() == opening


def test_an_option_holds_for_the_whole_set():
    events = rendered(set=lasting(1, 1, 2), tempo=77)
    assert {tempo for event in events if (tempo := new_value(event, Settings.tempo))} == {77}


def test_a_take_has_a_marker_for_each_section_and_replays_without_the_sets_file():
    show = Performance("study", playing=False, set=lasting(2, "cue", 2))
    recorder = show.add_recorder()
    show.do("record", 1).do("play").wait(20).do("next").wait(40).do("record", 0)
    recorder.close()
    Path("set.json").unlink()
    livecomp.render(None, "again.mid", commands="take.commands")
    assert markers("take.mid") == markers("again.mid") == [("Slow", 0), ("Quick", 12), ("타령 <&>", 30)]
    assert rig.file_messages("take.mid") == rig.file_messages("again.mid")


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ({"scene": "nosuch"}, "section 2 .Late.*nosuch"),
        ({"scene": "gone.json"}, "section 2 .Late.*gone.json"),
        ({"preset": "nosuch"}, "section 2 .Late.*nosuch"),
        ({"preset": "taryong", "settings": {"generator": "b"}}, "section 2 .Late.*taryong"),
        ({"settings": {"tempo": 0}}, "section 2 .Late.*tempo"),
        ({"settings": {"tempi": 90}}, "section 2 .Late.*tempi"),
        ({"held": [99]}, "section 2 .Late.*99"),
        ({"length": 0}, "section 2 .Late.*whole number of gak"),
        ({"lenght": 4}, "section 2 .Late.*lenght"),
    ],
)
def test_a_fault_in_any_section_is_refused_at_the_start_by_name(section, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        Performance("study", set=write_set([{"length": 100}, {"name": "Late", **section}]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "livecomp-set", "version": 1, "sections": [{', "JSON"),
        (
            '{"format": "livecomp-set", "version": 1,\n"title": "한밤의 모음곡",\n"sections": [{},]\n}',
            "comma.* on line 3",
        ),
        ('{"format": "livecomp-set", "version": 2, "sections": [{}]}', "newer"),
        ('{"format": "livecomp-set", "version": 1, "sections": []}', "sections"),
        ('{"format": "livecomp-scene", "version": 1}', "set"),
    ],
)
def test_a_damaged_or_newer_set_is_refused_by_name(text, cause):
    Path("tonight.json").write_text(text)
    with pytest.raises(livecomp.LivecompError, match=f"tonight.json.*{cause}"):
        livecomp.generate(set="tonight.json")


def test_without_a_set_its_commands_are_refused_and_the_music_goes_on():
    show = Performance("study").do("next").do("section", 2).wait(5)
    assert show.problems == ["No set is playing. Start livecomp with --set."] * 2 and show.view.playing
    show = Performance("study", set=lasting(9, 9, 9)).do("section", "Encore")
    assert "It has: 1 Slow, 2 Quick" in show.problems[0]


@pytest.mark.parametrize("how", ["list", "set", "take"])
def test_a_solo_opening_has_its_program_before_its_first_note(how):
    if how == "take":
        show = Performance("study", playing=False)
        recorder = show.add_recorder("a.mid")
        show.do("record", 1).do("play").wait(10).do("scene", "court").wait(10).do("record", 0)
        recorder.close()
    elif how == "set":
        livecomp.render("study", "a.mid", set=write_set([{"length": 2}, {"scene": "court", "length": 2}]))
    else:
        Path("list").write_text("96 /scene court")
        livecomp.render("study", "a.mid", commands="list")
    assert next(data for _, data in rig.file_messages("a.mid") if data[0] in (0x90, 0xC0)) == bytes((0xC0, 110))


@pytest.mark.slow
def test_the_suite_quickens_from_a_solo_to_an_ending_in_about_eight_minutes():
    assert "Taryong" in rig.run("sets", "suite").stdout
    livecomp.render(None, "suite.mid", set="suite", seed=1)
    assert 450 < mido.MidiFile("suite.mid").length < 520
    names = [section["name"] for section in json.loads((rig.ROOT / "sets/suite.json").read_text())["sections"]]
    assert [name for name, _ in markers("suite.mid")] == names
    events = rendered(set="suite")
    assert [len(gak) for gak in by_gak(events, 6)[:6]] == [1] * 6
    tempos = [(event.at, tempo) for event in events if (tempo := new_value(event, Settings.tempo))]
    rising = [tempo for _, tempo in tempos[: tempos.index(max(tempos, key=lambda each: each[1])) + 1]]
    assert rising == sorted(rising) and rising[-1] > 2.5 * rising[0]
    assert not faults_of_ending(livecomp.load("taryong"), of(Step, events)[-1].at // JEONGGAN, events)
    assert not [notice for notice in of(Notice, events) if "edition" not in notice.message]


@pytest.mark.parametrize("length", [1, "cue"])
def test_a_section_is_committed_early_enough_to_change_the_piece_in_time(length):
    show = Performance("study", set=lasting(length, "cue", "cue")).wait(2)
    if length == "cue":
        show.do("next")
    gak_line = show.conductor.timeline.seconds_at(6 * JEONGGAN)
    show.clock.run_until(gak_line - show.lead - 0.01)
    begun = {event.number: when for when, event in show.timed if isinstance(event, SectionBegun)}
    assert begun.get(2) == pytest.approx(gak_line, abs=1e-6, rel=0)
