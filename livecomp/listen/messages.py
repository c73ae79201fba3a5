"""What the engine's process and the analysing process say to each other. Each request gets one answer."""

from livecomp.listen.recording import Recording
from livecomp.music.rules import DistanceRule, NodeKind
from livecomp.system.channel import Heartbeat, Message


class Preview(Message, frozen=True):
    """Asks for the cycles that a running capture's notes make so far."""

    recording: Recording
    distance: DistanceRule
    node_kind: NodeKind


class Previewed(Message, frozen=True):
    cycles: list[list[int]]  # each cycle's pitches


class FinishCapture(Message, frozen=True, kw_only=True):
    """Asks for a finished capture to be made a preset, and saved."""

    recording: Recording
    name: str
    distance: DistanceRule
    node_kind: NodeKind
    # These carry over from the preset that was playing.
    scale: int
    hwang: int
    jangdan: str


class Finished(Message, frozen=True, kw_only=True):
    text: str  # of the preset's file
    tempo: float
    summary: str
    trouble: str  # why the file could not be written, or "" if it was


class Refused(Message, frozen=True):
    """Answers that the capture makes no preset."""

    advice: str


Request = Preview | FinishCapture
Answer = Previewed | Finished | Refused
ToAnalyst = Request | Heartbeat
FromAnalyst = Answer | Heartbeat
