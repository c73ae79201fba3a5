"""Analysis, rendering, picking and training."""

import os
import random
import re
import resource
import subprocess
import sys
import time
from fractions import Fraction
from functools import partial
from pathlib import Path

from tests.making import Performance

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command line sets it

import mido
import numpy as np

import livecomp
from benchmarks.common import report, run_parts, seconds_of
from livecomp.control.commands import HoldCycle, Play
from livecomp.control.options import read_options
from livecomp.engine.setup import start_engine
from livecomp.music import midi
from livecomp.runtime.outputs import LEAD
from tests import rig
from tests.making import write_midi
from tests.notation.players import play_by_hand
from tests.notation.workbooks import write_ods, write_xlsx


def best(work, times=5):
    return min(seconds_of(work) for _ in range(times))


def picks(preset, generator, toggling=False):
    engine, _ = start_engine(preset, read_options({"generator": generator, "seed": 1}), beats=True)
    engine.apply(Play(), 0)
    times, slices, plans = [], [], []
    while len(times) < (1000 if toggling else 3000):
        if engine.is_thinking:  # as the conductor does, between notes
            known = len(slices)
            while engine.is_thinking:
                slices.append(seconds_of(engine.think))
            plans.append(sum(slices[known:]))
        due = engine.next_due()
        if toggling and due == engine.next_onset:
            engine.apply(HoldCycle(len(times) // 2 % 4 + 1, on=len(times) % 2 == 0), due)
        if not engine.is_prepared:
            times.append(seconds_of(engine.prepare))
        engine.advance(due)
    what = f"{generator} picks a note of {preset.name}{', a toggle before each' if toggling else ''}, p99"
    report(what, np.percentile(times, 99) * 1000, "ms", 1)
    if plans:
        report("  a slice of its planning, p99", np.percentile(slices, 99) * 1000, "ms", 1)
        report("  a whole plan, p99", np.percentile(plans, 99) * 1000, "ms")


def speed():
    short, long = (
        livecomp.read(rig.score("밑도드리"), part="haegeum"),
        livecomp.read(rig.score("여민락"), part="daegeum"),
    )
    report("Analysis of Suyeonjang", best(lambda: livecomp.analyze(short)) * 1000, "ms", 50)
    report("Analysis of Yeominlak's daegeum", best(lambda: livecomp.analyze(long)), "s", 1)
    seconds = best(lambda: livecomp.render("suyeonjang", "a.mid", generator="a", notes=50_000, seed=1))
    report("Algorithm A rendered to a MIDI file", 50_000 / seconds, "notes/s", at_least=20_000)
    for voice in ("haegeum", "gayageum"):
        seconds = best(lambda v=voice: livecomp.render("suyeonjang", "a.wav", ornaments=1, drum=True, voice=v), 2)
        report(
            f"WAV, {voice} with ornaments and drum", os.path.getsize("a.wav") / 96_000 / seconds, "× real", at_least=50
        )
    seconds = best(lambda: livecomp.render("suyeonjang", "a.wav", scene="court", seed=1), 2)
    report("WAV of the scene court", os.path.getsize("a.wav") / 192_000 / seconds, "× real", at_least=20)


def printing():
    """The whole command, for ten minutes of the scene court at tempo 86."""
    Path("ten").write_text(f"{10 * 86} /end")
    for ending in ("pdf", "svg", "musicxml", "jgb.json"):
        flags = ("--scene", "court", "--edition", 2, "--seed", 1, "--commands", "ten", "-o", f"a.{ending}")
        seconds = best(partial(rig.run, "render", *flags, check=True), 2)
        report(f"A full score of ten minutes as .{ending}", seconds, "s", 10)


def choosing():
    for generator in ("a", "markov", "mlp", "phrase"):
        picks(livecomp.load(), generator)
    many_cycles = livecomp.analyze(livecomp.read(rig.score("여민락"), part="daegeum"))
    picks(many_cycles, "markov")
    for preset, toggling in ((livecomp.load(), True), (many_cycles, False), (many_cycles, True)):
        picks(preset, "phrase", toggling)


def mido_on_the_timing_path():
    """What it would cost the engine's process, which for this reason codes its own messages."""
    code = "import time, livecomp.session.performance; t = time.perf_counter(); import mido; "
    code += "print(time.perf_counter() - t)"
    importing = min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(9))
    report("Importing mido, on top of all that playing imports", importing * 1000, "ms")
    for name, make in (
        ("mido", lambda value: mido.Message("pitchwheel", pitch=value).bin()),
        ("mido, unchecked", lambda value: mido.Message("pitchwheel", skip_checks=True, pitch=value).bin()),
        ("livecomp", lambda value: midi.bend(0, value)),
    ):
        seconds = best(lambda make=make: [make(value) for value in range(400)], 50)
        report(f"A long note's 400 bends, of {LEAD * 1000:g} ms to spend: {name}", seconds * 1000, "ms")


def made_up(notes, nodes):
    """A random walk with a step of at most twelve nodes, which has far more cycles than any real melody."""
    chance, node, played = random.Random(1), 0, []
    for _ in range(notes):
        node = (node + chance.randint(-12, 12)) % nodes
        played.append(livecomp.Note(45 + node // 6, Fraction(node % 6 + 1, 2)))
    return livecomp.Melody(notes=tuple(played), tempo=86)


def bars(melody, names):
    """The melody's pitches alone, four to a bar."""
    words = [names[note.pitch % len(names)] for note in melody.notes]
    return [words[at : at + 4] for at in range(0, len(words), 4)]


def write_abc(melody):
    """Each bar is repeated."""
    body = "".join(f"|:{''.join(bar)}:|\n" for bar in bars(melody, "CDEFGABcde"))
    return f"X:1\nM:4/4\nL:1/4\nK:C\n{body}".encode()


def write_humdrum(melody):
    body = "".join(f"={n}\n" + "".join(f"4{w}\n" for w in bar) for n, bar in enumerate(bars(melody, "cdefgabCDE"), 1))
    return f"**kern\n*M4/4\n{body}*-\n".encode()


def scaling():
    from livecomp.notation.jeongganbo.writers import write_typed
    from livecomp.notation.score import Score
    from livecomp.notation.staff.musicxml_writer import write_musicxml
    from livecomp.notation.tables.note_table import write_note_table

    def as_bytes(write):
        return lambda path, melody: path.write_bytes(write(Score.of(melody)))

    def as_sheet(write):
        return lambda path, melody: write({"Tune": [[note.pitch, float(note.length)] for note in melody.notes]}, path)

    def analyze_afresh(path):
        livecomp.analyze(livecomp.read(path))

    for ending, write, most in (
        ("mid", write_midi, 200_000),
        ("no-click.mid", partial(play_by_hand, seed=1, tempo=100), 50_000),
        ("txt", as_bytes(write_typed), 200_000),
        ("csv", as_bytes(write_note_table), 200_000),
        ("xlsx", as_sheet(write_xlsx), 200_000),
        ("ods", as_sheet(write_ods), 200_000),
        ("abc", as_bytes(write_abc), 100_000),
        ("musicxml", as_bytes(write_musicxml), 20_000),
        ("krn", as_bytes(write_humdrum), 20_000),
    ):
        seconds = []
        for notes in (most // 10, most):
            write(path := Path(f"{notes}.{ending}"), made_up(notes, 60))
            seconds.append(best(partial(analyze_afresh, path), 2))
        what = f"{most:,} notes of .{ending} in {seconds[1]:.1f} s, over a tenth of them"
        report(what, seconds[1] / seconds[0], "×", 12)
    cap = (2**30, 2**30)
    for notes in (5000, 200_000):
        write_midi("wide.mid", made_up(notes, 300))
        limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, cap), "check": True}
        seconds = seconds_of(lambda limited=limited: rig.run("analyze", "wide.mid", "-o", "wide.json", **limited))
        report(f"`analyze` of 300 nodes and {notes:,} notes, under a 1 GB cap", seconds, "s", 30)


def long_files():
    """A take whose lines are very long, and an hour of the ensemble as WAV."""
    chance = random.Random(1)
    show = Performance("study", matrix=[[chance.randrange(2) for _ in range(50_000)] for _ in range(6)])
    recorder = show.add_recorder()
    show.do("record", 1).wait(5)
    recorder.close()
    seconds = best(lambda: livecomp.generate(commands="take.commands"), 3)
    report("Replaying a take with a matrix of 50,000 columns", seconds, "s", 1)
    Path("hour").write_text(f"{60 * 86} /end")
    command = [*rig.LIVECOMP, "render", "--scene", "court", "--seed", "1", "--commands", "hour", "-o", "hour.wav"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        peak = 0
        while process.poll() is None:  # The kernel's own peak would count this process's memory too, from the fork.
            time.sleep(0.05)
            status = Path(f"/proc/{process.pid}/status").read_text()
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
    assert process.returncode == 0
    report("An hour of the scene court as WAV: peak resident memory", peak * 1024 / 1e6, "MB", 150)


def training():
    rig.run("analyze", rig.score("밑도드리"), "--part", "haegeum", "-o", "suyeonjang.json", check=True)
    importing = seconds_of(lambda: subprocess.run([sys.executable, "-c", "import torch._dynamo"], check=True))
    report("Importing torch, which the next two include", importing, "s")
    for generator, limit in (("mlp", 10), ("b", 90)):
        command_line = [*rig.LIVECOMP, "train", "suyeonjang.json", "--generator", generator]
        seconds = seconds_of(lambda c=command_line: subprocess.run(c, check=True, stderr=subprocess.DEVNULL))
        report(f"`train` of {generator} on Suyeonjang", seconds, "s", limit)
    picks(livecomp.load(), "b")
    picks(livecomp.load(), "b", toggling=True)


if __name__ == "__main__":
    run_parts(
        speed=speed,
        choosing=choosing,
        mido=mido_on_the_timing_path,
        printing=printing,
        scaling=scaling,
        long=long_files,
        training=training,
    )
