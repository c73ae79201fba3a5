"""What the engine's process and the MIDI process say to each other, besides the messages to play."""

from livecomp.system.channel import Message

OWN_PORT = "livecomp"


class Open(Message, frozen=True, kw_only=True):
    """A port's name, `OWN_PORT` for a virtual one, or None. They stay wanted if they go away."""

    output: str | None = None
    input: str | None = None
    api: str | None = None
    real_time: bool = False


class Status(Message, frozen=True, kw_only=True):
    """The ports that are open, by full name; why one is not; and those that there are."""

    output: str | None = None
    input: str | None = None
    problem: str = ""
    api: str | None = None  # None if there is no MIDI system
    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    grain: float = 0.0  # seconds between the batches in which input arrives


class Received(Message, frozen=True):
    """A message from the input port, with its time of arrival on the monotonic clock."""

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


FromHost = Status | KeyDown | ControlChange | Pulse | SongStart | SongContinue | SongStop | SongPosition
