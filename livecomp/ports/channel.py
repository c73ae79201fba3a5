"""Messages between the engine's process and a helper process, over a socket pair."""

import contextlib
import os
import socket
import subprocess
import sys
from typing import Any

import msgspec

_MAX_UNSENT = 64 * 2**20


class Message(msgspec.Struct, tag=True):
    pass


class Channel:
    """Never blocks: what the other end is not ready for waits in `unsent`."""

    def __init__(self, connection: socket.socket, incoming: Any) -> None:
        connection.setblocking(False)
        self.socket = connection
        self.unsent = bytearray()
        self._received = bytearray()
        self._decoder = msgspec.msgpack.Decoder(incoming)

    def send(self, message: Message) -> None:
        data = msgspec.msgpack.encode(message)
        if len(self.unsent) < _MAX_UNSENT:
            self.unsent += len(data).to_bytes(4) + data
        self.flush()

    def flush(self) -> None:
        try:
            del self.unsent[: self.socket.send(self.unsent)]
        except BlockingIOError:
            pass
        except OSError:  # The other end has gone, which `receive` reports.
            self.unsent.clear()

    def receive(self) -> list[Any] | None:
        """The whole messages that have come; None once the other end has closed."""
        try:
            data = self.socket.recv(1 << 17)
        except BlockingIOError:
            return []
        except OSError:
            return None
        if not data:
            return None
        buffer, messages = self._received, []
        buffer += data
        while len(buffer) >= 4 and len(buffer) >= (end := 4 + int.from_bytes(buffer[:4])):
            messages.append(self._decoder.decode(bytes(buffer[4:end])))
            del buffer[:end]
        return messages


class Child:
    """A module of livecomp run as a process. It ends by itself when its channel closes."""

    def __init__(self, module: str, incoming: Any, on_terminal: bool = False) -> None:
        ours, theirs = socket.socketpair()
        quiet = None if on_terminal else subprocess.DEVNULL  # ALSA and JACK print their own noise.
        package_parent = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
        # Appended, and run isolated from the working folder, so that the child imports what we do.
        code = f"import sys; sys.path.append({package_parent!r}); from {module} import main; main()"
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", code, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                # Out of reach of Ctrl-C and Ctrl-Z, so that it is there to end the notes.
                start_new_session=not on_terminal,
            )
        self.channel = Channel(ours, incoming)

    def close(self, patience: float = 2.0) -> None:
        with contextlib.suppress(OSError):
            self.channel.socket.settimeout(0.2)
            self.channel.socket.sendall(self.channel.unsent)
            self.channel.socket.shutdown(socket.SHUT_WR)
        try:
            self.process.wait(patience)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.channel.socket.close()


def channel_to_parent(incoming: Any) -> Channel:
    return Channel(socket.socket(fileno=int(sys.argv[1])), incoming)


def ask_for_real_time(priority: int) -> bool:
    """For this thread alone. Linux grants it to users who may run JACK in real time; others do without."""
    if sys.platform != "linux":
        return False
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, os.sched_param(priority))
    except OSError:
        return False
    return True
