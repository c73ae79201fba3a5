"""The screen in its own process, on a real terminal."""

import os
import signal
import subprocess
import termios
import time
from pathlib import Path

import psutil
import pytest

import livecomp
from livecomp.matrices.file import read_matrix
from tests import rig


@pytest.fixture
def stage(play, udp):
    player = play("--osc-out", udp.port, "--midi-out", "none", "--tempo", 400, "--seed", 1, terminal=(80, 24))
    rig.wait_for(lambda: b"quit" in player.shown)
    return player


def is_restored(player):
    cooked = termios.tcgetattr(player.slave)[3] & (termios.ECHO | termios.ICANON) == termios.ECHO | termios.ICANON
    return cooked and player.shown.rfind(b"\x1b[?1049l") > player.shown.rfind(b"\x1b[?1049h")


def test_a_key_shows_in_osc_and_osc_shows_on_the_screen(stage, udp):
    os.write(stage.master, b"3r")
    assert rig.wait_for(lambda: udp.got("cycle")) == [[3, 0]]
    udp.send(stage.port, "seed", 424242)
    rig.wait_for(lambda: b"424242" in stage.shown and b"REC" in stage.shown and os.path.exists("take.mid"))


def test_panic_works_in_every_input_mode_and_one_q_ends_nothing(stage, udp):
    kitty_with_caps_lock = "\x1b[120;65;88u"
    for count, keys in enumerate(("X", "ㅌ", "\x1bx", "\x1bX", "?ㅌ\x1b", kitty_with_caps_lock, "qx"), 1):
        os.write(stage.master, keys.encode())
        rig.wait_for(lambda count=count: len(udp.got("stop")) == count)
        if keys.endswith("\x1b"):  # An escape is told from the start of a sequence only by the pause after it.
            time.sleep(0.5)
        plays = len(udp.got("play"))
        stage.shown.clear()
        udp.send(stage.port, "play")
        rig.wait_for(lambda plays=plays: len(udp.got("play")) > plays and "▶".encode() in stage.shown)
    os.write(stage.master, b"\x1b3")
    assert rig.wait_for(lambda: udp.got("cycle")) == [[3, 0]]
    os.write(stage.master, b"e\rqq")
    assert stage.process.wait(30) == 0
    rig.wait_for(lambda: b"suyeonjang-matrix-1.csv" in stage.shown)
    drawn, own = read_matrix(Path("home/drawings/suyeonjang-matrix-1.csv"), 8), livecomp.load().matrix
    assert (drawn.array() != own.array()).sum() == 1


@pytest.mark.slow
def test_freezing_or_killing_the_screen_loses_no_note(stage, udp):
    (screen,) = stage.helpers("screen")
    screen.suspend()
    udp.wait("note", 15)
    screen.kill()
    rig.wait_for(lambda: b"started again" in stage.shown)
    heard = [args[4] for args in udp.got("note")]
    assert heard == [note.node for note in livecomp.generate(seed=1)][: len(heard)]
    stage.helpers("screen")[0].suspend()
    stage.process.terminate()
    assert stage.process.wait(30) == 0
    rig.wait_for(lambda: is_restored(stage))


@pytest.mark.parametrize("ending", [b"qq", b"\x03", signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_every_ending_leaves_no_process_and_a_sound_terminal(stage, ending):
    helpers = stage.helpers()
    assert not is_restored(stage)
    if isinstance(ending, bytes):
        os.write(stage.master, ending)
    else:
        stage.process.send_signal(ending)
    assert stage.process.wait(30) == (-9 if ending == signal.SIGKILL else 0)
    rig.wait_for(lambda: all(map(rig.is_gone, helpers)))
    # When the engine dies as the session's leader, the system takes the terminal away from the screen too.
    assert ending == signal.SIGKILL or rig.wait_for(lambda: is_restored(stage))


def test_closing_the_terminal_leaves_no_process_and_no_note(needs, jack, keep):
    needs("tmux")
    synth, tmux = keep(rig.Peer()), ["tmux", "-S", "tmux.socket", "-f", os.devnull]
    subprocess.run(
        [*tmux, "new", "-d", *rig.LIVECOMP, "--midi-out", "synth", "--osc-in", "none", "--tempo", "10"], check=True
    )
    try:
        rig.wait_for(lambda: b"quit" in subprocess.run([*tmux, "capture-pane", "-p"], capture_output=True).stdout)
        engine = psutil.Process(int(subprocess.check_output([*tmux, "display", "-p", "#{pane_pid}"])))
        processes = [engine, *engine.children(recursive=True)]
        assert len(processes) == 3 and rig.left_sounding(synth.messages)
    finally:
        subprocess.run([*tmux, "kill-server"], check=True)
    rig.wait_for(lambda: all(map(rig.is_gone, processes)) and not rig.left_sounding(synth.messages))
