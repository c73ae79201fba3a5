"""What the engine's process and the analysing process say to each other."""

from livecomp.listen.recording import Recording
from livecomp.runtime.helper_messages import Heartbeat
from livecomp.system.channel import Message


class Preview(Message, frozen=True, kw_only=True):
    """Asks what a capture has come to so far."""

    recording: Recording
    scale: int


class Previewed(Message, frozen=True):
    cycles: list[list[int]]  # each one's pitches


class Finish(Message, frozen=True, kw_only=True):
    """Asks for a finished capture to be kept, and made a preset."""

    recording: Recording
    scale: int
    hwang: int
    taken: list[str]  # names that may have no file


class Finished(Message, frozen=True, kw_only=True):
    news: str  # for the performer
    trouble: str = ""  # with the disk
    name: str = ""
    text: str = ""  # of the preset's file; empty if it makes no preset
    tempo: float = 0.0


ToAnalyst = Preview | Finish | Heartbeat
FromAnalyst = Previewed | Finished | Heartbeat
