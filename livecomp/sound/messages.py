"""What the engine's process and the sound process say to each other, besides the messages to play."""

from livecomp.control.parameters import Voice
from livecomp.music.instruments import Seating
from livecomp.system.channel import Message

# The voice gets its notes this many seconds early, so that they are rendered before the audio device asks for them.
VOICE_LEAD = 0.03


class ChangeVoice(Message, frozen=True):
    """Tells the sound process which instruments play from the time `when` on."""

    when: float
    voice: Voice
    seating: Seating


class AudioDevice(Message, frozen=True):
    """The audio system that the voice plays through, or None if there is no device."""

    backend: str | None
