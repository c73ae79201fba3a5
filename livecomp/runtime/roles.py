"""What the conductor is to each kind of module that it serves.

A module names the role that it needs, and mypy then keeps it to those few methods. Only the session, which connects
everything, knows the whole conductor.
"""

from collections.abc import Callable
from typing import Protocol

from livecomp.control.commands import Command, EngineCommand, PerformerCommand
from livecomp.engine.view import View
from livecomp.errors import LivecompError
from livecomp.generators.rule import RuleQuestion
from livecomp.music.time import Ticks
from livecomp.preset.model import Preset
from livecomp.runtime.clock import Callback, Clock
from livecomp.runtime.timeline import Timeline

# A function that is told why a command was not carried out.
Refuse = Callable[[LivecompError], None]


class Viewable(Protocol):
    """A performance that can be watched."""

    @property
    def clock(self) -> Clock:
        """The clock on whose one thread everything here runs."""

    def view(self) -> View:
        """Return the engine's present state."""


class Reporting(Viewable, Protocol):
    """A performance that passes news on to the performer, through every output."""

    def notify(self, message: str) -> None:
        """Tell the performer something that needs no action."""

    def complain(self, name: str, message: str) -> None:
        """Tell the performer that the command or the part called `name` has failed."""

    def announce(self, change: Command) -> None:
        """Report that a switch outside the engine, such as recording, now stands as that command would set it."""

    def refresh(self) -> None:
        """Have the front ends look again, because something outside the engine has changed."""


class OutputHost(Reporting, Protocol):
    """A performance as it is seen by an output whose lead can change."""

    def take_leads(self) -> None:
        """Ask every output again how early it needs its events."""


class Steerable(Reporting, Protocol):
    """A performance that takes a performer's commands."""

    def submit(self, command: PerformerCommand, refuse: Refuse | None = None, done: Callback | None = None) -> None:
        """Have the command carried out in its turn, and then call `done`; or else `refuse`, or tell every output."""


class Timekeeper(Viewable, Protocol):
    """A performance that says how its positions fall in seconds."""

    @property
    def timeline(self) -> Timeline:
        """The second at which each position falls, before the latency is added."""

    @property
    def latency(self) -> float:
        """The seconds by which all output is put off."""

    @property
    def lead(self) -> float:
        """How many seconds before it sounds an event is committed. No command can change it after that."""

    @property
    def is_led(self) -> bool:
        """Whether someone else's clock sets the timeline."""

    def position(self) -> Ticks:
        """Return the position at which a command given now would act."""


class Performable(Protocol):
    """A performance whose engine takes commands directly."""

    def perform(self, command: EngineCommand) -> None:
        """Carry a command out now, ahead of any that wait, and unseen by a leading clock."""


class Leadable(Reporting, Timekeeper, Performable, Protocol):
    """A performance that someone else's clock can lead."""

    def follow(self, timeline: Timeline) -> None:
        """Play by that timeline from now on."""


class Consultant(Protocol):
    """A user's rule, as the conductor sees it. It runs elsewhere, and may be slow or away."""

    @property
    def patience(self) -> float:
        """How many seconds it has for each answer."""

    def pose(self, preset: Preset, question: RuleQuestion) -> bool:
        """Send it a question, and return whether an answer can be expected."""

    def listen(self, seconds: float) -> bool:
        """Block for at most so long, and return whether there is no more reason to wait."""

    def answer(self) -> int | None:
        """Return the node that it has answered with, or None if it has given none."""
