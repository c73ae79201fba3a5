"""How `markov` does on every part of the dataset, with no tuning for any of them."""

import numpy as np

import livecomp
from benchmarks.common import report
from livecomp.evaluation import measure_generator, measure_source
from livecomp.music.editions import NEWEST
from tests import rig

if __name__ == "__main__":
    fidelities, gaps, copied = [], [], []
    for path in sorted((rig.DATA / "jeongganbo").iterdir()):
        for part in path.stem.split("_")[1:]:
            preset = livecomp.analyze(livecomp.read(path, part=part))
            ours = measure_generator(preset, "markov", range(5), edition=NEWEST)
            fidelities += [ours.fidelity] if ours.fidelity is not None else []
            gaps.append(abs(ours.on_the_beat - measure_source(preset).on_the_beat))
            copied.append(ours.copied)
    report(f"Fidelity, median of {len(fidelities)} parts with any ones", np.median(fidelities), "", at_least=0.9)
    report("Fidelity, lowest", min(fidelities), "")
    report(f"On the beat, median gap from the source, {len(gaps)} parts", np.median(gaps), "", 0.03)
    report("Largest gap", max(gaps), "", 0.03)
    report("Copied, median", np.median(copied), "")
