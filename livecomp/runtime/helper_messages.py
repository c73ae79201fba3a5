"""What the engine's process says to every helper process that plays MIDI messages."""

from livecomp.system.channel import Message

# The engine speaks at least this often. A helper that hears nothing for `SILENCE_LIMIT` ends its notes.
HEARTBEAT = 0.25
SILENCE_LIMIT = 0.8


class Perform(Message, frozen=True):
    """MIDI messages for a time on the monotonic clock that all processes share. With none, it is a heartbeat."""

    when: float
    messages: list[bytes]
