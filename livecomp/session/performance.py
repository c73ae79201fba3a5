"""Wiring a live performance together, and taking it apart so that no note is left sounding."""

import asyncio
import contextlib
import socket
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol, assert_never

from msgspec.structs import replace

from livecomp.control.commands import Capture, Command, End, Hear, Play, Record, SaveScene
from livecomp.control.pinning import seed_in_words
from livecomp.control.scene_file import write_scene
from livecomp.engine.engine import Engine
from livecomp.engine.errands import Errand
from livecomp.engine.events import Event, Midi, Notice, SectionBegun
from livecomp.engine.view import View
from livecomp.errors import LivecompError, printable, quoted
from livecomp.generators.names import RULE
from livecomp.listen.capturing import Capturing
from livecomp.listen.listening import Listening
from livecomp.osc.allowance import FileAllowance
from livecomp.osc.echoes import FeedbackEchoes
from livecomp.osc.output import OscOutput
from livecomp.osc.server import OscServer
from livecomp.osc.sockets import Address, Sender, listen, parse_address
from livecomp.protocol.messages import Ask, Connections, FromFrontEnd, Invitation, Learn, PickPort, Quit
from livecomp.rule.link import RuleLink
from livecomp.runtime.clock import RealClock
from livecomp.runtime.conductor import Conductor
from livecomp.runtime.offline import Timed
from livecomp.runtime.router import Leader, Route
from livecomp.session.asking import submit_asked
from livecomp.session.caller_output import CallerOutput
from livecomp.session.drawings import Drawings
from livecomp.session.midi_desk import MidiDesk
from livecomp.session.printer import Printer
from livecomp.session.rig import Rig
from livecomp.session.screen_output import ScreenOutput
from livecomp.session.web_output import WebOutput
from livecomp.sound.output import SoundOutput
from livecomp.storage.files import load_codecs, user_folder
from livecomp.sync.link import LinkSync
from livecomp.system import cores, loop, priority
from livecomp.system.children import Launch
from livecomp.takes.recorder import Recorder

DEFAULT_OSC_IN = "127.0.0.1:9000"
_RING_SECONDS = 1.0


class Aftermath(NamedTuple):
    view: View  # the engine's final state
    drawings: list[Path]  # where each preset's last drawing is kept


class _Sync(Leader, Protocol):
    def describe(self) -> str: ...

    def close(self) -> None: ...


class _Session:
    """Owns the conductor and all that is connected to it. However it ends, the notes are ended first."""

    def __init__(self, engine: Engine, commands: Sequence[Timed], rig: Rig) -> None:
        self._rig = rig
        self._finished = asyncio.Event()
        self._clock = RealClock(asyncio.get_running_loop())
        self._conductor = Conductor(
            engine, self._clock, commands=commands, latency=rig.latency_seconds, on_finish=self._finished.set
        )
        self._cleanup = contextlib.ExitStack()
        self._failure: BaseException | None = None
        self._notices: list[str] = []  # kept until there is someone to show them
        self._osc: OscOutput | None = None
        self._recorder = Recorder(self._conductor, rig.record or Path("take.mid"))
        self._drawings = Drawings(self._conductor, user_folder("drawings"))
        self._capturing = Capturing(self._conductor, rig.capture_distance, rig.capture_nodes)
        self._listening = Listening(self._conductor, self._capturing, self._round_trip)
        self._midi: MidiDesk | None = None
        self._sound: SoundOutput | None = None
        self._server: OscServer | None = None
        self._sync: _Sync | None = None
        self._rule = RuleLink(self._conductor, rig.rule_seconds)
        self._caller: CallerOutput | None = None
        self._web: WebOutput | None = None

    async def run(self, opening: list[Event]) -> Aftermath:
        loop.on_interrupt(self._finished.set)
        loop.on_termination(self._finished.set)
        asyncio.get_running_loop().set_exception_handler(self._on_exception)
        with self._cleanup:
            self._cleanup.callback(self._conductor.close)
            self._connect()
            self._cleanup.callback(self._recorder.stop)
            self._cleanup.callback(self._conductor.perform, End())
            self._begin(opening)
            await self._finished.wait()
        if self._failure:
            raise self._failure
        return Aftermath(self._conductor.view(), self._drawings.paths)

    def _begin(self, opening: list[Event]) -> None:
        rig = self._rig
        conductor = self._conductor
        if not rig.screen:
            view = conductor.view()
            settings = view.settings
            how = f"{settings.generator}, {seed_in_words(settings.seed, settings.edition)}, tempo {settings.tempo:g}"
            conductor.notify(f"Playing {view.preset.name} with {how}.")
        conductor.emit([event for event in opening if isinstance(event, Midi | Notice | SectionBegun)])
        for notice in self._notices:
            conductor.notify(notice)
        priority.switch_threads_quickly()
        load_codecs()
        if not (rig.midi.real_time and self._clock.ask_for_real_time()):
            cores.take_the_engines_cores()
            priority.ask_for_short_turns()
            if self._osc:
                self._osc.let_listeners_read()
        if not rig.stopped and not self._sync:
            conductor.perform(Play())
        if rig.quits_at_its_end:
            self._watch_for_the_end(had_concluded=False)
        if self._caller:
            self._caller.confirm(0)

    def _watch_for_the_end(self, had_concluded: bool) -> None:
        """Quit once the music has made its ending, and that has had time to die away."""
        has_concluded = self._conductor.has_concluded
        if had_concluded and has_concluded:
            self._finished.set()
        else:
            self._clock.call_at(self._clock.now() + _RING_SECONDS, partial(self._watch_for_the_end, has_concluded))

    def _on_exception(self, _: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
        error = context.get("exception")
        self._conductor.complain("internal", f"Something failed inside livecomp: {error!r}")
        if self._conductor.broken and isinstance(error, BaseException):
            self._failure = self._failure or error
            self._finished.set()

    # Connecting

    def _connect(self) -> None:
        """Open every connection. Those that can be refused come first, while there is no screen and no music yet."""
        rig = self._rig
        conductor = self._conductor
        conductor.add_output(self._recorder)
        conductor.add_output(self._drawings)
        conductor.add_output(self._listening)
        self._open_osc()
        if rig.midi_launch:
            self._open_midi(rig.midi_launch)
        self._open_rule()
        self._open_web()
        if rig.sync == "link":
            self._sync = LinkSync(conductor, play_at_once=not rig.stopped)
        conductor.router.connect(self._routes(), leader=self._sync)
        if self._sync:
            self._cleanup.callback(self._sync.close)
        if rig.sound == "on" or (rig.sound == "without midi" and self._midi and self._midi.ports.status.output.problem):
            self._sound = SoundOutput(conductor, announce=not rig.screen, device=rig.audio_device)
            conductor.add_output(self._sound)
        if rig.record:
            self._recorder.start(before_playing=True)
            self._notices.append(f"Recording to {self._recorder.recording}.")
        if rig.caller:
            self._caller = CallerOutput(
                conductor,
                rig.caller,
                connections=self._connections,
                on_rule=self._borrow_rule,
                invitation=self._invitation,
            )
            conductor.add_output(self._caller)
        if rig.screen or not rig.caller:
            conductor.add_output(self._open_screen() if rig.screen else Printer())

    def _routes(self) -> dict[type[Command], Route]:
        """Return who takes each kind of command that does not go straight to the engine."""
        return {
            Record: Route(self._recorder.switch),
            Capture: Route(lambda command: self._capturing.switch(command.on)),
            Hear: Route(self._listening.hear),
            SaveScene: Route(self._tell_saved, errand=self._writing_of),
        }

    def _open_osc(self) -> None:
        targets = [parse_address(text, "--osc-out") for text in self._rig.osc_out]
        listening = self._listen_for_osc(targets)
        sender = Sender(listening)
        self._osc = OscOutput(sender, FeedbackEchoes(self._clock), targets, ahead=self._rig.osc_ahead_seconds)
        self._conductor.add_output(self._osc)
        if listening:
            self._server = OscServer(self._conductor, listening, sender, self._osc, FileAllowance(self._switches))
            self._cleanup.callback(self._server.close)
            if any(map(self._server.is_own, targets)):
                raise LivecompError("--osc-in and --osc-out name the same port. Give them different ones.")

    def _listen_for_osc(self, targets: list[Address]) -> socket.socket | None:
        wanted = self._rig.osc_in
        if wanted == "none":
            return None
        address = parse_address(wanted or DEFAULT_OSC_IN, "--osc-in")
        if address in targets and wanted is None:
            self._notices.append("Not listening for OSC, as --osc-out has its usual port. Give --osc-in another.")
            return None
        try:
            return listen(address)
        except LivecompError as error:
            if wanted:
                raise
            self._notices.append(f"{error} Playing without it.")
            return None

    def _open_midi(self, launch: Launch) -> None:
        self._midi = MidiDesk(self._conductor, self._rig, launch, self._switches, self._listening)
        self._cleanup.callback(self._midi.close)
        self._notices += self._midi.notices
        self._sync = self._midi.sync

    def _open_web(self) -> None:
        if self._rig.web_launch:
            allowance = FileAllowance(self._switches, who="The web page")
            self._web = WebOutput(
                self._conductor, *self._rig.web_launch, connections=self._connections, allowance=allowance
            )
            self._conductor.add_output(self._web)
            self._rig.invite(self._web.invitation)

    @property
    def _invitation(self) -> Invitation | None:
        return self._web.invitation if self._web else None

    def _open_rule(self) -> None:
        self._cleanup.callback(self._rule.close)
        if self._rig.rule_launch:
            self._rule.run_file(*self._rig.rule_launch)
            self._conductor.consult(self._rule)
        elif self._rig.rule_key:
            self._borrow_rule(self._rig.rule_key, before_playing=True)

    def _borrow_rule(self, key: str, before_playing: bool = False) -> None:
        self._rule.borrow(key, before_playing)
        self._conductor.consult(self._rule)

    def _round_trip(self) -> float:
        """Return the seconds by which a live player's notes come late, since they keep time with what they hear."""
        return self._rig.input_latency_seconds + (self._sound.delay if self._sound else 0.0)

    def _switches(self) -> list[Command]:
        """Return the state of recording and of capturing, as the commands that would set them so."""
        return [Record(bool(self._recorder.recording)), Capture(self._capturing.captured is not None)]

    # Scenes

    def _writing_of(self, command: SaveScene) -> Errand:
        """Return the errand that writes the scene's file. Later commands wait for it, so that a recall finds it."""
        return partial(write_scene, command.name, self._conductor.view().as_scene())

    def _tell_saved(self, command: SaveScene) -> None:
        self._conductor.announce(command)
        self._conductor.notify(f"Saved the scene {quoted(command.name)}.")

    # The screen

    def _open_screen(self) -> ScreenOutput:
        return ScreenOutput(
            self._conductor,
            preferences=replace(self._rig.preferences, invitation=self._invitation),
            connections=self._connections,
            on_message=self._take,
            on_giving_up=self._lose_screen,
        )

    def _connections(self) -> Connections:
        midi = self._midi.ports if self._midi else None
        server = self._server
        listeners = self._osc.listeners if self._osc else []
        listening = f"← {server.address[1]}" if server else ""
        sending = " ".join(f"→ {port}" for _, port in listeners[:2]) + ("…" if len(listeners) > 2 else "")
        status = {"MIDI": midi.describe() if midi else "off", "OSC": f"{listening} {sending}".strip() or "off"}
        parts = (("sound", self._sound), ("sync", self._sync), ("web", self._web))
        status |= {name: part.describe() for name, part in parts if part}
        status |= {RULE: printable(self._rule.name, 20)} if self._rule.name else {}
        return Connections(
            status=status,
            osc_count=server.received if server else 0,
            osc_address=server.last_address if server else "",
            midi_outputs=tuple(device.name for device in midi.status.output.devices) if midi else (),
            midi_inputs=tuple(device.name for device in midi.status.input.devices) if midi else (),
            recording=printable(self._recorder.recording),
            listens=bool(self._rig.wiring.listened) or self._listening.has_heard,
            captured=self._capturing.captured,
            takes={number: path for number, path in self._recorder.takes.items() if path.isprintable()},
            learning=self._midi.learning if self._midi else "",
        )

    def _take(self, message: FromFrontEnd) -> None:
        match message:
            case Ask(address, args):
                submit_asked(
                    self._conductor, address, args, lambda error: self._conductor.complain(address, str(error))
                )
            case PickPort(is_output, name):
                assert self._midi
                self._midi.ports.choose(is_output, name)
            case Learn(lesson):
                assert self._midi
                self._midi.learn(lesson)
            case Quit():
                self._conductor.perform(End())
            case _:
                assert_never(message)
        self._conductor.refresh()

    def _lose_screen(self) -> None:
        self._conductor.add_output(Printer())
        self._conductor.complain("screen", "The screen keeps failing. Playing on without it; Ctrl-C stops.")


def play(engine: Engine, opening: list[Event], commands: Sequence[Timed], rig: Rig) -> Aftermath:
    """Play live, with those timed commands, until the music or the performer ends it. Return how things then stand."""

    async def perform() -> Aftermath:
        return await _Session(engine, commands, rig).run(opening)

    return loop.run(perform())
