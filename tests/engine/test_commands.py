from fractions import Fraction
from pathlib import Path

import pytest

import livecomp
from livecomp import LivecompError
from livecomp.engine.events import Beat, Midi, Queued, Step
from livecomp.engine.line.feed import MAX_QUEUED
from livecomp.generators.steering import Steering
from livecomp.music.time import JEONGGAN
from livecomp.runtime.conductor import PREPARATION
from livecomp.runtime.inbox import MAX_WAITING
from livecomp.runtime.outputs import LEAD
from tests import rig
from tests.making import Performance

CYCLE_1, ONLY_1 = {18, 20, 22, 27}, (1, 0, 0, 0, 0, 0, 0, 0)


def just_before_a_note(show):
    """So close that the note has been chosen already."""
    show.wait(20)
    show.clock.run_until(show.conductor.timeline.seconds_at(show.engine.next_onset) - LEAD - PREPARATION / 2)
    assert show.engine.is_prepared
    return show


@pytest.mark.parametrize("generator", ["a", "markov", "mlp"])
@pytest.mark.parametrize("seed", range(4))
def test_a_command_changes_the_first_note_that_has_not_begun(generator, seed):
    streamed = just_before_a_note(Performance(generator=generator, seed=seed)).do("matrix/column", *ONLY_1)
    held = just_before_a_note(Performance(generator=generator, seed=seed)).do("hold", 1, 1)
    for cycle in range(1, 9):
        held.do("cycle", cycle, 0)
    for show in (streamed, held):
        assert {step.node for step in show.next_steps(60)} <= CYCLE_1


def test_live_and_offline_give_the_same_notes():
    show = Performance(passes=2, matrix="columns").wait(2000)
    assert show.engine.finished
    offline = livecomp.generate(seed=1, passes=2, matrix="columns")
    assert [(Fraction(step.at, JEONGGAN), step.node) for step in show.of(Step)] == [(n.onset, n.node) for n in offline]


def test_seek_and_loop():
    show = Performance().do("seek", 438)
    assert [step.column for step in show.next_steps(3)] == [438, 439, 1]
    assert [step.column for step in show.do("loop", 100, 102).next_steps(5)] == [100, 101, 102, 100, 101]
    assert max(step.column for step in show.do("loop").next_steps(5)) > 102


@pytest.mark.parametrize(("underrun", "after"), [("repeat", [1, 1]), ("pool", [0, 0]), ("wait", [])])
def test_a_dry_stream(underrun, after):
    show = Performance(underrun=underrun, playing=False).do("matrix/column", *ONLY_1).do("play").wait(20)
    assert [step.cycles for step in show.of(Step)][:3] == [1, *after]
    assert [event.count for event in show.of(Queued)] == [1, 0]
    assert show.do("matrix/column", 0, 1, 0, 0, 0, 0, 0, 0).next_steps(1)[0].cycles == 2


def test_the_queue_is_bounded():
    show = Performance(playing=False)
    for _ in range(MAX_QUEUED + 1):
        show.do("matrix/column", *ONLY_1)
    assert show.view.feed.queued == MAX_QUEUED
    assert "queue is full" in show.problems[0]


def test_an_upload_with_a_lost_packet_changes_nothing_until_it_is_whole():
    show = Performance().do("matrix/begin", 4)
    for cycle in range(1, 9):
        show.do("matrix/row", cycle, 1, *[int(cycle == 2)] * (2 if cycle == 5 else 4))
    assert "missing cycle 5 columns 3-4" in show.do("matrix/commit").problems[0]
    assert show.next_steps(6)[5].column == 6
    steps = show.do("matrix/row", 5, 3, 0, 1).do("matrix/commit").next_steps(5)
    assert [(step.column, step.cycles) for step in steps] == [(1, 2), (2, 2), (3, 2), (4, 18), (1, 2)]


def test_a_preset_change_keeps_the_order_of_commands_and_lets_a_stop_through():
    show = Performance("study", generator="b").do("hold", 1, 1)
    for name, *args in (("preset", "taryong"), ("hold", 14, 1), ("play",), ("stop",)):
        show.submit(name, *args)
    assert not show.engine.playing
    assert not show.wait(1).engine.playing
    assert (show.view.feed.switches.held, show.view.settings.generator, show.problems) == (1 << 13, "mlp", [])
    assert show.do("play").next_steps(1)[0].height == 14


def test_commands_behind_a_load_are_bounded_and_leave_room_for_a_play():
    show = Performance(playing=False)
    for name, *args in (("preset", "taryong"), *[("velocity", 5)] * MAX_WAITING, ("play", 0), ("play",), ("play",)):
        show.submit(name, *args)
    assert len(show.problems) == 3
    assert show.wait(1).engine.playing


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (("cycle", 9, 0), "no cycle 9"),
        (("seek", 440), "no column 440"),
        (("loop", 9, 3), "back to"),
        (("preset", "../presets/study.json"), "No preset is named"),
        (("matrix/column", 1, 0), "each of 8 cycles"),
        (("matrix/commit",), "No upload"),
        (("matrix/source", "custom"), "no custom matrix"),
        (("generator", "b"), "no b model"),
    ],
)
def test_a_refused_command_changes_no_note(given, cause):
    show = Performance().wait(5).do(*given).wait(20)
    assert cause in show.problems[0]
    assert show.midi == Performance().wait(25).midi


def test_a_tempo_change_is_exact_and_a_pause_keeps_the_place_in_the_gak():
    show = Performance().wait(2.5 + LEAD + PREPARATION).do("tempo", 120).wait(2).do("stop")
    times = [when for when, event in show.timed if isinstance(event, Beat)]
    assert [round(time - times[0], 3) for time in times] == [0, 1, 2, 2.75, 3.25, 3.75, 4.25]
    assert not rig.left_sounding(show.midi)
    show.wait(100.3).do("play", 0).wait(1)
    assert not show.engine.playing
    show.do("play", 1).wait(60)
    assert [step.node for step in show.of(Step)][:40] == [note.node for note in livecomp.generate(seed=1, notes=50)][
        :40
    ]
    assert all(beat.at // JEONGGAN % 6 + 1 == beat.jeonggan for beat in show.of(Beat))


def test_latency_shifts_the_output():
    first = [next(when for when, e in Performance(latency=s).wait(1).timed if isinstance(e, Step)) for s in (0, 0.25)]
    assert first[1] - first[0] == pytest.approx(0.25)


def test_clock_out():
    show = Performance(playing=False, clock_out=True)
    show.do("play").wait(4).do("stop").do("locate", 13).do("play").wait(0.01)
    system = [data for data in show.midi if data[0] >= 0xF0]
    assert system == [b"\xfa", *[b"\xf8"] * 96, b"\xfc", bytes((0xF2, 52, 0)), b"\xfb", b"\xf8"]
    assert (show.of(Beat)[-1].gak, show.of(Beat)[-1].jeonggan) == (3, 2)


@pytest.mark.parametrize("seconds", [0.7, 9.1, 86_400.3])
def test_after_a_stall_it_returns_to_the_grid_with_no_burst(seconds):
    show = Performance(tempo=240, ornaments=1, drum=1).wait(3)
    zero, known = show.conductor.timeline.seconds_at(0), len(show.timed)
    show.clock.time = woke = show.clock.time + seconds
    show.wait(5).do("stop")
    later = [(when, event) for when, event in show.timed[known:] if isinstance(event, Step | Beat)]
    assert len(later) > 20
    assert all(when > woke and when == pytest.approx(zero + e.at / JEONGGAN / 4, abs=1e-6) for when, e in later)
    assert not rig.left_sounding(show.midi)


@pytest.mark.parametrize(
    ("generator", "broken", "spare"),
    [("mlp", ["mlp"], "markov"), ("markov", ["markov"], "a"), ("mlp", ["mlp", "markov"], "a")],
)
def test_a_generator_that_raises_is_replaced(monkeypatch, generator, broken, spare):
    show = Performance(generator=generator).wait(3)
    pick = Steering.pick
    monkeypatch.setattr(
        Steering, "pick", lambda *args: 1 / 0 if show.view.settings.generator in broken else pick(*args)
    )
    assert len(show.next_steps(10)) == 10
    assert show.view.settings.generator == spare
    assert [problem.split(" failed")[0] for problem in show.problems] == [f"The generator {name}" for name in broken]


def test_feedback_tells_of_changes_alone():
    show = Performance("study", generator="b", playing=False)
    for _ in range(2):
        show.do("cycle", 2, 0).do("hold", 1, 1).do("loop", 3, 9).do("seek", 5).do("transpose", 2.4).do("stop")
    assert show.feedback == [("cycle", 2, 0), ("hold", 1, 1), ("loop", 3, 9), ("seek", 5), ("transpose", 2)]
    assert show.do("matrix/cell", 1, 1, 1).do("preset", "taryong").feedback[5:] == [
        *[("matrix/source", "custom"), ("generator", "mlp"), ("preset", "taryong"), ("matrix/source", "preset")],
        *[("cycle", 2, 1), ("hold", 1, 0), ("loop",)],
    ]


def test_a_command_list_plays_offline():
    Path("list").write_text("# a set\n12 /livecomp/transpose 12\n0 matrix/column 1 0 0 0 0 0 0 0\n24 /stop # done\n")
    notes = livecomp.generate(seed=1, commands="list")
    assert {note.node for note in notes} <= CYCLE_1
    assert all((note.pitch > 70) == (note.onset >= 12) for note in notes)
    assert 22 <= notes[-1].onset < 24
    Path("list").write_text("0 /tempo 90\n\n4 /cycle 99 0\n")
    with pytest.raises(LivecompError, match="list, line 3: There is no cycle 99"):
        livecomp.generate(commands="list")


def test_panic_silences_every_channel():
    show = Performance().wait(1.5).do("panic")
    assert not rig.left_sounding(show.midi)
    assert {event.data for event in show.of(Midi)} >= {bytes((0xB0 + channel, 123, 0)) for channel in range(16)}
