"""What the engine's process and the sound process say to each other, besides the messages to play."""

from livecomp.control.parameters import Voice
from livecomp.music.instruments import Seating
from livecomp.system.channel import Message

# The voice gets its notes this early, so that it has drawn them by the time that the audio device asks for them.
VOICE_LEAD = 0.03


class ChangeVoice(Message, frozen=True):
    when: float
    voice: Voice
    seating: Seating


class AudioDevice(Message, frozen=True):
    """The audio system that the voice plays through, or None if there is no device."""

    backend: str | None
