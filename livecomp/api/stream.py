"""Events that come from another thread, for a `for` loop or an `async for` loop."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable
from typing import Generic, Self, TypeVar

from livecomp.system.time import now

T = TypeVar("T")

_MOST_UNREAD = 100_000
NAP_SECONDS = 0.2  # On Windows, Ctrl-C does not end a wait.


class Backlog(Generic[T]):
    """Items that wait to be read, each from its own time on. None stands for a break, at which a loop ends."""

    def __init__(self) -> None:
        self._items: deque[tuple[float, T | None]] = deque(maxlen=_MOST_UNREAD)
        self._lock = threading.RLock()
        self._sleepers: set[Callable[[], object]] = set()
        self._is_over = False

    def add(self, when: float, item: T | None) -> None:
        with self._lock:
            self._items.append((when, item))
            self._wake()

    def end(self) -> None:
        with self._lock:
            self._is_over = True
            self._wake()

    def _wake(self) -> None:
        for wake in tuple(self._sleepers):
            with contextlib.suppress(RuntimeError):  # A sleeper's event loop may have closed.
                wake()

    def take(self, wake: Callable[[], object]) -> tuple[T | None, float]:
        """Return the next item and 0; or None and 0 at a break or the end; or None and the seconds to wait.

        `wake` is called, on any thread, if there is reason to ask again sooner. `forget` puts an end to that.
        """
        with self._lock:
            self._sleepers.add(wake)
            if not self._items:
                return None, 0 if self._is_over else NAP_SECONDS
            wait = self._items[0][0] - now()
            return (None, wait) if wait > 0 else (self._items.popleft()[1], 0)

    def forget(self, wake: Callable[[], object]) -> None:
        with self._lock:
            self._sleepers.discard(wake)


class Stream(Generic[T]):
    """An iterator over a backlog that is also an asynchronous one. A wait that is interrupted loses no item."""

    def __init__(self, backlog: Backlog[T], at_the_end: Callable[[], None]) -> None:
        """`at_the_end` is called when the loop is about to end, and may raise."""
        self._backlog = backlog
        self._at_the_end = at_the_end

    def __iter__(self) -> Self:
        return self

    def __aiter__(self) -> Self:
        return self

    def __next__(self) -> T:
        news = threading.Event()
        try:
            while True:
                item, wait = self._backlog.take(news.set)
                if not wait:
                    return self._or_the_end(item, StopIteration)
                news.wait(wait)
                news.clear()
        finally:
            self._backlog.forget(news.set)

    async def __anext__(self) -> T:
        import asyncio  # A program that does not use it need not wait for it to load.

        loop = asyncio.get_running_loop()
        news = asyncio.Event()

        def wake() -> None:
            loop.call_soon_threadsafe(news.set)

        try:
            while True:
                item, wait = self._backlog.take(wake)
                if not wait:
                    return self._or_the_end(item, StopAsyncIteration)
                timer = loop.call_later(wait, news.set)
                await news.wait()
                timer.cancel()
                news.clear()
        finally:
            self._backlog.forget(wake)

    def _or_the_end(self, item: T | None, stop: type[Exception]) -> T:
        if item is None:
            self._at_the_end()
            raise stop
        return item
