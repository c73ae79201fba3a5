"""Time at a JACK port, in the server's own frames; timetags; and how the outputs lie against one another."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.common import cpu_percent, errors_ms, keeping, report, use_jack
from benchmarks.timing import RATE, TERMINAL, ideal_times, tempo_for_rate
from tests import rig

PERIODS = (64, 256, 1024)
SENDERS = ("livecomp", "isobar", "scamp")
_SETTLE_SECONDS = 3


def arrivals_of(synth):
    """The time and the frame of each note-on."""
    pairs = zip(synth.timed, synth.frames, strict=False)
    return np.array([(when, frame) for (when, data), frame in pairs if data[0] == 0x90]).T


def gap_errors(name, period, seconds):
    """For each gap between notes: its error in samples, or NaN if there was an xrun within two periods of it."""
    with keeping() as keep:
        use_jack(keep(rig.Jack(period, waits=False)))
        synth, udp, tempo = keep(rig.Peer()), keep(rig.Udp()), None
        if name == "livecomp":
            tempo = tempo_for_rate()
            args = ("--osc-out", udp.port, "--midi-out", "synth", "--tempo", tempo, "--no-realtime")
            process = keep(rig.Player(*args, terminal=TERMINAL)).process
        else:
            command = [sys.executable, Path(__file__).with_name("peers.py"), name, str(udp.port), str(RATE)]
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            rig.wait_for(lambda: udp.packets)
            time.sleep(_SETTLE_SECONDS + seconds)
            notes = udp.timed("note")
            time.sleep(0.2)
        finally:
            process.terminate()
            process.wait()
    sent, ideal = np.array([when for when, _ in notes]), ideal_times(notes, tempo)
    settled = sent > sent[0] + _SETTLE_SECONDS
    times, frames = arrivals_of(synth)
    # Each note is matched with the nearest arrival, so that one that is lost counts as a large error.
    delay = 0 if tempo else period / rig.Jack.RATE / 2
    nearest = np.abs(times - sent[settled, None] - delay).argmin(axis=1)
    errors = np.abs(np.diff(frames[nearest]) - np.diff(ideal[settled]) * rig.Jack.RATE)
    # Where each note should have been, in case it was lost in the very xrun that is looked for.
    due = frames[nearest] + (sent[settled] + delay - times[nearest]) * rig.Jack.RATE
    first, last = np.minimum(due, frames[nearest])[:-1] - 2 * period, np.maximum(due, frames[nearest])[1:] + 2 * period
    xruns = np.sort(synth.xruns)
    return np.where(np.searchsorted(xruns, first) < np.searchsorted(xruns, last, "right"), np.nan, errors)


def gaps(rounds, seconds, periods, senders):
    print("| Period | Sender | Gaps | Set aside | p50, samples | p99 | Worst |\n" + "| --- " * 7 + "|")
    ours = {}
    for period in periods:
        found = {name: [] for name in senders}
        for _ in range(rounds):
            for name, errors in found.items():
                errors.extend(gap_errors(name, period, seconds))
        for name, errors in found.items():
            p50, p99, worst = np.nanpercentile(errors, [50, 99, 100])
            aside = f"{np.isnan(errors).mean():.0%}"
            print(f"| {period} | {name} | {len(errors)} | {aside} | {p50:.1f} | {p99:.1f} | {worst:.0f} |", flush=True)
            ours |= {period: p99} if name == "livecomp" else {}
    for period, p99 in ours.items():
        report(f"Gap error at a period of {period}, p99", p99, "samples", 2)


def timetags():
    with keeping() as keep:
        udp, tempo = keep(rig.Udp()), tempo_for_rate()
        args = ("--osc-out", udp.port, "--osc-ahead", 50, "--tempo", tempo, "--midi-out", "none", "--no-realtime")
        keep(rig.Player(*args, terminal=TERMINAL))
        udp.wait("note", 500)
        notes = udp.timed("note")
    tags = np.array([when for when, _ in notes])
    early = (tags - [when for when, packet in udp.packets if b"/livecomp/note" in packet][: len(tags)]) * 1000
    report("Timetags: the worst distance from the grid", errors_ms(tags, ideal_times(notes, tempo)).max(), "ms", 0.05)
    report("With --osc-ahead 50: how early a note arrives, median", np.median(early), "ms")
    report("The same, least", early.min(), "ms")


def in_step(period, voice):
    """Starts and stops the music, so that the voice's onsets stand in silence."""
    with keeping() as keep, tempfile.TemporaryDirectory() as folder:
        use_jack(keep(rig.Jack(period)))
        synth, udp, asked = keep(rig.Peer(audio=f"{folder}/heard.raw")), keep(rig.Udp()), []
        args = ("--osc-out", udp.port, "--midi-out", "synth", "--sound", "on" if voice else "off", "--stopped")
        player = keep(rig.Player(*args, "--tempo", 30))
        rig.wait_for(lambda: ("voice is playing" if voice else "MIDI goes") in player.log)
        if voice:
            synth.connect(subprocess.check_output(["jack_lsp", "livecomp-voice"], text=True).split()[0], "synth:audio")
        for _ in range(9):
            udp.send(player.port, "locate", 0)
            time.sleep(0.6)
            asked.append(time.monotonic())
            udp.send(player.port, "play")
            synth.wait()
            udp.send(player.port, "stop")
        player.close()
        synth.close()
        (times, frames), sound = arrivals_of(synth), np.fromfile(f"{folder}/heard.raw", np.float32)
    where = f"Period {period}, voice {'on' if voice else 'off'}:"
    report(f"{where} from /play to the note at the port", np.median(times - asked) * 1000, "ms")
    after_port = np.array([when for when, _ in udp.timed("note")]) - times
    report(f"{where} OSC's distance from the port", abs(np.median(after_port)) * 1000, "ms", 1)
    if voice:
        lead_in = rig.Jack.RATE // 10
        lags = [np.flatnonzero(sound[int(frame) - lead_in :])[0] - lead_in for frame in frames]
        report(f"{where} the voice's distance from the port", abs(median(lags)) / rig.Jack.RATE * 1000, "ms", 1)


def voice_alone(period, *args):
    """With no MIDI port. The listener sends itself a note at each /play, and so learns the time of its frames."""
    with keeping() as keep, tempfile.TemporaryDirectory() as folder:
        use_jack(keep(rig.Jack(period)))
        synth, udp, asked = keep(rig.Peer(audio=f"{folder}/heard.raw")), keep(rig.Udp()), []
        player = keep(rig.Player("--midi-out", "none", "--stopped", "--tempo", 30, "--seed", 1, *args))
        rig.wait_for(lambda: "voice is playing" in player.log)
        synth.connect(subprocess.check_output(["jack_lsp", "livecomp-voice"], text=True).split()[0], "synth:audio")
        synth.connect("synth:out", "synth:in")
        for _ in range(15):
            udp.send(player.port, "locate", 0)
            time.sleep(2)
            asked.append(time.monotonic())
            udp.send(player.port, "play")
            synth.send(b"\x90\x3c\x40")
            time.sleep(0.1)
            udp.send(player.port, "panic")
        player.close()
        synth.close()
        (times, frames), sound = arrivals_of(synth), np.fromfile(f"{folder}/heard.raw", np.float32)
    first = (frames + (asked - times) * rig.Jack.RATE).astype(int)
    is_heard = np.abs(sound) > 1e-6  # The room never quite falls silent.
    assert not is_heard[first].any(), "the voice was not silent at /play"
    delays = [np.flatnonzero(is_heard[frame:])[0] / rig.Jack.RATE * 1000 for frame in first]
    what = " ".join((f"Period {period}, no MIDI port", *args))
    report(f"{what}: from /play to the voice", median(delays), "ms", 20 if period == 256 else None)
    report("  the longest of 15", max(delays), "ms")


def cost(what, *args):
    with keeping() as keep:
        use_jack(keep(rig.Jack(256, waits=False)))
        synth = keep(rig.Peer())
        player = keep(rig.Player("--midi-out", "synth", "--ornaments", 1, "--drum", *args))
        synth.wait(2)
        (share,) = cpu_percent(player.helpers("midi.host"), lambda: time.sleep(30))
        report(f"MIDI process at a period of 256: {what}", share, "% of core", 5)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["gaps", "timetags", "step", "voice", "cost"])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=12.5, help="of each round; 12.5 is 300 notes")
    parser.add_argument("--periods", type=int, nargs="+", default=PERIODS)
    parser.add_argument("--only", nargs="+", default=SENDERS)
    options = parser.parse_args()
    if "gaps" in options.parts:
        gaps(options.rounds, options.seconds, options.periods, options.only)
    if "timetags" in options.parts:
        timetags()
    if "step" in options.parts:
        for period in options.periods:
            in_step(period, voice=False)
            in_step(period, voice=True)
    if "voice" in options.parts:
        for period in options.periods:
            voice_alone(period)
        voice_alone(256, "--scene", "concert")
    if "cost" in options.parts:
        cost("ornaments and drum")
        cost("also clock and an input", "--clock-out", "--midi-in", "synth")


if __name__ == "__main__":
    main()
