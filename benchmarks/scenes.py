"""How late a beat is when a scene lands on it. Its note is chosen at the last moment, after the whole change."""

import time

import numpy as np

from benchmarks.common import errors_ms, keeping, report
from tests import rig


def main():
    with keeping() as keep:
        udp = keep(rig.Udp())
        player = keep(rig.Player("--osc-out", udp.port, "--midi-out", "none", "--tempo", 300, "--matrix", "rows"))
        udp.wait("note")
        for command in (("scene/save", 0), ("preset", "taryong"), ("scene/save", 1), ("quantize", "beat")):
            udp.send(player.port, *command)
        for count in range(60):
            time.sleep(0.3)
            udp.send(player.port, "scene", count % 2)
            udp.wait("scene")
        beats = np.array([when for when, _ in udp.timed("beat")])
        errors = errors_ms(beats, np.arange(len(beats)) / 5)
        landed = [np.abs(beats - when).argmin() for when, _ in udp.timed("scene")]
        report("Beats on which a scene changes the preset, p95 of 60", np.percentile(errors[landed], 95), "ms", 1)


if __name__ == "__main__":
    main()
