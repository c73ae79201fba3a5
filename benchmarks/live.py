"""Start-up, memory, CPU and the OSC round trip of a running livecomp."""

import compileall
import os
import time
from statistics import median

import numpy as np

from benchmarks.common import all_layers, cpu_percent, engine_of, keeping, report, use_jack
from tests import rig


def first_note(*args, **options):
    with keeping() as keep:
        udp, launched = keep(rig.Udp()), time.monotonic()
        keep(rig.Player("--osc-out", udp.port, *args, **options))
        udp.wait("note")
        return udp.timed("note")[0][0] - launched


def load(keep, *music, engine_at_most, voice_at_most):
    """At the default tempo, with every output on. It leaves livecomp playing."""
    udp = keep(rig.Udp())
    player = keep(rig.Player("--osc-out", udp.port, "--midi-out", "synth", "--sound", "on", *music, terminal=(200, 60)))
    time.sleep(4)
    processes = [engine_of(player), *(player.helpers(name)[0] for name in ("screen", "sound", "midi.host"))]
    engine, screen, voice, midi = cpu_percent(processes, lambda: time.sleep(30))
    report(f"Engine, with {' '.join(map(str, music))}", engine, "% of core", engine_at_most)
    report("Screen at 200x60", screen, "% of core", 15)
    report("Voice", voice, "% of core", voice_at_most)
    report("MIDI process", midi, "% of core")
    report("Engine's resident memory", processes[0].memory_info().rss / 1e6, "MB", 100)
    return player, udp


def main():
    compileall.compile_dir(rig.ROOT / "livecomp", quiet=1)  # as installing it does
    with keeping() as keep:
        use_jack(keep(rig.Jack(real_time=True)))
        keep(rig.Peer())
        for what, args, options in (
            ("headless", [], {}),
            ("with screen and voice", ["--sound", "on"], {"terminal": (200, 60)}),
            ("the same with --scene court", ["--sound", "on", "--scene", "court"], {"terminal": (200, 60)}),
            ("the same with --scene concert", ["--sound", "on", "--scene", "concert"], {"terminal": (200, 60)}),
            ("the same with --set suite", ["--sound", "on", "--set", "suite"], {"terminal": (200, 60)}),
        ):
            report(
                f"First note after launch, {what}", median(first_note(*args, **options) for _ in range(21)), "s", 0.5
            )

        with keeping() as keep_briefly:
            load(keep_briefly, "--scene", "court", engine_at_most=5, voice_at_most=25)
        with keeping() as keep_briefly:
            load(keep_briefly, "--scene", "court", *all_layers(), engine_at_most=None, voice_at_most=25)
        player, udp = load(keep, "--ornaments", 1, "--drum", engine_at_most=3, voice_at_most=15)

        sent = []
        for count in range(2000):
            packet = rig.message("hold", 1, 1 - count % 2)
            sent.append(time.monotonic())
            udp.socket.sendto(packet, ("127.0.0.1", player.port))
            time.sleep(0.005)
        time.sleep(0.2)
        echoes = np.array([when for when, _ in udp.timed("hold")]) - sent
        report("OSC command applied and echoed, p99 of 2,000", np.percentile(echoes, 99) * 1000, "ms", 2)

        udp.send(player.port, "ornaments", 0)
        (screen,) = player.helpers("screen")
        for what, act in (("frozen", screen.suspend), ("killed", screen.kill)):
            act()
            began = time.monotonic()
            time.sleep(8)
            beats = np.diff([when for when, _ in udp.timed("beat") if when > began - 1])
            report(f"Worst beat with the screen {what}", np.abs(beats - 60 / 86).max() * 1000, "ms")
        os.write(player.master, b"qq")


if __name__ == "__main__":
    main()
