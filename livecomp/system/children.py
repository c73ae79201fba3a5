"""Starting and ending other processes."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from livecomp.system.channel import Channel

T = TypeVar("T")


class Child:
    """A module of livecomp, whose `main` runs as a process. It ends by itself when its channel closes."""

    def __init__(self, module: str, incoming: Any, on_terminal: bool = False) -> None:
        ours, theirs = socket.socketpair()
        quiet = None if on_terminal else subprocess.DEVNULL  # ALSA and JACK print their own noise.
        package_parent = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
        # Appended, and run isolated from the working folder, so that the child imports what we do.
        code = f"import sys; sys.path.append({package_parent!r}); from {module} import main; main()"
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", code, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=quiet,
                stdout=quiet,
                stderr=quiet,
                # Out of reach of Ctrl-C and Ctrl-Z, so that it is there to end the notes.
                start_new_session=not on_terminal,
            )
        self.channel = Channel(ours, incoming)

    @property
    def failed(self) -> bool:
        """After `close`: whether it crashed or had to be killed."""
        return bool(self._process.returncode)

    def resume(self) -> None:
        """Let it run, in case it has been suspended."""
        with contextlib.suppress(OSError):
            self._process.send_signal(signal.SIGCONT)

    def close(self, patience_seconds: float = 2.0) -> None:
        """Ask it to end, and kill it if it has not in time. Closing twice is harmless."""
        self.channel.say_goodbye()
        try:
            self._process.wait(patience_seconds)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self.channel.socket.close()


def run_apart(work: Callable[[], T]) -> T:
    """Do the work in a process of its own, so that the libraries that it imports never enter this one."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(work).result()
