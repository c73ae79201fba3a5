"""How a child process finds its parent. No socket can be handed down in one way on every system, so it calls back."""

import os
import select
import socket
from collections.abc import Callable

_SECRET_BYTES = 32
_MAX_CALLERS = 32
_POLL_SECONDS = 0.1


class Door:
    """A loopback port that lets in one caller: the one that knows the secret.

    The secret travels in the child's environment, which other users cannot read, as they can a command line.
    """

    def __init__(self) -> None:
        self._listener = socket.socket()
        if exclusive := getattr(socket, "SO_EXCLUSIVEADDRUSE", None):  # Windows would let others bind the same port.
            self._listener.setsockopt(socket.SOL_SOCKET, exclusive, 1)
        self._listener.bind(("127.0.0.1", 0))
        self._listener.listen()
        self._listener.setblocking(False)
        self._secret = os.urandom(_SECRET_BYTES)
        self._callers: dict[socket.socket, bytes] = {}  # each caller, and the bytes that it has sent so far
        self.key = f"{self._listener.getsockname()[1]}:{self._secret.hex()}"

    def admit(self, keep_waiting: Callable[[], bool]) -> socket.socket:
        """Block until a caller has sent the secret, close the port, and return that caller's connection.

        Other callers are sent nothing, and cannot hold it up. Raises ConnectionError once `keep_waiting` is false.
        """
        try:
            while True:
                ready = select.select([*self._callers, self._listener], [], [], _POLL_SECONDS)[0]
                for caller in ready:
                    if caller is self._listener:
                        self._accept()
                    elif self._knows_the_secret(caller):
                        return caller
                if not ready and not keep_waiting():
                    raise ConnectionError("the process did not call back")
        finally:
            self.close()

    def _accept(self) -> None:
        try:
            self._callers[self._listener.accept()[0]] = b""
        except OSError:  # The caller has hung up already.
            return
        if len(self._callers) > _MAX_CALLERS:
            oldest = next(iter(self._callers))
            del self._callers[oldest]
            oldest.close()

    def _knows_the_secret(self, caller: socket.socket) -> bool:
        said = self._callers.pop(caller)
        try:
            more = caller.recv(_SECRET_BYTES - len(said))
        except OSError:
            more = b""
        said += more
        if more and len(said) < _SECRET_BYTES:
            self._callers[caller] = said
        elif int.from_bytes(said) ^ int.from_bytes(self._secret):  # Unlike ==, this does not stop at the first miss.
            caller.close()
        else:
            return True
        return False

    def close(self) -> None:
        for connection in (self._listener, *self._callers):
            connection.close()


def knock(key: str) -> socket.socket:
    """Connect from a child to the parent's door that `key` names, and send the secret.

    Raises OSError if the parent has gone.
    """
    port, secret = key.split(":")
    connection = socket.socket()
    connection.connect(("127.0.0.1", int(port)))
    connection.sendall(bytes.fromhex(secret))
    return connection
