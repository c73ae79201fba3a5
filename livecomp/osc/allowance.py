"""A bound on the files that OSC senders or web pages can have livecomp make, so that none can fill the disk."""

from collections import Counter
from collections.abc import Callable

from livecomp.control.commands import Capture, Command, Record, SaveScene
from livecomp.errors import LivecompError
from livecomp.storage.files import MAX_NEW_FILES


class FileAllowance:
    """Counts the scenes, takes and captures that were asked for from afar. Keys and controllers are not counted."""

    def __init__(self, switches: Callable[[], list[Command]], who: str = "OSC") -> None:
        """Begin with nothing counted. `switches` gives the present state of `Record` and `Capture`."""
        self._who = who
        self._switches = switches
        self._scenes: set[str] = set()
        self._begun: Counter[type[Command]] = Counter()
        self._last: dict[type[Command], Command] = {}

    def spend_on(self, command: Command) -> None:
        """Count the file that the command will make, or raise LivecompError if there have been too many of its kind."""
        if isinstance(command, SaveScene) and command.name not in self._scenes:
            self._check(len(self._scenes), "scenes", "Save under a name that was used before")
            self._scenes.add(command.name)
        elif isinstance(command, Record | Capture):
            kind = type(command)
            # The switch may still be on only because the command that turns it off is waiting for its turn.
            if command.on and not (command in self._switches() and self._last.get(kind, command) == command):
                self._check(self._begun[kind], "takes" if kind is Record else "captures", "Use a key or a controller")
                self._begun[kind] += 1
            self._last[kind] = command

    def _check(self, asked: int, what: str, way_out: str) -> None:
        if asked >= MAX_NEW_FILES:
            limit = f"{self._who} has asked for {asked} {what}, which is the limit."
            raise LivecompError(f"{limit} {way_out}, or restart livecomp.")
