"""Live play as it would go on Windows and macOS, as far as Linux can show it. See tests/elsewhere."""

import os
import signal
from pathlib import Path

import pytest

import livecomp
from tests import rig


@pytest.fixture
def elsewhere(jack, keep, monkeypatch):
    """Gives a synth, which has started as usual. supriya-midi's wheel cannot reach JACK, so it has a scene on ALSA."""
    pytest.importorskip("rtmidi", reason="python-rtmidi has no wheel for this Python")

    def become(system):
        synth = keep(rig.Peer())
        rig.as_elsewhere(monkeypatch, system, "rtmidi", "jack")
        return synth

    return become


@pytest.mark.slow
def test_on_windows_the_first_command_sounds_and_says_how_to_reach_a_daw(elsewhere, play, udp):
    synth = elsewhere("winmm")
    player = play("--ornaments", 1, "--drum", terminal=(80, 24))
    rig.wait_for(lambda: b"install loopMIDI" in player.shown and b"JACK" in player.shown)
    udp.send(player.port, "subscribe", udp.port)
    os.write(player.master, b"o")
    rig.wait_for(lambda: b"synth:in" in player.shown)
    os.write(player.master, b"\r")
    synth.wait(2)
    rig.wait_for(lambda: udp.got("note"))  # Those two may have been the drum's, under one long note of the melody.
    helpers = player.helpers()
    os.write(player.master, b"qq")
    assert player.process.wait(30) == 0
    rig.wait_for(lambda: all(map(rig.is_gone, helpers)) and not rig.left_sounding(synth.messages, strict=False))
    assert len(helpers) == 3 and udp.got("note") and b"Traceback" not in player.shown


@pytest.mark.slow
def test_a_score_is_played_recorded_and_steered_on_windows(elsewhere, play, udp):
    synth, score = elsewhere("winmm"), rig.ROOT / "presets/study.txt"
    args = ("--midi-out", "synth", "--midi-in", "synth", "--osc-out", udp.port, "--record", "take.mid")
    player = play(score, *args, "--seed", 1, "--tempo", 600)
    synth.wait(8)
    heard = [data[1] for data in rig.note_ons(synth.messages)[:8]]
    synth.send(b"\x90\x24\x40")
    assert rig.wait_for(lambda: udp.got("cycle")) == [[1, 0]]
    player.process.send_signal(signal.SIGINT)
    assert player.process.wait(30) == 0, player.log
    rig.wait_for(lambda: not rig.left_sounding(synth.messages))
    assert heard == [note.pitch for note in livecomp.generate(score, seed=1, notes=8)]
    assert rig.note_ons(data for _, data in rig.file_messages(Path("take.mid"))) == rig.note_ons(synth.messages)


@pytest.mark.slow
def test_on_macos_it_says_what_it_cannot_restore_and_leaves_a_virtual_port_for_a_synth(elsewhere, play):
    synth = elsewhere("core")
    player = play("--sound", "off", "--tempo", 300, "--program", 5, terminal=(160, 24))
    rig.wait_for(lambda: b"quit" in player.shown)
    player.helpers("midi.host")[0].kill()
    rig.wait_for(lambda: b"could not be connected again" in player.shown)
    os.write(player.master, b"o")
    rig.wait_for(lambda: b"synth:in" in player.shown)
    os.write(player.master, b"\r")
    synth.wait(2)
    assert b"\xc0\x05" in synth.messages
