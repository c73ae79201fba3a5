"""Starting and ending other processes."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

import msgspec

from livecomp.system.channel import Channel, Message
from livecomp.system.cores import give_all_cores
from livecomp.system.door import Door
from livecomp.system.parent import KEY, ORDERS, PARENT
from livecomp.system.time import now

T = TypeVar("T")

_START_SECONDS = 60.0
_END_SECONDS = 2.0
# numpy's products here are tiny. With a pool of threads, each would wait for a worker that a busy core holds up.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


class Child:
    """A running helper process. It ends by itself when its channel closes."""

    def __init__(self, process: "subprocess.Popen[bytes]", channel: Channel) -> None:
        self._process = process
        self.channel = channel

    @property
    def failed(self) -> bool:
        """Whether the process crashed or had to be killed. This is known only after `close`."""
        return bool(self._process.returncode)

    def resume(self) -> None:
        """Let the process run, in case it has been suspended."""
        if go_on := getattr(signal, "SIGCONT", None):
            with contextlib.suppress(OSError):
                self._process.send_signal(go_on)

    def close(self, patience_seconds: float = _END_SECONDS) -> None:
        """Ask the process to end, and kill it if it has not done so in time. Closing twice is harmless."""
        self.channel.say_goodbye()
        _end(self._process, patience_seconds)
        self.channel.socket.close()


class Launch:
    """A process that has been started to run the `main` of a livecomp module. Nothing waits for it until `meet`."""

    def __init__(self, module: str, orders: Message | None = None, on_terminal: bool = False) -> None:
        """Start the process, which can read `orders` before it has called back. Raises OSError if it cannot start."""
        self._door = Door()
        self._child: Child | None = None
        quiet = None if on_terminal else subprocess.DEVNULL  # ALSA and JACK print their own noise.
        package_parent = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
        # Our folder goes last on the path, and -P leaves the working folder off, so the child imports what we do.
        code = f"import sys; sys.path.append({package_parent!r}); from {module} import main; main()"
        given = {PARENT: str(os.getpid()), KEY: self._door.key, ORDERS: msgspec.msgpack.encode(orders).hex()}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            env={**os.environ, **_ONE_THREAD, **given},
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            # On Windows the child gets a hidden console. Elsewhere `process.leave_terminal` detaches it.
            creationflags=0 if on_terminal else getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        give_all_cores(self._process.pid)

    def meet(self, incoming: Any) -> Child:
        """Block until the process has called back. Raises OSError if it ends or hangs first."""
        deadline = now() + _START_SECONDS
        try:
            connection = self._door.admit(keep_waiting=lambda: self._process.poll() is None and now() < deadline)
        except OSError:
            self.close()
            raise
        self._child = Child(self._process, Channel(connection, incoming))
        return self._child

    def close(self) -> None:
        if self._child:
            self._child.close()
        else:
            self._door.close()
            _end(self._process, _END_SECONDS)


def _end(process: "subprocess.Popen[bytes]", patience_seconds: float) -> None:
    try:
        process.wait(patience_seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def run_apart(work: Callable[[], T]) -> T:
    """Do the work in a process of its own, so that the libraries that it imports never enter this one."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()
