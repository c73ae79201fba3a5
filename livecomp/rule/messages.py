"""What the engine's process says to whoever runs a rule live, and what it hears back."""

from livecomp.generators.rule import RuleQuestion
from livecomp.system.channel import Heartbeat, Message


class RulePreset(Message, frozen=True):
    """The preset that the next questions are about, written out as in its file."""

    name: str
    text: str


class RuleReady(Message, frozen=True):
    """A rule has been loaded, or has taken the place of an earlier version."""

    name: str
    where: str  # the file and the line of its definition


class RuleAnswer(Message, frozen=True):
    node: int | None


class RuleNews(Message, frozen=True):
    """Something for the performer: an error of the rule's, or a line that it has printed."""

    text: str
    is_error: bool


ToRule = RulePreset | RuleQuestion | Heartbeat
FromRule = RuleReady | RuleAnswer | RuleNews | Heartbeat
