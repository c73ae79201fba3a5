"""`presets` and `ports`."""

import contextlib

import click

from livecomp.cli.common import say
from livecomp.errors import LivecompError, printable
from livecomp.midi.messages import Open
from livecomp.midi.start import first_status, start_midi
from livecomp.system.support import check_live_play


@click.command()
def presets() -> None:
    """List the presets that can be played by name."""
    from livecomp.generators.model_file import find_model
    from livecomp.generators.registry import TRAINED
    from livecomp.preset.store import known_presets, named_preset
    from livecomp.storage.files import user_folder

    click.echo(f"{'name':<20}{'notes':>7}{'nodes':>7}{'cycles':>8}  {'models':<8}title")
    for name in known_presets():
        try:
            preset = named_preset(name)
        except LivecompError as error:
            say(str(error))
            continue
        models = ",".join(generator for generator in TRAINED if find_model(name, generator)) or "-"
        counts = f"{preset.matrix.width:>7}{len(preset.nodes):>7}{len(preset.cycles):>8}"
        click.echo(printable(f"{name:<20}{counts}  {models:<8}{preset.title}"))
    say(f"Your own are kept in {user_folder('presets')}.")


@click.command()
@click.option("--midi-api", metavar="alsa|jack|…", help="[default: the first that works]")
def ports(midi_api: str | None) -> None:
    """List the MIDI ports."""
    check_live_play()
    with contextlib.closing(start_midi(Open(api=midi_api))) as child:
        status = first_status(child)
    if status.api is None:
        if midi_api:
            raise LivecompError(status.problem)
        click.echo(f"{status.problem} OSC, the built-in voice and rendering work without it.")
        return
    for heading, names in (("--midi-out", status.outputs), ("--midi-in", status.inputs)):
        click.echo(f"Ports for {heading} ({status.api}):")
        click.echo("\n".join(f"  {printable(name)}" for name in names or ["none"]))
