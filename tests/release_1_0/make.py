"""How the files beside this were made: by release 1.0, through its command line, its screen and OSC.

They are never made again. To pin a later release, copy this folder, and run the copy with a checkout of that release
as the current folder:  PYTHONPATH=. python /path/to/make.py
"""

import contextlib
import json
import os
import re
import shlex
from pathlib import Path

import livecomp
from tests import rig

FILES = Path(__file__).resolve().parent / "files"
GENERATORS = ("a", "b", "markov", "mlp")
DRESSED = "--ornaments 1 --drum"

# For each rendered file, the arguments of `livecomp render`.
RENDERS = {}
for seed, name in enumerate(GENERATORS, 1):
    options = f"--generator {name} --seed {seed} {DRESSED}"
    RENDERS |= {
        f"{name}-study": f"study {options}",
        f"{name}-rows": f"lantern {options} --matrix rows --passes 2 --temperature 0.4",
        f"{name}-cells": f"lantern {options} --matrix cells --passes 2 --temperature 3",
        f"{name}-columns": f"lantern {options} --matrix columns --passes 2 --transpose 7 --velocity 70",
        f"{name}-drawn": f"lantern {options} --matrix lantern-matrix-1.csv --channel 2 --program 22",
        f"{name}-set": f"lantern {options} --tuning sambun --commands set.commands",
    }
for preset in ("suyeonjang", "songkuyeo", "taryong"):
    for name in ("a", "markov", "mlp"):
        RENDERS[f"{name}-{preset}"] = f"{preset} --generator {name} --seed 5 --notes 80 {DRESSED}"
RENDERS |= {
    "defaults": "--seed 1 --notes 40",
    "loop-replayed": "--commands loop.commands",
    "stream-replayed": "--commands stream.commands",
    "stopped-replayed": "--commands stopped.commands",
    "loop-with-flags": "--commands loop.commands --transpose 2 --tempo 90 --drum-pattern taryeong --generator a",
}


def run(arguments):
    return rig.run(*shlex.split(arguments), check=True)


def make_preset_and_models():
    run("analyze lantern.txt --scale 3")
    run("train lantern --generator mlp")
    run("train lantern --generator b --input integer --epochs 40")


def draw_a_matrix_and_teach_a_controller(keep):
    os.environ["JACK_DEFAULT_SERVER"] = keep(rig.Jack()).name
    controller = keep(rig.Peer())
    player = keep(rig.Player("lantern", "--stopped", "--midi-out", "none", "--midi-in", "synth", terminal=(100, 30)))

    def press(keys, until):
        player.shown.clear()
        os.write(player.master, keys)
        rig.wait_for(lambda: until in player.shown)

    down, right = b"\x1b[B", b"\x1b[C"
    rig.wait_for(lambda: b"quit" in player.shown)
    press(b"e" + right + b"\r", b"custom")
    press(right + b"\r" + down + right + b"\re", b"hold")
    for lines_down, message in ((1, b"\xb0\x50\x7f"), (2, b"\xb3\x4a\x10"), (12, b"\x90\x18\x40")):
        press(b"k", b"hold/")
        press(down * lines_down + b"\r", b"Learning")
        controller.send(message)
        rig.wait_for(lambda: b"now works" in player.shown)
    os.write(player.master, b"s")
    rig.wait_for(Path("lantern-matrix-1.csv").exists)


def record(keep, name, arguments, before, during):
    """`before` and `during` the take are commands, and between them numbers of notes to wait for."""
    udp = keep(rig.Udp())
    player = keep(rig.Player(*shlex.split(arguments), "--tempo", 700, "--midi-out", "none", "--osc-out", udp.port))
    udp.wait("note", 9)
    for command in (*before, ("record", 1), *during, ("record", 0)):
        if isinstance(command, int):
            udp.wait("note", command)
        else:
            udp.send(player.port, *command)
    rig.wait_for(lambda: [0] in udp.got("record"))
    player.close()
    for ending in ("mid", "commands"):
        Path(f"take.{ending}").rename(f"{name}.{ending}")


def record_takes(keep):
    rows = len(livecomp.load("lantern").cycles)
    columns = [("matrix/column", *(int(row == number // 4 % rows) for row in range(rows))) for number in range(24)]
    upload = [("matrix/row", row + 1, 1, *(int(row == at // 4) for at in range(12))) for row in range(rows)]
    record(
        keep,
        "loop",
        f"lantern --generator mlp --seed 7 --matrix columns --program 40 {DRESSED}",
        before=[60, ("hold", 1, 1), ("cycle", 2, 0), ("loop", 5, 20), 7],
        during=[25, ("loop",), ("hold", 1, 0), 50, ("generator", "b"), 10, ("preset", "study"), 15],
    )
    record(
        keep,
        "stream",
        "lantern --generator b --seed 8 --tuning sambun --voice gayageum",
        before=[("matrix/cell", 1, 30, 1), *columns, ("matrix/begin", 12), upload[0], 8],
        during=[22, ("matrix/source", "custom"), 12, *upload[1:], ("matrix/commit",), 20],
    )
    record(
        keep,
        "stopped",
        "study --generator markov --seed 9 --drum-pattern 'deong | da da | gung'",
        before=[("stop",), ("locate", "61/2")],
        during=[("play",), 20],
    )


def describe_the_interface(keep):
    """The flags, the answer to /state, and what each position of a knob means."""
    from livecomp.midi.controllers import KNOBS

    commands = ("play", "render", "analyze", "show", "train", "evaluate", "ports")
    flags = {name: re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(f"{name} --help").stdout, re.M) for name in commands}
    udp = keep(rig.Udp())
    player = keep(rig.Player("lantern", "--seed", 1, "--program", 3, "--stopped", "--midi-out", "none"))
    rig.wait_for(lambda: "Playing" in player.log)
    udp.send(player.port, "state")
    rig.wait_for(lambda: udp.got("stop"))
    knobs = {name: [curve(position) for position in range(128)] for name, curve in KNOBS.items()}
    return {"flags": flags, "state": [packet.hex() for _, packet in udp.packets], "knobs": knobs}


def main():
    os.chdir(FILES)
    os.environ |= {"LIVECOMP_HOME": str(FILES / "home"), "JACK_NO_START_SERVER": "1"}
    make_preset_and_models()
    with contextlib.ExitStack() as stack:

        def keep(thing):
            return stack.enter_context(contextlib.closing(thing))

        draw_a_matrix_and_teach_a_controller(keep)
        record_takes(keep)
        interface = describe_the_interface(keep)
    Path("renders").mkdir()
    for name, arguments in RENDERS.items():
        run(f"render {arguments} -o renders/{name}.mid")
    Path("renders.json").write_text(json.dumps(RENDERS, indent=1) + "\n")
    Path("interface.json").write_text(
        "{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in interface.items()) + "\n}\n"
    )


if __name__ == "__main__":
    main()
