"""Following a jittery MIDI clock on a JACK port, and two processes joined by Link."""

import random
import time

import numpy as np

import livecomp
from benchmarks.common import keeping, report, use_jack
from tests import rig
from tests.link_scene import in_namespace

PERIODS = (64, 256, 1024)


def midi_clock(period):
    with keeping() as keep:
        use_jack(keep(rig.Jack(period, real_time=True)))
        daw, udp, chance = keep(rig.Peer()), keep(rig.Udp()), random.Random(1)
        player = keep(rig.Player("--sync", "midi", "--midi-in", "synth", "--midi-out", "synth", "--osc-out", udp.port))
        rig.wait_for(lambda: "Waiting for MIDI Start" in player.log)
        tempos = [*[90] * 24 * 16, *np.linspace(90, 140, 24 * 16), *[140] * 24 * 96]
        grid = time.monotonic() + 1 + np.cumsum([0, *(2.5 / np.array(tempos))])
        daw.send(b"\xfa", grid[0] - 0.01)
        for when in grid:
            daw.send(b"\xf8", when + chance.uniform(-0.002, 0.002))
        time.sleep(grid[-1] - time.monotonic())
        notes = udp.timed("note")
        # Where each note belongs, in pulses. Lengths come from the nodes, and so owe nothing to the clock.
        seed = int(player.log.split("seed ")[1].split(",")[0])
        pulses = [float(note.onset * 24) for note in livecomp.generate(seed=seed)][: len(notes)]
        ideal = np.interp(pulses, np.arange(len(grid)), grid)
        steady = (np.array(pulses) >= 24 * 36) & (np.array(pulses) < len(tempos))
        ramp = (np.array(pulses) >= 24 * 16) & (np.array(pulses) < 24 * 36)
        errors = np.abs([when for when, _ in notes] - ideal) * 1000
        arrivals = np.array([when for when, data in daw.timed if data[0] == 0x90])
        at_port = np.abs(arrivals - ideal[:, None]).min(axis=1) * 1000
        report(
            f"MIDI clock at {period}, steady: p95 from the true grid, over UDP",
            np.percentile(errors[steady], 95),
            "ms",
            2,
        )
        report(
            f"MIDI clock at {period}, steady: the same at the JACK port", np.percentile(at_port[steady], 95), "ms", 2
        )
        report(f"MIDI clock at {period}, worst note during the ramp", errors[ramp].max(), "ms")


def link():
    scene = in_namespace(30)
    first, second = (np.array([when for when, _ in beats if when < scene["changed"]]) for beats in scene["beats"])
    report(
        "Link: worst gap between two processes' beats",
        np.abs(first - second[:-1, None]).min(axis=1).max() * 1000,
        "ms",
        3,
    )


if __name__ == "__main__":
    for period in PERIODS:
        midi_clock(period)
    link()
