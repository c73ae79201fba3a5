"""The musical measures: five of the melody and four of its form, each over one pass."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from livecomp.control.options import read_options
from livecomp.control.parameters import Settings
from livecomp.engine.events import Step
from livecomp.engine.setup import start_engine
from livecomp.errors import LivecompError
from livecomp.generators import registry
from livecomp.generators.model_file import read_model
from livecomp.generators.names import GENERATORS, GeneratorName
from livecomp.music.form import rhythms, share_returning
from livecomp.music.gak import Gak
from livecomp.music.overlap import Column, overlap
from livecomp.music.time import JEONGGAN, Ticks
from livecomp.preset.model import Preset, with_figures_counted
from livecomp.runtime.offline import run_offline

WINDOW = 8
MAX_SEEDS = 10_000
EVALUATED_OPTIONS = ("matrix", "matrix_map", "edition", "temperature", "returns")  # those that shape a whole pass
OF_THE_MELODY = ("on_the_beat", "known_steps", "fidelity", "copied", "pool_distance")
OF_FORM = ("in_the_gak", "gak_rhythm", "returns", "final")


@dataclass(frozen=True)
class Measures:
    """The measures of one pass.

    A measure is None where there is nothing to measure: no long note, no ones in the matrix, no source melody or no
    figures by gak.
    """

    on_the_beat: float | None
    known_steps: float | None
    fidelity: float | None
    copied: float | None
    pool_distance: float | None
    in_the_gak: float | None = None
    gak_rhythm: float | None = None
    returns: float | None = None
    final: float | None = None


def _share(flags: Sequence[bool]) -> float | None:
    return fmean(flags) if flags else None


def _windows(nodes: Sequence[int]) -> list[tuple[int, ...]]:
    return [tuple(nodes[at : at + WINDOW]) for at in range(len(nodes) - WINDOW + 1)]


def measure(
    preset: Preset, nodes: Sequence[int], times: Sequence[tuple[Gak, Ticks, Ticks]], columns: Sequence[Column]
) -> Measures:
    """Return the measures of one pass.

    `times` has each note's gak, onset and played length. `columns` are those of the matrix that it was played from.

    The measures of form leave out the last note, because it is held. `gak_rhythm` leaves out that note's whole gak.
    """
    own = overlap(nodes, [cycle.nodes for cycle in preset.cycles], preset.scale).columns
    either = sum((a | b).bit_count() for a, b in zip(own, columns, strict=True))
    both = sum((a & b).bit_count() for a, b in zip(own, columns, strict=True))
    source = set(_windows(preset.melody or ()))
    frequencies = np.bincount(nodes, minlength=len(preset.nodes)) / len(nodes)
    figures = preset.by_gak or with_figures_counted(preset).by_gak
    placed = {
        (each.meter, place, length)
        for each in figures
        for places, length in zip(each.places, preset.lengths, strict=True)
        for place in places
    }
    are_placed = [(gak.meter, gak.in_meter(onset), length) in placed for gak, onset, length in times[:-1]]
    known_rhythms = {rhythm for each in figures for rhythm in each.rhythms}
    are_known = [rhythm in known_rhythms for rhythm in rhythms(note for note in times if not note[0].is_odd)]
    are_known = are_known if times[-1][0].is_odd else are_known[:-1]
    return Measures(
        on_the_beat=_share([onset % JEONGGAN == 0 for _, onset, length in times if length >= JEONGGAN]),
        known_steps=_share([after in preset.nodes[node].following for node, after in pairwise(nodes)]),
        fidelity=both / either if either else None,
        copied=_share([window in source for window in _windows(nodes)]) if preset.melody else None,
        pool_distance=float(np.abs(frequencies - np.array(preset.pool) / sum(preset.pool)).sum() / 2),
        in_the_gak=_share(are_placed) if figures else None,
        gak_rhythm=_share(are_known) if figures else None,
        returns=share_returning((gak, onset, node) for (gak, onset, _), node in zip(times[:-1], nodes, strict=False)),
        final=float(preset.nodes[nodes[-1]].pitch == preset.nodes[preset.final].pitch),
    )


def measure_source(preset: Preset) -> Measures:
    if preset.melody is None:  # Every measure but `copied` follows from the preset's counts, or holds by definition.
        long = [node for node in preset.nodes if node.length >= 1]
        flags = [place == 0 for node in long for place, count in node.starts.items() for _ in range(count)]
        known = Measures(_share(flags), 1.0, 1.0 if preset.matrix.ones else None, None, 0.0, final=1.0)
        return (
            replace(known, in_the_gak=1.0, gak_rhythm=1.0, returns=preset.by_gak[0].returns) if preset.by_gak else known
        )
    times = [(preset.lines.gak_at(onset), onset, end - onset) for onset, end in pairwise(preset.onsets)]
    return measure(preset, preset.melody, times, preset.matrix.columns)


class Contender(NamedTuple):
    """A generator to measure, and the model to play it with if that is not the one that the preset's name finds."""

    generator: GeneratorName
    model: Path | None = None


def contenders(
    preset: Preset, names: Sequence[GeneratorName], models: Sequence[Path]
) -> tuple[list[Contender], list[str]]:
    """Return what to measure, and a remark on each generator that is left out.

    A model plays with the named generators that take it, or else with its own. If nothing is named, every generator
    that can play the preset is measured.
    """
    with_models: list[Contender] = []
    for path in models:
        model = read_model(path, preset)
        takers = [name for name in names if registry.takes_model(name, model)]
        with_models += (Contender(name, path) for name in takers or [Settings.generator.check(model.generator)])
    if names or models:
        have_models = {each.generator for each in with_models}
        return [*(Contender(name) for name in names if name not in have_models), *with_models], []
    playable = []
    remarks = []
    for name in (each for each in GENERATORS if each != "source"):
        try:
            if name in registry.TRAINED:
                registry.build(preset, name)
            playable.append(Contender(name))
        except registry.NoModelError:
            remarks.append(f"Leaving out {name}: it has no model. `livecomp train` makes one.")
        except LivecompError as error:
            remarks.append(f"Leaving out {name}: {error}")
    return playable, remarks


def measure_by_seed(
    preset: Preset, contender: Contender, seeds: Iterable[int], given: Mapping[str, object]
) -> dict[int, Measures]:
    """Return the measures of one pass for each seed. `given` are further render options."""
    passes = {}
    for seed in seeds:
        options = {"generator": contender.generator, "model": contender.model, "seed": seed, "passes": 1, **given}
        engine, _ = start_engine(preset, read_options(options))
        steps = [event for events in run_offline(engine) for event in events if isinstance(event, Step)]
        times = [(step.gak, step.place, step.length) for step in steps]
        passes[seed] = measure(preset, [step.node for step in steps], times, [step.cycles for step in steps])
    return passes


def mean_of(passes: Iterable[Measures]) -> Measures:
    """Return each measure's mean over the passes that have it."""
    columns = zip(*map(astuple, passes), strict=True)
    known = [[value for value in column if value is not None] for column in columns]
    return Measures(*(fmean(values) if values else None for values in known))


def measure_generator(preset: Preset, generator: GeneratorName, seeds: Sequence[int], **given: object) -> Measures:
    """Return a generator's measures, averaged over one pass for each seed. `given` are further render options."""
    return mean_of(measure_by_seed(preset, Contender(generator), seeds, given).values())
