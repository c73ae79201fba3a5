"""Following a jittery MIDI clock on a JACK port, JACK transport, and two processes joined by Link."""

import random
import time

import numpy as np

import livecomp
from benchmarks.common import keeping, report, run_parts, use_jack
from tests import rig
from tests.link_scene import in_namespace
from tests.sync import sequencers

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


def jack_transport(period=256):
    """Ten laps under each program, by the drum's strokes at a JACK port."""
    sequencers.write_a_tune_in_four()
    first_wrap = 8
    for name, tempo in (("Ardour", 120), ("Hydrogen", 200)):
        with keeping() as keep:
            use_jack(keep(rig.Jack(period)))
            synth, udp, witness = keep(rig.Peer()), keep(rig.Udp()), keep(sequencers.Witness())
            sequencers.clicking(lambda *args: keep(rig.Player(*args)), udp)
            if name == "Ardour":
                keep(sequencers.ardour(laps=10)).process.wait(90)
            else:
                keep(sequencers.hydrogen(tempo))
                rig.wait_for(lambda witness=witness: witness.is_counted)
                witness.roll(seconds=88.3 * 60 / tempo)
            frames, numbers = np.array(witness.beats(tempo)).T
            strokes, beats = np.array(sequencers.strokes(synth)), udp.got("beat")
        errors = np.abs(strokes - frames[:, None]).min(axis=1) / rig.Jack.RATE * 1000
        misplaced = sum(beat - 1 != number % 4 for (_, beat), number in zip(beats, numbers, strict=False))
        report(f"{name}: of {len(frames)} beats, lost or doubled", abs(len(strokes) - len(frames)), "", 0)
        report("  in another place in the bar", misplaced, "", 0)
        report("  distance from the song's beat, p95", np.percentile(errors, 95), "ms")
        report("  the very first beat's", errors[0], "ms")
        report("  that of the first beat after the first wrap", errors[first_wrap], "ms")
        report("  the worst other", np.delete(errors, [0, first_wrap]).max(), "ms")


def midi_clocks():
    for period in PERIODS:
        midi_clock(period)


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
    run_parts(clock=midi_clocks, transport=jack_transport, link=link)
