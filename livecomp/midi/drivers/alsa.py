"""ALSA's sequencer, through alsa-midi.

Ports are listed and messages sent with the C calls that it exposes. Its own methods give up on the whole list if one
name is not UTF-8, and wait for ever on a listener that is not reading.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import alsa_midi
from alsa_midi import PortCaps, PortType, alsa, ffi

from livecomp.midi.drivers.base import DRAIN_SECONDS, Mailbox, drain, unused_name
from livecomp.midi.messages import OWN_PORT, Device
from livecomp.midi.names import KnownDevices
from livecomp.system.time import now

Address = tuple[int, int]  # client and port

_SYSTEM_CLIENT = 0
_MIDI_PORT = PortType.MIDI_GENERIC | PortType.SYNTH | PortType.APPLICATION
_EVERY_SUBSCRIBER: Address = tuple(alsa_midi.ALL_SUBSCRIBERS)


def _allocate(kind: str) -> Any:
    pointer = ffi.new(f"snd_seq_{kind}_t **")
    getattr(alsa, f"snd_seq_{kind}_malloc")(pointer)
    return ffi.gc(pointer[0], getattr(alsa, f"snd_seq_{kind}_free"))


def _text(pointer: Any) -> str:
    return str(ffi.string(pointer).decode(errors="replace"))


def _address_in(name: str) -> Address:
    client, port = name.rpartition(" ")[2].split(":")
    return int(client), int(port)


class AlsaClient:
    """A `Client` on ALSA. A thread of its own reads the input, and the kernel's news of connections."""

    system = "alsa"
    has_virtual_ports = True
    is_dead = False
    lead = 0.0
    grain = 0.0

    def __init__(self, name: str, is_output: bool, mailbox: Mailbox) -> None:
        try:
            self._sequencer = alsa_midi.SequencerClient("")
        except alsa_midi.ALSAError as error:
            raise OSError(f"its sequencer does not open: {error}") from None
        self._is_output = is_output
        self._mailbox = mailbox
        self._known = KnownDevices(self.system)
        self._handle = self._sequencer.handle
        self._client_info = _allocate("client_info")
        self._port_info = _allocate("port_info")
        self.name = unused_name(name, taken=[taken for _, taken in self._clients()])
        alsa.snd_seq_set_client_name(self._handle, self.name.encode())
        self.own_port: str | None = None
        self._port: Any = None
        self._peers: dict[Address, Device] = {}
        self._stuck: set[Address] = set()
        self._interrupted: deque[Address] = deque()
        coder = ffi.new("snd_midi_event_t **")
        alsa.snd_midi_event_new(16, coder)
        self._coder = ffi.gc(coder[0], alsa.snd_midi_event_free)
        threading.Thread(target=self._read, daemon=True).start()

    # Listing

    def _clients(self) -> Iterator[tuple[int, str]]:
        info = self._client_info
        alsa.snd_seq_client_info_set_client(info, _SYSTEM_CLIENT)  # Each query gives the next client.
        while alsa.snd_seq_query_next_client(self._handle, info) >= 0:
            yield alsa.snd_seq_client_info_get_client(info), _text(alsa.snd_seq_client_info_get_name(info))

    def _device(self) -> Device:
        """Return the port that was queried last, under the name that other programs show for it."""
        client = self._client_info
        port = self._port_info
        names = _text(alsa.snd_seq_client_info_get_name(client)), _text(alsa.snd_seq_port_info_get_name(port))
        address = alsa.snd_seq_port_info_get_client(port), alsa.snd_seq_port_info_get_port(port)
        name = "{}:{} {}:{}".format(*names, *address)
        return self._known.named(name, process_id=alsa.snd_seq_client_info_get_pid(client))

    def _device_at(self, address: Address) -> Device | None:
        is_there = (
            alsa.snd_seq_get_any_client_info(self._handle, address[0], self._client_info) >= 0
            and alsa.snd_seq_get_any_port_info(self._handle, *address, self._port_info) >= 0
        )
        return self._device() if is_there else None

    def devices(self) -> list[Device]:
        needed = int(alsa_midi.WRITE_PORT if self._is_output else alsa_midi.READ_PORT)
        info = self._port_info
        found = []
        for client, _ in self._clients():
            alsa.snd_seq_port_info_set_client(info, client)
            alsa.snd_seq_port_info_set_port(info, -1)
            while alsa.snd_seq_query_next_port(self._handle, info) >= 0:
                abilities = alsa.snd_seq_port_info_get_capability(info) & (needed | PortCaps.NO_EXPORT.value)
                if abilities == needed and alsa.snd_seq_port_info_get_type(info) & _MIDI_PORT.value:
                    found.append(self._device())
        return found

    # Connections

    def open(self, virtual: bool) -> None:
        abilities = alsa_midi.READ_PORT if self._is_output else alsa_midi.WRITE_PORT
        self._port = self._sequencer.create_port(OWN_PORT, abilities, PortType.MIDI_GENERIC | PortType.APPLICATION)
        self.own_port = f"{self.name}:{OWN_PORT} {self._port.client_id}:{self._port.port_id}"

    def connect(self, device: Device) -> None:
        (self._port.connect_to if self._is_output else self._port.connect_from)(_address_in(device.name))

    def _subscribers(self) -> list[Address]:
        return [tuple(subscription.addr) for subscription in self._port.list_subscribers()]

    def peers(self) -> list[Device]:
        self._peers = {address: device for address in self._subscribers() if (device := self._device_at(address))}
        return list(self._peers.values())

    def take_interrupted(self) -> set[str]:
        return {self._peers[address].name for address in drain(self._interrupted) if address in self._peers}

    def stuck(self) -> set[str]:
        self._stuck = {address for address in self._stuck if address in self._peers and not self._is_reading(address)}
        return {self._peers[address].name for address in self._stuck}

    def close(self) -> None:
        time.sleep(DRAIN_SECONDS if self._is_output else 0)
        self.own_port = None
        self._port.close()

    def leave(self) -> None:
        """Do nothing. The thread reads until the process ends, and then the kernel removes the client."""

    # Sending

    def send(self, when: float, data: bytes, to: Sequence[str]) -> None:
        event = ffi.new("snd_seq_event_t *")
        alsa.snd_midi_event_encode(self._coder, ffi.from_buffer(data), len(data), event)
        for address in map(_address_in, to) if to else [_EVERY_SUBSCRIBER]:
            # If one listener's buffer is full, the kernel still serves the others. So nothing is sent again.
            if not self._deliver(event, address):
                self._find_the_stuck()

    def _deliver(self, event: Any, address: Address) -> bool:
        source = event.source
        target = event.dest
        event.queue = alsa.SND_SEQ_QUEUE_DIRECT
        source.port = self._port.port_id
        target.client, target.port = address
        return bool(alsa.snd_seq_event_output_direct(self._handle, event) >= 0)

    def _is_reading(self, address: Address) -> bool:
        """Return whether a listener has room for an event, by sending it one that stands for no MIDI message."""
        return self._deliver(ffi.new("snd_seq_event_t *", {"type": alsa.SND_SEQ_EVENT_ECHO}), address)

    def _find_the_stuck(self) -> None:
        """Try every listener after a send has failed, since the kernel does not say whose buffer was full."""
        for address in self._subscribers():
            if address not in self._stuck and not self._is_reading(address):
                self._stuck.add(address)
                self._interrupted.append(address)
                self._mailbox.report_change()

    # On the reading thread

    def _read(self) -> None:
        while True:
            try:
                self._take(self._sequencer.event_input(prefer_bytes=True))
            except Exception:  # Events were lost, or one was malformed. Later ones are good.
                time.sleep(0.001)

    def _take(self, event: Any) -> None:
        if isinstance(event, alsa_midi.MidiBytesEvent):
            self._mailbox.put(now(), event.midi_bytes)
            return
        if isinstance(event, alsa_midi.PortUnsubscribedEvent):
            self._interrupted.append(tuple(event.connect_dest if self._is_output else event.connect_sender))
        if isinstance(event, alsa_midi.PortSubscribedEvent | alsa_midi.PortUnsubscribedEvent):
            self._mailbox.report_change()
