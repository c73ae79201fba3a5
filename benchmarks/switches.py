"""How much a switch is heard in edition 2, and whether the line gets into ruts without one.

Each piece plays 144 jeonggan with one cycle's switch thrown at the start. A piece's figure is the mean over its cycles.
With a file name as its argument, it draws piano rolls of `study` under each switch instead.
"""

import os
import sys
import tempfile
from multiprocessing import Pool
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import livecomp
from benchmarks.common import report
from livecomp.music.time import JEONGGAN
from livecomp.palette import cycle_colour
from tests import rig
from tests.notation.counterparts import folk_tunes
from tests.switching import (
    events_of,
    left_of,
    longest_run,
    longest_rut,
    on_the_beat,
    pitch_shift,
    played,
    resting,
    sounded,
    source_rut,
)

PRESETS = ("study", "suyeonjang", "songkuyeo", "taryong")
GENERATORS = ("markov", "mlp", "phrase")
MLP_EPOCHS = 60


def fiddle_tunes():
    with tempfile.TemporaryDirectory() as folder:
        for name, text in folk_tunes()[1:100:2]:
            (path := Path(folder, "tune.abc")).write_text(text)
            yield name, livecomp.analyze(livecomp.read(path))


def court_parts():
    for path in sorted((rig.DATA / "jeongganbo").iterdir()):
        title, *parts = path.stem.split("_")
        yield from ((f"{title} {part}", livecomp.analyze(livecomp.read(path, part=part))) for part in parts)


def measured(job):
    """Return one piece's figures under one generator."""
    name, preset, generator, seeds = job
    with tempfile.TemporaryDirectory() as folder:
        options = {"generator": generator}
        if generator == "mlp" and name not in PRESETS:
            options["model"] = trained(preset, Path(folder, "model.safetensors"))
        rows = [row for seed in seeds for row in measured_with(preset, options | {"seed": seed})]
        rut = max(longest_rut(played(preset, passes=1, **options, seed=seed)) for seed in seeds)
    known = {key: [row[key] for row in rows if row.get(key) is not None] for key in TARGETS}
    means = {key: np.mean(values) for key, values in known.items() if values}
    worst = {"run": max((row["run"] or 0 for row in rows), default=0), "rut": rut if source_rut(preset) < 3 else 0}
    return name, means | worst


def trained(preset, path):
    import torch

    from livecomp.generators.model_file import write_model
    from livecomp.training.mlp import train_mlp

    torch.set_num_threads(1)
    write_model(train_mlp(preset, preset.melody, 0, MLP_EPOCHS, lambda *_: None), preset, path, make_folder=False)
    return path


def measured_with(preset, options):
    plain = played(preset, **options)
    for number, cycle in enumerate(preset.cycles, 1):
        muted = played(preset, ("cycle", number, 0), **options)
        held = played(preset, ("hold", number, 1), **options)
        pitches = {preset.nodes[node].pitch for node in cycle.nodes} - {None}
        yield {
            "left": left_of(cycle, muted, plain),
            "rests": resting(muted),
            "shift": pitch_shift(muted, plain),
            "muted on the beat": on_the_beat(muted),
            "held on the beat": on_the_beat(held),
            "pitches": len({step.pitch for step in held} & pitches) / len(pitches),
            "run": longest_run(held) if len(pitches) > 1 else None,
        }


TARGETS = {
    "left": ("left after a mute", 0.33, None),
    "rests": ("time that a mute turns into rests", 0.15, None),
    "shift": ("pitch shift of a mute", None, 0.17),
    "muted on the beat": ("on the beat under a mute", None, 0.95),
    "held on the beat": ("on the beat under a hold", None, 0.95),
    "pitches": ("share of a held cycle's pitches played", None, 1),
    "run": ("longest run of a pitch under a hold", 4, None),
    "rut": ("most times that a gak comes running", 2, None),
}


def report_on(what, pieces, seeds, generators=GENERATORS):
    """Print each measure's mean over the pieces, or its worst for a count; then the pieces that miss by themselves."""
    for generator in generators:
        with Pool(2) as pool:
            rows = pool.map(measured, [(name, preset, generator, seeds) for name, preset in pieces], chunksize=1)
        for key, (label, at_most, at_least) in TARGETS.items():
            values = {name: row[key] for name, row in rows if key in row}
            at_least = None if key == "shift" and what not in PRESETS else at_least
            overall = max(values.values()) if key in ("run", "rut") else np.mean(list(values.values()))
            report(f"{what}, {generator}: {label}", overall, "", at_most, at_least)
            missing = {name: v for name, v in values.items() if not (at_least or 0) <= v <= (at_most or 1)}
            if missing and len(pieces) > 1:
                worst = sorted(missing.items(), key=lambda item: item[1] if at_least else -item[1])[:4]
                print(f"    {len(missing)} of {len(values)} miss:", "; ".join(f"{n} {v:.2f}" for n, v in worst))


def draw(preset, path):
    """Draw the same music under each switch, which is thrown in gak 3: on the left alone, on the right with layers."""
    thrown = {
        "no switch": [],
        "mute 6": [("cycle", 6, 0)],
        "hold 4": [("hold", 4, 1)],
        "hold 3 and 4": [("hold", 3, 1), ("hold", 4, 1)],
        "solo 3, while 4 is held": [("hold", 4, 1), ("solo", 3, 1)],
    }
    span = preset.meter * JEONGGAN
    figure = Figure((13, 11), layout="constrained")
    for rolls, (title, commands) in zip(figure.subplots(len(thrown), 2, sharex=True), thrown.items(), strict=True):
        timed = [(2 * preset.meter, *command) for command in commands]
        for roll, layers in zip(rolls, (0, 1), strict=True):
            events = events_of(preset, *timed, jeonggan=12 * preset.meter, generator="phrase", layers=layers)
            for at, length, pitch, cycle in sounded(events):
                colour = cycle_colour(cycle - 1, 0.8) if cycle else "black"
                roll.barh(pitch, length / span, 1, at / span + 1, color=colour, edgecolor="white", lw=0.3)
            roll.set(title=title + ", with layers" * layers, xticks=range(1, 14), ylabel="MIDI pitch")
            roll.set_ylim((34, 94) if layers else (54, 79))
            roll.grid(axis="x", color="#dddddd")
            roll.set_axisbelow(True)
    figure.supxlabel("gak")
    marks = [Patch(color=cycle_colour(row, 0.8), label=f"cycle {row + 1}") for row in range(len(preset.cycles))]
    figure.legend(handles=[Patch(color="black", label="the line"), *marks], loc="outside upper center", ncols=7)
    figure.savefig(path, dpi=75)


if __name__ == "__main__" and sys.argv[1:]:
    draw(livecomp.load(sys.argv[2] if sys.argv[2:] else "study"), sys.argv[1])
elif __name__ == "__main__":
    for name in PRESETS:
        report_on(name, [(name, livecomp.load(name))], range(3))
    report_on("50 tunes", list(fiddle_tunes()), range(1))
    report_on("court parts", list(court_parts()), range(1))
