"""The MIDI side of a live performance: its ports, and the controllers, lights, players and clocks on them."""

import contextlib
from collections.abc import Callable

from livecomp.control.commands import Command
from livecomp.errors import LivecompError, printable
from livecomp.listen.listening import Listening
from livecomp.midi.controllers import Controllers
from livecomp.midi.idle_clock import IdleClock
from livecomp.midi.lights import Lights
from livecomp.midi.messages import OUTPUT, OWN_PORT, Control, Status
from livecomp.midi.ports import MidiPorts
from livecomp.midi.start import meet_midi
from livecomp.runtime.conductor import Conductor
from livecomp.session.rig import Rig
from livecomp.storage.files import user_folder
from livecomp.sync.jack_transport import JackTransportSync
from livecomp.sync.midi_clock import MidiClockSync
from livecomp.system import support
from livecomp.system.children import Launch

_Switches = Callable[[], list[Command]]  # gives the state of the switches outside the engine: record and capture


def _refuse_missing_ports(rig: Rig, status: Status) -> None:
    """Raise LivecompError if a wanted port or MIDI system is missing. Only the default output may be done without."""
    if rig.sync == "jack" and (cause := status.transport_problem):
        raise LivecompError(f"--sync jack needs a JACK server, or PipeWire's JACK: {cause.rstrip('.')}.")
    problems = [status.problem] if rig.midi.api not in (None, *support.MIDI_SYSTEMS) else []
    for slot, (wish, port) in enumerate(zip(rig.midi.wishes, status.ports, strict=True)):
        if wish.name and port.problem and (slot, wish.name) != (OUTPUT, OWN_PORT):
            problems.append(port.problem)
    if problems:
        raise LivecompError(f"{problems[0]} `livecomp ports` lists the ports.")


class MidiDesk:
    """Waits for the MIDI process, and connects all that the rig asks for. Raises LivecompError if it cannot."""

    def __init__(
        self, conductor: Conductor, rig: Rig, launch: Launch, session: _Switches, listening: Listening
    ) -> None:
        self._conductor = conductor
        self._cleanup = contextlib.ExitStack()
        self.notices: list[str] = []
        child, status = meet_midi(launch, rig.midi)
        _refuse_missing_ports(rig, status)
        output = status.output
        if rig.midi.wishes[OUTPUT].name and output.problem:
            self.notices.append(f"{output.problem} Playing without MIDI.")
        elif output.wish and output.wish.found and not rig.screen:
            self.notices.append(f"MIDI goes to '{output.opened}' ({output.wish.found.system}).")
        self.ports = MidiPorts(conductor, child, rig.midi, status, wiring=rig.wiring, clock_out=rig.clock_out)
        conductor.add_output(self.ports)
        self._controllers = self._open_controllers(rig, session)
        self._listen(listening)
        self.sync: MidiClockSync | JackTransportSync | None = None
        if rig.wiring.clock is not None:
            self.sync = self._follow(rig.wiring.clock)
        elif rig.sync == "jack":
            self.sync = JackTransportSync(conductor, play_at_once=not rig.stopped)
            self.ports.on_transport(self.sync.receive)
            self.notices.append("Following JACK transport. The music plays while that rolls.")
        if rig.clock_while_stopped:
            self._cleanup.callback(IdleClock(conductor, self.ports.offer_pulse).close)

    def _open_controllers(self, rig: Rig, session: _Switches) -> Controllers | None:
        ports = self.ports
        try:
            controllers = Controllers(self._conductor, rig.midi_map or user_folder("") / "mapping.json", session)
        except LivecompError as error:
            if ports.controllers or rig.midi_map:
                raise
            self.notices.append(str(error))
            return None

        def work(message: Control) -> None:
            controllers.receive(message, ports.name_of(message.slot), names_port=len(ports.controllers) > 1)

        ports.on_control(work)
        self._cleanup.callback(controllers.close)
        if rig.wiring.feedback:
            lights = Lights(self._conductor, ports, lambda: controllers.mapping, session)
            self._conductor.add_output(lights)
            ports.on_control(lights.receive)
            ports.on_feedback_port(lights.show_afresh)
        return controllers

    def _listen(self, listening: Listening) -> None:
        ports = self.ports

        def hear(message: Control) -> None:
            if message.source == "note" or not self._is_for_the_map(message):
                listening.receive(message, ports.status.output.grain)

        def take(status: Status) -> None:
            for slot in ports.wiring.listened:
                if status.ports[slot].trouble or status.ports[slot].returned:
                    listening.let_go(slot)
            if any(port.newcomers or port.returned for port in status.ports):
                listening.doubt_echoes()

        ports.on_player(hear)
        ports.on_status(take)
        ports.on_silence(listening.let_go)

    def _is_for_the_map(self, message: Control) -> bool:
        """Return whether a player's pedal is mapped, or is being learnt. If so, it does that job and is not heard."""
        controllers = self._controllers
        ports = self.ports
        if controllers is None or message.channel not in ports.wiring.channels[message.slot]:
            return False
        return bool(controllers.learning or controllers.mapping.matching(message, ports.name_of(message.slot)))

    def _follow(self, slot: int) -> MidiClockSync:
        """Return the leader that follows the MIDI clock on that slot's port."""
        ports = self.ports
        sync = MidiClockSync(self._conductor, grain=lambda: ports.status.ports[slot].grain)
        ports.on_clock(sync.receive)
        notice = f"Waiting for MIDI Start on '{printable(str(ports.status.ports[slot].opened))}'."
        if slot in ports.controllers:
            notice += " Its notes work the controller map; with --clock-in they would not."
        self.notices.append(notice)
        return sync

    @property
    def learning(self) -> str:
        return self._controllers.learning if self._controllers else ""

    def learn(self, lesson: str) -> None:
        if self._controllers is None:
            self._conductor.complain("learn", "MIDI learn is off, as the controller map could not be read.")
        elif lesson and not self.ports.controllers:
            self._conductor.complain("learn", "MIDI learn needs a MIDI input. Pick one with the i key.")
        else:
            self._controllers.learn(lesson)

    def close(self) -> None:
        self._cleanup.close()
