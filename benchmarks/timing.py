"""Onset error, measured from outside: by kernel timestamps on a UDP socket. Each sender also plays to a JACK port."""

import argparse
import math
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from statistics import median

import numpy as np
import psutil

import livecomp
from benchmarks.common import all_layers, cpu_percent, errors_ms, keeping, report, report_the_hosts_share, use_jack
from benchmarks.web import four_pages
from tests import rig
from tests.web.browsing import Chromium, Served

RATE = 24
PERIOD = 256
TERMINAL = (120, 40)
PEERS = ("isobar", "scamp", "asyncio")
OURS = {"livecomp": [], "livecomp --no-realtime": ["--no-realtime"]}
# These play through `perform` with a rule, from a program that computes flat out. Ask for them with --only.
CALLERS = {"perform": ["--rule", "quick"], "perform, sleeping rule": ["--rule", "sleeping"]}
WITH_PAGES = "livecomp --web"  # It has four pages open in Chromium, on this machine. Ask for it with --only.
_SETTLE_SECONDS = 3


def send_controls(port, udp, seconds):
    """200 messages a second. Half move a fader; half make the next note be chosen again."""
    began = time.monotonic()
    for count in range(int(200 * seconds)):
        udp.send(port, *(("velocity", 60 + count % 50) if count % 2 else ("temperature", 0.9 + count % 20 / 100)))
        time.sleep(max(began + count / 200 - time.monotonic(), 0))


def tempo_for_rate():
    """At which the line's notes come RATE a second, on average."""
    preset = livecomp.load()
    return round(RATE * 60 * sum(n.length * n.count for n in preset.nodes) / preset.matrix.width)


def ideal_times(notes, tempo):
    """From the first note. `tempo` is livecomp's, or None for a peer, whose notes are all of one length."""
    if not tempo:
        return np.arange(len(notes)) / RATE
    nodes = livecomp.load().nodes
    places = [Fraction(0)]
    for _, (_, _, milliseconds, _, node) in notes[:-1]:
        held = Fraction(milliseconds * tempo / 60_000).limit_denominator(100)
        length = nodes[node].length
        # A pass's last note is drawn out to a gak line. It may be held a breath less than that.
        places.append(math.ceil(places[-1] + held) if held > length else places[-1] + length)
    return np.array(places, dtype=float) * 60 / tempo


def start(name, on_stage, udp, keep, extra):
    if name in PEERS:
        command = [sys.executable, str(Path(__file__).with_name("peers.py")), name, str(udp.port), str(RATE)]
        if on_stage:
            return rig.on_terminal([*command, "draw"], TERMINAL, bytearray())[0], None
        return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL), None
    tempo = tempo_for_rate()
    args = ["--osc-out", udp.port, "--midi-out", "synth", "--tempo", tempo, *(OURS | CALLERS).get(name, ()), *extra]
    program = [sys.executable, "-m", "benchmarks.caller"] if name in CALLERS else rig.LIVECOMP
    kind = Served if name == WITH_PAGES else rig.Player
    player = keep(kind(*args, terminal=TERMINAL if on_stage else None, program=program))
    if name == WITH_PAGES:
        four_pages(keep(Chromium()), player)
    return player.process, (player.port, tempo)


def deaf_synth():
    """A JACK port that nobody reads. The usual one, in Python, works on each message, and livecomp sends hundreds."""
    import jack

    client = jack.Client("synth", no_start_server=True)
    client.midi_inports.register("in")
    client.activate()
    return client


def one_round(name, on_stage, seconds, extra, synth):
    with keeping() as keep:
        _, udp, controller = keep(synth()), keep(rig.Udp()), keep(rig.Udp())
        process, ours = start(name, on_stage, udp, keep, extra)
        try:
            rig.wait_for(lambda: udp.packets)
            time.sleep(_SETTLE_SECONDS)
            began = time.monotonic()
            busy = on_stage and ours
            wait = (lambda: send_controls(ours[0], controller, seconds)) if busy else lambda: time.sleep(seconds)
            (cpu,) = cpu_percent([psutil.Process(process.pid)], wait)
            ended = time.monotonic()
        finally:
            process.terminate()
            process.wait()
        notes = udp.timed("note")
        ideal = ideal_times(notes, ours and ours[1])
        times = np.array([when for when, _ in notes])
        inside = (began < times) & (times < ended)
        over_udp = errors_ms(times[inside], ideal[inside])
    p50, p99 = np.percentile(over_udp, [50, 99])
    return {"p50": p50, "p99": p99, "worst": over_udp.max(), "cpu": cpu}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=12.5, help="of each round; 12.5 is 300 notes")
    parser.add_argument("--only", nargs="+", default=[*OURS, *PEERS])
    parser.add_argument("--dressed", nargs="?", const="court", help="livecomp plays that scene or court, and its voice")
    parser.add_argument(
        "--layers", action="store_true", help="with a matrix in which all eight layers sound throughout"
    )
    parser.add_argument("--deaf-synth", action="store_true", help="the JACK port is not read, and so takes no core")
    options = parser.parse_args()
    synth = deaf_synth if options.deaf_synth else rig.Peer
    extra = ["--sound", "on", "--scene", options.dressed] if options.dressed else ["--generator", "mlp"]
    extra += all_layers() if options.layers else []
    rounds = {(on_stage, name): [] for on_stage in (False, True) for name in options.only}
    psutil.cpu_times_percent()
    with keeping() as keep:
        use_jack(keep(rig.Jack(PERIOD, real_time=True)))
        for _ in range(options.rounds):
            for (on_stage, name), results in rounds.items():
                results.append(one_round(name, on_stage, options.seconds, extra, synth))
    report_the_hosts_share()
    print("| Setting | Sender | p50, ms | p99, ms | Worst note, ms | CPU, % |\n" + "| --- " * 6 + "|")
    found = {}
    for (on_stage, name), results in rounds.items():
        row = found[on_stage, name] = {key: median(r[key] for r in results) for key in results[0]}
        worst = max(r["worst"] for r in results)
        cells = f"{row['p50']:.3f} | {row['p99']:.3f} | {worst:.2f} | {row['cpu']:.1f}"
        print(f"| {'on stage' if on_stage else 'idle'} | {name} | {cells} |")
    for name in (name for name in options.only if name not in PEERS):
        idle, stage = found[False, name]["p99"], found[True, name]["p99"]
        has_priority = "--no-realtime" not in name
        if peers := [peer for peer in options.only if peer in PEERS]:
            best_idle, best_on_stage = (min(found[on_stage, p]["p99"] for p in peers) for on_stage in (False, True))
            report(f"{name}: idle p99 / best peer's", idle / best_idle, "", 0.5 if has_priority else 1)
            report(f"{name}: stage p99 / best peer's", stage / best_on_stage, "", 0.05 if has_priority else 0.1)
        report(f"{name}: stage p99 / own idle p99", stage / idle, "", 2 if has_priority else None)
        report(f"{name}: p99 on stage", stage, "ms", 0.1 if has_priority else None)


if __name__ == "__main__":
    main()
