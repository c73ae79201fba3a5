"""Other people's gear on a real JACK server: devices that echo, a DAW that loops, controllers with LEDs."""

import json
import os
import signal
import time
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace

import pytest

from livecomp.music import midi
from livecomp.screen import menus
from tests import rig
from tests.making import Performance

PULSE = 0.025  # seconds, at 100 beats a minute


@pytest.fixture
def peer(jack, keep):
    return lambda name: keep(rig.Peer(name))


@pytest.fixture
def start(play, udp):
    def started(*args, **options):
        player = play("--osc-out", udp.port, "--seed", 1, *args, **options)
        rig.wait_for(lambda: "Playing" in player.log)
        return player

    return started


def run_clock(daw, *stretches):
    """Each stretch is some messages, and a number of pulses after them. Returns the time of every pulse."""
    grid = [time.monotonic() + 0.3]
    for *messages, count in stretches:
        for data in messages:
            daw.send(data, grid[-1] - 0.008)
        for _ in range(count):
            daw.send(midi.CLOCK, grid[-1])
            grid.append(grid[-1] + PULSE)
    return grid[:-1]


def sleep_until(when):
    time.sleep(max(when - time.monotonic(), 0))


def test_its_own_notes_do_not_work_the_map_and_the_players_do(peer, start, udp):
    synth = peer("synth")
    synth.echo()
    start("--midi-out", "synth", "--midi-in", "synth", "--tempo", 600, "--ornaments", 1, "--drum")
    synth.wait(40)
    assert any(60 <= data[1] < 68 for data in rig.note_ons(synth.messages))
    synth.send(b"\x90\x3c\x21")
    assert rig.wait_for(lambda: udp.got("hold")) == [[1, 1]] and udp.got("cycle") == []


@pytest.mark.slow
def test_its_own_port_is_refused_and_a_loop_made_by_hand_is_harmless(peer, start, udp):
    patchbay = peer("patchbay")
    assert "livecomp's own port" in rig.refusal("play", "--midi-in", "livecomp:livecomp", "--osc-in", "none")
    start("--midi-in", "livecomp", "--tempo", 600, "--sound", "off")
    patchbay.connect("livecomp:livecomp", "livecomp-in:livecomp")
    udp.wait("note", 30)
    assert udp.got("hold") == udp.got("cycle") == []


@pytest.mark.slow
def test_a_looping_daw_gives_clock_alone_and_restarts_nothing_after_a_panic(peer, start, udp):
    daw, pads = peer("daw"), peer("pads")
    player = start("--clock-in", "daw", "--midi-in", "pads", "--midi-out", "none", "--generator", "a")
    drums, loop = b"\x99\x24\x7f", midi.song_position(0)
    pads.send(midi.START)
    grid = run_clock(daw, (midi.START, drums, 30), (midi.CONTINUE, 18), (loop, drums, 48), (loop, 48), (loop, 170))
    sleep_until(grid[84])
    pads.send(b"\xb0\x1b\x7f")
    sleep_until(grid[180])
    assert (len(udp.got("play")), len(udp.got("stop"))) == (2, 2)
    udp.send(player.port, "play")
    rig.wait_for(lambda: len(udp.got("beat")) >= 5)
    beats = [(round((when - grid[0]) / PULSE / 4) * 4, beat) for when, (_, beat) in udp.timed("beat")]
    assert beats[:5] == [(0, 1), (24, 2), (48, 1), (72, 2), (288, 1)]
    assert udp.got("cycle") == []


@pytest.mark.slow
def test_a_leader_that_echoes_our_clock_is_still_followed(peer, start, udp):
    daw = peer("daw")
    daw.echo()
    start("--clock-in", "daw", "--midi-out", "daw", "--clock-out")
    grid = run_clock(daw, (12,), (midi.START, 24 * 6 + 12), (midi.STOP, 0))
    rig.wait_for(lambda: udp.got("stop"))
    assert time.monotonic() > grid[-1] and len(udp.got("play")) == 1
    assert [beat for _, beat in udp.got("beat")] == [1, 2, 3, 4, 5, 6, 1]


@pytest.mark.slow
def test_clock_out_leaves_a_millisecond_after_each_starting_message_and_can_run_while_stopped(peer, start, udp):
    synth = peer("synth")
    player = start("--midi-out", "synth", "--clock-while-stopped", "--stopped", "--tempo", 240)
    for name, until in (("state", midi.CLOCK), ("play", midi.START), ("stop", midi.STOP), ("play", midi.CONTINUE)):
        udp.send(player.port, name)
        rig.wait_for(lambda until=until: until in synth.messages)
        rig.wait_for(lambda until=until: synth.messages[synth.messages.index(until) :].count(midi.CLOCK) > 30)
    timed = [(frame, data) for frame, data in zip(synth.frames, synth.messages, strict=False) if midi.is_system(data)]
    gaps = [later - frame for (frame, data), (later, _) in pairwise(timed) if midi.is_starting(data)]
    assert len(gaps) == 3 and min(gaps) >= rig.Jack.RATE / 1000
    assert rig.note_ons(synth.messages[: synth.messages.index(midi.START)]) == []


@pytest.mark.slow
def test_two_controllers_by_channel_with_leds_that_follow_and_echo(peer, start, udp):
    pads, keys = peer("pads"), peer("keys")
    pads.echo()
    args = ("--midi-in", "pads@10", "--midi-in", "keys@2", "--midi-feedback", "pads", "--midi-out", "none")
    player = start(*args)

    def lit(kind, number):
        return [data[2] for data in pads.messages if data[:2] == bytes((kind + 9, number))]

    rig.wait_for(lambda: lit(0x90, 36) == [127] and lit(0xB0, 25) == [127])
    for device, data in (
        (pads, b"\x90\x25\x40"),
        (keys, b"\x99\x25\x40"),
        (pads, b"\x99\x24\x40"),
        (keys, b"\x91\x3d\x40"),
    ):
        device.send(data)
    udp.send(player.port, "velocity", 33)
    rig.wait_for(lambda: (lit(0x90, 36), lit(0x90, 61), lit(0xB0, 7)) == ([127, 0], [0, 127], [90, 33]))
    assert (udp.got("cycle"), udp.got("hold"), udp.got("velocity"), udp.got("stop")) == ([[1, 0]], [[2, 1]], [[33]], [])
    pads.close()
    pads = peer("pads")
    rig.wait_for(lambda: lit(0x90, 61) == [127])
    player.close()
    rig.wait_for(lambda: lit(0x90, 61) == [127, 0])


@pytest.mark.slow
def test_a_pedal_is_learnt_during_a_take_and_a_program_change_recalls_a_scene(peer, play, udp):
    pedal = peer("pedal")
    Performance("study").save_scene("3")
    player = play(
        "--midi-in", "pedal", "--midi-out", "none", "--osc-out", udp.port, "--record", "t.mid", terminal=(80, 60)
    )

    def press(keys, until):
        player.shown.clear()
        os.write(player.master, keys)
        rig.wait_for(lambda: until in player.shown)

    def learn(target, *messages):
        press(b"k", b"hold/1")
        for _ in range(targets.index(target)):
            os.write(player.master, b"\x1b[B")
        press(b"\r", b"Learning")
        for data in messages:
            pedal.send(data)
        rig.wait_for(lambda: b"Saved" in player.shown)

    targets = list(menus.targets(SimpleNamespace(selected=0, state=SimpleNamespace(loop=None))).choices)
    rig.wait_for(lambda: b"REC" in player.shown)
    learn("record", b"\xb0\x7b\0", b"\xb3\x40\x7f", b"\xb3\x40\0")
    learn("scene $", b"\xc0\x01")
    for data in (b"\xb0\x40\x7f", b"\xc0\x03"):
        pedal.send(data)
    assert rig.wait_for(lambda: udp.got("scene")) == [["3"]] and [0] not in udp.got("record")
    pedal.send(b"\xb3\x40\x7f")
    rig.wait_for(lambda: [0] in udp.got("record"))
    assert json.loads(Path("home/mapping.json").read_text())["bindings"][-2]["mode"] == "toggle"


@pytest.mark.slow
def test_nothing_is_imported_after_the_first_note(peer, play, udp, monkeypatch):
    """By the engine's process or the MIDI process, whatever the performer and the gear do."""
    Path("hook").mkdir()
    Path("hook/sitecustomize.py").write_text(
        "import os, sys\n"
        "def hook(event, args):\n"
        "    if event == 'import' and os.path.exists('begun') and 'screen' not in ' '.join(sys.orig_argv):\n"
        "        print(args[0], file=open('imports', 'a'))\n"
        "sys.addaudithook(hook)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(Path("hook").resolve()))
    daw, pads = peer("daw"), peer("pads")
    Performance("taryong", matrix="rows").save_scene("other")
    for encoding in ("utf-16", "utf-8-sig", "cp949"):
        text = '{"format": "livecomp-scene", "version": 1, "settings": {"drum_pattern": "덩 | 덕"}}'
        Path(f"home/scenes/{encoding}.json").write_text(text, encoding)
    args = ("--clock-in", "daw", "--midi-out", "daw", "--osc-out", udp.port, "--generator", "a")
    player = play("study", *args, terminal=(80, 24))
    rig.wait_for(lambda: b"quit" in player.shown)
    Path("begun").touch()
    grid = run_clock(daw, (midi.START, 40))
    for pulse in (*range(42, 70), *range(82, 200)):  # One is lost, and later twelve.
        daw.send(midi.CLOCK, grid[0] + (pulse - 1) * PULSE)
    udp.wait("note")
    os.write(player.master, b"i")
    rig.wait_for(lambda: b"pads:out" in player.shown)
    os.write(player.master, b"\x1b[B\r")
    rig.wait_for(lambda: pads.send(b"\xb0\x01\x20") or udp.got("temperature"))
    commands = [("record", 1), ("generator", "b"), ("generator", "mlp"), ("ornaments", 1), ("drum", 1), ("state",)]
    commands += [("ensemble", "all"), ("generator", "phrase")]
    commands += [("matrix/source", source) for source in ("rows", "cells", "columns")]
    commands += [("matrix/cell", 1, 1, 1), ("matrix/undo",), ("matrix/cell", 1, 1, 1), ("matrix/begin", 1)]
    commands += [("matrix/commit",), ("presets",), ("matrix",), ("cycle/*", 0), ("subscribe", udp.port), ("nosuch",)]
    commands += [("scene/save", "밑"), *(("scene", name) for name in ("utf-16", "utf-8-sig", "cp949", "other"))]
    for name, *values in commands:
        udp.send(player.port, name, *values)
        time.sleep(0.1)
    rig.wait_for(lambda: ["other"] in udp.got("scene") and time.monotonic() > grid[0] + 220 * PULSE)
    assert len(udp.got("scene")) == 4 and list(Path("home/drawings").iterdir())
    assert not Path("imports").exists(), Path("imports").read_text()
    rig.run("--version")
    assert "click" in Path("imports").read_text()  # The hook does see imports.


@pytest.mark.slow
def test_under_nohup_the_show_outlives_its_terminal(play, udp):
    player = play(
        "--headless", "--osc-out", udp.port, "--midi-out", "none", "--tempo", 600, terminal=(80, 24), before=["nohup"]
    )
    udp.wait("note")
    player.process.send_signal(signal.SIGHUP)
    udp.wait("note", 10)
    assert player.process.poll() is None
