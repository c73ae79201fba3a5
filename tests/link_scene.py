"""Two livecomp processes joined by Link: link_scene.py SECONDS. It prints what they did, as JSON.

With `changes` for SECONDS, one process changes piece. With `ramp`, one of two ramps the tempo.

Link announces itself on every interface, so this runs only in a network namespace that has nothing but loopback.
"""

import contextlib
import json
import socket
import subprocess
import sys
import time

from tests import rig


def in_namespace(scene):
    command = ["unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", sys.executable]
    # Root needs no user namespace, and keeps its right to real-time priority without one.
    if subprocess.run(["unshare", "-n", "true"], capture_output=True).returncode == 0:
        command[1] = "-n"
    done = subprocess.run(
        [*command, "-m", "tests.link_scene", str(scene)], cwd=rig.ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refuse_a_network():
    up = subprocess.run(["ip", "-o", "link", "show", "up"], capture_output=True, text=True, check=True).stdout
    assert [line.split()[1] for line in up.splitlines()] == ["lo:"], socket.if_nameindex()


def change_pieces():
    """Print each beat's time, gak and jeonggan through a cue in the first gak, and through changes that do not wait."""
    with contextlib.closing(rig.Udp()) as udp:
        args = ["study", "--sync", "link", "--tempo", 240, "--midi-out", "none", "--osc-out", udp.port]
        with contextlib.closing(rig.Player(*args)) as player:
            for beats, *command in (
                (1, "preset/cue", "taryong"),
                (20, "preset", "study"),
                (3, "preset", "odd"),
                (2, "generator", "source"),
            ):
                udp.wait("beat", beats)
                udp.send(player.port, *command)
            udp.wait("beat", 30)
            print(json.dumps({"beats": [(when, *args) for when, args in udp.timed("beat")], "log": player.log}))


def ramp():
    """Print the times of each one's beats, and the other's last tempo, when the first ramps from 120 to 240."""
    with contextlib.ExitStack() as stack:
        heard = [stack.enter_context(contextlib.closing(rig.Udp())) for _ in range(2)]
        args = ["study", "--sync", "link", "--tempo", 120, "--midi-out", "none", "--osc-out"]
        players = []
        for udp in heard:
            players.append(stack.enter_context(contextlib.closing(rig.Player(*args, udp.port))))
            udp.wait("beat", 3)
        heard[0].send(players[0].port, "ramp", "tempo", 240, 12)
        heard[0].wait("beat", 20)
        beats = [[when for when, _ in udp.timed("beat")] for udp in heard]
        print(json.dumps({"beats": beats, "tempos": [udp.got("tempo")[-1][0] for udp in heard]}))


def main(seconds):
    with contextlib.ExitStack() as stack:

        def join(tempo):
            udp = stack.enter_context(contextlib.closing(rig.Udp()))
            args = ["--sync", "link", "--tempo", tempo, "--midi-out", "none", "--osc-out", udp.port]
            player = stack.enter_context(contextlib.closing(rig.Player(*args)))
            udp.wait("beat", 8)
            return player, udp

        first, first_heard = join(240)
        second, second_heard = join(133)
        time.sleep(seconds)
        changed = time.monotonic()
        second_heard.send(second.port, "tempo", 300)
        first_heard.wait("tempo")
        first_heard.wait("beat", 6)
        rig.wait_for(lambda: first_heard.got("beat")[-1][1] in (2, 3))
        first_heard.send(first.port, "stop")
        rig.wait_for(lambda: second_heard.got("stop"))
        join(200)
        starts = len(first_heard.got("play"))
        stopped = time.monotonic()
        second_heard.send(second.port, "play")
        first_heard.wait("beat", 8)
        first_heard.send(first.port, "quantize", "beat")
        first_heard.send(first.port, "preset", "taryong")
        first_heard.wait("beat", 14)
        second_heard.wait("beat")
        beats = [[(when, args[1]) for when, args in udp.timed("beat")] for udp in (first_heard, second_heard)]
        times = {"changed": changed, "stopped": stopped, "preset": first_heard.timed("preset")[0][0]}
        print(json.dumps(times | {"beats": beats, "starts": starts, "tempos": first_heard.got("tempo")}))


if __name__ == "__main__":
    refuse_a_network()
    if sys.argv[1] == "changes":
        change_pieces()
    elif sys.argv[1] == "ramp":
        ramp()
    else:
        main(float(sys.argv[1]))
