"""The parts of an asyncio event loop that differ between systems."""

import asyncio
import selectors
import signal
import socket
from collections.abc import Callable, Coroutine
from typing import TypeVar

T = TypeVar("T")


def run_precisely(main: Coroutine[object, object, T]) -> T:
    """Run on a loop with fine timers: select() takes microseconds, where epoll rounds up to a millisecond."""
    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selectors.SelectSelector())) as runner:
        return runner.run(main)


def watch(connection: socket.socket, on_readable: Callable[[], object]) -> None:
    asyncio.get_running_loop().add_reader(connection.fileno(), on_readable)


def unwatch(connection: socket.socket) -> None:
    asyncio.get_running_loop().remove_reader(connection.fileno())


def on_interrupt(callback: Callable[[], object]) -> None:
    """Call back on Ctrl-C."""
    asyncio.get_running_loop().add_signal_handler(signal.SIGINT, callback)


def on_termination(callback: Callable[[], object]) -> None:
    """Call back when the process is told to end, or when its terminal closes unless it runs under nohup."""
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGTERM, callback)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        loop.add_signal_handler(signal.SIGHUP, callback)
