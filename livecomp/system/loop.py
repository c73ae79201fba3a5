"""An asyncio event loop that behaves alike on every system."""

import asyncio
import selectors
import signal
import socket
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from livecomp.system.channel import Bell
from livecomp.system.process import termination_signals
from livecomp.system.time import RESOLUTION, now

T = TypeVar("T")


class _Loop(asyncio.SelectorEventLoop):
    """An event loop that runs on livecomp's clock, and waits with select().

    select() takes a timeout in microseconds, where epoll rounds up to a millisecond. And Windows' usual loop cannot
    watch a socket.
    """

    def __init__(self) -> None:
        super().__init__(selectors.SelectSelector())
        self._clock_resolution = RESOLUTION  # asyncio runs a timer this much early, which on Windows is 16 ms.
        self._earlier_handlers: dict[int, Any] = {}
        # Python handles a signal only once select() has returned, so the signal must make it return.
        self._bell = Bell()
        self.add_reader(self._bell.socket, self._bell.hush)
        signal.set_wakeup_fd(self._bell.rope.fileno())

    def time(self) -> float:
        return now()

    def on_signal(self, number: int, callback: Callable[[], object]) -> None:
        earlier = signal.signal(number, lambda *_: self.call_soon_threadsafe(callback))
        self._earlier_handlers.setdefault(number, earlier)

    def close(self) -> None:
        for number, handler in self._earlier_handlers.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(-1)
        super().close()
        self._bell.close()


def run(main: Coroutine[object, object, T]) -> T:
    """Run `main` to its end on a new loop, and return its result. Call this on the main thread, which gets signals."""
    with asyncio.Runner(loop_factory=_Loop) as runner:
        return runner.run(main)


def watch(connection: socket.socket, on_readable: Callable[[], object]) -> None:
    asyncio.get_running_loop().add_reader(connection.fileno(), on_readable)


def unwatch(connection: socket.socket) -> None:
    asyncio.get_running_loop().remove_reader(connection.fileno())


def on_interrupt(callback: Callable[[], object]) -> None:
    """Call back on Ctrl-C."""
    _running().on_signal(signal.SIGINT, callback)


def on_termination(callback: Callable[[], object]) -> None:
    for number in termination_signals():
        _running().on_signal(number, callback)


def _running() -> _Loop:
    loop = asyncio.get_running_loop()
    assert isinstance(loop, _Loop)
    return loop
