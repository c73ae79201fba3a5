"""`play` and `render`."""

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from livecomp.cli.common import FILE, options, preset_or_score, say, score_options, take_score_options
from livecomp.control.options import read_options
from livecomp.control.parameters import Settings, Start
from livecomp.control.pinning import seed_in_words
from livecomp.control.table import Parameter
from livecomp.control.values import Real, Switch
from livecomp.errors import LivecompError
from livecomp.midi.messages import Open
from livecomp.midi.start import start_midi
from livecomp.midi.wiring import wire
from livecomp.system.imports import import_asyncio_without_tls
from livecomp.system.language import is_korean
from livecomp.system.process import cleaning_up_when_terminated
from livecomp.system.shell import as_argument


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
    click.option("--record", type=FILE, help="Record a MIDI file, and a command list beside it."),
    click.option("--sound", type=click.Choice(["auto", "on", "off"]), default="auto", help="The built-in voice."),
    click.option("--audio-device", metavar="NAME", help="Where the built-in voice plays.  [default: the system's]"),
    click.option("--realtime/--no-realtime", default=True, help="Ask for real-time priority.  [default: ask]"),
)


def _sync(sync: Any, clock_in: str | None) -> Any:
    if clock_in in (None, "none"):
        return sync or "internal"
    if sync not in (None, "midi"):
        raise LivecompError(f"--clock-in follows MIDI clock, and so cannot go with --sync {sync}. Leave one out.")
    return "midi"


def _sound(sound: Any, device: str | None, midi_out: str | None, osc_out: tuple[str, ...]) -> Any:
    """Return when the built-in voice plays. Unless the user says, it does if nothing else would be heard."""
    if sound != "auto":
        return sound
    if device or (midi_out in (None, "none") and not osc_out):
        return "on"
    return "off" if osc_out else "without midi"


@click.command()
@_music_options
@_rig_options
def play(preset: str | None, **given: Any) -> None:
    """Play a preset or a score live.

    PRESET is a name or a file; by default the set's, the take's or the scene's, or else suyeonjang.
    """
    gc.disable()  # Imports make no garbage, and looking for it would delay the first note.
    midi_out, osc_out, clock_in, sound = (given.pop(name) for name in ("midi_out", "osc_out", "clock_in", "sound"))
    screen = not given.pop("headless") and sys.stdin.isatty() and sys.stdout.isatty() and sys.stderr.isatty()
    sync = _sync(given.pop("sync"), clock_in)
    audio_device = given.pop("audio_device")
    audio_device = audio_device and audio_device.encode(errors="replace").decode()
    clock_while_stopped = given.pop("clock_while_stopped")
    controllers, feedback, players = (given.pop(name) for name in ("midi_in", "midi_feedback", "listen"))
    wiring = wire(midi_out, controllers, clock_in, feedback, follows_clock=sync == "midi", players=players)
    midi = Open(
        wishes=wiring.wishes,
        listened=wiring.listened,
        api=given.pop("midi_api"),
        real_time=given.pop("realtime"),
        may_get_input=screen,
        watches_transport=sync == "jack",
    )
    # The MIDI process opens its ports while this one imports the engine.
    launch = start_midi(midi) if screen or sync == "jack" or any(wish.name for wish in wiring.wishes) else None
    with contextlib.closing(launch) if launch else contextlib.nullcontext():
        import_asyncio_without_tls()
        from livecomp.engine.events import Notice
        from livecomp.preset.store import is_score
        from livecomp.protocol.messages import Preferences
        from livecomp.screen.keymap import read_keys
        from livecomp.session import performance
        from livecomp.session.rig import Rig
        from livecomp.takes.replay import Replay

        reading = take_score_options(given)
        keys = given.pop("keys")
        names: Any = given.pop("names") or ("both" if is_korean() else "letters")
        rig = Rig(
            screen=screen,
            preferences=Preferences(read_keys(keys) if screen or keys else {}, names),
            midi=midi,
            wiring=wiring,
            midi_launch=launch,
            midi_map=given.pop("midi_map"),
            osc_in=given.pop("osc_in"),
            osc_out=osc_out,
            osc_ahead_seconds=Real(0, 500).check("--osc-ahead", given.pop("osc_ahead")) / 1000,
            sync=sync,
            clock_out=given.pop("clock_out") or clock_while_stopped,
            clock_while_stopped=clock_while_stopped,
            latency_seconds=Real(-1000, 1000).check("--latency", given.pop("latency")) / 1000,
            record=given.pop("record"),
            capture_distance=reading.distance,
            capture_nodes=reading.nodes,
            input_latency_seconds=Real(0, 1000).check("--input-latency", given.pop("input_latency")) / 1000,
            sound=_sound(sound, audio_device, midi_out, osc_out),
            audio_device=audio_device,
            stopped=given.pop("stopped"),
            quits_at_its_end=not screen and any(given[name] for name in ("set", "commands", "passes", "notes")),
        )
        replay = Replay(read_options(given))
        name = preset or replay.preset_name
        for_the_piece = reading if name and is_score(name) else reading.without_rules()
        loaded = replay.own_preset(name) or preset_or_score(name, for_the_piece, apart=True)
        engine, opening = replay.start_live(loaded, clock_out=rig.clock_out, listens=bool(wiring.listened))
        if flag := reading.rule_unlike(loaded):
            opening.append(Notice(0, f"{loaded.name} is a preset, so {flag} applies only to what you capture."))
        for event in opening if screen else ():
            if isinstance(event, Notice):  # The screen shows only the last, and briefly. Here each can be read later.
                say(event.message)
        gc.freeze()
        gc.enable()
        last, drawings = performance.play(engine, opening, replay.commands, rig)
        with contextlib.suppress(OSError):
            if screen:
                seed = seed_in_words(last.settings.seed, last.settings.edition)
                say(f"Played {last.preset.name} with {last.settings.generator}, {seed}.")
            for path in drawings:
                say(f"Your drawing is kept. Play it with --matrix {as_argument(path)}")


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
