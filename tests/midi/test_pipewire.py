"""A real PipeWire daemon, with no sound card and no session manager."""

import os
import subprocess
import tempfile
from pathlib import Path

import pytest

import livecomp
from tests import rig

MODULES = ("protocol-native", "metadata", "spa-node-factory", "client-node", "access", "link-factory")
CONFIGURATION = f"""
context.properties = {{ core.daemon = true, core.name = pipewire-0, support.dbus = false }}
context.spa-libs = {{ support.* = support/libspa-support }}
context.modules = [ {" ".join(f"{{ name = libpipewire-module-{name} }}" for name in MODULES)} ]
context.objects = [ {{
    factory = spa-node-factory
    args = {{ factory.name = support.node.driver, node.name = clock, node.group = pipewire.dummy, priority.driver = 1 }}
}} ]
"""


@pytest.fixture
def pipewire(needs, monkeypatch):
    needs("pipewire", "pw-jack")
    with tempfile.TemporaryDirectory() as folder:  # short enough for a socket's name
        monkeypatch.setenv("PIPEWIRE_RUNTIME_DIR", folder)
        monkeypatch.setenv("PIPEWIRE_LATENCY", "2048/48000")  # so that a busy machine loses no MIDI
        monkeypatch.delenv("JACK_DEFAULT_SERVER")
        monkeypatch.setenv("JACK_PROMISCUOUS_SERVER", "1")  # With this, JACK's own library misses the user's server.
        Path(folder, "test.conf").write_text(CONFIGURATION)
        with subprocess.Popen(["pipewire", "-c", f"{folder}/test.conf"]) as daemon:
            try:
                rig.wait_for(lambda: os.path.exists(f"{folder}/pipewire-0"))
                yield
            finally:
                daemon.terminate()


@pytest.mark.slow
@pytest.mark.parametrize("before", [[], ["pw-jack"]], ids=["plainly", "under pw-jack"])
def test_notes_reach_a_port_and_a_returning_synth_is_set_up(pipewire, keep, play, udp, before):
    synth = keep(rig.Peer(before=["pw-jack"]))
    args = ("--midi-api", "jack", "--midi-out", "synth", "--midi-in", "synth", "--osc-out", udp.port)
    player = play(*args, "--seed", 1, "--tempo", 300, "--program", 5, before=before)
    synth.wait(6)
    assert [data[1] for data in rig.note_ons(synth.messages)[:6]] == [
        n.pitch for n in livecomp.generate(seed=1, notes=6)
    ]
    assert synth.messages[0] == b"\xc0\x05"
    synth.send(b"\x90\x24\x40")
    assert rig.wait_for(lambda: udp.got("cycle")) == [[1, 0]]
    synth.close()
    again = keep(rig.Peer(before=["pw-jack"]))
    again.wait(2)
    assert b"\xc0\x05" in again.messages
    player.process.terminate()
    assert player.process.wait(30) == 0
    rig.wait_for(lambda: not rig.left_sounding(again.messages, strict=False))
