"""`train` and `evaluate`."""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from livecomp.cli.common import (
    FILE,
    analyze_score,
    matrix_options,
    preset_or_score,
    remarks_on_matrix,
    say,
    score_options,
)
from livecomp.errors import LivecompError, printable
from livecomp.evaluation import (
    EVALUATED_OPTIONS,
    MAX_SEEDS,
    OF_FORM,
    OF_THE_MELODY,
    Measures,
    contenders,
    mean_of,
    measure_by_seed,
    measure_source,
)
from livecomp.generators import registry
from livecomp.generators.names import GENERATORS
from livecomp.opening import ScoreOptions
from livecomp.preset.model import Preset
from livecomp.preset.store import is_score
from livecomp.research.measures import measures_table
from livecomp.storage.files import refuse_to_overwrite_any
from livecomp.training.run import INPUTS, train_and_save


def _table(rows: dict[str, Measures], fields: Sequence[str]) -> str:
    width = max(7, *map(len, rows)) + 1
    lines = [" " * width + "".join(f"{field.replace('_', ' '):>14}" for field in fields)]
    for label, measures in rows.items():
        values = (getattr(measures, field) for field in fields)
        cells = ("-" if value is None else f"{value:.3f}" for value in values)
        lines.append(f"{printable(label):<{width}}" + "".join(f"{cell:>14}" for cell in cells))
    return "\n".join(lines)


def _show_progress(done: int, steps: int) -> None:
    if sys.stderr.isatty():
        click.echo(f"\rTraining: {done} of {steps}", err=True, nl=done == steps)
    elif 10 * done // steps > 10 * (done - 1) // steps:
        say(f"Training: {done} of {steps}")


@click.command()
@click.argument("preset")
@click.option("--generator", type=click.Choice(list(registry.TRAINED)), default="mlp", show_default=True)
@click.option("--seed", type=click.IntRange(0, 2**31 - 1), default=0, show_default=True)
@click.option("--epochs", type=click.IntRange(1), help="[default: 500 for b, as in the paper; 150 for mlp]")
@click.option("--input", "form", type=click.Choice(INPUTS), default="binary", help="The matrix that b sees.")
@click.option("-o", "--output", type=FILE, help="[default: your own folder, where play and render find it]")
@score_options
def train(
    preset: str, generator: str, seed: int, epochs: int | None, form: str, output: Path | None, **given: Any
) -> None:
    """Train a model for a preset that holds its melody."""
    loaded = preset_or_score(preset, ScoreOptions(**given))
    if output:
        refuse_to_overwrite_any(output, [preset])
    model, path = train_and_save(loaded, generator, seed, epochs, form, output, _show_progress)
    for name, value in model.results.items():
        label = name.replace("held_out", "held-out").replace("first_order", "first-order").replace("_", " ")
        click.echo(f"{label:<26}{value:.1%}" if name.endswith("accuracy") else f"{label:<26}{value:.4f}")
    say(f"Saved {path}.")


def _with_the_melody_of(score: Path, preset: Preset, reading: ScoreOptions) -> Preset:
    """Return the preset with the melody of its score. Raises LivecompError if the score has another."""
    source = analyze_score(score, reading._replace(scale=preset.scale, nodes=preset.node_kind))
    theirs, ours = ([(node.pitch, node.length, node.following) for node in each.nodes] for each in (source, preset))
    if theirs != ours:
        raise LivecompError(f"That part of {score} is not the melody of {preset.name}. Check --part.")
    return replace(preset, melody=source.melody)


@click.command()
@click.argument("preset")
@click.option("--score", type=FILE, help="The preset's source, to measure copying if it holds no melody.")
@score_options
@click.option("--generator", "names", type=click.Choice(GENERATORS), multiple=True, help="[default: all]")
@click.option("--model", "models", type=FILE, multiple=True, help="A model to measure; may be given several times.")
@click.option("--seeds", type=click.IntRange(1, MAX_SEEDS), default=20, show_default=True, help="Seeds 0, 1, 2…")
@matrix_options
@click.option("--edition", metavar="1..2", help="[default: 1, as with any seed]")
@click.option("--temperature", type=float)
@click.option("--returns", type=float)
@click.option("--json", "as_json", is_flag=True, help="Print the means as JSON.")
@click.option("-o", "--output", type=FILE, help="Write every seed's measures as CSV.")
def evaluate(preset: str, score: Path | None, as_json: bool, output: Path | None, **given: Any) -> None:
    """Measure each generator's music, beside the source."""
    seeds = range(given.pop("seeds"))
    names = given.pop("names")
    models = given.pop("models")
    options = {name: given.pop(name) for name in EVALUATED_OPTIONS}
    if output:
        refuse_to_overwrite_any(output, (preset, score, options["matrix"], *models))
    reading = ScoreOptions(**given)
    of_rules = ScoreOptions.of_rules(reading.distance, reading.nodes)
    loaded = preset_or_score(preset, reading if is_score(preset) or not score else of_rules)
    loaded = _with_the_melody_of(score, loaded, reading) if score else loaded
    measured, remarks = contenders(loaded, names, models)
    for remark in (*remarks, *remarks_on_matrix(loaded, options)):
        say(remark)
    by_seed = {each: measure_by_seed(loaded, each, seeds, options) for each in measured}
    rows = {"source": measure_source(loaded)}
    for (generator, model), passes in by_seed.items():
        rows[f"{generator} {model}" if model else generator] = mean_of(passes.values())
    if as_json:
        click.echo(json.dumps({name: asdict(measures) for name, measures in rows.items()}))
    else:
        click.echo(f"{_table(rows, OF_THE_MELODY)}\n\n{_table(rows, OF_FORM)}")
    if loaded.melody is None:
        say("Copying can only be measured against the melody. Give its score with --score and --part.")
    if output:
        measures_table(loaded, by_seed).write(output)
        say(f"Wrote {output}.")
