"""How the files beside this were made: by commit 907d806, through its command line, its screen and OSC.

They are never made again. To pin a later release, copy this folder, and run the copy with a checkout of that release
as the current folder:  PYTHONPATH=. python /path/to/make.py
"""

import contextlib
import json
import os
import re
import shlex
import shutil
import time
from pathlib import Path

from tests import rig

FILES = Path(__file__).resolve().parent / "files"
DRESSED = "--ornaments 1 --expression 1 --drum"
TAKES = ("quantized", "capture", "locked")

# For each rendered file, the arguments of `livecomp render`.
RENDERS = {}
for seed, preset in enumerate(("study", "suyeonjang", "songkuyeo", "taryong", "ferry", "bare"), 1):
    RENDERS[f"phrase-{preset}"] = f"{preset} --generator phrase --seed {seed} --notes 240 --expression 1"
    RENDERS[f"court-{preset}"] = f"{preset} --scene court --seed {seed} --notes 48"
for seed, name in enumerate(("a", "markov", "phrase", "source"), 1):
    RENDERS[f"{name}-lock"] = f"ferry --generator {name} --seed {seed} {DRESSED} --commands lock.commands"
    RENDERS[f"{name}-changes"] = f"study --generator {name} --seed {seed} {DRESSED} --commands changes.commands"
RENDERS |= {
    "phrase-returns": "study --returns 2 --seed 7 --matrix columns --passes 2 --temperature 0.5",
    "court-changes": "study --scene court --seed 8 --ornaments 0 --commands changes.commands",
    "court-passes": "ferry --ensemble piri,geomungo --seed 9 --heterophony 0.5 --passes 2 --drum",
    "scene": "--scene crossing --notes 90",
    **{f"{take}-replayed": f"--commands {take}.commands" for take in TAKES},
}


def run(arguments):
    return rig.run(*shlex.split(arguments), check=True)


def start(keep, arguments):
    """Return a performance, and a function that sends it commands and waits for numbers of notes between them."""
    udp = keep(rig.Udp())
    player = keep(rig.Player(*shlex.split(arguments), "--midi-out", "none", "--osc-out", udp.port))
    udp.wait("note", 5)

    def steer(*steps):
        for step in steps:
            if isinstance(step, int):
                udp.wait("note", step)
            else:
                udp.send(player.port, *step)

    return player, udp, steer


def save_a_scene(keep):
    player, udp, steer = start(keep, f"ferry --ensemble piri,gayageum --seed 21 --tempo 600 {DRESSED}")
    steer(("matrix/cell", 1, 7, 1), ("cycle", 2, 0), ("hold", 1, 1), ("loop", 3, 40), ("player/level", "piri", 0.5))
    steer(("transpose", -2), ("scene/save", "crossing"))
    rig.wait_for(lambda: udp.got("scene/saved"))
    player.close()


def teach_a_controller(keep):
    os.environ["JACK_DEFAULT_SERVER"] = keep(rig.Jack()).name
    controller = keep(rig.Peer())
    player = keep(rig.Player("ferry", "--stopped", "--midi-out", "none", "--midi-in", "synth", terminal=(100, 30)))

    def press(keys, until):
        player.shown.clear()
        os.write(player.master, keys)
        rig.wait_for(lambda: until in player.shown)

    rig.wait_for(lambda: b"quit" in player.shown)
    encoder, button = [b"\xb3\x4a\x01"] * 8, [b"\x92\x18\x40", b"\x82\x18\x00"]
    for lines_down, messages in ((2, encoder), (1, button)):
        press(b"k", b"hold/")
        press(b"\x1b[B" * lines_down + b"\r", b"Learning")
        for message in messages:
            controller.send(message)
        rig.wait_for(lambda: b"now works" in player.shown)
    player.close()


def keep_the_take(name, player, udp, steer):
    steer(("record", 0))
    rig.wait_for(lambda: [0] in udp.got("record"))
    player.close()
    for ending in ("mid", "commands"):
        Path(f"take.{ending}").rename(f"{name}.{ending}")


def record_takes(keep):
    player, udp, steer = start(keep, "study --scene court --seed 11 --tempo 500 --quantize gak")
    steer(9, ("hold", 2, 1), ("record", 1), 12, ("cycle", 1, 0), ("preset", "ferry"), 20, ("scene", "crossing"), 20)
    keep_the_take("quantized", player, udp, steer)

    player, udp, steer = start(keep, f"ferry --generator phrase --seed 12 --tempo 500 {DRESSED}")
    steer(14, ("lock", 2), 14, ("record", 1), 12, ("lock", 0), 20, ("preset", "taryong"), 20)
    keep_the_take("locked", player, udp, steer)

    player, udp, steer = start(keep, "study --generator phrase --seed 13 --tempo 240 --drum")
    steer(("record", 1), ("capture", 1))
    for pitch in (48, 50, 52, 55, 57) * 4:
        udp.wait("beat")
        steer(("hear", pitch, 77))
        time.sleep(0.2)
        steer(("hear", pitch, 0))
    steer(("capture", 0))
    rig.wait_for(lambda: udp.got("preset"))
    steer(20)
    keep_the_take("capture", player, udp, steer)


def describe_the_interface(keep):
    """Return the flags of each command, and the packets that answer /state."""
    commands = ("play", "render", "analyze", "show", "train", "evaluate", "ports")
    flags = {name: re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(f"{name} --help").stdout, re.M) for name in commands}
    udp = keep(rig.Udp())
    player = keep(rig.Player("--scene", "crossing", "--stopped", "--midi-out", "none"))
    rig.wait_for(lambda: "Playing" in player.log)
    udp.send(player.port, "state")
    rig.wait_for(lambda: udp.got("stop"))
    return {"flags": flags, "state": [packet.hex() for _, packet in udp.packets]}


def main():
    os.chdir(FILES)
    os.environ |= {"LIVECOMP_HOME": str(FILES / "home"), "JACK_NO_START_SERVER": "1"}
    run("analyze ferry.txt --scale 3")
    run("analyze ferry.txt --scale 3 --name bare --no-melody")
    with contextlib.ExitStack() as stack:

        def keep(thing):
            return stack.enter_context(contextlib.closing(thing))

        save_a_scene(keep)
        teach_a_controller(keep)
        record_takes(keep)
        interface = describe_the_interface(keep)
    # The take has to replay without the capture's own files.
    Path("home/presets/capture-1.json").unlink()
    shutil.rmtree("home/captures")
    shutil.rmtree("home/drawings")
    Path("renders").mkdir()
    for name, arguments in RENDERS.items():
        run(f"render {arguments} -o renders/{name}.mid")
    Path("renders.json").write_text(json.dumps(RENDERS, indent=1) + "\n")
    Path("interface.json").write_text(
        "{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in interface.items()) + "\n}\n"
    )


if __name__ == "__main__":
    main()
