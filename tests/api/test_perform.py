"""`livecomp.perform`, with the engine in its own process."""

import asyncio
import gc
import itertools
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import livecomp
from livecomp import Report
from tests import rig

QUIET = {"midi_out": "none", "osc_in": "none", "sound": "off"}
PATIENT = {"rule_time": 500}  # so that a busy machine makes no rule late


@pytest.fixture
def perform(keep):
    return lambda *args, **options: keep(livecomp.perform(*args, **QUIET | {"tempo": 900} | options))


def engines():
    return [
        child for child in psutil.Process().children() if not rig.is_gone(child) and "hosted" in str(child.cmdline())
    ]


def nodes(show, count):
    return [note.node for note in itertools.islice(show.notes(), count)]


def until(show, node):
    """Read on to the first of three notes running that have that node."""
    rig.wait_for(lambda: nodes(show, 3) == [node] * 3)


def test_live_equals_generate_for_the_same_rule_and_seed(perform):
    def rule():
        calls = itertools.count()
        return lambda choice: choice.candidates[int(next(calls) + choice.random() * 9) % len(choice.candidates)]

    preset = livecomp.analyze(livecomp.read(rig.ROOT / "presets/study.txt"), scale=3)
    commands = [(6, "/hold", 4, 1), (12, "/preset", "taryong"), (24, "/end")]
    options = {"seed": np.int64(3), "commands": commands, "matrix": preset.matrix.array()[::-1], "ensemble": "all"}
    show = perform(preset, generator=rule(), **options, **PATIENT)
    assert list(show.notes()) == livecomp.generate(preset, generator=rule(), **options)
    assert show.state["preset"] == "taryong"


def test_commands_state_and_events(perform, udp):
    before = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)], dict(os.environ)
    with perform("study", stopped=True, osc_out=udp.port, drum=True) as show:
        assert (show.state["playing"], show.state["cycles"], show.state["tempo"]) == (False, 6, 900)
        show.send("/preset/taryong")
        show.send("/livecomp/hold", np.int64(14), True)
        assert (show.state["cycles"], show.state["held"]) == (14, [14])
        for wrong, cause in ((("/hold", 15, 1), "no cycle 15"), (("/no",), "no command"), (("/state",), "`state`")):
            with pytest.raises(livecomp.LivecompError, match=cause):
                show.send(*wrong)
        show.send("/play")
        show.send("/hear", 60, 80)
        show.send("/finish")
        events = list(show.events())
        assert not show.state["playing"] and show.state["connections"]["MIDI"] == "off"
        assert list(show.notes()) == [event for event in events if isinstance(event, livecomp.PlayedNote)]
        show.send("/play")
        assert next(show.notes()).onset >= 24
    reports = {event for event in events if isinstance(event, Report)}
    assert reports > {Report("/hold", (14, 1)), Report("/beat", (1, 2)), Report("/heard", (60, 80))}
    assert {"/piece/size", "/stroke", "/player/note", "/stop"} < {report.address for report in reports}
    assert udp.got("hold") == [[14, 1]] and engines() == []
    assert before == ([signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)], dict(os.environ))
    with pytest.raises(livecomp.LivecompError, match="has ended"):
        show.send("/play")


def test_it_plays_from_another_thread_and_in_asyncio_and_yields_no_note_early(perform, udp):
    async def main():
        ticks, times = [], []
        loop = asyncio.get_running_loop()
        async with await asyncio.to_thread(perform, "study", notes=12, seed=1, osc_out=udp.port, osc_ahead=300) as show:
            with pytest.raises(TimeoutError):  # The first note is known, and is not due yet.
                await asyncio.wait_for(anext(show.notes()), 0)
            loop.call_later(0.1, ticks.append, "the loop runs")
            async for note in show.notes():
                times.append((time.monotonic(), note))
        return ticks, times

    ticks, times = asyncio.run(main())
    assert ticks and [note for _, note in times] == livecomp.generate("study", notes=12, seed=1)
    sounding = [when for when, note in times if note.pitch is not None]
    assert all(got > due - 0.002 for got, (due, _) in zip(sounding, udp.timed("note"), strict=True))


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"preset": "nosuch"}, livecomp.LivecompError, "No preset is named"),
        ({"sound": "loud"}, livecomp.LivecompError, "--sound"),
        ({"matrix": object()}, livecomp.LivecompError, "matrix cannot be"),
        ({"generator": "nosuch.py:pick"}, livecomp.LivecompError, "nosuch.py"),
        ({"tempi": 3}, TypeError, "tempi"),
    ],
)
def test_a_wrong_option_is_refused_and_leaves_no_process(perform, options, error, cause):
    with pytest.raises(error, match=cause):
        perform(**options)
    assert engines() == []


def test_a_slow_rule_leaves_the_notes_to_markov_and_another_can_take_its_place(perform, caplog):
    freed = threading.Event()

    def stuck(choice):
        freed.wait()

    show = perform("study", generator=stuck, seed=1, **PATIENT)
    assert nodes(show, 12) == [note.node for note in livecomp.generate("study", generator="markov", seed=1, notes=12)]
    assert f"line {stuck.__code__.co_firstlineno}, in stuck: it gave no answer within the 500 ms" in caplog.text
    show.send("/generator", lambda choice: show.send("/velocity", 33) or 2)  # A rule may give commands too.
    until(show, 2)
    assert show.state["velocity"] == 33
    freed.set()


def test_a_performance_that_nothing_refers_to_ends_and_one_that_dies_says_so(perform, monkeypatch):
    livecomp.perform("study", **QUIET)
    gc.collect()
    assert engines() == []
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    show = perform("study")
    assert engines()[0].environ()["OPENBLAS_NUM_THREADS"] == "1"  # A pool of threads makes the ensemble late.
    engines()[0].kill()
    with pytest.raises(livecomp.LivecompError, match="died"):
        list(show.notes())


@pytest.mark.slow
def test_saving_a_rules_file_takes_effect_at_a_gak_and_no_mistake_stops_the_music(perform, caplog):
    rule = Path("my rule.py")
    rule.write_text("def pick(choice):\n    return 1\n")
    show = perform("study", generator=f"{rule}:pick", tempo=300, record="take.mid", **PATIENT)
    played = list(itertools.islice(show.notes(), 3))
    rule.write_text("def pick(choice):\n    print('gak', choice.gak)\n    return 2\n")
    while played[-1].node == 1:
        played.append(next(show.notes()))
    assert played[-1].node == 2 and played[-1].onset // 6 > played[-2].onset // 6
    rule.write_text("def pick(choice):\n    return 3 +\n")
    rig.wait_for(lambda: "my rule.py, line 2: SyntaxError" in caplog.text)
    assert nodes(show, 12) == [2] * 12
    rule.write_text("def pick(choice):\n    while True: pass\n")
    rig.wait_for(lambda: "no answer" in caplog.text)
    rule.write_text("def pick(choice):\n    return 4\n")
    until(show, 4)
    show.close()
    events = list(show.events())
    assert "hung or crashed" in caplog.text and Report("/notice", ("gak 3",)) in events
    rule.unlink()
    notes = [event for event in events if isinstance(event, livecomp.PlayedNote)]
    assert livecomp.generate(commands="take.commands")[: len(notes)] == notes


ENDINGS = {
    "returns": "",
    "raises": "1 / 0",
    "exits at once": "os._exit(0)",
    "is killed": "os.kill(os.getpid(), 9)",
    "is killed after a fork": "os.fork() or time.sleep(60); os.kill(os.getpid(), 9)",
    "is interrupted with its group": "os.killpg(0, 2); time.sleep(60)",
}


@pytest.mark.slow
@pytest.mark.parametrize("ending", ENDINGS)
def test_however_the_caller_ends_no_note_hangs_and_no_process_stays(jack, keep, ending):
    synth = keep(rig.Peer())
    Path("mine.py").write_text("def pick(choice):\n    while choice.history: pass\n    return 0\n")
    code = (
        "import livecomp, os, time\n"
        "show = livecomp.perform('study', midi_out='synth', osc_in='none', sound='on', tempo=20, ensemble='all',"
        " generator='mine.py:pick')\n"
        f"input()\n{ENDINGS[ending]}"
    )
    caller = psutil.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, start_new_session=True)
    try:
        synth.wait(8)
        helpers = caller.children(recursive=True)
        assert len(helpers) == 4 and rig.left_sounding(synth.messages)
        caller.stdin.write(b"\n")
        caller.stdin.flush()
        rig.wait_for(lambda: all(map(rig.is_gone, helpers)))
        assert not rig.left_sounding(synth.messages, strict=False)
    finally:
        os.killpg(caller.pid, signal.SIGKILL)
        caller.wait()


@pytest.mark.slow
def test_a_script_can_show_the_screen_and_an_interrupt_does_not_stop_one_that_does_not(udp):
    code = (
        f"import livecomp, time\nquiet = {QUIET}\n"
        f"with livecomp.perform('study', osc_out={udp.port}, tempo=600, **quiet):\n"
        "    try: print('ready', flush=True); time.sleep(60)\n"
        "    except KeyboardInterrupt: print('caught', flush=True); input()\n"
        "with livecomp.perform('study', headless=False, **quiet) as show:\n"
        "    list(show.notes())\nprint('over')"
    )
    shown = bytearray()
    process, master, _ = rig.on_terminal([sys.executable, "-c", code], (100, 30), shown)
    try:
        for sign, keys in ((b"ready", b"\x03"), (b"caught", b"\n"), (b"study", b"qq"), (b"over", b"")):
            rig.wait_for(lambda sign=sign: sign in shown)
            if sign == b"caught":
                udp.wait("note", 10)
            os.write(master, keys)
        assert process.wait(10) == 0
    finally:
        process.kill()
