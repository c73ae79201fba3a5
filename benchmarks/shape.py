"""The shape of a whole performance: a pass of `concert`, `/finish`, and the timing of ramps and sections.

With a file name as its argument, it draws the set `suite` instead.
"""

import os
import random
import sys
import tempfile
from itertools import accumulate, pairwise
from pathlib import Path

import mido
import numpy as np
from matplotlib.figure import Figure

import livecomp
from benchmarks.common import errors_ms, keeping, report, report_the_hosts_share
from livecomp.engine.events import Step
from livecomp.generators.names import GENERATORS
from livecomp.music.instruments import DRUM, INSTRUMENTS
from livecomp.music.time import JEONGGAN
from tests import rig
from tests.performing import PRESETS, STATES, cut_notes, faults_of_ending, finished, of, rendered, shape
from tests.sound.listening import RATE, read_wav

SEEDS = range(20)


def concert():
    for preset in map(livecomp.load, PRESETS):
        passes = [shape(rendered(preset, scene="concert", seed=seed), preset.meter) for seed in SEEDS]
        all_six, density, bars = ([each[name] for each in passes] for name in ("all six", "density", "drum bars"))
        report(f"{preset.name}: gak in which all six play, least", min(all_six), "", at_least=0.15)
        report(f"{preset.name}: the same, most", max(all_six), "", at_most=0.7)
        report(f"{preset.name}: densest six gak / sparsest, least", min(density), "", at_least=2.5)
        report(f"{preset.name}: different drum bars, least", min(bars), "", at_least=5)
        plain = (rendered(preset, scene="concert", seed=seed, ornaments=0) for seed in SEEDS)
        report(f"{preset.name}: accompanists' notes that are cut", sum(len(cut_notes(each)) for each in plain), "", 0)


def finishes():
    chance, faulty, gaks = random.Random(1), 0, []
    for number in range(200):
        preset = livecomp.load(PRESETS[number % 4])
        generator = chance.choice([name for name in GENERATORS if preset.melody or name not in ("b", "source")])
        options = {"generator": generator, "edition": chance.choice((1, 2)), "scene": chance.choice((None, "concert"))}
        at, events = finished(preset, chance, chance.choice(STATES), **options)
        faulty += bool(faults_of_ending(preset, at, events))
        last = of(Step, events)[-1]
        gaks.append(((last.at + last.length) / JEONGGAN - at) / preset.meter)
    report("Of 200 finishes, those with a fault", faulty, "", 0)
    report("From /finish to the end, most", max(gaks), "gak", 3)


def beats_of(*args):
    """Play until livecomp quits, and return the time of each beat, and of each section's beginning."""
    with keeping() as keep:
        udp = keep(rig.Udp())
        keep(rig.Player("--osc-out", udp.port, "--midi-out", "none", *args)).process.wait()
        return [np.array([when for when, _ in udp.timed(name)]) for name in ("beat", "section/begun")]


def ramps():
    """The tempo goes to and fro six times. A beat's ideal time is that of a tempo which changes with no steps."""
    tempos, length = [120, 480] * 3 + [120], 48
    lines = [f"{number * length} /ramp tempo {tempo} {length}" for number, tempo in enumerate(tempos[1:])]
    Path("ramps").write_text("\n".join([*lines, f"{6 * length + 1} /end"]))
    beats, _ = beats_of("--scene", "concert", "--tempo", tempos[0], "--commands", "ramps")
    at_each_beat = np.interp(range(6 * length + 1), range(0, 6 * length + 1, length), tempos)
    seconds = (60 * np.log(after / before) / (after - before) for before, after in pairwise(at_each_beat))
    ideal = np.array(list(accumulate(seconds, initial=0)))
    report("Beats during six tempo ramps, p99", np.percentile(errors_ms(beats, ideal), 99), "ms", 1)
    report("Drift after them", abs(np.median((beats - ideal)[-9:]) - np.median((beats - ideal)[:9])) * 1000, "ms", 1)


def sections():
    beats, begun = beats_of("--set", "suite", "--tempo", 480)
    errors = errors_ms(beats, np.arange(len(beats)) / 8)
    landed = [np.abs(beats - when).argmin() for when in begun[1:]]
    report("The worst beat on which a section of the suite begins", errors[landed].max(), "ms", 1)


def draw(path):
    for name in ("suite.mid", "suite.wav"):
        livecomp.render(None, name, set="suite", seed=1)
    figure = Figure((15, 8), layout="constrained")
    roll, loudness, tempo = figure.subplots(3, sharex=True, height_ratios=(5, 1.3, 1))
    lanes = [DRUM, "layers", *reversed(INSTRUMENTS)]
    by_channel = {each.channel - 1: name for name, each in INSTRUMENTS.items()} | {9: DRUM}
    now, down, notes, tempos = 0, {}, {name: [] for name in lanes}, []
    for message in mido.MidiFile("suite.mid", charset="utf-8"):
        now += message.time
        if message.type == "note_on":
            down[message.channel, message.note] = now
        elif message.type == "note_off":
            began = down.pop((message.channel, message.note))
            notes[by_channel.get(message.channel, "layers")].append((message.note, began, max(now, began + 0.3)))
        elif message.type == "set_tempo":
            tempos.append((now, mido.tempo2bpm(message.tempo)))
        elif message.type == "marker":
            roll.axvline(now, color="#999999", lw=0.6)
            roll.text(now + 1, len(lanes), message.text, va="bottom", fontsize=9)
    for lane, name in enumerate(lanes):
        pitches, starts, ends = np.array(notes[name]).T
        roll.hlines(lane + 0.85 * (pitches - pitches.min()) / np.ptp(pitches), starts, ends, f"C{lane}", lw=2)
    roll.set_yticks(np.arange(len(lanes)) + 0.4, lanes)
    samples = read_wav("suite.wav")
    blocks = samples[: len(samples) // (2 * RATE) * 2 * RATE].reshape(len(samples) // (2 * RATE), -1)
    loudness.plot(np.arange(len(blocks)) * 2 + 1, 20 * np.log10(blocks.std(axis=1) + 1e-4), color="#1f5fa8")
    loudness.set(ylabel="dB, RMS of 2 s", ylim=(-45, -10))
    tempo.step(*zip(*tempos[:-1], strict=True), where="post", color="#1f5fa8")
    tempo.set(ylabel="tempo", xlabel="seconds", xlim=(0, now + 3))
    figure.savefig(path, dpi=80)


def main():
    picture = Path(sys.argv[1]).resolve() if sys.argv[1:] else None
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if picture:
            draw(picture)
            return
        concert()
        finishes()
        ramps()
        sections()
        report_the_hosts_share()


if __name__ == "__main__":
    main()
