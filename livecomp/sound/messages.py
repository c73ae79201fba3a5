"""What the engine's process and the sound process say to each other, besides the messages to play."""

from livecomp.control.parameters import Voice
from livecomp.system.channel import Message


class ChangeVoice(Message, frozen=True):
    when: float
    voice: Voice


class Device(Message, frozen=True):
    """The audio system that the voice plays through, or None if there is no device."""

    backend: str | None
