"""How `phrase` measures up: on the presets, the dataset's other parts of a steady meter, and fiddle tunes.

The weights were set on `taryong`, `study`, and every other piece and tune. The half that is reported is the rest.
With a file name as its argument, it draws `study` and a pass of `phrase` side by side instead.
"""

import os
import sys
import tempfile
from dataclasses import asdict, replace
from multiprocessing import Pool
from pathlib import Path

from livecomp.music.time import to_ticks

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from matplotlib.figure import Figure

import livecomp
from benchmarks.common import report
from livecomp.evaluation import measure_generator, measure_source
from livecomp.music.editions import NEWEST
from livecomp.music.form import by_gak
from tests import rig
from tests.notation.counterparts import folk_tunes

TITLES = {"suyeonjang": "밑도드리", "songkuyeo": "웃도드리", "taryong": "평조회상 타령"}
AT_LEAST = {"in_the_gak": 0.98, "gak_rhythm": 0.75, "final": 1, "on_the_beat": 0.99, "known_steps": 0.95}
AT_LEAST |= {"fidelity": 0.95}


def shipped(name):
    preset = livecomp.load(name)
    melody = preset.melody or livecomp.analyze(livecomp.read(rig.score(TITLES[name]), part="haegeum")).melody
    return replace(preset, melody=melody)


def steady_parts():
    paths = [
        path for path in sorted((rig.DATA / "jeongganbo").iterdir()) if path not in map(rig.score, TITLES.values())
    ]
    steady = [p for p in paths if len({line.count("|") for line in p.read_text().split("\n") if line.strip()}) == 1]
    return [livecomp.analyze(livecomp.read(p, part=part)) for p in steady[1::2] for part in p.stem.split("_")[1:]]


def fiddle_tunes(repeats):
    with tempfile.TemporaryDirectory() as folder:
        for _, text in folk_tunes()[1:200:2]:
            (path := Path(folder, "tune.abc")).write_text(text)
            yield livecomp.analyze(livecomp.read(path, repeats=repeats))


def measured(job):
    preset, seeds = job
    source = measure_source(preset)
    ours = asdict(measure_generator(preset, "phrase", seeds, edition=NEWEST))
    return ours | {"source's returns": source.returns, "source's on the beat": source.on_the_beat}


def report_on(what, jobs, copied):
    with Pool(2) as pool:
        rows = pool.map(measured, jobs)
    means = {name: np.mean([row[name] for row in rows if row[name] is not None]) for name in rows[0]}
    at_most = {"pool_distance": 0.12, "copied": copied}
    for name, mean in means.items():
        report(f"{what}: {name.replace('_', ' ')}", mean, "", at_most.get(name), AT_LEAST.get(name))
    report(f"{what}: returns, gap from the source's", abs(means["returns"] - means["source's returns"]), "", 0.1)


def draw(preset, path):
    figure = Figure((12, 7), layout="constrained")
    for column, generator in zip(figure.subplots(2, 2, height_ratios=(2, 3)).T, ("source", "phrase"), strict=True):
        notes = [note for note in livecomp.generate(preset, generator=generator, seed=1) if note.pitch]
        roll, likeness = column
        starts = np.array([float(note.onset) for note in notes]) / preset.meter + 1
        widths = [float(note.length) / preset.meter for note in notes]
        roll.barh([note.pitch for note in notes], widths, left=starts, color="#1f5fa8", edgecolor="white", lw=0.3)
        roll.set(title=f"{preset.name}: --generator {generator}", xlabel="gak", ylabel="MIDI pitch")
        roll.set_xticks(range(1, int(starts[-1]) + 2), minor=True)
        roll.grid(axis="x", which="both", color="#dddddd")
        roll.set_axisbelow(True)
        onsets = [to_ticks(note.onset) for note in notes]
        placed = ((preset.lines.gak_at(onset), onset, note.node) for onset, note in zip(onsets, notes, strict=True))
        gaks = [set(gak) for gak in by_gak(placed)]
        shared = [[len(a & b) / max(len(a), len(b)) for b in gaks] for a in gaks]
        edge = len(gaks) + 0.5
        image = likeness.imshow(np.square(shared), cmap="Blues", extent=(0.5, edge, edge, 0.5))
        likeness.set(xlabel="gak", ylabel="gak")
    figure.colorbar(image, ticks=np.square([0, 0.5, 0.75, 1]), format=lambda value, _: f"{value**0.5:.0%}").set_label(
        "notes in common, at the same place"
    )
    figure.savefig(path, dpi=80)


if __name__ == "__main__" and sys.argv[1:]:
    draw(shipped(sys.argv[2] if sys.argv[2:] else "study"), sys.argv[1])
elif __name__ == "__main__":
    for name in (*TITLES, "study"):
        report_on(name, [(shipped(name), range(at, at + 10)) for at in (0, 10)], 0.45 if name == "taryong" else 0.25)
    parts = steady_parts()
    report_on(f"{len(parts)} other parts", [(part, range(3)) for part in parts], 0.45)
    for repeats in ("played", "written"):
        report_on(f"100 tunes, repeats {repeats}", [(tune, range(2)) for tune in fiddle_tunes(repeats)], 0.45)
