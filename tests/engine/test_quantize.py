"""Changes that wait for a beat or a gak line. At 60 jeonggan a minute, a gak of Suyeonjang lasts six seconds."""

from fractions import Fraction
from pathlib import Path

import pytest

import livecomp
from livecomp.engine.events import Beat, Changed, Midi, Step, Waiting
from livecomp.music import midi
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.making import Performance


def landings(show, address):
    return [Fraction(event.at, JEONGGAN) for event in show.of(Changed) if event.command.address == address]


def pending(show):
    return [change.in_words for change in show.view.pending]


@pytest.mark.parametrize(("quantize", "line"), [("beat", 8), ("gak", 12)])
@pytest.mark.parametrize(
    "command", [("cycle", 3, 0), ("hold", 1, 1), ("seek", 99), ("loop", 50, 60), ("preset", "study")]
)
def test_a_change_waits_for_its_line_and_no_note_before_it_changes(quantize, line, command):
    show, untouched = (Performance(quantize=quantize).wait(7.3) for _ in range(2))
    assert len(show.do(*command).view.pending) == 1
    assert landings(show.wait(20), command[0]) == [line]
    assert [len(event.changes) for event in show.of(Waiting)] == [1, 0]
    before, plain = ([s for s in each.of(Step) if s.at < line * JEONGGAN] for each in (show, untouched.wait(20)))
    assert before == plain and show.of(Step) != untouched.of(Step)


def test_settings_and_drawing_do_not_wait():
    show = Performance(quantize="gak").wait(1.5).do("transpose", 2).do("matrix/cell", 1, 1, 1)
    assert (show.view.settings.transpose, show.view.feed.source, pending(show)) == (2, "custom", [])


def test_it_is_called_off_by_cancel_or_by_asking_for_what_is_so():
    show = Performance(quantize="gak").wait(1.5).do("cycle", 3, 0).do("seek", 9).do("seek", 30).do("hold", 2, 1)
    assert pending(show) == ["mute 3", "seek 30", "hold 2"]
    assert pending(show.do("cycle", 3, 1).do("preset", "taryong")) == ["seek 30", "hold 2", "preset taryong"]
    assert pending(show.do("preset", "suyeonjang")) == ["seek 30", "hold 2"]
    assert show.do("cancel").wait(20).of(Step) == Performance().wait(21.5).of(Step)


@pytest.mark.parametrize("stopping", ["stop", "panic"])
def test_stop_and_panic_never_wait_and_what_was_pending_lands(stopping):
    show = Performance(quantize="gak").wait(1.5).do("preset", "taryong").do("cycle", 12, 0).do(stopping)
    assert not show.view.playing and not rig.left_sounding(show.midi)
    assert (show.view.preset.name, show.view.feed.switches.muted, pending(show)) == ("taryong", 1 << 11, [])
    beats = len(show.do("hold", 1, 1).of(Beat))
    assert show.view.feed.switches.held == 1
    assert show.do("play").wait(0.1).of(Beat)[beats].jeonggan == 1


@pytest.mark.parametrize("quantize", ["beat", "gak"])
@pytest.mark.parametrize("seconds", [0.4, 2.5, 7.2, 15.7])
def test_a_preset_comes_in_on_its_own_first_beat_with_the_clock_unbroken(quantize, seconds):
    show = (
        Performance(quantize=quantize, generator="a", clock_out=True, drum=True).wait(seconds).do("preset", "taryong")
    )
    (at,) = landings(show.wait(30), "preset")
    first = next(step for step in show.of(Step) if step.at >= at * JEONGGAN)
    assert (first.at, first.column, first.height) == ((at + show.view.preset.start) * JEONGGAN, 1, 14)
    assert [beat.jeonggan for beat in show.of(Beat) if beat.at >= at * JEONGGAN][:13] == [*range(1, 13), 1]
    before = [event.data for event in show.of(Midi) if event.at < at * JEONGGAN]
    endings = [event.data for event in show.of(Midi) if event.at == at * JEONGGAN and midi.is_note_off(event.data)]
    assert not rig.left_sounding(before + endings)
    pulses = [event.at for event in show.of(Midi) if event.data == midi.CLOCK]
    assert pulses == list(range(0, pulses[-1] + 1, JEONGGAN // 24)) and midi.STOP not in show.midi


def test_what_cannot_land_is_refused_at_once_or_else_alone():
    show = Performance(quantize="gak").wait(1.5)
    for command in (("cycle", 9, 0), ("seek", 999), ("loop", 9, 3), ("preset", "nosuch"), ("scene", "nosuch")):
        show.do(*command)
    assert (len(show.problems), pending(show)) == (5, [])
    show.do("preset", "study").do("cycle", 8, 0).do("cycle", 1, 0).wait(6)
    assert "no cycle 8" in show.problems[5] and show.view.feed.switches.muted == 1


def test_a_finer_quantize_brings_the_landing_forward_and_a_stall_puts_it_off():
    show = Performance(quantize="gak").wait(1.5).do("cycle", 1, 0).do("quantize", "beat").wait(1)
    show.do("quantize", "gak").do("cycle", 2, 0).do("quantize", "now").do("quantize", "gak").do("cycle", 3, 0)
    show.clock.time += 5
    assert landings(show.wait(9), "cycle") == [2, pytest.approx(2.5, abs=0.02), 12]


def test_a_command_list_is_quantized_too():
    Path("list").write_text("1 /seek 100\n12 /seek 200\n")
    notes = livecomp.generate(seed=1, commands="list", quantize="gak", notes=40)
    assert [next(note.column for note in notes if note.onset >= line) for line in (6, 12)] == [100, 200]


@pytest.mark.parametrize("instead", [("preset", "study"), ("preset", "suyeonjang"), ("scene", "court"), ("cancel",)])
def test_a_cued_preset_is_called_off_by_another_preset_a_scene_or_cancel(instead):
    show = Performance().wait(1.5).do("preset/cue", "taryong")
    assert pending(show) == ["preset taryong"]
    assert pending(show.do(*instead)) == []
    assert show.wait(20).view.preset.name != "taryong"


def test_only_a_cued_preset_waits_when_nothing_is_quantized():
    show = Performance().wait(1.5).do("preset/cue", "taryong").do("hold", 1, 1)
    assert (pending(show), show.view.feed.switches.held, show.view.lands_on) == (["preset taryong"], 1, "gak")
    assert landings(show.do("quantize", "beat").do("quantize", "now").wait(9), "preset") == [6]
