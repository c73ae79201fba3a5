"""Plain buttons, and the questions with which a surface draws itself."""

from pathlib import Path

import pytest

import livecomp
from livecomp.control.parsing import SYNTAX, parse
from livecomp.osc import answers, output
from livecomp.takes.command_list import read_commands
from tests import rig


@pytest.mark.parametrize(
    ("address", "value"),
    [
        *(("scene", "Verse"), ("scene", 3), ("preset", "taryong"), ("generator", "mlp"), ("lock", 2), ("section", 2)),
        *(("matrix/source", "rows"), ("quantize", "gak"), ("tempo", 120), ("preset/cue", "study"), ("scene/save", "x")),
    ],
)
def test_a_button_holds_its_argument_in_its_address(address, value):
    command = parse(address, [value])
    assert [parse(f"/livecomp/{address}/{value}", args) for args in ([], [1], [127.0])] == [command] * 3
    assert parse(f"{address}/{value}", [0]) == (parse("lock", [0]) if address == "lock" else None)
    with pytest.raises(livecomp.LivecompError, match="button"):
        parse(f"{address}/{value}", ["on"])


def test_a_released_address_wins_and_no_answer_has_one():
    assert parse("scene/save", ["verse"]).address == "scene/save"
    assert parse("preset/cue", ["study"]).address == "preset/cue"
    assert not {*answers.NAMES, *output.NAMES} & set(SYNTAX)


def test_a_list_keeps_the_case_of_a_name_in_an_address():
    Path("list").write_text("0 /SCENE/Verse\n0 /Player/PIRI 1\n")
    assert [(timed.command.address, *timed.command.args) for timed in read_commands(Path("list"))] == [
        ("scene", "Verse"),
        ("player", "piri", 1),
    ]


def test_buttons_are_lit_only_for_those_who_use_them(play, udp):
    port = play("study", "--osc-out", udp.port, "--midi-out", "none", "--tempo", 600).port
    udp.wait("note")
    for name, *args in (("generator", "a"), ("generator/markov", 1), ("generator/markov", 0), ("generator", "phrase")):
        udp.send(port, name, *args)
    for name, *args in (("lock/2", 1), ("lock/4", 1), ("lock/2", 0), ("scene/save", "my verse"), ("scene/court",)):
        udp.send(port, name, *args)
    udp.send(port, "scene", "my verse")
    rig.wait_for(lambda: ["my verse"] in udp.got("scene"))
    assert [udp.got(f"generator/{name}")[:2] for name in ("a", "markov", "phrase")] == [[], [[1], [0]], [[1]]]
    assert udp.got("lock") == [[2], [4], [0]] and udp.got("lock/2") == udp.got("lock/4") == [[1], [0]]
    assert udp.got("scene/court") == [[1], [0]] and not udp.got("scene/my verse") and not udp.got("error")


def test_a_surface_can_ask_for_all_that_it_draws(play, udp):
    port = play("--set", "suite", "--osc-out", udp.port, "--midi-out", "none", "--transpose", 2).port
    udp.wait("note")
    for name, *args in (("preset", "taryong"), ("piece",), ("meter",), ("scenes",), ("set",), ("cycles", 99)):
        udp.send(port, name, *args)
        rig.wait_for(lambda: udp.got("preset"))
    udp.send(port, "cycles")
    taryong = livecomp.load("taryong")
    rig.wait_for(lambda: len(udp.got("cycles/note")) == sum(len(cycle.nodes) for cycle in taryong.cycles))
    rig.wait_for(lambda: len(udp.got("scenes/name")) == 2)
    assert udp.got("piece/size") == [[14, taryong.matrix.width, len(taryong.nodes), "taryong"]] * 2
    assert udp.timed("piece/size")[0][0] < udp.timed("preset")[0][0]
    assert udp.got("meter/beats")[0][1:] == [12, 2, 3, 3, 3, 3]
    assert udp.got("scenes/name") == [[1, 2, "concert"], [2, 2, "court"]]
    sections = udp.got("set/section")
    assert [(args[0], args[1], args[4]) for args in sections] == [
        (number, len(sections), number == 1) for number in range(1, len(sections) + 1)
    ]
    for cycle, number, count, node, pitch, length, _ in udp.got("cycles/note"):
        assert node in taryong.cycles[cycle - 1].nodes and number <= count == len(taryong.cycles[cycle - 1].nodes)
        assert (pitch, length) == (taryong.nodes[node].pitch + 2, pytest.approx(float(taryong.nodes[node].length)))
    assert "no cycle 99" in udp.got("error")[0][1]
    known = len(udp.got("cycles/note"))
    udp.send(port, "lead", "geomungo")
    rig.wait_for(lambda: ["geomungo"] in udp.got("lead"))  # A question does not wait for a command that loads.
    udp.send(port, "cycles", 1)
    rig.wait_for(lambda: len(udp.got("cycles/note")) == known + len(taryong.cycles[0].nodes))
    sounding = {n.node: n.pitch for n in livecomp.generate(taryong, lead="geomungo", transpose=2, seed=1, passes=2)}
    assert all(args[4] == sounding[args[3]] < taryong.nodes[args[3]].pitch for args in udp.got("cycles/note")[known:])
