"""`train` and `evaluate`."""

import json
import os
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from livecomp.cli.common import FILE, ScoreOptions, analyze_score, preset_or_score, say, score_options
from livecomp.errors import LivecompError
from livecomp.evaluation import OF_FORM, OF_THE_MELODY, Measures, measure_generator, measure_source
from livecomp.generators import registry
from livecomp.generators.algorithm_b import layer_sizes
from livecomp.generators.model_file import check_size, find_model, user_model_path, write_model
from livecomp.generators.names import GENERATORS, GeneratorName
from livecomp.preset.store import is_score
from livecomp.storage.files import refuse_to_overwrite


def _table(rows: dict[str, Measures], fields: Sequence[str]) -> str:
    lines = [" " * 8 + "".join(f"{field.replace('_', ' '):>14}" for field in fields)]
    for label, measures in rows.items():
        values = (getattr(measures, field) for field in fields)
        lines.append(f"{label:<8}" + "".join(f"{'-' if value is None else f'{value:.3f}':>14}" for value in values))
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
@click.option(
    "--input", "form", type=click.Choice(["binary", "integer"]), default="binary", help="The matrix that b sees."
)
@click.option("-o", "--output", type=FILE, help="[default: your own folder, where play and render find it]")
@score_options
def train(
    preset: str, generator: str, seed: int, epochs: int | None, form: str, output: Path | None, **given: Any
) -> None:
    """Train a model for a preset that holds its melody."""
    loaded = preset_or_score(preset, ScoreOptions(**given))
    if loaded.melody is None:
        raise LivecompError(f"Cannot train on {loaded.name}. {registry.how_to_train(loaded, generator)}")
    if generator == "b":
        check_size(layer_sizes(loaded), "b")
    elif form != "binary":
        raise LivecompError("--input applies to --generator b alone. Leave it out.")
    if output:
        refuse_to_overwrite(output, {"the file that is being read": preset})
    if output and (output.is_dir() or not os.access(output.parent, os.W_OK)):
        raise LivecompError(f"Cannot write {output}. Choose a file in a folder that exists.")
    try:
        from livecomp.training.algorithm_b import train_b
        from livecomp.training.mlp import train_mlp
    except ImportError:
        raise LivecompError("Training needs torch. In livecomp's folder, run: pip install '.[train]'") from None
    if generator == "b":
        model = train_b(loaded, loaded.melody, seed, epochs, form == "integer", _show_progress)
    else:
        model = train_mlp(loaded, loaded.melody, seed, epochs, _show_progress)
    path = output or user_model_path(loaded.name, generator)
    write_model(model, loaded, path, make_folder=not output)
    for name, value in model.results.items():
        label = name.replace("held_out", "held-out").replace("first_order", "first-order").replace("_", " ")
        click.echo(f"{label:<26}{value:.1%}" if name.endswith("accuracy") else f"{label:<26}{value:.4f}")
    say(f"Saved {path}.")


@click.command()
@click.argument("preset")
@click.option("--score", type=FILE, help="The preset's source, to measure copying if it holds no melody.")
@score_options
@click.option("--generator", "names", type=click.Choice(GENERATORS), multiple=True, help="[default: all]")
@click.option("--seeds", type=click.IntRange(1, 10_000), default=20, show_default=True, help="Seeds 0, 1, 2…")
@click.option("--matrix", default="preset", metavar="SOURCE", help="preset, rows, cells, columns or a FILE.")
@click.option("--edition", metavar="1..2", help="[default: 1, as with any seed]")
@click.option("--temperature", type=float)
@click.option("--returns", type=float)
@click.option("--json", "as_json", is_flag=True, help="Print the measures as JSON.")
def evaluate(preset: str, score: Path | None, names: tuple[GeneratorName, ...], as_json: bool, **given: Any) -> None:
    """Measure each generator's music, beside the source."""
    seeds = range(given.pop("seeds"))
    options = {name: given.pop(name) for name in ("matrix", "edition", "temperature", "returns")}
    reading = ScoreOptions(**given)
    loaded = preset_or_score(preset, reading if is_score(preset) or not score else ScoreOptions())
    if score:
        source = analyze_score(score, reading._replace(scale=loaded.scale))
        if [(n.pitch, n.length, n.following) for n in source.nodes] != [
            (n.pitch, n.length, n.following) for n in loaded.nodes
        ]:
            raise LivecompError(f"That part of {score} is not the melody of {loaded.name}. Check --part.")
        loaded = replace(loaded, melody=source.melody)
    rows: dict[str, Measures] = {"source": measure_source(loaded)}
    for name in names or [each for each in GENERATORS if each != "source"]:
        try:
            if not names and name in registry.TRAINED:
                if not find_model(loaded.name, name):
                    raise LivecompError("it has no model. `livecomp train` makes one.")
                registry.build(loaded, name)
        except LivecompError as error:
            say(f"Leaving out {name}: {error}")
        else:
            rows[name] = measure_generator(loaded, name, seeds, **options)
    if as_json:
        click.echo(json.dumps({name: asdict(measures) for name, measures in rows.items()}))
    else:
        click.echo(f"{_table(rows, OF_THE_MELODY)}\n\n{_table(rows, OF_FORM)}")
    if loaded.melody is None:
        say("Copying can only be measured against the melody. Give its score with --score and --part.")
