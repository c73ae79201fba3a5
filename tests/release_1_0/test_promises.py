"""What release 1.0 stored still opens, and its options and seeds still give its notes."""

import json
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


@pytest.fixture(autouse=True)
def users_files(tmp_path):
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("name", RENDERS)
def test_a_render_has_the_same_messages_at_the_same_ticks(name):
    run("render", *shlex.split(RENDERS[name]), "-o", "now.mid")
    assert len(rig.note_ons(data for _, data in rig.file_messages("now.mid"))) > 20
    # The take `loop` changes meter inside a bar, where that release wrongly put a time signature.
    leave_out = ("time_signature",) if name.startswith("loop") else ()
    assert contents("now.mid", leave_out) == contents(f"renders/{name}.mid", leave_out)


@pytest.mark.parametrize("take", ["loop", "stream", "stopped"])
def test_a_take_replays_through_the_api_as_it_was_played(take):
    livecomp.render("study", "now.mid", commands=f"{take}.commands")
    first = round(livecomp.generate(commands=f"{take}.commands")[0].onset * 1440)
    played, replayed = (
        [(tick, data) for tick, data in rig.file_messages(path) if tick >= first and data[0] == 0x90]
        for path in (f"{take}.mid", "now.mid")
    )
    assert len(played) >= 20
    assert replayed == played


def test_the_preset_opens_whole_and_is_what_its_score_still_gives():
    stored = json.loads(Path("home/presets/lantern.json").read_text())
    for preset in (livecomp.load("lantern"), livecomp.analyze(livecomp.read("lantern.txt"), scale=3)):
        livecomp.save(preset, "again.json")
        again = json.loads(Path("again.json").read_text())
        assert all(again[field] == stored[field] for field in stored.keys() - {"version", "name"})


def test_the_saved_matrix_opens_whole():
    rows = [line.split(",")[1:] for line in Path("lantern-matrix-1.csv").read_text().splitlines()[2:]]
    notes = livecomp.generate("lantern", matrix="lantern-matrix-1.csv")
    assert [[str(int(cycle in note.cycles)) for note in notes] for cycle in (1, 2, 3)] == rows


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_every_flag_is_still_there(command):
    pinned.assert_flags_are_there(command, INTERFACE["flags"][command])


def test_state_is_answered_with_the_same_packets(play, udp):
    player = play("lantern", "--seed", 1, "--program", 3, "--stopped", "--midi-out", "none")
    pinned.assert_state_is_answered_with(INTERFACE["state"], player, udp)


def test_the_controller_map_and_its_knobs_do_the_same(jack, keep, play, udp):
    controller = keep(rig.Peer())
    player = play("lantern", "--stopped", "--midi-out", "none", "--midi-in", "synth", "--osc-out", udp.port)
    rig.wait_for(lambda: "Playing" in player.log)
    udp.send(player.port, "ornaments", 1)  # so that the knob's first position is a change, as with the others
    rig.wait_for(lambda: udp.got("ornaments"))
    knobs = {"tempo": 74, "temperature": 1, "velocity": 7, "transpose": 21, "ornaments": 22, "generator": 23}
    for name, control in knobs.items():
        known, values = len(udp.got(name)), list(dict.fromkeys(INTERFACE["knobs"][name]))
        for position in range(128):
            controller.send((0xB0, control, position))
        rig.wait_for(lambda name=name, known=known, values=values: len(udp.got(name)) >= known + len(values))
        assert [value for (value,) in udp.got(name)[known:]] == pytest.approx(values)
    for message in (b"\xb5\x50\x7f", b"\x90\x26\x40", b"\xb0\x18\x7f", b"\xb0\x19\x7f", b"\x90\x18\x40"):
        controller.send(message)
    rig.wait_for(lambda: udp.got("record"))
    answers = [udp.got(name) for name in ("hold", "cycle", "drum", "play", "record")]
    assert answers == [[[2, 1]], [[3, 0]], [[1]], [[1]], [[1]]]
