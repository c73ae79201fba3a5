"""What the engine's process and the sound process say to each other, besides the messages to play."""

from livecomp.control.parameters import Voice
from livecomp.music.instruments import Seating
from livecomp.system.channel import Message


class OpenAudio(Message, frozen=True):
    """The orders that a sound process is started with."""

    device: str | None = None  # a part of its name, or None for the system's default
    only_lists: bool = False  # It is to answer with `AudioDevices`, and play nothing.


class ChangeVoice(Message, frozen=True):
    """Tells the sound process which instruments play from the time `when` on."""

    when: float
    voice: Voice
    seating: Seating


class AudioReport(Message, frozen=True):
    """What the sound process says of its device."""


class Playing(AudioReport, frozen=True):
    """Reports that the voice plays. It is sent again whenever the device's timing changes."""

    through: str  # the audio system, or the device if one was named
    lead: float  # how many seconds early the voice needs a note, to render it before the device asks for it
    delay: float  # how many seconds after its time a note is heard, as far as the device's buffer tells


class NoAudio(AudioReport, frozen=True):
    problem: str


class AudioDevices(Message, frozen=True):
    names: list[str]
