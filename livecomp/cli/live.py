"""From the options of `play` to a live performance. The other processes start while this one imports the engine."""

import contextlib
import gc
import sys
from typing import TYPE_CHECKING, Any, NamedTuple

from livecomp.cli.common import preset_or_score, say, take_score_options
from livecomp.control.options import read_options
from livecomp.control.pinning import seed_in_words
from livecomp.control.rule_option import RuleFile, rule_in
from livecomp.control.values import Real
from livecomp.errors import LivecompError, sendable
from livecomp.midi.messages import Open
from livecomp.midi.start import start_midi
from livecomp.midi.wiring import wire
from livecomp.opening import ScoreOptions
from livecomp.system.channel import Channel
from livecomp.system.children import Launch
from livecomp.system.imports import import_asyncio_without_tls
from livecomp.system.language import is_korean
from livecomp.system.shell import as_argument

if TYPE_CHECKING:
    from livecomp.protocol.calls import Commission
    from livecomp.protocol.messages import Invitation
    from livecomp.protocol.serving import WebOrders
    from livecomp.session.rig import Rig


class CallingProgram(NamedTuple):
    """A program that has called `perform`, and what it has asked for."""

    channel: Channel
    commission: "Commission"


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


def _seconds(given: dict[str, Any], name: str, least: int, most: int) -> float:
    """Remove an option that is in milliseconds from `given`, and return it in seconds."""
    return Real(least, most).check("--" + name.replace("_", "-"), given.pop(name)) / 1000


def _start_the_web_server(address: str | None, launches: contextlib.ExitStack) -> "tuple[WebOrders, Launch] | None":
    if address in (None, "none"):
        return None
    from livecomp.osc.sockets import parse_address
    from livecomp.protocol.serving import WebOrders

    orders = WebOrders.of(*parse_address(str(address), "--web"), name=str(address).rpartition(":")[0])
    return orders, launches.enter_context(contextlib.closing(Launch(orders.PROCESS, orders)))


def _invite(invitation: "Invitation") -> None:
    for line in (*invitation.code.splitlines(), *invitation.in_words.splitlines()):
        say(line)


def _rig(
    given: dict[str, Any], reading: ScoreOptions, host: CallingProgram | None, launches: contextlib.ExitStack
) -> "Rig":
    """Remove the options that are not the music's from `given`, start the processes that they need, and return them."""
    midi_out, osc_out, clock_in, sound = (given.pop(name) for name in ("midi_out", "osc_out", "clock_in", "sound"))
    screen = not given.pop("headless") and sys.stdin.isatty() and sys.stdout.isatty() and sys.stderr.isatty()
    sync = _sync(given.pop("sync"), clock_in)
    audio_device = given.pop("audio_device")
    audio_device = audio_device and sendable(audio_device)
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
    midi_launch = rule_launch = None
    if screen or sync == "jack" or any(wish.name for wish in wiring.wishes):
        midi_launch = launches.enter_context(contextlib.closing(start_midi(midi)))
    if isinstance(file := rule_in(given["generator"]), RuleFile):
        rule_launch = file, launches.enter_context(contextlib.closing(Launch(RuleFile.PROCESS, file)))
    web_launch = _start_the_web_server(given.pop("web"), launches)
    import_asyncio_without_tls()
    from livecomp.protocol.messages import Preferences
    from livecomp.screen.keymap import read_keys
    from livecomp.session.rig import Rig

    keys = given.pop("keys")
    names: Any = given.pop("names") or ("both" if is_korean() else "letters")
    return Rig(
        screen=screen,
        preferences=Preferences(read_keys(keys) if screen or keys else {}, names),
        midi=midi,
        wiring=wiring,
        midi_launch=midi_launch,
        midi_map=given.pop("midi_map"),
        osc_in=given.pop("osc_in"),
        osc_out=osc_out,
        osc_ahead_seconds=_seconds(given, "osc_ahead", 0, 500),
        sync=sync,
        clock_out=given.pop("clock_out") or clock_while_stopped,
        clock_while_stopped=clock_while_stopped,
        latency_seconds=_seconds(given, "latency", -1000, 1000),
        record=given.pop("record"),
        capture_distance=reading.distance,
        capture_nodes=reading.nodes,
        input_latency_seconds=_seconds(given, "input_latency", 0, 1000),
        sound=_sound(sound, audio_device, midi_out, osc_out),
        audio_device=audio_device,
        stopped=given.pop("stopped"),
        quits_at_its_end=not (screen or web_launch)
        and any(given[name] for name in ("set", "commands", "passes", "notes")),
        rule_launch=rule_launch,
        rule_key=host.commission.rule_key if host else None,
        rule_seconds=_seconds(given, "rule_time", 5, 500),
        web_launch=web_launch,
        invite=_invite,
        caller=host.channel if host else None,
    )


def play_live(preset: str | None, given: dict[str, Any], host: CallingProgram | None = None) -> None:
    """Play until the music or the performer ends it. `given` has a value for every option of `play`."""
    gc.disable()  # Imports make no garbage, and looking for it would delay the first note.
    reading = take_score_options(given)
    with contextlib.ExitStack() as launches:
        rig = _rig(given, reading, host, launches)
        from livecomp.engine.events import Notice
        from livecomp.preset.store import is_score, written_preset
        from livecomp.session import performance
        from livecomp.takes.replay import Replay

        if host and host.commission.lender:
            given["matrix"] = written_preset(*host.commission.lender)
        replay = Replay(read_options(given), has_a_rule=rig.rule_key is not None)
        name = preset or replay.preset_name
        if host and host.commission.preset_text:
            loaded = written_preset(preset or "", host.commission.preset_text)
            reading.without_rules().check_for(loaded)
        else:
            for_the_piece = reading if name and is_score(name) else reading.without_rules()
            loaded = replay.own_preset(name) or preset_or_score(name, for_the_piece, apart=True)
        engine, opening = replay.start_live(loaded, clock_out=rig.clock_out, listens=bool(rig.wiring.listened))
        if flag := reading.rule_unlike(loaded):
            opening.append(Notice(0, f"{loaded.name} is a preset, so {flag} applies only to what you capture."))
        for event in opening if rig.screen else ():
            if isinstance(event, Notice):  # The screen shows only the last, and briefly. Here each can be read later.
                say(event.message)
        gc.freeze()
        gc.enable()
        last, drawings = performance.play(engine, opening, replay.commands, rig)
        with contextlib.suppress(OSError):
            if rig.screen:
                seed = seed_in_words(last.settings.seed, last.settings.edition)
                say(f"Played {last.preset.name} with {last.settings.generator}, {seed}.")
            for path in drawings:
                say(f"Your drawing is kept. Play it with --matrix {as_argument(path)}")
