"""The examples for Pd, Max and Python's OSC client. SuperCollider's has a file of its own."""

import contextlib
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import livecomp
from livecomp.control.parsing import SYNTAX, parse
from livecomp.osc import answers, output
from livecomp.preset.store import known_presets
from tests import rig
from tests.osc.streaming import streams_to_every_preset

EXAMPLES = rig.ROOT / "examples"


@pytest.fixture
def live(play, udp):
    player = play("study", "--osc-out", udp.port, "--midi-out", "none", "--tempo", 600, "--seed", 1)
    udp.wait("note")
    return player


def client(live, *args):
    command = [sys.executable, EXAMPLES / "client.py", *map(str, (live.port, *args))]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout.splitlines()


def test_the_python_client(live):
    lines = client(live)
    cycles = [livecomp.load("study").cycles[cycle - 1].nodes for cycle in (1, 2, 4, 1) for _ in range(4)]
    assert all(int(line.split()[-1]) in cycle for line, cycle in zip(lines[-16:], cycles, strict=True))


@pytest.mark.slow
def test_the_python_client_fits_every_preset_and_gives_its_commands(live, udp):
    for name in known_presets():
        udp.send(live.port, "preset", name)
        assert len(client(live)) >= 12
    client(live, "--scene", "concert", "--intensity", 0.5, "--hold", 1, "--solo", 2, "--finish")
    assert not udp.got("error") and udp.got("finish") and [0.5] in udp.got("intensity")
    assert (udp.got("scene"), udp.got("hold"), udp.got("solo")) == ([["concert"]], [[1, 1]], [[2, 1]])


@contextlib.contextmanager
def pure_data(*args):
    with Path("pd.log").open("w") as file:
        pd = subprocess.Popen(["pd", "-nogui", "-noaudio", "-nomidi", "-nrt", "-stderr", *args], stderr=file)
    try:
        yield Path("pd.log")
    finally:
        pd.terminate()
        pd.wait()


@pytest.mark.slow
def test_real_pd_runs_the_shipped_patch(needs, live, udp):
    needs("pd")
    control = rig.free_port()
    # Stands for the user's mouse: it passes "NAME VALUE" on to the patch's controls, and prints its notes.
    Path("hand.pd").write_text(
        f"#N canvas 0 0 400 300 12;\n#X obj 0 0 loadbang;\n#X msg 0 0 listen {control} 127.0.0.1;\n"
        "#X obj 0 0 netreceive -u;\n#X obj 0 0 list;\n#X msg 0 0 \\; \\$1 \\$2;\n"
        "#X obj 0 0 r livecomp-note;\n#X obj 0 0 print note;\n"
        + "".join(f"#X connect {n} 0 {n + 1} 0;\n" for n in (0, 1, 2, 3, 5))
    )

    def touch(*controls):
        for words in controls:
            udp.socket.sendto(f"livecomp-{words};\n".encode(), ("127.0.0.1", control))

    ports = ["-send", f"livecomp-ports {live.port} {rig.free_port()}"]
    with pure_data("-open", EXAMPLES / "livecomp.pd", "-open", "hand.pd", *ports) as log:
        rig.wait_for(lambda: "note:" in log.read_text())
        touch("cycle7 0", "cycle3 0", "tempo 240", "stream 1")  # The piece has no cycle 7.
        rig.wait_for(lambda: ["stream"] in udp.got("matrix/source"))
        udp.wait("note", 19)
        began = udp.timed("matrix/source")[-1][0]
        lines = [args[1:].index(1) + 1 for when, args in udp.timed("column") if when > began][:17]
        streams_to_every_preset(live, udp)
        touch("stream 0", "hold10 1", "solo2 1", "intensity 0.5", "scene court", "finish 1")
        rig.wait_for(lambda: udp.got("finish"))
    assert [3, 0] in udp.got("cycle") and [7, 0] not in udp.got("cycle") and [240] in udp.got("tempo")
    assert [10, 1] in udp.got("hold") and [2, 1] in udp.got("solo") and [0.5] in udp.got("intensity")
    assert udp.got("scene") == [["court"]] and list(dict.fromkeys(lines)) == [1, 2, 4, 5]
    # If the machine stalls, livecomp says so and skips the notes that it has missed.
    assert lines == [1] * 4 + [2] * 4 + [4] * 4 + [5] * 4 + [1] or "Stalled" in live.log
    # Pd remarks on a busy machine, and may be ended in the middle of a line.
    printed = [line.split() for line in log.read_text().split("\n")[:-1] if not line.startswith("verbose(")]
    assert all(words[0] == "note:" for words in printed), printed
    in_pd, sent = {(int(w[1]), int(w[4]), int(w[5])) for w in printed}, {(a[0], a[3], a[4]) for a in udp.got("note")}
    assert len(in_pd) > 16 and in_pd <= sent


@pytest.mark.slow
@pytest.mark.parametrize("decibels", [54, 90])
def test_the_tracker_ends_a_quiet_note_and_a_loud_one(needs, udp, decibels):
    needs("pd")
    objects = (
        "loadbang",
        "t b b",
        "delay 700",
        "f 0",
        "f 1",
        "osc~ 440",
        "*~ 0",
        f"*~ {2**0.5 * 10 ** (decibels / 20 - 5)}",
    )
    wires = ("0 0 1 0", "1 0 2 0", "2 0 3 0", "1 1 4 0", "3 0 6 1", "4 0 6 1", "5 0 6 0", "6 0 7 0", "7 0 8 0")
    Path("singer.pd").write_text(
        "#N canvas 0 0 400 300 12;\n"
        + "".join(f"#X obj 0 0 {text};\n" for text in (*objects, "throw~ livecomp-tracked"))
        + "".join(f"#X connect {wire};\n" for wire in wires)
    )
    patches = ("-open", EXAMPLES / "tracker.pd", "-open", "singer.pd")
    with pure_data(*patches, "-send", f"livecomp-port {udp.port}", "-send", "pd dsp 1"):
        rig.wait_for(lambda: len(udp.got("hear")) > 1)
    (began, down), (ended, up) = udp.timed("hear")
    assert (down, up) == ([69, 80], [69, 0]) and ended - began > 0.3


class MaxPatch:
    def __init__(self):
        patcher = json.loads((EXAMPLES / "livecomp.maxpat").read_text())["patcher"]
        self.boxes = {each["box"]["id"]: each["box"] for each in patcher["boxes"]}
        self.wires = [(*each["patchline"]["source"], *each["patchline"]["destination"]) for each in patcher["lines"]]
        assert len(self.boxes) == len(patcher["boxes"])

    def named(self, start):
        (found,) = (name for name, box in self.boxes.items() if box.get("text", box["maxclass"]).startswith(start))
        return found

    def reached(self, box, outlet=None):
        """Every box and inlet that a wire from there leads to, however indirectly. Nothing passes a cold inlet."""
        found, todo = set(), [(box, outlet)]
        while todo:
            box, outlet = todo.pop()
            ends = {(to, inlet) for at, out, to, inlet in self.wires if at == box and outlet in (None, out)} - found
            found |= ends
            todo += [(to, None) for to, inlet in ends if inlet == 0 or self.boxes[to].get("text") == "gate"]
        return found


def test_the_max_patch_is_wired_whole():
    patch = MaxPatch()
    for source, outlet, target, inlet in patch.wires:
        assert outlet < patch.boxes[source]["numoutlets"] and inlet < patch.boxes[target]["numinlets"]
    wired = {box for wire in patch.wires for box in wire[::2]}
    assert wired == {name for name, box in patch.boxes.items() if box["maxclass"] != "comment"}
    for box in patch.boxes.values():
        kind, *args = box.get("text", "none").split()
        outlets = {"route": len(args) + 1, "sel": len(args) + 1, "t": len(args), "unpack": len(args)}
        assert box["maxclass"] != "newobj" or box["numoutlets"] == outlets.get(kind, box["numoutlets"])


def test_the_max_patch_sends_commands_and_sizes_its_columns_by_the_piece():
    patch = MaxPatch()
    sent = [patch.boxes[source]["text"] for source, _, target, _ in patch.wires if target == patch.named("udpsend")]
    arguments = {"cycle": [1, 0], "hold": [1, 1], "solo": [1, 1], "tempo": [90], "intensity": [1], "column": [0, 1]}
    commands = set()
    for text in ",".join(sent).split(","):
        words = text.split()
        address, *args = (words[1], *arguments[words[1].split("/")[-1]]) if words[0] == "prepend" else words
        assert address.startswith("/livecomp/")
        commands.add(parse(address, args).address)
    assert commands >= {"subscribe", "piece", "hold", "solo", "scene", "intensity", "finish", "matrix/column"}
    router = patch.named("route /livecomp/")
    heard = re.findall(r"/livecomp/(\S+)", patch.boxes[router]["text"])
    assert set(heard) <= {*SYNTAX, *output.NAMES, *answers.NAMES}
    sized = {(patch.named(start), 1) for start in ("uzi", "zl group", "%")} | {(patch.named("matrixctrl"), 0)}
    assert sized <= patch.reached(router, heard.index("piece/size"))
    assert (patch.named("prepend /livecomp/matrix/column"), 0) in patch.reached(router, heard.index("matrix/queued"))
