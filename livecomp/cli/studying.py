"""`analyze` and `show`."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from livecomp.analysis.of_presets import without_melody
from livecomp.cli.common import (
    FILE,
    analyze_score,
    matrix_options,
    preset_or_score,
    remarks_on_matrix,
    say,
    score_options,
    take_score_options,
)
from livecomp.control.parameters import Settings
from livecomp.errors import LivecompError
from livecomp.generators.names import GENERATORS
from livecomp.preset.by_pitch import as_analysed
from livecomp.preset.file import write_preset
from livecomp.preset.model import Preset, with_title
from livecomp.preset.summary import json_summary, text_summary
from livecomp.storage.files import (
    refuse_to_overwrite,
    refuse_to_overwrite_any,
    safe_name,
    shipped_folder,
    to_be_saved,
    user_folder,
)
from livecomp.system.shell import as_argument

if TYPE_CHECKING:
    from livecomp.research.objects import PaperObjects

_json_option = click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")


def _print(preset: Preset, as_json: bool, with_nodes: bool) -> None:
    if as_json:
        sys.stdout.writelines(json_summary(preset))
    else:
        click.echo("\n".join(text_summary(preset, with_nodes)))
    if preset.advice:
        say(preset.advice)


@click.command()
@click.argument("score", type=FILE)
@score_options
@click.option("-o", "--output", type=FILE, help="[default: your own folder, where `play NAME` finds it]")
@_json_option
@click.option("--name", help="The preset's name.  [default: that of the output, or of the score]")
@click.option("--title", help="[default: the score's]")
@click.option("--credit", default="", help="Whose music it is, and under what licence.")
@click.option("--tempo", metavar="T", help="Jeonggan a minute.  [default: the score's, the title's, or 86]")
@click.option("--no-melody", is_flag=True, help="Store figures only. Such a preset plays, but cannot train.")
def analyze(score: Path, output: Path | None, as_json: bool, **given: Any) -> None:
    """Turn a score into a preset.

    With --json it saves only if -o is given.
    """
    if output:
        refuse_to_overwrite(output, {"the score itself": score})
    if output and output.suffix.lower() not in ("", ".json"):
        raise LivecompError(f"A preset is JSON, so {output} should end with .json.")
    tempo = given["tempo"] and Settings.tempo.check(given["tempo"])
    preset = analyze_score(score, take_score_options(given))
    preset = replace(
        without_melody(preset) if given["no_melody"] else preset,
        name=safe_name(given["name"] or (output.stem if output else preset.name)),
        credit=given["credit"],
        tempo=tempo or preset.tempo,
        is_tempo_stated=preset.is_tempo_stated or bool(tempo),
    )
    preset = with_title(preset, given["title"] or preset.title)
    news = ""
    if output or not as_json:
        path = output or to_be_saved(user_folder("presets") / f"{preset.name}.json")
        if not output and path.exists():  # The user did not choose this path, so its file must not be lost.
            kept = path.with_suffix(".json.old")
            kept.write_bytes(path.read_bytes())
            news = f"The earlier {path.name} is kept as {kept.name}. "
        if not output and (shipped_folder("presets") / path.name).exists():
            news += f"It hides the shipped {preset.name} until you delete it. "
        write_preset(preset, path, make_folder=not output)
        news += f"Saved {path}. Play it with: livecomp play {as_argument(output or preset.name)}"
    _print(preset, as_json, with_nodes=False)
    if news:
        say(news)


def _write_tables(objects: "PaperObjects", folder: Path, inputs: Sequence[object]) -> None:
    from livecomp.research.objects import TABLES
    from livecomp.research.table import write_tables

    tables = {}
    for name in TABLES:
        try:
            tables[name] = objects.table(name)
        except LivecompError as error:
            say(f"Leaving out {name}.csv. {error}")
    say(write_tables(tables, folder, inputs))


def _draw_generated(preset: Preset, options: dict[str, Any], path: Path) -> None:
    """Play one pass, analyse it by the preset's own rules, and draw it under the preset."""
    from livecomp.api.playing import generate
    from livecomp.api.presets import analyze as analyze_notes
    from livecomp.research.plots.figures import beside_its_source

    for remark in remarks_on_matrix(preset, options):
        say(remark)
    if not options["model"]:
        options["generator"] = options["generator"] or "a"
    notes = generate(preset, **options)
    generated = analyze_notes(notes, scale=preset.scale, distance=preset.distance, nodes=preset.node_kind)
    how = ", ".join(f"{name} {Path(str(value)).name}" for name, value in options.items() if value is not None)
    beside_its_source(as_analysed(preset), generated, how.replace("matrix_map", "map").capitalize(), path)


@click.command()
@click.argument("preset")
@_json_option
@click.option("--tables", type=FILE, metavar="FOLDER", help="Write each of the paper's objects there, as CSV.")
@click.option("--plot", type=FILE, help="Draw a figure: .png, .svg or .pdf.")
@click.option(
    "--figure",
    type=click.Choice(["overview", "cycles", "matrices", "training", "generated"]),
    help="What --plot draws: the barcodes, network, matrix and frequencies; each cycle's loop; the new matrices; "
    "the loss by epoch; or a generated piece's barcode and matrix.  [default: overview]",
)
@click.option("--seed", default="0", metavar="N", help="Of the new matrices and the generated piece.  [default: 0]")
@click.option("--model", type=FILE, help="The model for the losses or the generated piece.  [default: the preset's]")
@click.option("--generator", type=click.Choice(GENERATORS), help="Of the generated piece.  [default: a]")
@click.option("--edition", metavar="1..2", help="Of the generated piece.  [default: 1, as with any seed]")
@matrix_options
@score_options
def show(preset: str, as_json: bool, tables: Path | None, plot: Path | None, figure: str | None, **given: Any) -> None:
    """Show what the analysis found."""
    from livecomp.research.objects import PaperObjects

    reading = take_score_options(given)
    if figure and not plot:
        raise LivecompError("--figure says what --plot draws. Give --plot FILE too.")
    if figure != "generated" and any(given[name] for name in ("generator", "edition", "matrix", "matrix_map")):
        raise LivecompError("--generator, --edition and --matrix describe a generated piece. Give --figure generated.")
    loaded = preset_or_score(preset, reading)
    objects = PaperObjects(loaded, Settings.seed.check(given["seed"]), given["model"])
    inputs = (preset, given["model"], given["matrix"])
    if plot:
        from livecomp.research.plots.figures import FIGURES

        refuse_to_overwrite_any(plot, inputs)
        if figure == "generated":
            _draw_generated(loaded, given, plot)
        else:
            FIGURES[figure or "overview"](objects, plot)
        say(f"Drew {plot}.")
    if tables:
        _write_tables(objects, tables, inputs)
    if as_json or not (plot or tables):
        _print(loaded, as_json, with_nodes=True)
