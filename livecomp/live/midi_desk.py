"""The MIDI side of a live performance: its ports, and the controllers, lights and clocks on them."""

import contextlib
from collections.abc import Callable

from livecomp.errors import LivecompError, printable
from livecomp.live.rig import Rig
from livecomp.midi.controllers import Controllers
from livecomp.midi.idle_clock import IdleClock
from livecomp.midi.lights import Lights
from livecomp.midi.messages import OUTPUT, OWN_PORT, Control, Status
from livecomp.midi.ports import MidiPorts
from livecomp.midi.start import meet_midi
from livecomp.runtime.conductor import Conductor
from livecomp.storage.files import user_folder
from livecomp.sync.midi_clock import MidiClockFollower
from livecomp.system import support
from livecomp.system.children import Launch


def _refuse_missing_ports(rig: Rig, status: Status) -> None:
    """Only the default output may fail and be played without."""
    problems = [status.problem] if rig.midi.api not in (None, *support.MIDI_SYSTEMS) else []
    for slot, (wish, port) in enumerate(zip(rig.midi.wishes, status.ports, strict=True)):
        if wish.name and port.problem and (slot, wish.name) != (OUTPUT, OWN_PORT):
            problems.append(port.problem)
    if problems:
        raise LivecompError(f"{problems[0]} `livecomp ports` lists the ports.")


class MidiDesk:
    """Waits for the MIDI process, and connects all that the rig asks for. Raises LivecompError if it cannot."""

    def __init__(self, conductor: Conductor, rig: Rig, launch: Launch, is_recording: Callable[[], bool]) -> None:
        self._conductor, self._cleanup = conductor, contextlib.ExitStack()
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
        self._controllers = self._open_controllers(rig, is_recording)
        self.follower = None if rig.wiring.clock is None else self._follow(rig.wiring.clock)
        if rig.clock_while_stopped:
            self._cleanup.callback(IdleClock(conductor, self.ports.offer_pulse).close)

    def _open_controllers(self, rig: Rig, is_recording: Callable[[], bool]) -> Controllers | None:
        ports = self.ports
        try:
            controllers = Controllers(self._conductor, rig.midi_map or user_folder("") / "mapping.json", is_recording)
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
            lights = Lights(self._conductor, ports, lambda: controllers.mapping, is_recording)
            self._conductor.add_output(lights)
            ports.on_control(lights.receive)
            ports.on_feedback_port(lights.show_afresh)
        return controllers

    def _follow(self, slot: int) -> MidiClockFollower:
        ports = self.ports
        follower = MidiClockFollower(self._conductor, grain=lambda: ports.status.ports[slot].grain)
        ports.on_clock(follower.receive)
        notice = f"Waiting for MIDI Start on '{printable(str(ports.status.ports[slot].opened))}'."
        if slot in ports.controllers:
            notice += " Its notes work the controller map; with --clock-in they would not."
        self.notices.append(notice)
        return follower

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
