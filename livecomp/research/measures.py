"""The musical measures, as a table."""

from collections.abc import Mapping
from dataclasses import astuple

from livecomp.evaluation import OF_FORM, OF_THE_MELODY, Contender, Measures, measure_source
from livecomp.preset.model import Preset
from livecomp.research.table import DataTable


def measures_table(preset: Preset, measured: Mapping[Contender, Mapping[int, Measures]]) -> DataTable:
    """Return a row for the source, which has no seed, and then one for each contender's measures with each seed."""
    rows = [
        (generator, model and str(model), seed, *astuple(measures))
        for (generator, model), by_seed in measured.items()
        for seed, measures in by_seed.items()
    ]
    source = ("source", None, None, *astuple(measure_source(preset)))
    return DataTable(("generator", "model", "seed", *OF_THE_MELODY, *OF_FORM), [source, *rows])
