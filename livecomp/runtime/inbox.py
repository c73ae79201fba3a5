"""The performer's commands, kept in order while one of them waits for something to load."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from livecomp.control.commands import Capture, Command, Hear, Panic, PerformerCommand, Play, Stop
from livecomp.engine.errands import Errand
from livecomp.errors import LivecompError
from livecomp.runtime.clock import Callback, Clock, Done
from livecomp.runtime.roles import Refuse

MAX_WAITING = 1024


def run_errands(errands: Sequence[Errand], clock: Clock, done: Done) -> None:
    clock.in_background(lambda: [errand() for errand in errands], done)


class _Request(NamedTuple):
    command: PerformerCommand
    refuse: Refuse
    done: Callback | None  # It is called unless the command is refused.


class Inbox:
    """Has commands carried out in the order in which they came, each after its errands have run on another thread.

    Stop and panic never wait, nor do a live player's notes and their capture. Nothing here raises: a command that
    fails is handed to its `refuse`.
    """

    def __init__(
        self,
        clock: Clock,
        *,
        errands_before: Callable[[Command], list[Errand]],
        carry_out: Callable[[PerformerCommand], None],
        keep_time: Callable[[], None],
    ) -> None:
        """`keep_time` is called between the commands of a backlog, so that no note is late for them."""
        self._clock = clock
        self._errands_before = errands_before
        self._carry_out = carry_out
        self._keep_time = keep_time
        self._loading: _Request | None = None
        self._waiting: deque[_Request] = deque()

    def submit(self, command: PerformerCommand, refuse: Refuse, done: Callback | None = None) -> None:
        request = _Request(command, refuse, done)
        if isinstance(command, Stop | Panic):
            self._call_off_plays()
            self._attempt(request)
        elif isinstance(command, Hear | Capture):
            self._attempt(request)
        elif self._loading:
            self._wait(request)
        elif errands := self._errands_before(command):
            self._loading = request
            run_errands(errands, self._clock, self._loaded)
        else:
            self._attempt(request)

    def _call_off_plays(self) -> None:
        """Drop any play that waits, since a stop overtakes the waiting commands."""
        waiting = self._waiting
        self._waiting = deque(request for request in waiting if not isinstance(request.command, Play))
        for command, _, done in waiting:
            if done and isinstance(command, Play):
                done()

    def _wait(self, request: _Request) -> None:
        # The command that loads counts towards the limit. The last slot is kept for a play, so that no flood can
        # leave the music stopped.
        places = MAX_WAITING - 1 if isinstance(request.command, Play) else MAX_WAITING - 2
        if len(self._waiting) < places:
            self._waiting.append(request)
        else:
            request.refuse(LivecompError("Too many commands are waiting for one that loads."))

    def _loaded(self, error: Exception | None) -> None:
        assert self._loading
        request = self._loading
        backlog = self._waiting
        self._loading = None
        self._waiting = deque()
        if error:
            self._refuse(request, error)
        else:
            self._attempt(request)
        for waiting in backlog:
            self._keep_time()
            self.submit(*waiting)

    def _attempt(self, request: _Request) -> None:
        try:
            self._carry_out(request.command)
        except Exception as error:
            self._refuse(request, error)
        else:
            if request.done:
                request.done()

    def _refuse(self, request: _Request, error: Exception) -> None:
        if not isinstance(error, LivecompError):
            error = LivecompError(f"{request.command.address} failed ({type(error).__name__}: {error}).")
        request.refuse(error)
