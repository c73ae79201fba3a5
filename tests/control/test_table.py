import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import livecomp
from livecomp.control.commands import SetValue
from livecomp.control.parameters import Settings
from livecomp.control.parsing import SYNTAX, parse
from livecomp.control.reference import reference
from livecomp.control.table import Unsettled
from livecomp.control.targets import DEFAULT_CONTROLS
from livecomp.generators.names import GENERATORS, RULE
from livecomp.generators.registry import TRAINED, UNTRAINED
from tests import rig


def test_the_reference_is_the_tables():
    assert (rig.ROOT / "docs/reference.md").read_text() == reference(), "Make it again, as its first lines say."


@pytest.mark.parametrize("row", Settings.rows(), ids=repr)
def test_a_row_accepts_its_own_default_and_knob(row):
    values = [row.knob(position) for position in range(128)] if row.knob else []
    values += [] if isinstance(row.default, Unsettled) or row.default is None else [row.default]
    assert SYNTAX[row.address].type is SetValue
    assert all(parse(row.address, SetValue(row, value).args) == SetValue(row, value) for value in values)
    assert row.cc is None or DEFAULT_CONTROLS[row.cc] == row.address


def test_every_generator_has_a_name_and_every_name_a_generator():
    assert sorted((*GENERATORS, RULE)) == sorted((*UNTRAINED, *TRAINED))


@pytest.mark.parametrize(
    ("address", "args", "cause"),
    [
        ("loop", [3], "loop takes these arguments: none, or first, last. It came with 1."),
        ("matrix/row", [1, 1], "cycle, column, cells…"),
        ("matrix/column", [1, 2], "must be 0 or 1, not '2'"),
        ("channel", [1.5], "whole number from 1 to 16"),
        ("tempo", [1, 2], "tempo takes these arguments: tempo"),
        ("drum/pattern", ["deong", 3], "takes these arguments"),
        ("drum/pattern", ["deong", "|", "boom"], "'boom' in jeonggan 2"),
        ("play", ["now"], "button must be a number"),
        ("rewind", [], "no command 'rewind'"),
    ],
)
def test_a_wrong_command_is_refused_with_its_cause(address, args, cause):
    with pytest.raises(livecomp.LivecompError, match=cause):
        parse(address, args)


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="'tempi'"):
        livecomp.generate(tempi=90)


def test_a_new_setting_is_one_row_and_its_use(tmp_path, monkeypatch, play, udp, jack, keep):
    for folder in ("livecomp", "presets", "models"):
        shutil.copytree(rig.ROOT / folder, tmp_path / "fork" / folder)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "fork"))
    row = '    octave = Parameter(Rounded(-2, 2), "Octaves up", default=0, knob=lambda turn: turn // 32 - 2, cc=90)\n'
    for file, old, new in (
        ("control/parameters.py", "    seed = ", row + "    seed = "),
        ("control/seating.py", "settings.transpose", "settings.transpose + 12 * settings.octave"),
    ):
        path = tmp_path / "fork/livecomp" / file
        path.write_text(path.read_text().replace(old, new))

    def python(*args):
        return subprocess.run([sys.executable, *args], capture_output=True, text=True, check=True).stdout

    def pitches(options):
        return json.loads(python("-c", f"import livecomp; print([n.pitch for n in livecomp.generate({options})])"))

    plain = [note.pitch for note in livecomp.generate(seed=1, notes=5)]
    assert pitches("seed=1, notes=5, octave=1") == [pitch + 12 for pitch in plain]
    assert "| `--octave` | `/octave` | Octaves up | -2 to 2 | 0 | CC 90: -2 to 1 |" in python(
        "-m", "livecomp.control.reference"
    )
    controller = keep(rig.Peer())
    connections = ["--osc-out", udp.port, "--midi-out", "none", "--midi-in", "synth", "--record", "take.mid"]
    player = play("--octave", -1, "--seed", 1, "--tempo", 300, *connections)
    udp.wait("note")
    for name, *args in (("state",), ("octave", 3), ("octave", 2)):
        udp.send(player.port, name, *args)
    rig.wait_for(lambda: len(udp.got("octave")) == 2)
    controller.send((0xB0, 90, 127))
    rig.wait_for(lambda: len(udp.got("octave")) == 3)
    udp.wait("note", 2)
    player.close()
    assert udp.got("note")[0][0] == plain[0] - 12
    assert udp.got("octave") == [[-1], [2], [1]]
    assert udp.got("error") == [["/livecomp/octave", "octave must be a number from -2 to 2, not '3'."]]
    rig.wait_for(lambda: udp.got("stop"))
    assert pitches("commands='take.commands'") == [args[0] for args in udp.got("note")]


@pytest.mark.slow
def test_mypy_refuses_a_wrong_command_or_source(monkeypatch):
    lines = {
        "SetValue(Settings.tempo, 90.0)": True,
        "SetValue(Settings.tempo, 'fast')": False,
        "SetValue(Settings.generator, 'markow')": False,
        "ChooseSource('stream')": True,
        "ChooseSource('strem')": False,
        "Seek('3')": False,
        "HoldCycle(3)": False,
        "engine.apply(Seek(3), 0)": True,
        "engine.apply(Record(True), 0)": False,
        "engine.view().settings.transpose + 1": True,
        "engine.view().settings.transposition": False,
        "engine.view().feed.source == 'strem'": False,
    }
    head = ["control.commands import *", "control.parameters import Settings", "engine.engine import Engine"]
    Path("use.py").write_text("\n".join([*(f"from livecomp.{line}" for line in head), "engine: Engine", *lines]))
    monkeypatch.setenv("MYPYPATH", str(rig.ROOT))
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "use.py"]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    assert {line: f"use.py:{number}: error" not in report for number, line in enumerate(lines, 5)} == lines
