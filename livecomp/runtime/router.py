"""The one place that decides who carries out a performer's command, whichever way it came in."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from msgspec.structs import replace

from livecomp.control.commands import Command, EngineCommand, PerformerCommand, RecallScene, SessionCommand, SetScene
from livecomp.control.parameters import Settings
from livecomp.engine.errands import Errand
from livecomp.errors import LivecompError


class Leader(Protocol):
    """Someone else's clock. While it leads, it alone sets the timeline."""

    @property
    def leading(self) -> bool: ...

    def overrule(self, command: Command) -> None:
        """Look at a performer's command before it is carried out.

        The leader raises LivecompError to refuse the command, or acts on it to keep in step.
        """

    def take_tempo(self, tempo: float) -> None:
        """Hear that a ramp, a section or a command list has changed the tempo. A clock that is shared follows."""


class Route(NamedTuple):
    """Who takes one kind of command in the engine's place."""

    carry_out: Callable[[Any], None]
    errand: Callable[[Any], Errand] | None = None  # gives slow work that must be done before the command


class _Scenes(Protocol):
    """What routing needs of the engine."""

    def errands_before(self, command: Command) -> list[Errand]: ...

    def written_out(self, recall: RecallScene) -> SetScene: ...


class Router:
    """Shows a command to the leading clock, and then gives it to its route, or to the engine if it has none."""

    def __init__(self, engine: _Scenes, perform: Callable[[EngineCommand], None]) -> None:
        self._engine = engine
        self._perform = perform
        self._routes: Mapping[type[Command], Route] = {}
        self.leader: Leader | None = None

    def connect(self, routes: Mapping[type[Command], Route], leader: Leader | None = None) -> None:
        self._routes = routes
        self.leader = leader

    @property
    def is_led(self) -> bool:
        return self.leader is not None and self.leader.leading

    def errands_before(self, command: Command) -> list[Errand]:
        """Return the slow work that has to be done, on another thread, before the command is carried out."""
        route = self._routes.get(type(command))
        return [route.errand(command)] if route and route.errand else self._engine.errands_before(command)

    def carry_out(self, command: PerformerCommand) -> None:
        if self.leader:
            self.leader.overrule(command)
        if route := self._routes.get(type(command)):
            route.carry_out(command)
        elif isinstance(command, SessionCommand):
            raise LivecompError(f"Nothing in this performance takes {command.address}.")
        elif isinstance(command, RecallScene) and self.is_led:  # The tempo is the leader's, whatever the scene says.
            written = self._engine.written_out(command)
            self._perform(replace(written, scene=written.scene.without(Settings.tempo.name)))
        else:
            self._perform(command)
