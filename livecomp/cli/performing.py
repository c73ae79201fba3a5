"""`play` and `render`."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from livecomp.cli.common import FILE, options, preset_or_score, say, score_options, take_score_options
from livecomp.cli.live import play_live
from livecomp.control.parameters import Settings, Start
from livecomp.control.pinning import seed_in_words
from livecomp.control.table import Parameter
from livecomp.control.values import Switch
from livecomp.system.process import cleaning_up_when_terminated


def _both_ways(flag: str) -> str:
    """Return click's spelling of a switch that has a --no- form too."""
    return f"{flag}/--no-{flag[2:]}"


def _flag(row: Parameter[Any]) -> Callable[[Any], Any]:
    """Return a row's click option. The row checks its text later, so a flag and an OSC message are refused alike."""
    if isinstance(row.kind, Switch):
        return click.option(_both_ways(row.flag), default=None, help=f"{row.help}.", hidden=bool(row.player))
    default = "" if row.default is None else f"  [default: {row.default_in_words}]"
    return click.option(row.flag, metavar=row.kind.placeholder, help=f"{row.help}.{default}", hidden=bool(row.player))


_music_options = options(
    click.argument("preset", required=False),
    *(_flag(row) for row in (*Settings.rows(), *Start.rows())),
    score_options,
)

_rig_options = options(
    click.option(_both_ways("--headless"), help="Print the notes instead of showing the screen."),
    click.option(
        "--keys", metavar="azerty|azerty-mac|FILE", help="Remap the screen's keys.  [default: your keys.json]"
    ),
    click.option(
        "--names",
        type=click.Choice(["letters", "hangul", "both"]),
        help="How the screen names pitches.  [default: letters, or both in a Korean locale]",
    ),
    click.option(_both_ways("--stopped"), help="Wait for a play command."),
    click.option("--midi-out", metavar="NAME|none", help="[default: a virtual port named livecomp]"),
    click.option(
        "--midi-in",
        metavar="NAME[@CHANNEL]",
        multiple=True,
        help="A controller; may be given several times. livecomp makes a virtual port.",
    ),
    click.option(
        "--listen",
        metavar="NAME[@CHANNEL]",
        multiple=True,
        help="A live player's keyboard or wind controller; may be given several times.",
    ),
    click.option(
        "--midi-feedback", metavar="NAME", multiple=True, help="Light a controller's LEDs; may be given several times."
    ),
    click.option("--midi-api", metavar="alsa|jack|…", help="Use that MIDI system alone.  [default: any]"),
    click.option("--midi-map", type=FILE, help="The controller map to use and to save.  [default: your own]"),
    click.option("--osc-in", metavar="[HOST:]PORT|none", help="[default: 127.0.0.1:9000]"),
    click.option("--osc-out", metavar="[HOST:]PORT", multiple=True, help="May be given several times."),
    click.option("--osc-ahead", metavar="MS", default="0", help="Send notes up to 500 ms early, with timetags."),
    click.option(
        "--sync", type=click.Choice(["internal", "midi", "link", "jack"]), help="Whose clock.  [default: internal]"
    ),
    click.option("--clock-in", metavar="NAME", help="Follow that port's MIDI clock, and nothing else from it."),
    click.option(_both_ways("--clock-out"), help="Send MIDI clock, Start, Stop and Song Position."),
    click.option(_both_ways("--clock-while-stopped"), help="As --clock-out, with pulses while stopped too."),
    click.option("--latency", metavar="MS", default="0", help="Shift the output later, or earlier if negative."),
    click.option(
        "--input-latency", metavar="MS", default="0", help="Take a live player's notes as played so much earlier."
    ),
    click.option(
        "--web",
        metavar="[HOST:]PORT",
        is_flag=False,
        flag_value="8000",
        help="Serve a page to touch and to show; alone, on port 8000. A tablet needs 0.0.0.0:PORT.",
    ),
    click.option("--rule-time", metavar="MS", default="50", help="How long a rule has for each note.  [default: 50]"),
    click.option("--record", type=FILE, help="Record a MIDI file, and a command list beside it."),
    click.option("--sound", type=click.Choice(["auto", "on", "off"]), default="auto", help="The built-in voice."),
    click.option("--audio-device", metavar="NAME", help="Where the built-in voice plays.  [default: the system's]"),
    click.option("--realtime/--no-realtime", default=True, help="Ask for real-time priority.  [default: ask]"),
)


@click.command()
@_music_options
@_rig_options
def play(preset: str | None, **given: Any) -> None:
    """Play a preset or a score live.

    PRESET is a name or a file; by default the set's, the take's or the scene's, or else suyeonjang.
    """
    play_live(preset, given)


@click.command()
@click.option(
    "-o",
    "--output",
    type=FILE,
    required=True,
    help=".mid, .wav, .musicxml or .csv; or for Jeongganbo .pdf, .svg, .txt or .jgb.json",
)
@click.option("--player", metavar="NAME", help="Write one player's part alone, such as piri or janggu.")
@_music_options
def render(preset: str | None, output: Path, player: str | None, **given: Any) -> None:
    """Write one pass of a preset or a score, or a whole set, to a file."""
    from livecomp.engine.events import Event, Notice, Problem, Step, new_value
    from livecomp.export.formats import OutputFile
    from livecomp.takes.replay import Replay

    file = OutputFile(output, player)
    reading = take_score_options(given)
    replay = Replay(file.options(given))
    replay.refuse_to_overwrite(output, preset)
    name = preset or replay.preset_name
    loaded = replay.own_preset(name) or preset_or_score(name, reading)
    notes = 0
    opening = {Settings.seed: 0, Settings.edition: 0}  # their values at the first note

    def watched() -> Iterator[Event]:
        nonlocal notes
        for event in replay.events(loaded):
            if type(event) is Step:
                notes += 1
            elif type(event) is Notice or type(event) is Problem:
                say(event.message)
            elif not notes:
                opening.update({row: value for row in opening if (value := new_value(event, row)) is not None})
            yield event

    with cleaning_up_when_terminated():
        file.write(watched(), loaded, say)
    what = f"the set {Path(given['set']).stem}" if given["set"] else loaded.name
    say(f"Wrote {output}: {notes} notes of {what}, {seed_in_words(*opening.values())}.")
