"""Long runs: ten real minutes under an OSC flood, and five of the ensemble's live voice with the screen on."""

import argparse
import os
import random
import subprocess
import tempfile
import time

import numpy as np
import psutil

from benchmarks.common import engine_of, keeping, report, report_the_hosts_share, use_jack
from tests import rig


def flood(port, udp, seconds, chance):
    """About 2,000 commands a second, a tenth of them wrong. None moves the grid."""
    ended = time.monotonic() + seconds
    while time.monotonic() < ended:
        for _ in range(20):
            cycle, switch = chance.randint(1, 8), chance.randint(0, 1)
            udp.send(
                port,
                *chance.choice(
                    [
                        *(("cycle", cycle, switch), ("hold", cycle, switch), ("drum", switch)),
                        *(("transpose", chance.randint(-12, 12)), ("ornaments", chance.random())),
                        *(("seek", chance.randint(1, 439)), ("generator", chance.choice(("a", "markov", "mlp")))),
                        *(("matrix/column", *(chance.randint(0, 1) for _ in range(8))), ("matrix/source", "preset")),
                        ("tempo", "fast"),
                    ]
                ),
            )
        time.sleep(0.009)


def under_flood(minutes):
    with keeping() as keep:
        synth, udp, sender, chance = keep(rig.Peer()), keep(rig.Udp()), keep(rig.Udp()), random.Random(1)
        player = keep(rig.Player("--osc-out", udp.port, "--midi-out", "synth", "--tempo", 240, terminal=(120, 40)))
        udp.wait("note")
        beats, memory = [], []
        for _ in range(round(minutes * 6)):
            flood(player.port, sender, 10, chance)
            packets, udp.packets = udp.packets, []
            beats += [when for when, packet in packets if packet.startswith(b"/livecomp/beat")]
            memory.append([process.memory_info().rss / 1e6 for process in (engine_of(player), *player.helpers())])
        os.write(player.master, b"qq")
        player.process.wait(10)
        time.sleep(0.5)
        offsets = (np.array(beats) - np.arange(len(beats)) / 4) * 1000
        report(f"Drift over {len(beats):,} beats", abs(np.median(offsets[-100:]) - np.median(offsets[:100])), "ms", 0.1)
        report("Beat error under the flood, p99", np.percentile(np.abs(offsets - np.median(offsets)), 99), "ms")
        report(
            f"Notes left sounding, of {len(rig.note_ons(synth.messages)):,}",
            len(rig.left_sounding(synth.messages, strict=False)),
            "",
            0.5,
        )
        growth = np.array(memory[-1]) - memory[len(memory) // 5]
        report("Engine's memory growth after the first fifth", growth[0], "MB", 1)
        report("Largest growth of a helper process", growth[1:].max(), "MB")


def voice(minutes):
    with keeping() as keep, tempfile.NamedTemporaryFile() as file:
        listener = keep(rig.Peer(audio=file.name))
        player = keep(rig.Player("--scene", "concert", "--midi-out", "none", "--sound", "on", terminal=(200, 60)))
        time.sleep(4)
        ports = subprocess.run(["jack_lsp"], capture_output=True, text=True, check=True).stdout.split()
        listener.connect(next(port for port in ports if port.startswith("livecomp-voice")), "synth:audio")
        time.sleep(1)
        before = len(listener.xruns)
        psutil.cpu_times_percent()
        time.sleep(minutes * 60)
        xruns = len(listener.xruns) - before
        listener.close()
        player.close()
        samples = np.fromfile(file.name, np.float32)
        samples = samples[np.flatnonzero(samples)[0] + 100 :]
        # The voice has nothing above 10 kHz, so a sixth difference is small except where samples are missing.
        edges = np.flatnonzero(np.abs(np.diff(samples, 6)) > 0.08)
        report(f"Breaks in {len(samples) / rig.Jack.RATE:.0f} s of the live voice", len(set(edges // 4800)), "", 0.5)
        report("Xruns that JACK reported meanwhile", xruns, "")
        report_the_hosts_share()


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--flood", type=float, default=10, help="minutes")
    parser.add_argument("--voice", type=float, default=5, help="minutes")
    options = parser.parse_args()
    for run, minutes, period in ((under_flood, options.flood, 1024), (voice, options.voice, 256)):
        if minutes:
            with keeping() as keep:
                use_jack(keep(rig.Jack(period, real_time=True)))
                run(minutes)
