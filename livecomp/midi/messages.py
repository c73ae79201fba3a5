"""What the engine's process and the MIDI process say to each other, besides the messages to play."""

from livecomp.runtime.helper_messages import Heartbeat, Perform
from livecomp.system.channel import Message

OWN_PORT = "livecomp"


class Device(Message, frozen=True):
    """Another program's port, or a piece of hardware's."""

    system: str
    name: str
    kind: str  # the name, less the numbers that change when it is plugged in or started again
    twins: tuple[str, ...] = ()  # once it is ours: the names of the others of its kind, which are not


class Wish(Message, frozen=True):
    """What one direction is to be connected to. It stays wanted if it goes away."""

    name: str | None = None  # as the user gave it: part of a port's name, or `OWN_PORT` for a virtual one
    found: Device | None = None  # what that turned out to be. After that, no other will do.
    # All that has been connected to the port by an earlier MIDI process, or by anyone while that ran.
    peers: tuple[Device, ...] = ()


class Open(Message, frozen=True, kw_only=True):
    """The orders that a MIDI process is started with."""

    output: Wish = Wish()
    input: Wish = Wish()
    api: str | None = None
    real_time: bool = False
    client: str = OWN_PORT  # the name that it goes by


class Pick(Message, frozen=True):
    is_output: bool
    wish: Wish


class Greet(Message, frozen=True):
    """MIDI messages for those listeners alone, where the system allows. One for `AT_ONCE` goes before all else."""

    when: float
    messages: list[bytes]
    to: tuple[str, ...]


class PortStatus(Message, frozen=True, kw_only=True):
    """Of one direction."""

    wish: Wish = Wish()  # what a new MIDI process should be asked for, to carry on
    opened: str | None = None
    trouble: str = ""  # in a word or two
    problem: str = ""  # in full
    devices: tuple[Device, ...] = ()  # all that there are
    lead: float = 0.0  # how many seconds early the driver needs a message
    grain: float = 0.0  # seconds between the batches in which input arrives
    sees_peers: bool = True
    # These are told once.
    newcomers: tuple[str, ...] = ()
    returned: tuple[str, ...] = ()  # peers that were cut off, and so may have missed the end of a note
    news: str = ""


class Status(Message, frozen=True, kw_only=True):
    output: PortStatus = PortStatus()
    input: PortStatus = PortStatus()
    systems: tuple[str, ...] = ()  # those that have answered
    problem: str = ""  # why none has


class Received(Message, frozen=True):
    """A message from the input port, with its time on the clock that all processes share."""

    when: float


class KeyDown(Received, frozen=True):
    note: int
    velocity: int


class ControlChange(Received, frozen=True):
    control: int
    value: int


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


ToHost = Pick | Perform | Greet | Heartbeat
FromHost = Heartbeat | Status | KeyDown | ControlChange | Pulse | SongStart | SongContinue | SongStop | SongPosition
