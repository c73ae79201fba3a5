"""The web page: the time from a touch to the answer, the server's load, a flood, and the start."""

import asyncio
import socket
import time
from statistics import median

import numpy as np
import psutil

from benchmarks.common import cpu_percent, errors_ms, keeping, report, run_parts
from benchmarks.live import first_note
from livecomp.web.bounds import MAX_PLAYING_PAGES
from tests import rig
from tests.web.browsing import Chromium, Hand, Served
from tests.web.sockets import flood, with_sockets

# The page shows nothing before the engine has answered. This times each touch until the pad has changed, and until
# the frame that has the change is about to be painted.
_STOPWATCH = """() => {
    const pad = document.querySelector(".pad .hold");
    window.times = [];
    let touched = 0;
    addEventListener("pointerdown", (event) => { touched = event.timeStamp }, true);
    new MutationObserver(() => {
        const changed = performance.now() - touched;
        requestAnimationFrame(() => times.push([changed, performance.now() - touched]));
    }).observe(pad, {attributeFilter: ["aria-pressed"]});
}"""


def four_pages(browser, served):
    """Two to play on and two to watch."""
    sizes = ((served.play, "tablet"), (served.play, "phone"), (served.watch, "desktop"), (served.watch, "phone"))
    return [browser.open(*each) for each in sizes]


def playing(keep):
    udp = keep(rig.Udp())
    return keep(Served("taryong", "--scene", "concert", "--intensity", 1, "--midi-out", "none", "--osc-out", udp.port))


def touch():
    with keeping() as keep:
        served = playing(keep)
        hand = Hand(keep(Chromium()).open(served.play))
        hand.page.evaluate(_STOPWATCH)
        place = hand.at(".pad[data-cycle='1'] .hold")
        for down, up in np.random.default_rng(1).uniform(0.03, 0.15, (300, 2)):
            hand.touch("touchStart", place)
            time.sleep(down)
            hand.touch("touchEnd")
            time.sleep(up)
        times = np.array(hand.page.evaluate("times"))
        changed, painted = np.percentile(times, 95, axis=0)
        report(f"From a touch to the changed pad, p95 of {len(times)}", changed, "ms", 30)
        report("And to the frame that paints it", painted, "ms", 30)


def load():
    with keeping() as keep:
        served = playing(keep)
        four_pages(keep(Chromium()), served)
        time.sleep(5)
        processes = [psutil.Process(served.process.pid), *served.helpers("web.process")]
        engine, server = cpu_percent(processes, lambda: time.sleep(30))
        report("The server with four pages", server, "% of core", 5)
        report("The engine", engine, "% of core")
        report("The server's resident memory", processes[1].memory_info().rss / 1e6, "MB")


def under_flood():
    """As many pages as may play make the next note be chosen again, as fast as they can."""
    tempo = 600

    def temperature(count):
        return "temperature", 0.9 + count % 20 / 100

    with keeping() as keep:
        udp = keep(rig.Udp())
        served = keep(Served("--scene", "concert", "--tempo", tempo, "--midi-out", "none", "--osc-out", udp.port))
        pages = range(MAX_PLAYING_PAGES)
        with_sockets(lambda connect: asyncio.gather(*(flood(connect, served.play, 30, temperature) for _ in pages)))
        beats = [when for when, _ in udp.timed("beat")][1:]
        report("Commands taken from a flood", len(udp.got("temperature")) / 30, "a second")
        report("The worst beat under it", errors_ms(beats, np.arange(len(beats)) * 60 / tempo).max(), "ms")


def start():
    for what, args in (("without --web", ()), ("with --web", ("--web", rig.free_port(socket.SOCK_STREAM)))):
        seconds = median(first_note("--midi-out", "none", *args) for _ in range(21))
        report(f"First note after launch, headless, {what}", seconds, "s")


if __name__ == "__main__":
    run_parts(touch=touch, load=load, flood=under_flood, start=start)
