"""What the release at 907d806 stored still opens, and its options and seeds still give its notes."""

import json
import os
import shlex
import shutil
from pathlib import Path

import pytest

import livecomp
from tests import pinned, rig
from tests.pinned import contents, run

FILES = Path(__file__).parent / "files"
RENDERS = json.loads((FILES / "renders.json").read_text())
INTERFACE = json.loads((FILES / "interface.json").read_text())
# In these the ensemble comes in later. The release gave the line its MIDI program only then, which was wrong.
SOLO_OPENINGS = ("a-changes", "markov-changes", "phrase-changes", "source-changes")


def programs(path):
    """Return the tick of each channel's first change to each program."""
    return {(data[0] & 15, data[1]): tick for tick, data in reversed(rig.file_messages(path)) if data[0] >> 4 == 12}


@pytest.fixture(autouse=True)
def users_files(tmp_path):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("name", RENDERS)
def test_a_render_has_the_same_messages_at_the_same_ticks(name):
    run("render", *shlex.split(RENDERS[name]), "-o", "now.mid")
    leave_out = ("time_signature",) if name.endswith(("changes", "replayed")) else ()
    if name in SOLO_OPENINGS:
        leave_out += ("program_change",)
        before, now = (programs(file) for file in (f"renders/{name}.mid", "now.mid"))
        assert before[0, 110] > 0 and now == before | {(0, 110): 0}
    assert len(pinned.strikes("now.mid")) > 20
    assert contents("now.mid", leave_out) == contents(f"renders/{name}.mid", leave_out)


@pytest.mark.parametrize("take", ["quantized", "locked", "capture"])
def test_a_take_replays_through_the_api_as_it_was_played(take):
    livecomp.render(None, "now.mid", commands=f"{take}.commands")
    first = round(livecomp.generate(commands=f"{take}.commands")[0].onset * 1440)
    played = pinned.strikes(f"{take}.mid", first)
    assert len(played) >= 40
    assert pinned.strikes("now.mid", first) == played


@pytest.mark.parametrize("name", ["ferry", "bare"])
def test_a_preset_opens_whole_and_is_what_its_score_still_gives(name):
    stored = json.loads(Path(f"home/presets/{name}.json").read_text())
    for preset in (livecomp.load(name), livecomp.analyze(livecomp.read("ferry.txt"), scale=3)):
        livecomp.save(preset, "again.json", melody=name == "ferry")
        again = json.loads(Path("again.json").read_text())
        again.pop("signs", None)  # That release did not keep which note has which ornament.
        assert {**again, "version": 2, "name": name} == {**stored, "distance": "sorted", "node_kind": "plain"}


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_every_flag_is_still_there(command):
    pinned.assert_flags_are_there(command, INTERFACE["flags"][command])


def test_the_scene_opens_whole_and_state_is_answered_with_the_same_packets(play, udp):
    player = play("--scene", "crossing", "--stopped", "--midi-out", "none")
    pinned.assert_state_is_answered_with(INTERFACE["state"], player, udp)


def test_the_controller_map_does_the_same(jack, keep, play, udp):
    controller = keep(rig.Peer())
    ports = "--midi-out", "none", "--midi-in", "synth", "--osc-out", udp.port
    player = play("ferry", "--generator", "markov", "--stopped", *ports)
    rig.wait_for(lambda: "Playing" in player.log)
    step_down, on_another_channel, pad = b"\xb3\x4a\x7f", b"\x90\x18\x40", b"\x92\x18\x40"
    for message in (step_down, on_another_channel, pad, b"\xb0\x18\x7f"):
        controller.send(message)
    rig.wait_for(lambda: udp.got("drum") and udp.got("generator"))
    assert [udp.got(name) for name in ("generator", "hold", "drum")] == [[["a"]], [[1, 1]], [[1]]]


def test_the_key_map_does_the_same(play, udp):
    ports = "--midi-out", "none", "--osc-out", udp.port
    player = play("ferry", "--stopped", "--keys", "keys.json", *ports, terminal=(100, 30))
    rig.wait_for(lambda: b"quit" in player.shown)
    f2, f3 = b"\x1bOQ", b"\x1bOR"
    os.write(player.master, b"u" + f2 + "é".encode() + f3)
    rig.wait_for(lambda: udp.got("transpose"))
    assert [udp.got(name) for name in ("tuning", "drum", "cycle", "transpose")] == [[], [[1]], [[2, 0]], [[1]]]
