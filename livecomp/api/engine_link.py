"""A program's end of the engine's process: its messages, and the threads that read them and that run its rule."""

import contextlib
import itertools
import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from livecomp.api.played import PlayedNote, played_note
from livecomp.api.stream import NAP_SECONDS, Backlog
from livecomp.control.rule_option import RuleFunction
from livecomp.errors import LivecompError
from livecomp.protocol.calls import Commission, Farewell, OfferRule, Order, Receipt, SoundedNote, Tidings, ToCaller
from livecomp.system.channel import Channel, Message
from livecomp.system.children import Child
from livecomp.system.door import Door

_CLOSING_SECONDS = 10  # The engine ends its notes at once. It may then have a take and a capture to save.
_log = logging.getLogger("livecomp")


@dataclass(frozen=True)
class Report:
    """Something that has happened, other than a note of the line. The addresses are OSC's, without `/livecomp`."""

    address: str
    args: tuple[Any, ...]


class _RuleThread(threading.Thread):
    """Answers the engine's questions with a function, once the engine has called at its door."""

    def __init__(self, function: RuleFunction, is_wanted: Callable[[], bool]) -> None:
        super().__init__(name="livecomp rule", daemon=True)
        self._function = function
        self._is_wanted = is_wanted
        self._door = Door()
        self.key = self._door.key
        self.start()

    def run(self) -> None:
        # These bring numpy, which loads here while the engine's process is loading too.
        from livecomp.rule.messages import ToRule
        from livecomp.rule.serving import RuleServer

        with contextlib.suppress(OSError), self._door.admit(self._is_wanted) as connection:
            server = RuleServer(Channel(connection, ToRule))
            server.use(self._function)
            server.serve()


class EngineLink:
    """Sends the engine orders from any thread, and keeps what it tells until that is read."""

    def __init__(self, child: Child) -> None:
        self._child = child
        self._sending = threading.RLock()
        self._news = threading.Condition()
        self._numbers = itertools.count(1)
        self._receipts: dict[int, str | None] = {0: None}  # for each order that is waited for, its refusal or ""
        self._is_closing = False
        self._is_over = False
        self._farewell: Farewell | None = None
        self.state: dict[str, Any] = {}
        self.notes: Backlog[PlayedNote] = Backlog()
        self.events: Backlog[PlayedNote | Report] = Backlog()
        self._reader = threading.Thread(target=self._read, name="livecomp", daemon=True)
        self._reader.start()

    @property
    def failure(self) -> str:
        """Why the performance has ended, if that was neither asked for nor the end of the music."""
        if self._farewell:
            return self._farewell.failure
        return "The engine's process has died." if self._is_over and not self._is_closing else ""

    def open_door_for(self, function: RuleFunction) -> str:
        """Start a thread that serves the function as a rule, and return the key with which the engine reaches it."""
        return _RuleThread(function, lambda: not self._is_over).key

    def begin(self, commission: Commission) -> None:
        """Block until the performance has begun. Raises LivecompError if it cannot."""
        self._send(commission)
        self._wait_for(0)

    def offer(self, function: RuleFunction) -> None:
        import_module("livecomp.rule.serving")  # The engine may ask at once, so this must not be left to the thread.
        self._send(OfferRule(self.open_door_for(function)))

    def order(self, address: str, args: tuple[int | float | str, ...]) -> None:
        """Block until a command has been carried out, and raise LivecompError if it is refused.

        A rule does not wait, since the engine is waiting for the rule. Its refusals are logged.
        """
        number = next(self._numbers)
        waits = not isinstance(threading.current_thread(), _RuleThread)
        if waits:
            self._receipts[number] = None
        self._send(Order(number, address, args))
        if waits:
            self._wait_for(number)

    def _send(self, message: Message) -> None:
        channel = self._child.channel
        with self._sending:
            if not self._is_closing:
                channel.send(message)
                channel.send_the_backlog(lambda: not self._is_over)

    def _wait_for(self, number: int) -> None:
        try:
            with self._news:
                while self._receipts[number] is None and not self._is_over:
                    self._news.wait(NAP_SECONDS)
        finally:
            refusal = self._receipts.pop(number)
        if refusal is None and self._farewell and self._farewell.is_unknown_option:
            raise TypeError(self.failure)
        if refusal != "":
            raise LivecompError(refusal or self.failure or "The performance has ended.")

    def _read(self) -> None:
        channel = self._child.channel
        try:
            while (messages := channel.receive_when_they_come()) is not None:
                for message in messages:
                    self._take(message)
        finally:
            with self._news:
                self._is_over = True
                self._news.notify_all()
            self.notes.end()
            self.events.end()
            with self._sending:
                self._child.close(_CLOSING_SECONDS)

    def _take(self, message: ToCaller) -> None:
        if isinstance(message, Tidings):
            self._hear(message)
        elif isinstance(message, Farewell):
            self._farewell = message
        elif isinstance(message, Receipt):
            with self._news:
                if message.number in self._receipts:
                    self._receipts[message.number] = message.refusal
                    self._news.notify_all()
                elif message.refusal:
                    _log.warning("%s", message.refusal)

    def _hear(self, tidings: Tidings) -> None:
        self.state = tidings.state or self.state
        for event in tidings.events:
            if isinstance(event, SoundedNote):
                note = played_note(event)
                self.notes.add(tidings.when, note)
                self.events.add(tidings.when, note)
                continue
            self.events.add(tidings.when, Report(event.address, event.args))
            if event.address in ("/error", "/notice"):
                _log.log(logging.WARNING if event.address == "/error" else logging.INFO, "%s", event.args[-1])
        if tidings.has_concluded:
            self.notes.add(tidings.when, None)
            self.events.add(tidings.when, None)

    def close(self) -> None:
        """End the performance, and block until its processes have ended. Closing twice is harmless."""
        with self._sending:
            if not (self._is_closing or self._is_over):
                self._child.channel.hang_up()
            self._is_closing = True
        if threading.current_thread() is not self._reader:
            self._reader.join(_CLOSING_SECONDS)
            if self._reader.is_alive():
                self._child.close(0)
