"""The five musical measures, each over one pass."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import accumulate, pairwise
from statistics import fmean

import numpy as np

from livecomp.control.options import read_options
from livecomp.engine.events import Step
from livecomp.engine.setup import start_engine
from livecomp.music.overlap import Column, overlap
from livecomp.music.time import JEONGGAN, Ticks, to_ticks
from livecomp.preset.model import Preset
from livecomp.runtime.offline import run_offline

WINDOW = 8


@dataclass(frozen=True)
class Measures:
    """None where there is nothing to measure: no long note, no ones, or no source melody to have copied."""

    on_the_beat: float | None
    known_steps: float | None
    fidelity: float | None
    copied: float | None
    pool_distance: float | None


def _share(flags: Sequence[bool]) -> float | None:
    return fmean(flags) if flags else None


def _windows(nodes: Sequence[int]) -> list[tuple[int, ...]]:
    return [tuple(nodes[at : at + WINDOW]) for at in range(len(nodes) - WINDOW + 1)]


def measure(
    preset: Preset, nodes: Sequence[int], times: Sequence[tuple[Ticks, Ticks]], columns: Sequence[Column]
) -> Measures:
    """`times` are each note's onset and its length as played; `columns` are the matrix played from."""
    own = overlap(nodes, [cycle.nodes for cycle in preset.cycles], preset.scale).columns
    either = sum((a | b).bit_count() for a, b in zip(own, columns, strict=True))
    both = sum((a & b).bit_count() for a, b in zip(own, columns, strict=True))
    source = set(_windows(preset.melody or ()))
    frequencies = np.bincount(nodes, minlength=len(preset.nodes)) / len(nodes)
    return Measures(
        on_the_beat=_share([onset % JEONGGAN == 0 for onset, length in times if length >= JEONGGAN]),
        known_steps=_share([after in preset.nodes[node].following for node, after in pairwise(nodes)]),
        fidelity=both / either if either else None,
        copied=_share([window in source for window in _windows(nodes)]) if preset.melody else None,
        pool_distance=float(np.abs(frequencies - np.array(preset.pool) / sum(preset.pool)).sum() / 2),
    )


def measure_source(preset: Preset) -> Measures:
    if preset.melody is None:  # All but copying can be had from the preset's counts, or holds by definition.
        long = [node for node in preset.nodes if node.length >= 1]
        flags = [place == 0 for node in long for place, count in node.starts.items() for _ in range(count)]
        return Measures(_share(flags), 1.0, 1.0 if preset.matrix.ones else None, None, 0.0)
    lengths = [preset.lengths[node] for node in preset.melody]
    onsets = accumulate(lengths, initial=to_ticks(preset.start))
    return measure(preset, preset.melody, list(zip(onsets, lengths, strict=False)), preset.matrix.columns)


def measure_generator(
    preset: Preset, generator: str, seeds: Sequence[int], matrix: str = "preset", temperature: float | None = None
) -> Measures:
    """Averaged over the seeds."""
    passes = []
    for seed in seeds:
        options = {"generator": generator, "seed": seed, "temperature": temperature, "matrix": matrix, "passes": 1}
        engine, _ = start_engine(preset, read_options(options))
        steps = [event for events in run_offline(engine) for event in events if isinstance(event, Step)]
        times = [(step.at, step.length) for step in steps]
        passes.append(astuple(measure(preset, [s.node for s in steps], times, [s.cycles for s in steps])))
    known = [[value for value in column if value is not None] for column in zip(*passes, strict=True)]
    return Measures(*(fmean(values) if values else None for values in known))
