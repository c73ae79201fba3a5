"""A command list or a take that is played live."""

from collections.abc import Sequence

from livecomp.control.commands import Cancel, Command, Finish, Locate, Panic, Play, Skip, StartOnGakLine, Stop
from livecomp.music.time import JEONGGAN, NEVER, Ticks
from livecomp.runtime.offline import Timed

_FORESIGHT = 16 * JEONGGAN  # What a command needs is loaded at least this long before its time.


class Script:
    """Says when each command of the list is due.

    The list keeps in step with the music. It waits while the performer has stopped or is finishing, and moves with the
    music after a pause, a jump or a stall. Its own stops and plays keep their times, as they do in a render.
    """

    def __init__(self, commands: Sequence[Timed]) -> None:
        self._commands = commands
        self._next = 0  # the number of the first command that has not been given
        self._foreseen = 0  # the number of the first for which nothing has been loaded
        self._delay: Ticks = 0  # how much later than written the commands come
        self._earliest: Ticks = 0  # Commands that a jump has passed over come at this position.
        self._is_waiting = True

    @property
    def due(self) -> Ticks:
        """The position of the next command, or `NEVER`."""
        if self._is_waiting or self._next == len(self._commands):
            return NEVER
        return max(self._commands[self._next].at + self._delay, self._earliest)

    @property
    def plays_again(self) -> bool:
        """Whether the list is going to start the music again."""
        return self.due != NEVER and any(isinstance(timed.command, Play) for timed in self._commands[self._next :])

    def take(self) -> Timed:
        """Return the command that is due, and make the one after it due."""
        self._next += 1
        return self._commands[self._next - 1]

    def foresee(self, position: Ticks) -> list[Command]:
        """Return the commands of the near future, if there are any among them that it has not returned before."""
        known = self._foreseen
        commands = self._commands
        if known == len(commands) or commands[known].at + self._delay > position + _FORESIGHT:
            return []
        while self._foreseen < len(commands) and commands[self._foreseen].at + self._delay <= position + 2 * _FORESIGHT:
            self._foreseen += 1
        return [timed.command for timed in commands[self._next : self._foreseen]]

    def heed(self, command: Command, at: Ticks, moved: Ticks, is_playing: bool) -> None:
        """Follow a command that is not the list's own. It has moved the music later by `moved` on the clock."""
        if isinstance(command, Play | Locate | Skip | StartOnGakLine):
            self._delay += moved
            self._earliest = at
        if isinstance(command, Stop | Panic) or (isinstance(command, Finish) and is_playing):
            self._is_waiting = True
        elif isinstance(command, Play | Cancel) and is_playing:
            self._is_waiting = False
            self._earliest = at
