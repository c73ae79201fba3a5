"""`play` and `render`."""

import contextlib
import gc
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from livecomp.cli.common import FILE, check_live_platform, options, preset_or_score, say, score_options
from livecomp.errors import LivecompError
from livecomp.ports.messages import OWN_PORT, Open
from livecomp.ports.midi_start import start_midi

# Values are checked by the engine's table of commands, so a flag and an OSC message are refused alike.
_music_options = options(
    click.argument("preset", required=False),
    click.option("--generator", metavar="a|b|markov|mlp", help="[default: mlp if it has a model, else markov]"),
    click.option("--model", type=FILE, help="A model file, instead of the one found by the preset's name."),
    click.option("--seed", metavar="N", help="[default: a new one, which is shown]"),
    click.option("--tempo", metavar="T", help="Jeonggan a minute.  [default: the preset's]"),
    click.option("--passes", type=int, help="Stop after so many passes through the matrix."),
    click.option("--notes", type=int, help="Stop after so many notes."),
    click.option(
        "--matrix", metavar="SOURCE", default="preset", help="preset, rows, cells, columns, stream or a FILE."
    ),
    click.option("--underrun", metavar="repeat|pool|wait", help="What a dry stream does.  [default: repeat]"),
    click.option("--temperature", metavar="0..10", help="0 takes the most likely note.  [default: 1]"),
    click.option("--transpose", metavar="SEMITONES"),
    click.option("--velocity", metavar="1..127", help="[default: 90]"),
    click.option("--channel", metavar="1..16", help="[default: 1]"),
    click.option("--program", metavar="0..127", help="Send this program change first."),
    click.option("--ornaments", metavar="0..1", help="1 ornaments as often as the source.  [default: 0]"),
    click.option("--tuning", metavar="equal|sambun", help="[default: equal]"),
    click.option("--drum", is_flag=True, help="Add the janggu, on MIDI channel 10."),
    click.option(
        "--drum-pattern", metavar="TEXT", help="Your own pattern, like 'deong | | gideok | da'. Implies --drum."
    ),
    click.option("--voice", metavar="haegeum|gayageum", help="The built-in voice.  [default: haegeum]"),
    score_options,
)

_rig_options = options(
    click.option("--headless", is_flag=True, help="Print the notes instead of showing the screen."),
    click.option("--stopped", is_flag=True, help="Wait for a play command."),
    click.option("--midi-out", metavar="NAME|none", help="[default: a virtual port named livecomp]"),
    click.option("--midi-in", metavar="NAME", help="For controllers and clock; livecomp makes a virtual port."),
    click.option("--midi-api", metavar="alsa|jack|…", help="[default: the first that works]"),
    click.option("--midi-map", type=FILE, help="The controller map to use and to save.  [default: your own]"),
    click.option("--osc-in", metavar="[HOST:]PORT|none", help="[default: 127.0.0.1:9000]"),
    click.option("--osc-out", metavar="[HOST:]PORT", multiple=True, help="May be given several times."),
    click.option("--sync", type=click.Choice(["internal", "midi", "link"]), default="internal"),
    click.option("--clock-out", is_flag=True, help="Send MIDI clock, Start, Stop and Song Position."),
    click.option("--latency", metavar="MS", default="0", help="Shift the output later, or earlier if negative."),
    click.option("--record", type=FILE, help="Record a MIDI file, and a command list beside it."),
    click.option("--sound", type=click.Choice(["auto", "on", "off"]), default="auto", help="The built-in voice."),
    click.option("--realtime/--no-realtime", default=True, help="Ask for real-time priority.  [default: ask]"),
)


def _port(name: str | None) -> str | None:
    return None if name == "none" else name


@click.command()
@_music_options
@_rig_options
def play(preset: str | None, **given: Any) -> None:
    """Play a preset or a score live.

    PRESET is a name or a file; suyeonjang by default.
    """
    gc.disable()  # Imports make no garbage, and looking for it would delay the first note.
    take = given.pop
    midi_out, osc_out, sync, sound = take("midi_out"), take("osc_out"), take("sync"), take("sound")
    screen = not take("headless") and sys.stdin.isatty() and sys.stdout.isatty() and sys.stderr.isatty()
    check_live_platform()
    midi_in = _port(take("midi_in")) or (OWN_PORT if sync == "midi" else None)
    midi = Open(_port(midi_out or OWN_PORT), midi_in, take("midi_api"), take("realtime"))
    # The MIDI process opens its ports while this one imports the engine.
    child = start_midi(midi) if midi.output or midi.input or screen else None
    with contextlib.closing(child) if child else contextlib.nullcontext():
        from livecomp.engine.commands import Number
        from livecomp.engine.events import Notice
        from livecomp.engine.setup import start_engine
        from livecomp.live import session

        rig = session.Rig(
            screen=screen,
            midi=midi,
            midi_child=child,
            midi_map=take("midi_map"),
            osc_in=take("osc_in"),
            osc_out=osc_out,
            sync=sync,
            latency_seconds=float(Number("--latency", -1000, 1000, whole=False).check(take("latency"))) / 1000,
            record=take("record"),
            sound=sound == "on" or (sound == "auto" and not _port(midi_out) and not osc_out),
            stopped=take("stopped"),
        )
        clock_out, loaded = take("clock_out"), preset_or_score(preset, given, apart=True)
        limits = take("matrix"), take("model"), take("passes"), take("notes")
        engine, opening = start_engine(loaded, given, *limits)
        engine.clock_out, settings = clock_out, engine.settings
        if not screen:
            how = f"{settings.generator}, seed {settings.seed}, tempo {settings.tempo:g}"
            opening.insert(0, Notice(0, f"Playing {loaded.name} with {how}."))
        gc.freeze()
        gc.enable()
        session.play(engine, opening, rig)
        if screen:
            with contextlib.suppress(OSError):
                say(f"Played {engine.preset.name} with {settings.generator}, seed {settings.seed}.")


@click.command()
@click.option("-o", "--output", type=FILE, required=True, help=".mid, .wav, .musicxml, .txt (Jeongganbo) or .csv")
@click.option("--commands", type=FILE, help="A timed list of commands to play.")
@_music_options
def render(preset: str | None, output: Path, **given: Any) -> None:
    """Write one pass of a preset or a score to a file."""
    from livecomp import api
    from livecomp.engine import command_list
    from livecomp.engine.events import Changed, Event, Notice, Problem, Step
    from livecomp.engine.setup import fresh_seed
    from livecomp.export.formats import writer_for
    from livecomp.files import read_text, write_atomically

    write = writer_for(output)
    if preset and output.exists() and Path(preset).exists() and output.samefile(preset):
        raise LivecompError(f"{output} is the file that is being read. Choose another name for the output.")
    listed = given["commands"]
    is_file = listed and os.path.isfile(listed)  # A pipe can be read only once.
    opening = command_list.take_opening(command_list.parse(read_text(listed), listed)) if is_file else []
    take = {entry.name: entry.args[0] for entry in opening if entry.args}
    if take and output.exists() and output.resolve() == listed.with_suffix(".mid").resolve():
        raise LivecompError(f"{output} is the take itself. Choose another name for the output.")
    loaded = preset_or_score(preset or str(take.get("preset", "")) or None, given)
    seed = given["seed"] = given["seed"] or take.get("seed", fresh_seed())
    notes = 0

    def watched() -> Iterator[Event]:
        nonlocal notes, seed
        for event in api.perform(loaded, api.Options(**given)):  # type: ignore[typeddict-item]
            if type(event) is Step:
                notes += 1
            elif type(event) is Changed and event.name == "seed" and not notes:
                seed = event.args[0]
            elif type(event) in (Notice, Problem):
                say(event.message)  # type: ignore[attr-defined]
            yield event

    write_atomically(output, write(watched(), loaded))
    say(f"Wrote {output}: {notes} notes of {loaded.name}, seed {seed}.")
