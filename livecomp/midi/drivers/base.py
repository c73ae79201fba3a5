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
        """How many seconds early it needs a message in order to place it by itself. 0 if it sends at once."""

    @property
    def grain(self) -> float:
        """The seconds between the batches in which messages pass; 0 if each message has a time of its own."""

    def devices(self) -> list[Device]:
        """What its port could be connected to."""

    def open(self, virtual: bool) -> None:
        """Make its port, connected to nothing."""

    def connect(self, device: Device) -> None: ...

    def peers(self) -> list[Device] | None:
        """What its port is connected to, by whatever hand. None if the system does not tell."""

    def take_interrupted(self) -> set[str]:
        """The names of the peers that have been cut off since it was last asked, even if they are back by now."""

    def stuck(self) -> set[str]:
        """The names of the peers that are not reading."""

    def send(self, when: float, data: bytes, to: Sequence[str]) -> None:
        """To the peers so named; or to all of them, if none is named or the system cannot tell them apart."""

    def close(self) -> None:
        """Let what was sent leave, and remove its port."""

    def leave(self) -> None:
        """Take leave of the system, for good."""


class Mailbox:
    """The threads of one slot's drivers leave things here, and ring."""

    def __init__(self, bell: Bell) -> None:
        self._bell = bell
        self._arrivals: deque[tuple[float, bytes]] = deque(maxlen=_MAX_ARRIVALS)
        self._changes: deque[object] = deque(maxlen=1)

    def put(self, when: float, data: bytes) -> None:
        if 0 < len(data) <= _LONGEST_MESSAGE:
            self._arrivals.append((when, data))
            self._bell.ring()

    def report_change(self) -> None:
        """A connection has been made or broken."""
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
    """The name, or else the first free one with a number, as JACK would give it."""
    numbered = (f"{wanted}-{number:02}" for number in itertools.count(1))
    return next(name for name in itertools.chain([wanted], numbered) if name not in taken)
