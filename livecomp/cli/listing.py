"""`presets`, `scenes`, `sets` and `ports`."""

import contextlib
from pathlib import Path

import click

from livecomp.cli.common import FILE, say
from livecomp.errors import LivecompError, printable
from livecomp.midi.messages import OWN_PORT, Open
from livecomp.midi.start import meet_midi, start_midi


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
        counts = f"{preset.matrix.width:>7}{len(set(preset.network_nodes)):>7}{len(preset.cycles):>8}"
        click.echo(printable(f"{name:<20}{counts}  {models:<8}{preset.title}"))
    say(f"Your own are kept in {user_folder('presets')}.")


@click.command()
def scenes() -> None:
    """List the scenes that can be recalled by name."""
    from livecomp.control.scene_file import known_scenes, named_scene
    from livecomp.storage.files import user_folder

    click.echo(f"{'name':<30}preset")
    for name in known_scenes():
        try:
            click.echo(printable(f"{name:<29} {named_scene(name).preset or 'any'}"))
        except LivecompError as error:
            say(str(error))
    say(f"Your own are kept in {user_folder('scenes')}.")


@click.command()
@click.argument("name", required=False, type=FILE)
def sets(name: Path | None) -> None:
    """List the set lists that can be played by name, or the sections of one."""
    from livecomp.control.set_file import find_set, known_sets
    from livecomp.storage.files import user_folder

    if name:
        for number, section in enumerate(find_set(name).sections, 1):
            row = f"{number:>3}  {section.name:<30} {section.length_in_words:<14}{section.scene.preset or ''}"
            click.echo(printable(row).rstrip())
        return
    click.echo(f"{'name':<20}{'sections':>9}  title")
    for known in known_sets():
        try:
            found = find_set(Path(known))
        except LivecompError as error:
            say(str(error))
        else:
            click.echo(printable(f"{known:<20}{len(found.sections):>9}  {found.title}"))
    say(f"Your own are kept in {user_folder('sets')}.")


def _list(heading: str, names: list[str]) -> None:
    click.echo("\n  ".join([f"{heading}:", *map(printable, names or ["none"])]))


@click.command()
@click.option("--midi-api", metavar="alsa|jack|…", help="List that MIDI system alone.  [default: all]")
def ports(midi_api: str | None) -> None:
    """List the MIDI ports and the audio devices."""
    from livecomp.sound.start import audio_devices

    # This client has a name of its own, so that a livecomp which starts meanwhile gets the usual one.
    orders = Open(api=midi_api, client=f"{OWN_PORT}-ports")
    with contextlib.closing(start_midi(orders)) as launch:
        _, status = meet_midi(launch, orders)
    if not status.systems:
        if midi_api:
            raise LivecompError(status.problem)
        click.echo(f"{status.problem} OSC, the built-in voice and rendering work without it.")
    for system in status.systems:
        for option, port in (("--midi-out", status.output), ("--midi-in", status.input)):
            names = [device.name for device in port.devices if device.system == system]
            _list(f"Ports for {option} ({system})", names)
    _list("Devices for --audio-device", audio_devices())
