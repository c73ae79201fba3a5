"""A player on a real JACK port, or a real UDP socket, with livecomp in its own processes."""

import random
import subprocess
import time
from pathlib import Path

import pytest

import livecomp
from livecomp.listen.recording import path_of
from livecomp.midi.wiring import wire
from tests import rig
from tests.listen.playing import as_midi, by_hand, circling, notes_of
from tests.making import plain

TEMPO = 200


def perform(keyboard, udp, tune, **options):
    start = udp.timed("beat")[-1][0] + 4 * 60 / TEMPO
    for when, data in as_midi(by_hand(tune, TEMPO, start, random.Random(1), 0.01, (0.85, 1)), **options):
        keyboard.send(data, when)


@pytest.mark.slow
def test_a_keyboard_captures_by_its_pedal_through_an_echo_and_works_no_control(jack, keep, play, udp):
    keyboard = keep(rig.Peer("keyboard"))
    keyboard.echo()
    both_ways = ("--midi-out", "keyboard", "--midi-in", "keyboard", "--listen", "keyb")
    player = play(*both_ways, "--osc-out", udp.port, "--tempo", TEMPO, "--scene", "court")
    udp.wait("beat", 4)
    tune = circling((37, 40, 42, 45, 47))  # By the default map, these keys switch cycles.
    perform(keyboard, udp, tune, with_the_pedal=True)
    udp.wait("preset")
    assert notes_of(livecomp.load("capture-1")) == plain(tune)
    assert udp.got("capture") == [[1], [0]] and not udp.got("cycle") and not udp.got("error")
    udp.wait("note", 8)
    assert {pitch for pitch, *_ in udp.got("note")[-6:]} <= {37, 40, 42, 45, 47} and "with phrase" in player.log


@pytest.mark.slow
def test_a_capture_is_analysed_by_the_rules_that_play_was_given(jack, keep, play, udp):
    keyboard = keep(rig.Peer("keyboard"))
    rules = ("--nodes", "pitch", "--distance", "cheapest")
    player = play("study", "--listen", "keyboard", "--osc-out", udp.port, "--tempo", TEMPO, *rules)
    udp.wait("beat", 4)
    perform(keyboard, udp, circling(), with_the_pedal=True)
    udp.wait("preset")
    captured = livecomp.load("capture-1")
    assert (captured.node_kind, captured.distance) == ("pitch", "cheapest")
    udp.wait("note", 8)
    assert all(captured.nodes[node].pitch == pitch for pitch, *_, node in udp.got("note")[-6:])
    assert "study is a preset, so --distance applies only to what you capture" in player.log


@pytest.mark.slow
def test_an_unplugged_keyboard_lets_go_of_its_key_and_is_heard_when_it_returns(jack, keep, play, udp):
    keyboard = keep(rig.Peer("keyboard"))
    player = play("--listen", "keyboard@2", "--answer", "--midi-out", "none", "--osc-out", udp.port, "--tempo", TEMPO)

    def is_resting():
        return time.monotonic() - udp.timed("note")[-1][0] > 2.5

    udp.wait("note")
    keyboard.send([0x90, 60, 80])
    udp.wait("note", 8)
    keyboard.send([0x91, 60, 80])
    rig.wait_for(is_resting)
    keyboard.close()
    rig.wait_for(lambda: not is_resting(), seconds=6)  # It would be given up as stuck only after 7.5 s more.
    keyboard = keep(rig.Peer("keyboard"))
    rig.wait_for(lambda: "is open" in player.log)
    keyboard.send([0x91, 62, 80])
    rig.wait_for(is_resting)


@pytest.mark.slow
def test_over_osc_a_lost_analyst_costs_neither_the_notes_nor_the_next_capture(play, udp):
    player = play("--midi-out", "none", "--osc-out", udp.port, "--tempo", TEMPO)
    udp.wait("beat")

    def capture(before_the_end=lambda: None):
        udp.send(player.port, "capture", 1)
        start = udp.timed("beat")[-1][0] + 2 * 60 / TEMPO
        for when, *note in by_hand(circling(), TEMPO, start, random.Random(1), error=0, gates=(0.9, 0.9)):
            time.sleep(max(when - time.monotonic(), 0))
            udp.send(player.port, "hear", *note)
        udp.wait("beat", 2)
        before_the_end()
        udp.send(player.port, "capture", 0)

    capture(lambda: rig.wait_for(lambda: player.helpers("analyst"))[0].suspend())
    assert str(path_of("capture-1")) in rig.wait_for(lambda: udp.got("error"))[0][1]
    assert [note.pitch for note in livecomp.read(path_of("capture-1")).notes] == [60, 62, 64, 67, 69] * 3
    capture()
    assert rig.wait_for(lambda: udp.got("preset")) == [["capture-2"]]
    analyst = player.helpers("analyst")[0]
    player.process.kill()
    rig.wait_for(lambda: rig.is_gone(analyst))


@pytest.mark.slow
def test_a_pitch_tracker_in_real_pd_is_captured(needs, play, udp):
    needs("pd")
    player, control = play("--midi-out", "none", "--osc-out", udp.port, "--tempo", 100), rig.free_port()
    # Stands for a singer: it takes a pitch, where 0 is silence, and sounds it a little sharp.
    objects = ("loadbang", "netreceive -u", "expr ($f1>0)*8.27*exp(0.0577623*$f1)", "osc~", "hip~ 20")
    Path("singer.pd").write_text(
        "#N canvas 0 0 400 300 12;\n"
        + "".join(f"#X obj 0 0 {text};\n".replace("$", "\\$") for text in (*objects, "throw~ livecomp-tracked"))
        + f"#X msg 0 0 listen {control} 127.0.0.1 \\; pd dsp 1;\n"
        + "".join(f"#X connect {a} 0 {b} 0;\n" for a, b in ((0, 6), (6, 1), (1, 2), (2, 3), (3, 4), (4, 5)))
    )
    patches = ["-open", rig.ROOT / "examples/tracker.pd", "-open", "singer.pd", "-send", f"livecomp-port {player.port}"]
    pd = subprocess.Popen(["pd", "-nogui", "-noaudio", "-nomidi", "-nrt", "-stderr", *patches])
    try:
        udp.wait("beat", 4)
        udp.send(player.port, "capture", 1)
        for pitch in [*(note.pitch for note in circling().notes), 0]:
            udp.wait("beat")
            udp.socket.sendto(f"{pitch};\n".encode(), ("127.0.0.1", control))
        udp.wait("beat", 2)
    finally:
        pd.terminate()
        pd.wait()
    udp.send(player.port, "capture", 0)
    udp.wait("preset")
    assert [pitch for pitch, _ in notes_of(livecomp.load("capture-1")) if pitch] == [60, 62, 64, 67, 69] * 3


def test_quitting_keeps_the_notes_of_a_running_capture(play, udp):
    player = play("--midi-out", "none", "--osc-out", udp.port, "--tempo", TEMPO)
    udp.wait("beat")
    udp.send(player.port, "capture", 1)
    for pitch in (60, 62, 64):
        udp.send(player.port, "hear", pitch, 80)
        udp.wait("beat")
        udp.send(player.port, "hear", pitch, 0)
    udp.wait("beat")
    player.process.terminate()
    player.process.wait(10)
    assert [note.pitch for note in livecomp.read(path_of("capture-1")).notes if note.pitch] == [60, 62, 64]


def test_a_port_may_be_both_played_on_and_a_controller():
    wiring = wire("synth", ["keys@10"], None, [], follows_clock=False, players=["keys@1", "flute", "keys@2"])
    assert [wish.name for wish in wiring.wishes] == ["synth", "keys", "flute"]
    assert (wiring.channels, wiring.listened) == ({1: {10}, 2: set()}, {1: {1, 2}, 2: set(range(1, 17))})


@pytest.mark.parametrize(("name", "cause"), [("keys@17", "--listen 'keys@17'"), ("nosuch", "livecomp ports")])
def test_a_port_that_cannot_be_listened_to_is_refused(name, cause):
    assert cause in rig.refusal("play", "--listen", name, "--osc-in", "none")
