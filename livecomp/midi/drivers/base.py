"""What every driver offers, and how its threads reach the MIDI process's main one."""

import itertools
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from typing import Protocol, TypeVar

from livecomp.midi.messages import Device
from livecomp.system.channel import Bell

T = TypeVar("T")

# Time for the last note-off to leave a port before it closes. It is longer than any usual audio period.
DRAIN_SECONDS = 0.12
_MAX_ARRIVALS = 4096
_LONGEST_MESSAGE = 3  # Anything longer is System Exclusive, which livecomp has no use for.


class Client(Protocol):
    """One slot on one MIDI system. It lists other programs' ports, and has at most one port of its own.

    Any method may raise whatever its library does.
    """

    system: str
    name: str  # by which users know its virtual port
    own_port: str | None  # that port's entry in a list of devices, while it exists
    has_virtual_ports: bool
    is_dead: bool  # Its server has gone. It can be neither used nor closed safely.

    @property
    def lead(self) -> float:
        """How many seconds early the client needs a message in order to time it by itself; 0 if it sends at once."""

    @property
    def grain(self) -> float:
        """The seconds between the batches in which messages pass; 0 if each message has a time of its own."""

    def devices(self) -> list[Device]:
        """Return the ports that the client's own port could be connected to."""

    def open(self, virtual: bool) -> None:
        """Make the client's own port, connected to nothing."""

    def connect(self, device: Device) -> None: ...

    def peers(self) -> list[Device] | None:
        """Return what the client's port is connected to, by whatever hand; or None if the system does not tell."""

    def take_interrupted(self) -> set[str]:
        """Return the names of the peers that have been cut off since the last call, even if they are back by now."""

    def stuck(self) -> set[str]:
        """Return the names of the peers that are not reading."""

    def send(self, when: float, data: bytes, to: Sequence[str]) -> None:
        """Send a message to the peers named in `to`; or to all, if it is empty or the system cannot address one."""

    def close(self) -> None:
        """Wait for the messages that were sent to leave, and remove the client's port."""

    def leave(self) -> None:
        """Disconnect the client from its system, for good."""


class Mailbox:
    """Where a slot's driver threads leave input and news of connections. The bell wakes the main thread for each."""

    def __init__(self, bell: Bell) -> None:
        self._bell = bell
        self._arrivals: deque[tuple[float, bytes]] = deque(maxlen=_MAX_ARRIVALS)
        self._changes: deque[object] = deque(maxlen=1)

    def put(self, when: float, data: bytes) -> None:
        if 0 < len(data) <= _LONGEST_MESSAGE:
            self._arrivals.append((when, data))
            self._bell.ring()

    def report_change(self) -> None:
        """Tell the main thread that the connections have changed, and need a check."""
        self._changes.append(True)
        self._bell.ring()

    def take_arrivals(self) -> list[tuple[float, bytes]]:
        return list(drain(self._arrivals))

    def take_change(self) -> bool:
        return bool(list(drain(self._changes)))


def drain(queue: deque[T]) -> Iterator[T]:
    """Empty a queue that another thread may be adding to."""
    for _ in range(len(queue)):
        yield queue.popleft()


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """Return `wanted` if it is free, or else the first free name with a number added, as JACK would give it."""
    numbered = (f"{wanted}-{number:02}" for number in itertools.count(1))
    return next(name for name in itertools.chain([wanted], numbered) if name not in taken)
