"""Messages between the engine's process and a helper process, over a connection on the loopback interface."""

import contextlib
import select
import socket
from collections.abc import Callable
from typing import Any, TypeVar

import msgspec

from livecomp.system.time import now

_STARTING_SECONDS = 30
_POLL_SECONDS = 0.2
_MAX_UNSENT = 64 * 2**20
# The buffer is small, so that a reader that has stopped soon shows as a backlog, and later has little stale to read.
_KERNEL_BUFFER = 1 << 16


class Message(msgspec.Struct, tag=True, frozen=True):
    pass


M = TypeVar("M", bound=Message)


class Heartbeat(Message, frozen=True):
    """A message that a helper process sends straight back, to show that it is not stuck."""


class Bell:
    """Lets another thread, or a signal, wake a thread that is waiting on sockets."""

    def __init__(self) -> None:
        self.socket, self.rope = socket.socketpair()
        self.socket.setblocking(False)
        self.rope.setblocking(False)

    def ring(self) -> None:
        with contextlib.suppress(OSError):  # If the socket is full, the bell is ringing already.
            self.rope.send(b"!")

    def hush(self) -> None:
        with contextlib.suppress(OSError):
            self.socket.recv(4096)

    def close(self) -> None:
        self.socket.close()
        self.rope.close()


class Channel:
    """One end of a connection. Sending and receiving never block: what the other end is not ready for waits here."""

    def __init__(self, connection: socket.socket, incoming: Any) -> None:
        """`incoming` is the type, or the union of types, of the messages that the other end sends."""
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _KERNEL_BUFFER)
        self.socket = connection
        self._unsent = bytearray()
        self._received = bytearray()
        self._decoder = msgspec.msgpack.Decoder(incoming)

    @property
    def backlog(self) -> int:
        """How many bytes are waiting for the other end to read."""
        return len(self._unsent)

    def send(self, message: Message) -> None:
        data = msgspec.msgpack.encode(message)
        if len(self._unsent) < _MAX_UNSENT:
            self._unsent += len(data).to_bytes(4) + data
        self.flush()

    def flush(self) -> None:
        try:
            del self._unsent[: self.socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:  # The other end has gone, which `receive` reports.
            self._unsent.clear()

    def wait(self, seconds: float | None, bell: Bell | None = None) -> bool:
        """Block until there is something to receive, the bell rings or `seconds` pass.

        Return whether there is something to receive. The backlog is sent meanwhile, as there is room for it.
        """
        readers = [self.socket, bell.socket] if bell else [self.socket]
        until = None if seconds is None else now() + seconds
        while True:
            ready, has_room, _ = select.select(readers, [self.socket] if self._unsent else [], [], seconds)
            if ready or not has_room:
                break
            self.flush()
            seconds = None if until is None else max(until - now(), 0)
        if bell and bell.socket in ready:
            bell.hush()
        return self.socket in ready

    def send_the_backlog(self, keep_trying: Callable[[], bool]) -> None:
        """Block until all that has been sent is on its way, or `keep_trying` is false."""
        while self._unsent and keep_trying():
            select.select([], [self.socket], [], _POLL_SECONDS)
            self.flush()

    def receive_when_they_come(self) -> list[Any] | None:
        """Block, and then return as `receive` does. This sends nothing, so another thread may send meanwhile."""
        try:
            select.select([self.socket], [], [])
        except (OSError, ValueError):  # Another thread has closed the socket.
            return None
        return self.receive()

    def wait_for(self, kind: type[M], seconds: float = _STARTING_SECONDS) -> M | None:
        """Block until a process that is starting sends a message of that kind. Return None if it ends or hangs first.

        Any other message that comes before is lost.
        """
        while self.wait(seconds) and (messages := self.receive()) is not None:
            if found := [message for message in messages if isinstance(message, kind)]:
                return found[-1]
        return None

    def receive(self) -> list[Any] | None:
        """Return the whole messages that have arrived, or None once the other end has closed."""
        try:
            data = self.socket.recv(1 << 17)
        except BlockingIOError:
            return []
        except OSError:
            return None
        if not data:
            return None
        buffer = self._received
        messages = []
        buffer += data
        while len(buffer) >= 4 and len(buffer) >= (end := 4 + int.from_bytes(buffer[:4])):
            messages.append(self._decoder.decode(bytes(buffer[4:end])))
            del buffer[:end]
        return messages

    def say_goodbye(self) -> None:
        """Send the backlog, waiting a moment if need be, and tell the other end that no more will come."""
        with contextlib.suppress(OSError):
            self.socket.settimeout(0.2)
            self.socket.sendall(self._unsent)
        self.hang_up()

    def hang_up(self) -> None:
        """Tell the other end that no more will come. What it still sends can be received."""
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_WR)
