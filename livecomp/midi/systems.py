"""The MIDI systems of this machine, all at once: the output may be on one, and the input on another."""

import contextlib
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from livecomp.errors import LivecompError, quoted
from livecomp.midi.drivers.base import Client, Mailbox
from livecomp.midi.messages import Device
from livecomp.system import support
from livecomp.system.imports import import_asyncio_without_tls, with_its_remedy

if TYPE_CHECKING:
    from livecomp.midi.drivers.jack import JackLibraries


class Slot(NamedTuple):
    """What a client is made from."""

    name: str  # that the client asks for. The system may add a number to it.
    is_output: bool
    mailbox: Mailbox


class Systems:
    """Holds a client for each slot on each system that has answered."""

    def __init__(self, only: str | None, slots: Sequence[Slot]) -> None:
        """`only` is the user's --midi-api."""
        self._only = only
        self._slots = slots
        self._open: dict[str, list[Client]] = {}
        self._dead: list[list[Client]] = []  # kept, so that nothing tries to close them
        self._preferred = ""
        self._failures: dict[str, str] = {}
        self._listed: dict[Client, list[Device]] = {}
        self._jack_libraries: JackLibraries | None = None  # made when JACK is first tried

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the systems that have answered, in the order in which they are tried."""
        return tuple(name for name in support.MIDI_SYSTEMS if name in self._open)

    def search(self) -> None:
        """Try to open clients on each system that has not answered so far."""
        for name in support.MIDI_SYSTEMS:
            if name not in self._open and self._only in (None, name):
                try:
                    self._open[name] = [self._new_client(name, slot) for slot in self._slots]
                except Exception as error:  # Each library has errors of its own.
                    self._failures[name] = with_its_remedy(error)

    def _new_client(self, system: str, slot: Slot) -> Client:
        """Return a new client on that system. Its driver is imported only here, since its library may be missing."""
        if system == "alsa":
            # ALSA's library is slow to load, and would find out no more than this.
            if not os.path.exists(support.ALSA_SEQUENCER):
                raise OSError(f"there is no {support.ALSA_SEQUENCER}")
            import_asyncio_without_tls()  # alsa-midi would import it with TLS.
            from livecomp.midi.drivers.alsa import AlsaClient

            return AlsaClient(*slot)
        if system == "jack":
            from livecomp.midi.drivers.jack import JackClient, JackLibraries

            self._jack_libraries = self._jack_libraries or JackLibraries()
            return JackClient(self._jack_libraries, *slot)
        from livecomp.midi.drivers.rtmidi import RtMidiClient

        return RtMidiClient(system, *slot)

    def explain_absence(self) -> str:
        """Return a sentence for the user that says why no MIDI system is open."""
        if self._only not in (None, *support.MIDI_SYSTEMS):
            known = ", ".join(support.MIDI_SYSTEMS)
            return f"There is no MIDI API named {quoted(self._only)} here. There are: {known}."
        tried = " and ".join(f"{name} ({cause})" for name, cause in self._failures.items())
        return f"There is no MIDI system: {tried} did not answer."

    def forget_the_dead(self) -> None:
        for name, system in list(self._open.items()):
            if any(client.is_dead for client in system):
                self._dead.append(self._open.pop(name))

    def prefer(self, system: str) -> None:
        """Put `system` first in `clients`. A port was opened on it, so the performer's programs are likely there."""
        self._preferred = system

    def clients(self, slot: int) -> list[Client]:
        """Return the slot's client on each system, the preferred one first. Raises LivecompError if there is none."""
        if not self._open:
            raise LivecompError(self.explain_absence())
        names = sorted(self.names, key=lambda name: name != self._preferred)
        return [self._open[name][slot] for name in names]

    def devices(self, slot: int) -> list[Device]:
        """Return the ports that the slot could connect to, except our own, whose notes would come back in."""
        found: list[Device] = []
        for system in (self._open[name] for name in self.names):
            client = system[slot]
            # On CoreMIDI an input and an output may have the same name, so only the other direction's ports count.
            is_output = self._slots[slot].is_output
            own = [each.own_port for each, its in zip(system, self._slots, strict=True) if its.is_output != is_output]
            with contextlib.suppress(Exception):  # A port vanished while it was being listed. The last list will do.
                self._listed[client] = client.devices()
            found += (device for device in self._listed.get(client, ()) if device.name not in own)
        return found

    def is_own(self, name: str, devices: Sequence[Device]) -> bool:
        """Return whether a port's name begins with that of one of our clients, and none of the devices has it.

        On CoreMIDI a client has no name until its port is made, so the usual one may well be another instance's.
        """
        clients = (client for system in self._open.values() for client in system if client.has_virtual_ports)
        is_ours = any(name.startswith(f"{client.name}:") for client in clients)
        return is_ours and not any(device.name.startswith(name) for device in devices)

    def close(self) -> None:
        self.forget_the_dead()
        for system in self._open.values():
            for client in system:
                with contextlib.suppress(Exception):
                    client.leave()
