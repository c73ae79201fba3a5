"""Wiring a live performance together, and taking it apart so that no note is left sounding."""

import asyncio
import contextlib
import selectors
import signal
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from livecomp.engine.clock import RealClock
from livecomp.engine.commands import Command, command
from livecomp.engine.conductor import Conductor, Leader, Output
from livecomp.engine.engine import Engine
from livecomp.engine.events import Event, Midi, Notice
from livecomp.errors import LivecompError, printable
from livecomp.files import user_folder
from livecomp.live.printer import Printer
from livecomp.live.recorder import Recorder
from livecomp.live.screen_output import ScreenOutput
from livecomp.live.view import Ask, FromScreen, Learn, PickPort, State
from livecomp.osc.output import OscOutput, parse_address
from livecomp.osc.server import OscServer, listen
from livecomp.ports.channel import Child, ask_for_real_time
from livecomp.ports.controllers import Controllers
from livecomp.ports.link import LinkFollower
from livecomp.ports.messages import OWN_PORT, Open
from livecomp.ports.midi_clock import MidiClockFollower
from livecomp.ports.midi_ports import MidiPorts
from livecomp.ports.midi_start import first_status
from livecomp.sound.output import SoundOutput

DEFAULT_OSC_IN = "127.0.0.1:9000"


@dataclass(frozen=True, kw_only=True)
class Rig:
    """What a performance is connected to."""

    screen: bool
    midi: Open
    midi_child: Child | None
    midi_map: Path | None
    osc_in: str | None  # None is the default port, which may be busy without harm
    osc_out: tuple[str, ...]
    sync: str
    latency_seconds: float
    record: Path | None
    sound: bool
    stopped: bool


class _Sync(Leader, Protocol):
    def describe(self) -> str: ...

    def close(self) -> None: ...


class _Session:
    def __init__(self, engine: Engine, rig: Rig, cleanup: contextlib.ExitStack) -> None:
        self._rig, self._cleanup = rig, cleanup
        self.clock = RealClock(asyncio.get_running_loop())
        self.conductor = Conductor(engine, self.clock, rig.latency_seconds)
        self.notices: list[str] = []
        self.midi: MidiPorts | None = None
        self.sound: SoundOutput | None = None
        self.server: OscServer | None = None
        self.sync: _Sync | None = None
        self.controllers: Controllers | None = None
        self.osc = OscOutput(self.clock, [parse_address(text, "--osc-out") for text in rig.osc_out])
        self.recorder = Recorder(self.conductor, rig.record or Path("take.mid"))

    def add(self, output: Output) -> None:
        self.conductor.outputs.append(output)
        self._cleanup.callback(output.close)

    def connect(self) -> None:
        """Everything that can be refused comes first, while there is no music to stop and no screen."""
        rig, conductor = self._rig, self.conductor
        self._open_osc()
        self._open_midi()
        if rig.sync == "link":
            self.sync = LinkFollower(conductor, play_at_once=not rig.stopped)
        if self.sync:
            conductor.leader = self.sync
            self._cleanup.callback(self.sync.close)
        if rig.record:
            self.recorder.start(before_playing=True)
            self.notices.append(f"Recording to {self.recorder.recording}.")
        if rig.sound:
            self.sound = SoundOutput(conductor)
            self.add(self.sound)
        self.add(self.osc)
        self.add(
            ScreenOutput(conductor, self._describe, self._hear, self._lose_screen)
            if rig.screen
            else Printer(conductor.engine)
        )
        self.add(self.recorder)

    def _open_osc(self) -> None:
        wanted = self._rig.osc_in
        if wanted == "none":
            return
        address = parse_address(wanted or DEFAULT_OSC_IN, "--osc-in")
        if address in self.osc.listeners and wanted is None:
            self.notices.append("Not listening for OSC, as --osc-out has its usual port. Give --osc-in another.")
            return
        try:
            connection = listen(address)
        except LivecompError as error:
            if wanted:
                raise
            self.notices.append(f"{error} Playing without it.")
            return
        self.server = OscServer(self.conductor, self.clock, connection, self.osc)
        self._cleanup.callback(self.server.close)
        if any(map(self.server.is_own, self.osc.listeners)):
            raise LivecompError("--osc-in and --osc-out name the same port. Give them different ones.")

    def _open_midi(self) -> None:
        rig = self._rig
        if rig.midi_child is None:
            return
        wanted, status = rig.midi, first_status(rig.midi_child)
        named = wanted.output not in (None, OWN_PORT) or wanted.input or "API named" in status.problem
        if status.problem and named:
            raise LivecompError(f"{status.problem} `livecomp ports` lists the ports.")
        if status.problem and wanted.output:
            self.notices.append(f"{status.problem} Playing without MIDI.")
        elif status.output and not rig.screen:
            self.notices.append(f"MIDI goes to '{status.output}' ({status.api}).")
        self.midi = midi = MidiPorts(self.conductor, rig.midi_child, wanted, status)
        self.add(self.midi)
        try:
            path = rig.midi_map or user_folder("") / "mapping.json"
            self.controllers = Controllers(self.conductor, path, lambda: bool(self.recorder.recording))
            self.midi.listeners.append(self.controllers.receive)
        except LivecompError as error:
            if wanted.input or rig.midi_map:
                raise
            self.notices.append(str(error))
        if rig.sync == "midi":
            self.sync = follower = MidiClockFollower(self.conductor, lambda: midi.status.grain)
            self.midi.listeners.append(follower.receive)
            self.notices.append(f"Waiting for MIDI Start on '{status.input}'.")

    def _describe(self, state: State) -> None:
        listening = f"← {self.server.address[1]}" if self.server else ""
        sending = " ".join(f"→ {port}" for _, port in self.osc.listeners[:2]) + "…" * (len(self.osc.listeners) > 2)
        state.status = {
            "MIDI": self.midi.describe() if self.midi else "off",
            "OSC": f"{listening} {sending}".strip() or "off",
        }
        if self.sound:
            state.status["sound"] = self.sound.state
        if self.sync:
            state.status["sync"] = self.sync.describe()
        if self.server:
            state.osc_count, state.osc_address = self.server.received, self.server.last_address
        if self.midi:
            state.midi_outputs, state.midi_inputs = self.midi.status.outputs, self.midi.status.inputs
        state.recording = printable(self.recorder.recording)
        state.learning = self.controllers.learning if self.controllers else ""

    def _hear(self, message: FromScreen) -> None:
        conductor = self.conductor
        if isinstance(message, Ask):
            try:
                conductor.submit(command(message.name, *message.args))
            except LivecompError as error:
                conductor.complain(message.name, str(error))
        elif isinstance(message, PickPort):
            assert self.midi
            self.midi.choose(message.is_output, message.name)
        elif isinstance(message, Learn):
            if self.controllers and self.midi and (self.midi.status.input or not message.target):
                self.controllers.learning = message.target
            else:
                conductor.complain("learn", "MIDI learn needs a MIDI input. Pick one with the i key.")
        else:
            conductor.perform(Command("end"))
        conductor.emit([])

    def _lose_screen(self) -> None:
        self.add(Printer(self.conductor.engine))
        self.conductor.complain("screen", "The screen keeps failing. Playing on without it; Ctrl-C stops.")


async def _perform(engine: Engine, opening: list[Event], rig: Rig) -> None:
    loop, finished = asyncio.get_running_loop(), asyncio.Event()
    with contextlib.ExitStack() as cleanup:
        session = _Session(engine, rig, cleanup)
        conductor = session.conductor
        conductor.on_finish = finished.set
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is not signal.SIG_IGN or number != signal.SIGHUP:  # as under nohup
                loop.add_signal_handler(number, finished.set)
        failures: list[BaseException] = []

        def on_exception(_: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
            error = context.get("exception")
            conductor.complain("internal", f"Something failed inside livecomp: {error!r}")
            if conductor.broken and isinstance(error, BaseException):
                failures.append(error)
                finished.set()

        loop.set_exception_handler(on_exception)
        session.connect()
        cleanup.callback(conductor.perform, Command("end"))
        conductor.emit([event for event in opening if isinstance(event, Midi | Notice)])
        for notice in session.notices:
            conductor.notify(notice)
        # A thread that is loading something gives the interpreter back this quickly.
        sys.setswitchinterval(0.0002)
        if rig.midi.real_time:
            session.clock.real_time = ask_for_real_time(5)
        if not rig.stopped and not session.sync:
            conductor.perform(Command("play"))
        await finished.wait()
    if failures:
        raise failures[0]


def play(engine: Engine, opening: list[Event], rig: Rig) -> None:
    # select() takes its timeout in microseconds, where epoll rounds it up to a millisecond.
    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selectors.SelectSelector())) as runner:
        runner.run(_perform(engine, opening, rig))
