"""livecomp's own process, over real sockets."""

import math
import random
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from pythonosc.osc_bundle import OscBundle

import livecomp
from livecomp.osc.output import MAX_SUBSCRIBERS
from livecomp.osc.server import ERRORS_A_SECOND
from tests import rig

CYCLE_1 = {18, 20, 22, 27}


@pytest.fixture
def live(play, udp):
    player = play("--osc-out", udp.port, "--midi-out", "none", "--tempo", 600, "--seed", 1)
    udp.wait("note")
    return player


def test_udp_gets_what_render_gives(play, udp):
    player = play("taryong", "--osc-out", udp.port, "--midi-out", "none", "--tempo", 900, "--seed", 7, "--notes", 40)
    assert player.process.wait(60) == 0
    notes = livecomp.generate("taryong", seed=7, notes=40)
    rig.wait_for(lambda: udp.got("stop"))
    assert udp.got("note") == [[n.pitch, 90, pytest.approx(n.length * 60_000 / 900), n.column, n.node] for n in notes]
    assert udp.got("column") == [[n.column, *(int(c in n.cycles) for c in range(1, 15))] for n in notes]
    assert udp.got("beat")[:14] == [[beat // 12 + 1, beat % 12 + 1] for beat in range(14)]
    assert all(column < note for (column, _), (note, _) in zip(udp.timed("column"), udp.timed("note"), strict=True))
    assert {tag for _, packet in udp.packets for tag in packet.split(b",")[1].split(b"\0")[0].decode()} == set("ifs")


def test_ahead_the_music_comes_early_in_bundles_that_are_on_the_grid(play, udp):
    args = ("--osc-out", udp.port, "--midi-out", "none", "--tempo", 600, "--seed", 7, "--notes", 12, "--drum")
    assert play(*args, "--osc-ahead", 400).process.wait(60) == 0
    rig.wait_for(lambda: udp.got("stop"))
    notes, tagged = livecomp.generate(seed=7, notes=12), udp.timed("note")
    assert [args[0] for _, args in tagged] == [note.pitch for note in notes]
    assert [when - tagged[0][0] for when, _ in tagged] == pytest.approx([n.onset / 10 for n in notes], abs=5e-5)
    bundled = {OscBundle(p).content(0).address for _, p in udp.packets if OscBundle.dgram_is_bundle(p)}
    assert bundled == {f"/livecomp/{name}" for name in ("note", "player/note", "column", "beat", "stroke")}
    arrivals = [when for when, packet in udp.packets if b"/livecomp/note" in packet]
    assert all(0 < tag - arrival < 0.401 for (tag, _), arrival in zip(tagged, arrivals, strict=True))
    assert udp.timed("stop")[0][0] >= tagged[-1][0]
    assert "--osc-ahead" in rig.refusal("play", "--osc-ahead", -1)


def test_everything_comes_from_the_listening_port(live, udp):
    for name in ("state", "presets", "matrix", "nonsense"):
        udp.send(live.port, name)
    rig.wait_for(lambda: udp.got("matrix/end") and udp.got("presets/name") and udp.got("error"))
    assert udp.sources == {("127.0.0.1", live.port)}


def test_listening_on_loopback_it_still_reaches_another_interface(needs):
    needs("unshare", "ip")
    code = (
        "import socket; from livecomp.osc.sockets import Sender, listen\n"
        "wire = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(0x800)); wire.bind(('far', 0x800))\n"
        "Sender(listen(('127.0.0.1', 9000))).send([b'/note'], [('10.9.9.255', 9001)])\n"
        "wire.settimeout(10); print(wire.recv(999))"
    )
    links = "ip link add near type veth peer name far; for x in lo near far; do ip link set $x up; done"
    script = f'{links}; ip addr add 10.9.9.1/24 dev near; "$0" -c "$1"'
    result = subprocess.run(["unshare", "-rn", "sh", "-ec", script, sys.executable, code], capture_output=True)
    if b"not permitted" in result.stderr:
        pytest.skip("this user may not make a network namespace")
    assert b"/note" in result.stdout, result.stderr


def test_the_presets_and_the_matrix_can_be_asked_for_and_their_echo_changes_nothing(live, udp, keep):
    asker, study = keep(rig.Udp()), livecomp.load("study")
    Path("home/presets").mkdir(parents=True)
    livecomp.save(study, "home/presets/밑 [b].json")
    udp.send(live.port, "matrix/cell", 2, 1, 1)
    asker.send(live.port, "presets")
    asker.send(live.port, "matrix", 1.0)
    rig.wait_for(lambda: asker.got("matrix/end") and len(asker.got("presets/name")) == 8)
    shipped = ("songkuyeo", "songkuyeo-paper", "study", "suyeonjang", "suyeonjang-paper", "taryong", "taryong-paper")
    names = (*shipped, "밑 [b]")
    assert asker.got("presets/name") == [[number, 8, name] for number, name in enumerate(names, 1)]
    wanted = livecomp.load().matrix.with_cell(1, 0, True).array()
    (size,) = asker.got("matrix/size")
    got = np.full(size, -1)
    for cycle, column, *cells in asker.got("matrix/cells"):
        got[cycle - 1, column - 1 : column - 1 + len(cells)] = cells
    assert (got == wanted).all() and max(len(packet) for _, packet in asker.packets) < 1000
    for _, packet in [*asker.packets, (0, rig.message("tempo", 77))]:
        asker.socket.sendto(packet, ("127.0.0.1", live.port))
    rig.wait_for(lambda: [77] in udp.got("tempo"))
    assert udp.got("error") == [] and len(asker.got("matrix/end")) == 1
    asker.socket.sendto(rig.bundle(None, *[rig.message("matrix")] * 9), ("127.0.0.1", live.port))
    rig.wait_for(lambda: len(asker.got("matrix/end")) == 9)
    assert "8 answers" in asker.got("error")[0][1]


def test_it_listens_on_loopback_and_a_busy_port_is_named(live):
    sockets = psutil.Process(live.process.pid).net_connections("udp")
    assert [entry.laddr.ip for entry in sockets if entry.laddr.port == live.port] == ["127.0.0.1"]
    assert f"127.0.0.1:{live.port}: Address already in use" in rig.refusal("play", "--osc-in", live.port)


def test_state_can_be_sent_straight_back(live, udp, keep):
    asker = keep(rig.Udp())
    udp.send(live.port, "cycle/3", 0.0)
    udp.send(live.port, "stop")
    asker.send(live.port, "state")
    rig.wait_for(lambda: asker.got("stop"))
    assert (asker.got("tempo"), asker.got("preset"), asker.got("cycle/3")) == ([[600]], [["suyeonjang"]], [[0]])
    for _, packet in [*asker.packets, (0, rig.message("tempo", 77))]:
        udp.socket.sendto(packet, ("127.0.0.1", live.port))
    rig.wait_for(lambda: [77] in udp.got("tempo"))
    assert udp.got("error") == []


def test_bundles_timetags_and_patterns(live, udp):
    due = time.time() + 1
    udp.socket.sendto(rig.bundle(due, rig.message("transpose", 5)), ("127.0.0.1", live.port))
    udp.socket.sendto(rig.bundle(None, rig.message("cycle/*", 0), rig.message("hold/[1]", 1)), ("127.0.0.1", live.port))
    udp.socket.sendto(rig.bundle(due + 3600, rig.message("stop")), ("127.0.0.1", live.port))
    (when, _), *_ = rig.wait_for(lambda: udp.timed("transpose"))
    assert when - time.monotonic() + time.time() > due - 0.01
    assert udp.got("cycle") == [[cycle, 0] for cycle in range(1, 9)]
    assert {args[4] for at, args in udp.timed("note") if at > udp.timed("hold")[0][0]} <= CYCLE_1
    assert "60 s ahead" in udp.got("error")[0][1]


def test_subscriptions_are_bounded_and_end(live, udp, keep):
    others = [keep(rig.Udp()) for _ in range(MAX_SUBSCRIBERS + 1)]
    for other in others:
        udp.send(live.port, "subscribe", other.port)
    udp.send(live.port, "subscribe", live.port)
    udp.send(live.port, "unsubscribe", others[0].port)
    udp.send(live.port, "velocity", 33)
    rig.wait_for(lambda: others[-2].got("velocity") and udp.got("velocity"))
    assert not others[0].got("velocity") and not others[-1].packets
    assert [message[:19] for _, message in udp.got("error")] == ["There are 16 subscr", "That is the port on"]


def hostile(chance):
    """A packet that is wrong in some way, and so must change nothing."""
    pick = chance.choice
    name = pick(["tempo", "cycle", "hold/999", "seek", "loop", "matrix/column", "matrix/row", "preset", "seed", "end"])
    bad = pick([math.nan, math.inf, -1e30, 2**40, -7, "../../etc/passwd", b"blob", "\x1b[2J[/]", [1, [2]]])
    message = rig.message(name, *[bad] * chance.randint(1, 3))
    kind = chance.randrange(10)
    if kind == 0:
        for _ in range(chance.randint(9, 300)):
            message = rig.bundle(None, message)
    return (
        message,
        message,
        message[: chance.randrange(len(message) // 4) * 4 + 1],
        chance.randbytes(chance.randrange(60)),
        rig.bundle(pick((2.08e9, time.time() + 1e6)), rig.message("stop")),
        rig.bundle(None) + struct.pack(">i", pick((-4, -1, 0, 2**30))) + message,
        b"/livecomp/preset\0\0\0\0,s\0\0\xff\xc0\xfe\0",
        rig.message("cycle", 999, 0),
        rig.message("".join(chance.choices("*?[]{},!-", k=chance.randrange(1, 150))) + "z", 1),
        rig.bundle(time.time() + 50, message),
    )[kind]


@pytest.mark.slow
def test_a_hundred_thousand_hostile_packets_lose_no_note(live, udp):
    chance, began = random.Random(1), time.monotonic()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as attacker:
        for count in range(1, 100_001):
            attacker.sendto(hostile(chance), ("127.0.0.1", live.port))
            if count % 200 == 0:  # An echo shows that all before it have been read, and not dropped on the way.
                attacker.sendto(
                    rig.message("voice", ("haegeum", "gayageum")[count // 200 % 2]), ("127.0.0.1", live.port)
                )
                rig.wait_for(lambda count=count: len(udp.got("voice")) == count // 200)
    heard = [args[4] for args in udp.got("note")]
    assert heard == [note.node for note in livecomp.generate(seed=1, notes=len(heard) + 1)][:-1]
    assert 0 < len(udp.got("error")) <= ERRORS_A_SECOND * (time.monotonic() - began + 1)
    assert live.process.poll() is None
    assert not any(word in live.log for word in ("Traceback", "failed", "\x1b"))


def test_liblo_drives_it(needs, live, udp):
    needs("oscsend")
    for args in (["/livecomp/tempo", "d", "500"], ["/livecomp/hold/2", "T"], ["/livecomp/generator", "S", "a"]):
        subprocess.run(["oscsend", "127.0.0.1", str(live.port), *args], check=True)
    rig.wait_for(lambda: udp.got("generator"))
    assert (udp.got("tempo"), udp.got("hold"), udp.got("generator")) == ([[500]], [[2, 1]], [["a"]])
