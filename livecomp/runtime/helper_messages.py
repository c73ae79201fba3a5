"""What the engine's process says to the child processes that play MIDI messages: those for MIDI and for sound."""

from livecomp.system.channel import Message

# The engine sends something every `HEARTBEAT` seconds. A child that hears nothing for `SILENCE_LIMIT` ends its notes.
HEARTBEAT = 0.25
SILENCE_LIMIT = 0.8

AT_ONCE = 0.0  # a time that is always past


class Perform(Message, frozen=True):
    """MIDI messages for a time on the clock that all processes share. They never overtake earlier ones."""

    when: float
    messages: list[bytes]
