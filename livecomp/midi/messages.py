"""What the engine's process and the MIDI process say to each other, besides the messages to play."""

from typing import Literal

import msgspec

from livecomp.runtime.helper_messages import Perform
from livecomp.system.channel import Heartbeat, Message

OWN_PORT = "livecomp"
# Each port has a slot. The music's and the first input's always exist, and can be picked on the screen.
OUTPUT = 0
INPUT = 1
# Much gear needs a millisecond after Song Position, and after Start or Continue. This leaves room for jitter.
STARTING_SECONDS = 0.0015

Source = Literal["note", "cc", "program", "bend"]
TransportState = Literal["stopped", "starting", "rolling"]


class Device(Message, frozen=True):
    """Another program's port, or a piece of hardware's."""

    system: str
    name: str
    kind: str  # the name, less the numbers that change when it is plugged in or started again
    twins: tuple[str, ...] = ()  # once we are connected to it: the names of the other devices of its kind


class Wish(Message, frozen=True):
    """What one slot is to be connected to. It stays wanted if it goes away."""

    name: str | None  # as the user gave it: part of a port's name, or `OWN_PORT` for a virtual one
    is_output: bool
    found: Device | None = None  # the device that the name matched. From then on, no other will do.
    # What was last connected to the port, by whatever hand. A new MIDI process connects these again.
    peers: tuple[Device, ...] = ()


class Open(Message, frozen=True, kw_only=True):
    """The orders that a MIDI process is started with."""

    wishes: tuple[Wish, ...] = (Wish(None, True), Wish(None, False))  # by slot
    listened: dict[int, frozenset[int]] = msgspec.field(default_factory=dict)  # as in `Wiring`
    api: str | None = None
    real_time: bool = False
    may_get_input: bool = False  # An input may be picked later, though none is wished for yet.
    watches_transport: bool = False  # whether JACK transport is to be reported
    client: str = OWN_PORT  # the name under which other programs see livecomp


class Reconnect(Message, frozen=True):
    """An order to connect a slot to something else."""

    slot: int
    wish: Wish


class Light(Message, frozen=True):
    """MIDI messages for a controller's LEDs, to be sent at once."""

    slot: int
    messages: list[bytes]


class Greet(Message, frozen=True):
    """MIDI messages for the listeners named in `to` alone, where the system allows; for all if it is empty.

    If `when` is `AT_ONCE`, they go before every message that is waiting.
    """

    when: float
    messages: list[bytes]
    to: tuple[str, ...]


class PortStatus(Message, frozen=True, kw_only=True):
    """The state of one slot's port, as the MIDI process reports it."""

    wish: Wish | None = None  # what a new MIDI process should be asked for, to carry on
    opened: str | None = None
    trouble: str = ""  # what is wrong, in a word or two
    problem: str = ""  # what is wrong, in sentences
    devices: tuple[Device, ...] = ()  # all that the slot could be connected to
    lead: float = 0.0  # how many seconds early the driver needs a message
    grain: float = 0.0  # seconds between the batches in which messages pass
    sees_peers: bool = True
    # The fields below are reported only once, in the first status after the event.
    newcomers: tuple[str, ...] = ()
    returned: tuple[str, ...] = ()  # peers that were cut off, and so may have missed the end of a note
    news: str = ""


class Status(Message, frozen=True, kw_only=True):
    ports: tuple[PortStatus, ...]  # by slot
    systems: tuple[str, ...] = ()  # the MIDI systems that have answered
    problem: str = ""  # why no system has answered, if none has
    transport_problem: str = ""  # why JACK transport cannot be watched, if it is wanted

    @property
    def output(self) -> PortStatus:
        return self.ports[OUTPUT]

    @property
    def input(self) -> PortStatus:
        return self.ports[INPUT]


class Received(Message, frozen=True):
    """A message from an input, with its time on the clock that all processes share."""

    when: float
    slot: int


class Control(Received, frozen=True):
    """A key, knob, button or wheel has moved."""

    source: Source
    channel: int  # from 1
    number: int | None  # of the note, CC or program
    # 0 to 127: the velocity, which is 0 for a release; the CC's value; the program; the bend, with 64 at rest
    value: int


class FellSilent(Received, frozen=True):
    """The device's Active Sensing has stopped, so its cable is out."""


class Pulse(Received, frozen=True):
    pass


class SongStart(Received, frozen=True):
    pass


class SongContinue(Received, frozen=True):
    pass


class SongStop(Received, frozen=True):
    pass


class SongPosition(Received, frozen=True):
    sixteenths: int


class SongPlace(Message, frozen=True):
    """Where JACK transport was at the time `when`. It is reported at every change, and some ten times a second."""

    when: float
    state: TransportState
    seconds: float  # from the song's beginning
    # These two count quarter notes. They are None unless the song is rolling, and a program counts its bars.
    quarters: float | None
    tempo: float | None


ToHost = Reconnect | Light | Perform | Greet | Heartbeat
_FromAPort = Control | FellSilent | Pulse | SongStart | SongContinue | SongStop | SongPosition
FromHost = Heartbeat | Status | SongPlace | _FromAPort
