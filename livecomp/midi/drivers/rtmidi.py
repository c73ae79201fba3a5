"""CoreMIDI on macOS and WinMM on Windows, through RtMidi.

python-rtmidi has no wheels for Python 3.13 and later, so those get supriya-midi, another binding of the same library.
"""

import contextlib
import time
from collections.abc import Sequence
from typing import Any

from livecomp.midi.drivers.base import DRAIN_SECONDS, Mailbox, unused_name
from livecomp.midi.messages import OWN_PORT, Device
from livecomp.midi.names import KnownDevices
from livecomp.system.time import now


class _Binding:
    """The few things in which the two bindings differ."""

    def __init__(self, system: str) -> None:
        try:
            import rtmidi
        except ModuleNotFoundError:  # Any other error means that it is installed, and must be reported.
            import supriya_midi

            self._module: Any = supriya_midi
            self._is_supriya = True
        else:
            self._module = rtmidi
            self._is_supriya = False
        self._api = self._module.get_compiled_api_by_name(system)

    def new_client(self, is_output: bool) -> Any:
        return (self._module.MidiOut if is_output else self._module.MidiIn)(self._api, OWN_PORT)

    def port_name(self, client: Any, index: int) -> str:
        """Return a port's name. RtMidi always gives UTF-8, which python-rtmidi would read as MacRoman or Latin-1."""
        return str((client.get_port_name(index) if self._is_supriya else client.get_port_name(index, "utf-8")) or "")

    def listen(self, client: Any, mailbox: Mailbox) -> None:
        def receive(event: Any, *_: object) -> None:
            mailbox.put(now(), bytes(event if self._is_supriya else event[0]))

        client.ignore_types(sysex=True, timing=False, active_sense=False)
        client.set_callback(receive)


class RtMidiClient:
    """A `Client` on CoreMIDI or WinMM. Neither system tells who is listening to a port."""

    is_dead = False
    lead = 0.0
    grain = 0.0

    def __init__(self, system: str, name: str, is_output: bool, mailbox: Mailbox) -> None:
        self.system = system
        self._is_output = is_output
        self._mailbox = mailbox
        self.name = self._wanted_name = name.removesuffix("-in")  # Here a port has a name, and its client has none.
        self.own_port: str | None = None
        self.has_virtual_ports = system != "winmm"
        self._known = KnownDevices(system)
        self._binding = _Binding(system)
        self._lister = self._binding.new_client(is_output)
        self._port: Any = None  # RtMidi cannot close a virtual port, so each port gets a client that goes with it.
        self._peer: Device | None = None
        self._unclosed: list[Any] = []  # ports that are kept only so that they are never deleted

    def _names(self, client: Any) -> list[str]:
        """Return a unique name for each port, by RtMidi's index. That of a port which vanishes meanwhile is empty."""
        names: list[str] = []
        for index in range(client.get_port_count()):
            name = ""
            with contextlib.suppress(Exception):
                name = self._binding.port_name(client, index)
            if self.system == "winmm":  # RtMidi adds the index, which changes as other devices come and go.
                name = name.removesuffix(f" {index}")
            names.append(name and unused_name(self._listed(name), taken=names))
        return names

    def _listed(self, name: str) -> str:
        """Return the name under which a port is listed.

        Where a plain `livecomp` makes a virtual port, a port of that name is listed as `livecomp:livecomp`, as on JACK.
        """
        return f"{OWN_PORT}:{name}" if name == OWN_PORT and self.has_virtual_ports else name

    def devices(self) -> list[Device]:
        return [self._known.named(name) for name in self._names(self._lister) if name]

    def _new_port(self) -> Any:
        self._drop_port()
        self._port = self._binding.new_client(self._is_output)
        if not self._is_output:
            self._binding.listen(self._port, self._mailbox)
        return self._port

    def open(self, virtual: bool) -> None:
        if virtual:
            opposite = self._binding.new_client(not self._is_output)  # Only the other direction lists ports like ours.
            taken = [name.removeprefix(f"{OWN_PORT}:") for name in self._names(opposite)]
            opposite.delete()
            self.name = unused_name(self._wanted_name, taken)
            self._new_port().open_virtual_port(self.name)
            self.own_port = self._listed(self.name)

    def connect(self, device: Device) -> None:
        port = self._new_port()
        port.open_port(self._names(port).index(device.name), OWN_PORT)
        self._peer = device

    def peers(self) -> list[Device] | None:
        if self.own_port:
            return None
        if self._peer not in self.devices():
            self._drop_port()
        return [self._peer] if self._peer else []

    def take_interrupted(self) -> set[str]:
        return set()

    def stuck(self) -> set[str]:
        return set()

    def send(self, when: float, data: bytes, to: Sequence[str]) -> None:
        try:
            if self._peer or self.own_port:
                self._port.send_message(data)
        except Exception:
            self._peer = None  # It may have been plugged in anew, so it is to be opened anew.
            raise

    def _drop_port(self) -> None:
        port = self._port
        self._port = None
        self._peer = None
        self.own_port = None
        if not port:
            return
        try:
            if not self._is_output:
                # Closing waits for a running callback, which would wait for this interpreter for ever.
                port.cancel_callback()
                time.sleep(0.01)
            port.close_port()
        except Exception:
            # WinMM refuses to close an input that was unplugged. RtMidi has freed its buffer by then, and deleting the
            # port would free that again, which kills the process.
            self._unclosed.append(port)
        else:
            port.delete()

    def close(self) -> None:
        time.sleep(DRAIN_SECONDS if self._is_output else 0)
        self._drop_port()

    def leave(self) -> None:
        self._lister.delete()
