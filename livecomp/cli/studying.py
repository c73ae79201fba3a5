"""`analyze` and `show`."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from livecomp.cli.common import (
    FILE,
    ScoreOptions,
    analyze_score,
    preset_or_score,
    say,
    score_options,
    take_score_options,
)
from livecomp.control.parameters import Settings
from livecomp.errors import LivecompError
from livecomp.preset.file import write_preset
from livecomp.preset.model import Preset
from livecomp.preset.summary import json_summary, text_summary
from livecomp.storage.files import refuse_to_overwrite, safe_name, shipped_folder, user_folder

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
@click.option("--tempo", metavar="T", help="Jeonggan a minute.  [default: the score's, or 86]")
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
        preset,
        name=safe_name(given["name"] or (output.stem if output else preset.name)),
        title=given["title"] or preset.title,
        credit=given["credit"],
        tempo=tempo or preset.tempo,
        melody=None if given["no_melody"] else preset.melody,
    )
    news = ""
    if output or not as_json:
        path = output or user_folder("presets") / f"{preset.name}.json"
        if not output and path.exists():  # The user did not choose this path, so its file must not be lost.
            kept = path.with_suffix(".json.old")
            kept.write_bytes(path.read_bytes())
            news = f"The earlier {path.name} is kept as {kept.name}. "
        if not output and (shipped_folder("presets") / path.name).exists():
            news += f"It hides the shipped {preset.name} until you delete it. "
        write_preset(preset, path, make_folder=not output)
        news += f"Saved {path}. Play it with: livecomp play {shlex.quote(str(output or preset.name))}"
    _print(preset, as_json, with_nodes=False)
    if news:
        say(news)


@click.command()
@click.argument("preset")
@_json_option
@click.option("--plot", type=FILE, help="Draw the barcodes, network, matrix and frequencies: .png, .svg or .pdf.")
@score_options
def show(preset: str, as_json: bool, plot: Path | None, **given: Any) -> None:
    """Show what the analysis found."""
    loaded = preset_or_score(preset, ScoreOptions(**given))
    if plot:
        from livecomp.export.plot import write_plot

        refuse_to_overwrite(plot, {"the file that is being read": preset})
        write_plot(loaded, plot)
        say(f"Drew {plot}.")
    if as_json or not plot:
        _print(loaded, as_json, with_nodes=True)
