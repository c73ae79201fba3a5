"""A command list or a take that is played live."""

import random
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.events import Midi, Step
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.improvising import any_set, improvise
from tests.making import Performance
from tests.performing import of, rendered

LIST = ["3 /hold 2 1", "7.5 /ramp tempo 140 9", "12 /scene concert", "30 /preset/cue taryong", "50 /finish"]


def live(lines):
    Path("live.commands").write_text("\n".join(lines))
    return Performance("study", commands="live.commands")


def notes(events):
    return [(event.at, event.data) for event in of(Midi, events) if event.data[0] < 0xA0]


def test_a_list_plays_live_as_it_renders():
    show = live(LIST).wait(120)
    assert notes(show.of(Midi)) == notes(rendered("study", LIST)) and show.conductor.has_concluded


@pytest.mark.parametrize("seed", range(4))
def test_any_take_plays_live_as_it_renders(seed, monkeypatch):
    monkeypatch.setattr("livecomp.takes.recorder._MAX_BACKLOG", 10**6)  # Simulated time outruns any disk.
    first = Performance("study", seed=seed, set=any_set(seed)).wait(5)
    recorder = first.add_recorder()
    improvise(first.do("record", 1), random.Random(seed), 60)
    first.do("record", 0)
    recorder.close()
    again = Performance("study", seed=None, commands="take.commands").wait(3000)
    wanted = notes(rendered(commands="take.commands", seed=None))
    assert notes(again.of(Midi)) == wanted and len(wanted) > 20
    assert again.engine.finished and not again.problems


def test_the_performer_steers_meanwhile_and_the_list_waits_through_a_pause():
    show = live(["0 /tempo 60", "12 /transpose 2", "24 /transpose 5"]).wait(5).do("hold", 3, 1).do("stop").wait(100)
    assert show.view.settings.transpose == 0
    steps = show.do("play").wait(30).of(Step)
    moved = {(step.place // (12 * JEONGGAN), step.pitch - show.view.preset.nodes[step.node].pitch) for step in steps}
    assert moved == {(0, 0), (1, 2), (2, 5)}
    assert show.view.feed.switches.held == 0b100


def test_a_missing_scene_is_refused_at_the_start_and_a_lesser_fault_only_reported():
    with pytest.raises(livecomp.LivecompError, match=r"line 2.*nosuch"):
        live(["1 /tempo 90", "900 /scene nosuch"])
    show = live(["2 /hold 99 1"]).wait(10)
    assert "line 1" in show.problems[0] and show.view.playing


def test_the_command_line_plays_a_list_and_quits_at_its_end(jack, keep, play):
    synth = keep(rig.Peer())
    Path("list").write_text("0 /tempo 900\n6 /ramp level 0.2 6\n9 /ensemble all\n14 /finish")
    player = play("study", "--commands", "list", "--seed", 2, "--midi-out", "synth")
    assert player.process.wait(60) == 0
    livecomp.render("study", "a.mid", commands="list", seed=2)
    wanted = rig.from_rest(data for _, data in rig.file_messages("a.mid"))
    rig.wait_for(lambda: len(synth.messages) >= len(wanted), 5)
    assert sorted(synth.messages) == sorted(wanted) and synth.messages[0] == b"\xc0\x6e"
