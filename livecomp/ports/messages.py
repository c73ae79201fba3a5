"""What the engine's process and the MIDI and sound processes say to each other."""

from livecomp.ports.channel import Message

OWN_PORT = "livecomp"
# The engine speaks at least this often. A helper that hears nothing for `SILENCE_LIMIT` ends its notes.
HEARTBEAT = 0.25
SILENCE_LIMIT = 0.8


class Open(Message):
    """A port's name, `OWN_PORT` for a virtual one, or None. They stay wanted if they go away."""

    output: str | None
    input: str | None
    api: str | None
    real_time: bool = False


class Play(Message):
    """MIDI messages, and perhaps a change of voice, for a time on the monotonic clock that all processes share."""

    when: float
    cues: list[bytes]
    voice: str | None = None


class Status(Message):
    """The ports that are open, by full name; why one is not; and those that there are."""

    output: str | None = None
    input: str | None = None
    problem: str = ""
    api: str | None = None  # None if there is no MIDI system, or no audio device
    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    grain: float = 0.0  # seconds between the batches in which input arrives


class Received(Message):
    when: float
    data: bytes
